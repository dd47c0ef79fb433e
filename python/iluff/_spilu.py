"""SciPy's `spilu`, on our factorization."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping

import numpy as np

from . import _native
from ._arrays import Compressed, MatrixLike, compress
from ._factors import Factors
from ._krylov import gmres
from ._options import Options
from ._superlu import ordering_for

_DROP_TOL = 1e-4
_FILL_FACTOR = 10
# Factors are tried for so many iterations, and are useless if the second half of those leaves this
# share of the residual.
_TRIAL = 30
_STALLED = 0.02


def spilu(
    A: MatrixLike,
    drop_tol: float | None = None,
    fill_factor: float | None = None,
    drop_rule: str | None = None,
    permc_spec: str | int | None = None,
    diag_pivot_thresh: float | None = None,
    relax: int | None = None,
    panel_size: int | None = None,
    options: Mapping[str, object] | None = None,
) -> Factors:
    """Takes the place of `scipy.sparse.linalg.spilu`, with a multilevel ILUFF.

    The result has the members of SciPy's: `solve`, `L`, `U`, `perm_r`, `perm_c`, `shape` and
    `nnz`. It is also a linear operator, so it can be passed as `M` as it is.

    Where SciPy's default `drop_tol` and `fill_factor` give factors with which GMRES stalls,
    stronger ones take their place. These may pass `fill_factor`, with a warning if it was given.

    Args:
        A: A square matrix, in any SciPy sparse format or dense.
        drop_tol: The drop tolerance `tau`; 1e-4 by default.
        fill_factor: A bound on the density; 10 by default. While the factors pass it, they are
            built again with a larger tolerance, up to 1. `plan.tau` tells which was kept.
        permc_spec: "NATURAL" keeps the order; SciPy's other values mean minimum degree.
        drop_rule, diag_pivot_thresh, relax, panel_size, options: These steer SuperLU alone, and
            are ignored with a warning.

    >>> spilu([[1, 2], [2, 3]]).solve([3, 5]).round(4)
    array([1., 1.])
    """
    fill_was_given = fill_factor is not None
    drop_tol = _DROP_TOL if drop_tol is None else drop_tol
    fill_factor = _FILL_FACTOR if fill_factor is None else fill_factor
    if not 0 <= drop_tol <= 1:
        raise ValueError(f"drop_tol must be between 0 and 1, not {drop_tol}")
    if not fill_factor >= 1:
        raise ValueError(f"fill_factor must be 1 or more, not {fill_factor}")
    ordering = ordering_for(permc_spec)
    _warn_of_ignored(
        drop_rule=drop_rule,
        diag_pivot_thresh=diag_pivot_thresh,
        relax=relax,
        panel_size=panel_size,
        options=options or None,
    )

    matrix, kind = compress(A), Options(precond="multilevel", ordering=ordering)
    factors = _within(matrix, drop_tol, fill_factor, kind)
    if (drop_tol, fill_factor) == (_DROP_TOL, _FILL_FACTOR) and _stalls(matrix, factors):
        with contextlib.suppress(MemoryError, RuntimeError):
            stronger = Factors(matrix, **_limited(kind, matrix, 4 * fill_factor))
            factors = factors if _stalls(matrix, stronger) else stronger
        if fill_was_given and factors.density > fill_factor:
            message = f"useful factors need a density of {factors.density:.1f}, past fill_factor"
            warnings.warn(message, stacklevel=2)
    return factors


def _warn_of_ignored(**arguments: object) -> None:
    if given := [name for name, value in arguments.items() if value is not None]:
        warnings.warn(f"iluff.spilu ignores SuperLU's {', '.join(given)}", stacklevel=3)


def _within(matrix: Compressed, drop_tol: float, fill_factor: float, kind: Options) -> Factors:
    for tau in _rising(drop_tol):
        with contextlib.suppress(MemoryError):
            factors = Factors(matrix, **(_limited(kind, matrix, fill_factor) | {"tau": tau}))
            if factors.density <= fill_factor:
                return factors
    return Factors(matrix, **(kind | {"tau": 1}))


def _stalls(matrix: Compressed, factors: Factors) -> bool:
    A, history = matrix.to_scipy(), [1.0]
    b = A @ np.random.default_rng(0).uniform(0.5, 1.5, matrix.size)
    if not np.isfinite(b).all():
        return False
    _, info = gmres(A, b, rtol=1e-10, maxiter=_TRIAL, M=factors, callback=history.append)
    return info < 0 or info > 0 and history[-1] > _STALLED * history[len(history) // 2]


def _rising(tau: float) -> Iterator[float]:
    """Tolerances from `tau` towards 1, in longer strides while they are tiny."""
    while tau < 1:
        yield tau
        tau = max(4 * tau, tau**0.75, 1e-8)


def _limited(kind: Options, matrix: Compressed, fill_factor: float) -> Options:
    """Adds a limit that a setup within `fill_factor` stays well below, so that others end early."""
    entry = matrix.values.itemsize + matrix.indices.itemsize
    entries = (4 * fill_factor + 8) * max(len(matrix.values), 1) + 64 * matrix.size
    return kind | {"memory_limit": int(min(entry * entries + 2**24, _native.free_memory()))}
