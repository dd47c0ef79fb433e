"""The whole job in one call."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from . import _native
from ._arrays import MatrixLike, columns, compress, vectors
from ._options import Options, Transpose
from ._result import AccuracyWarning, Attempt, ConvergenceError, Result


def solve(
    A: MatrixLike,
    b: MatrixLike,
    x0: "MatrixLike | None" = None,
    *,
    trans: Transpose = "N",
    callback: Callable[[int, float], object] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solves ``A x = b``, choosing the preconditioner and the method.

    Args:
        A: A square matrix, in any SciPy sparse format or dense.
        b: The right-hand side, of shape (n,), or (n, k) for several that share the factors.
        x0: A starting guess, shaped like `b`.
        trans: "T" solves with the transpose of A, "H" with the conjugate transpose.
        callback: Called with the iteration and the relative residual. An exception that it raises
            ends the solve and is passed on.
        **options: Such as `rtol`, `tau` and `max_iters`; see `Options`.

    Raises:
        ConvergenceError: The tolerance was not reached. Its `result` holds the best iterate.
        ValueError, TypeError: The input or an option is bad.

    Warns:
        AccuracyWarning: For each of the result's `warnings`.

    >>> solve([[0, 2], [1, 0]], [4, 3]).x.round(6)
    array([3., 2.])
    """
    return announced(solve_quietly(A, b, x0, trans, callback, options))


def solve_quietly(
    A: MatrixLike,
    b: MatrixLike,
    x0: "MatrixLike | None",
    trans: Transpose,
    callback: Callable[[int, float], object] | None,
    options: Options,
) -> Result:
    matrix = compress(A)
    sides = RightSides(b, x0, matrix.size, matrix.values.dtype)
    check_callback(callback)
    return sides.result(
        _native.solve(matrix.astype(sides.dtype), sides.pairs, trans, callback, options)
    )


def announced(result: Result) -> Result:
    """Issues the result's warnings, at the line that called our caller."""
    for text in result.warnings:
        warnings.warn(text, AccuracyWarning, stacklevel=3)
    return result


def check_callback(callback: object) -> None:
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")


class RightSides:
    """The columns of b, each with its starting guess, in the type that the solve works in."""

    def __init__(
        self, b: MatrixLike, x0: "MatrixLike | None", size: int, matrix_type: np.dtype[Any]
    ) -> None:
        b = vectors("b", b, size)
        if b.shape[1:] == (0,):
            raise ValueError("b has no columns")
        x0 = None if x0 is None else vectors("x0", x0, size)
        if x0 is not None and x0.size != b.size:
            raise ValueError(f"x0 has shape {x0.shape}, but b has shape {b.shape}")
        self.dtype = np.result_type(matrix_type, b, b if x0 is None else x0)
        sides = columns(b, self.dtype)
        guesses = [None] * len(sides) if x0 is None else columns(x0, self.dtype)
        self.pairs = list(zip(sides, guesses, strict=True))
        self._is_vector = b.ndim == 1

    def result(self, reports: list[dict[str, Any]]) -> Result:
        """The report on each column as one result, raised if any did not converge."""
        results = [_result(**report) for report in reports]
        result = results[0] if self._is_vector else _combined(results)
        if not result.converged:
            raise ConvergenceError(result)
        return result


def _result(attempts: list[dict[str, Any]], **fields: Any) -> Result:
    return Result(attempts=tuple(Attempt(**attempt) for attempt in attempts), **fields)


def _combined(results: list[Result]) -> Result:
    worst = max(results, key=lambda result: (not result.converged, result.relative_residual))
    estimates = [result.error_estimate for result in results if result.error_estimate is not None]
    texts = (
        text if all(text in other.warnings for other in results) else f"column {k} of b: {text}"
        for k, result in enumerate(results)
        for text in result.warnings
    )
    return replace(
        worst,
        x=np.column_stack([result.x for result in results]),
        message=worst.message and f"column {results.index(worst)} of b: {worst.message}",
        error_estimate=max(estimates) if len(estimates) == len(results) else None,
        warnings=tuple(dict.fromkeys(texts)),
        iterations=sum(result.iterations for result in results),
        matvecs=sum(result.matvecs for result in results),
        setup_seconds=sum(result.setup_seconds for result in results),
        solve_seconds=sum(result.solve_seconds for result in results),
        history=np.concatenate([result.history for result in results]),
        attempts=tuple(attempt for result in results for attempt in result.attempts),
        columns=tuple(results),
    )
