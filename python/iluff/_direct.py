"""SciPy's direct solvers, with an answer that is refined to the level of rounding."""

import contextlib
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import MatrixRankWarning

from ._arrays import Array, MatrixLike, columns, compress, scipy_type, vectors
from ._factors import Factors
from ._options import Transpose
from ._result import ConvergenceError
from ._solver import Solver
from ._superlu import ordering_for

# A row's backward error is its residual as a share of the terms that were summed to get it.
# Refinement ends at the first of these, and an answer that stalls above the second is none.
_ROUNDING = 2e-15
_TOLERABLE = 1e-11
_MOST_REFINEMENTS = 10
# From so many right-hand sides on, complete factors repay their cost.
_MANY_SIDES = 8


class _Singular(RuntimeError):
    """No x was found that solves the system to the level of rounding."""


class LU:
    """What `splu` returns, with the members of SciPy's SuperLU object. It can be pickled."""

    def __init__(self, A: MatrixLike, *, factors_now: bool = True) -> None:
        self._matrix = compress(A).to_scipy()
        self.shape = self._matrix.shape
        self._type = scipy_type(A)
        self._row_sums: dict[str, Array] = {}
        self._exact: Factors | None = None
        if factors_now:
            # Without sound complete factors, the solver finds out what can be done.
            with contextlib.suppress(MemoryError, RuntimeError):
                self._exact = None if self._complete.replaced_pivots else self._complete
        if self._exact is None:
            self._check_pattern()

    def _check_pattern(self) -> None:
        size = self._solver.shape[0]  # which checks the indices before SciPy follows them
        self._matrix.eliminate_zeros()
        if not self._matrix.diagonal().all() and structural_rank(self._matrix) < size:
            raise _Singular("the matrix is exactly singular, whatever values its entries take")

    def solve(self, rhs: MatrixLike, trans: Transpose = "N") -> Array:
        """Solves ``A x = rhs``, as accurately as a pivoted LU factorization does.

        Args:
            rhs: Of shape (n,) or (n, k).
            trans: "T" for the transpose of A, "H" for the conjugate transpose.

        Raises:
            RuntimeError: A is singular, and this system has no solution.
        """
        b = vectors("the right-hand side", rhs, self.shape[0])
        if b.dtype.kind == "c" and self._type.kind != "c":
            x = self.solve(b.real, trans) + 1j * self.solve(b.imag, trans)
        else:
            solved = [self._column(column, trans) for column in columns(b, self._matrix.dtype)]
            x = np.array(solved).T.reshape(b.shape)
        return x.astype(np.result_type(self._type, scipy_type(rhs)), copy=False)

    def _column(self, b: Array, trans: Transpose) -> Array:
        if (exact := self._exact) is not None:
            with contextlib.suppress(_Singular):
                return self._refined(b, trans, lambda r, trans: (exact.solve(r, trans), ""))
        return self._refined(b, trans, self._best_iterate)

    def _refined(
        self, b: Array, trans: Transpose, step: Callable[[Array, Transpose], tuple[Array, str]]
    ) -> Array:
        """Solves again and again for the residual of those rows that are not yet right."""
        A = self._oriented(trans)
        if trans not in self._row_sums:
            self._row_sums[trans] = abs(A) @ np.ones(len(b))
        x, residual, error = np.zeros_like(b), b, np.inf
        for _ in range(_MOST_REFINEMENTS):
            correction, trouble = step(residual, trans)
            refined = x + correction
            residual = b - A @ refined
            terms = self._row_sums[trans] * abs(refined).max(initial=0) + abs(b)
            errors = abs(residual) / np.maximum(terms, np.finfo(float).tiny)
            worst = errors.max(initial=0)
            if not worst < error / 2:
                break
            x, error = refined, worst
            if error <= _ROUNDING:
                break
            # The rounding errors of large rows would drown the residual of small ones.
            residual[errors <= _ROUNDING / 4] = 0
        if error > _TOLERABLE:
            raise _Singular(trouble or "the matrix is singular to working precision")
        return x

    def _oriented(self, trans: str) -> Any:
        match trans.upper():
            case "T":
                return self._matrix.T
            case "H":
                return self._matrix.T.conj(copy=False)
        return self._matrix

    def _best_iterate(self, b: Array, trans: Transpose) -> tuple[Array, str]:
        """With the reason why it did not converge, if it did not."""
        try:
            return self._solver._solve_quietly(b, None, trans, None).x, ""
        except ConvergenceError as error:
            if error.result.stop == "memory_limit":
                raise MemoryError(str(error)) from None
            return error.result.x, f"the matrix may be singular; {error}"

    @cached_property
    def _solver(self) -> Solver:
        """The refinement judges x, so the solver need not."""
        return Solver(self._matrix, xtol=np.inf)

    @cached_property
    def _complete(self) -> Factors:
        return Factors(self._matrix, precond="direct")

    @property
    def L(self) -> "sparse.csc_array[Any]":
        """The unit lower triangle of ``Pr A Pc = L U``."""
        return self._complete.L

    @property
    def U(self) -> "sparse.csc_array[Any]":
        """The upper triangle of ``Pr A Pc = L U``."""
        return self._complete.U

    @property
    def perm_r(self) -> NDArray[np.intp]:
        """Row i of A is row ``perm_r[i]`` of ``L U``."""
        return self._complete.perm_r

    @property
    def perm_c(self) -> NDArray[np.intp]:
        """Column j of A is column ``perm_c[j]`` of ``L U``."""
        return self._complete.perm_c

    @property
    def nnz(self) -> int:
        """The entries of `L` and `U`, the diagonal counted once."""
        return self._complete.nnz

    def __reduce__(self) -> tuple[Any, ...]:
        return splu, (self._matrix.astype(self._type),)


def splu(
    A: MatrixLike,
    permc_spec: str | int | None = None,
    diag_pivot_thresh: float | None = None,
    relax: int | None = None,
    panel_size: int | None = None,
    options: Mapping[str, object] | None = None,
) -> LU:
    """Takes the place of `scipy.sparse.linalg.splu`, with complete factors wherever they fit.

    Args:
        A: A square matrix, in any SciPy sparse format or dense.
        permc_spec, diag_pivot_thresh, relax, panel_size, options: These tune SuperLU, and have no
            effect on x. They are ignored.

    Raises:
        RuntimeError: The pattern of A makes it singular.

    >>> splu([[1, 2], [2, 3]]).solve([3, 5]).round(12)
    array([1., 1.])
    """
    ordering_for(permc_spec)  # refuses a misspelt one, as SciPy does
    return LU(A)


def factorized(A: MatrixLike) -> Callable[[MatrixLike], Array]:
    """Takes the place of `scipy.sparse.linalg.factorized`: a function that solves with A.

    >>> factorized([[1, 2], [2, 3]])([3, 5]).round(12)
    array([1., 1.])
    """
    return splu(A).solve


def spsolve(
    A: MatrixLike, b: MatrixLike, permc_spec: str | int | None = None, use_umfpack: bool = True
) -> Any:
    """Takes the place of `scipy.sparse.linalg.spsolve`.

    For a few right-hand sides it takes the quickest way, which need not be complete factors.

    Args:
        A: A square matrix, in any SciPy sparse format or dense.
        b: Of shape (n,) or (n, k), dense or sparse.
        permc_spec, use_umfpack: Ignored.

    Returns:
        A vector if b has one column, else a matrix that is sparse if b is. If A is singular and
        there is no solution, it is filled with NaN and a `MatrixRankWarning` says why.

    >>> spsolve([[1, 2], [2, 3]], [3, 5]).round(12)
    array([1., 1.])
    """
    ordering_for(permc_spec)
    given: Any = b
    try:
        x = LU(A, factors_now=np.shape(given)[1:] >= (_MANY_SIDES,)).solve(b)
    except _Singular as error:
        warnings.warn(str(error), MatrixRankWarning, stacklevel=2)
        x = np.full(np.shape(given), np.nan, np.result_type(scipy_type(A), scipy_type(b)))
    if x.shape[1:] in ((), (1,)):
        return x.ravel()
    if not sparse.issparse(b):
        return x
    layout: Any = type(A) if getattr(A, "format", None) in ("csr", "csc") else sparse.csc_array
    return layout(x)
