"""Runs other people's programs with SciPy's direct solvers and then with iluff's in their place.

Each program must leave the array to compare in a global variable. Needs `pip install .`
"""

import contextlib
import multiprocessing
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from types import SimpleNamespace
from typing import Any

import iluff
import numpy as np
from scipy.sparse import linalg

from harness import arguments, markdown


class Stopwatch:
    """Adds up the time in solvers, and in the solves of the factors that they return."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def timing(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*given: Any, **named: Any) -> Any:
            start = perf_counter()
            result = function(*given, **named)
            self.seconds += perf_counter() - start
            if hasattr(result, "solve"):
                return SimpleNamespace(solve=self.timing(result.solve))
            return self.timing(result) if callable(result) else result

        return timed


def run(program: Path, variable: str, ours: bool) -> tuple[float, Any]:
    stopwatch = Stopwatch()
    for name in "spsolve", "splu", "factorized":
        setattr(linalg, name, stopwatch.timing(getattr(iluff if ours else linalg, name)))
    with contextlib.redirect_stdout(sys.stderr):
        result = np.array(runpy.run_path(str(program))[variable])
    return stopwatch.seconds, result


def compare(program: Path, variable: str) -> list[object]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        runs = [fresh.apply(run, (program, variable, ours)) for ours in (False, True)]
    (their_seconds, theirs), (our_seconds, ours) = runs
    difference = abs(ours - theirs).max() / abs(theirs).max()
    return [
        program.stem,
        theirs.size,
        1000 * their_seconds,
        1000 * our_seconds,
        f"{difference:.0e}",
    ]


def main() -> None:
    parser = arguments.parser(__doc__)
    parser.add_argument("programs", nargs="+", metavar="PROGRAM.py:VARIABLE")
    pairs = [given.rpartition(":") for given in parser.parse_args().programs]
    markdown.heading("Time in the solver, by a change of import")
    markdown.table(
        ["program", "size of the result", "SciPy, ms", "iluff, ms", "relative difference"],
        [compare(Path(program), variable) for program, _, variable in pairs],
    )


if __name__ == "__main__":
    main()
