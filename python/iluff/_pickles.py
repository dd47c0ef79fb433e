"""What a pickle of `Solver` or `Factors` holds: the matrix and the options, and no factors.

So it outlives any change in how factors are stored. Pickles are kept on disk: a change to this
layout needs a new version, and `unpack` must go on reading the old ones.
"""

import pickle
from typing import Any

from ._arrays import Compressed
from ._options import Options

VERSION = 1


def pack(matrix: Compressed, options: Options) -> dict[str, Any]:
    return {"version": VERSION, "matrix": matrix._asdict(), "options": dict(options)}


def unpack(state: dict[str, Any]) -> tuple[Compressed, Options]:
    if (version := state.get("version")) != VERSION:
        raise pickle.UnpicklingError(
            f"this pickle has format {version}, and this iluff reads {VERSION}; upgrade iluff"
        )
    return Compressed(**state["matrix"]), state["options"]
