"""SuperLU's orderings as ours."""

from typing import Literal

# In the order of SuperLU's own numbers, which SciPy takes too.
_NAMES = "NATURAL", "MMD_ATA", "MMD_AT_PLUS_A", "COLAMD"


def ordering_for(permc_spec: str | int | None) -> Literal["natural", "amd"] | None:
    if permc_spec is None:
        return None
    for number, name in enumerate(_NAMES):
        if str(permc_spec).upper() in (name, str(number)):
            return "natural" if name == "NATURAL" else "amd"
    raise ValueError(f"permc_spec must be one of {', '.join(_NAMES)}, not {permc_spec!r}")
