"""What a solve gives back."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The options in force once the preset has filled them in.

    Attributes:
        matching: Whether rows were permuted and scaled to put large entries on the diagonal.
        compensated: Whether dropped entries were made up for on the diagonal.
        coarse: Whether there are coarse levels, as multigrid has.
        shifted: Whether every pivot was moved a little away from zero, for a singular matrix.
        single_precision: Whether the factors are held in single precision. The result is not.
    """

    precond: str
    tau: float
    direction: str
    pivot: str
    ordering: str
    method: str
    subdomains: int
    matching: bool
    compensated: bool
    coarse: bool
    shifted: bool
    single_precision: bool = False


@dataclass(frozen=True, kw_only=True)
class Attempt(Plan):
    """A plan that was tried, and how it went. The figures mean what they do in `Result`.

    Attributes:
        reason: Why it was picked, in plain words.
    """

    stop: str
    iterations: int
    matvecs: int
    relative_residual: float
    density: float
    levels: int
    setup_seconds: float
    solve_seconds: float
    reason: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A solution, or the best iterate, and how it was reached.

    With several right-hand sides, counts and times are sums, `history` and `attempts` follow one
    another, `error_estimate` is the largest, and the other figures are those of the column with
    the largest residual.

    Attributes:
        x: Shaped like b, in float64 or complex128.
        converged: Whether the residual and the error pass, as far as rounding allows.
        stop: Why it ended: "converged", "max_iterations", "stagnated" and so on.
        message: The cause of a failure and what to try next; empty if converged.
        iterations: Over all attempts.
        matvecs: Products with A.
        relative_residual: ``|b - A x| / |b|`` in the 2-norm, recomputed from `x`.
        error_estimate: About the largest error in x over its largest entry. None if `xtol` is
            infinite, or if the residual never came near enough to tell.
        warnings: What to know about this x. Each is also issued as an `AccuracyWarning`.
        density: Entries of the factors over nonzeros of A, in the last attempt.
        factor_bytes: The memory that those factors took.
        replaced_pivots: Pivots that were too small to use as they were.
        setup_seconds: Time spent on factors, over all attempts.
        solve_seconds: Time spent iterating, over all attempts.
        history: The relative residual at the start and after each iteration.
        attempts: Each plan that was tried, in order.
        columns: If b has two dimensions, the result for each of its columns.
    """

    x: Array = field(repr=False)
    converged: bool
    stop: str
    message: str = field(repr=False)
    iterations: int
    matvecs: int
    relative_residual: float
    error_estimate: float | None = None
    warnings: tuple[str, ...] = field(default=(), repr=False)
    density: float
    factor_bytes: int = field(repr=False)
    replaced_pivots: int = field(repr=False)
    setup_seconds: float = field(repr=False)
    solve_seconds: float = field(repr=False)
    history: NDArray[np.float64] = field(repr=False)
    attempts: tuple[Attempt, ...] = field(repr=False)
    columns: tuple["Result", ...] = field(default=(), repr=False)


class AccuracyWarning(RuntimeWarning):
    """A solve converged, but there is something to know before its x is trusted."""


class ConvergenceError(RuntimeError):
    """The tolerance was not reached. `result` holds the best iterate and the report."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.message
