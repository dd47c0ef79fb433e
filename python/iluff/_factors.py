"""The preconditioner on its own, as a SciPy linear operator."""

from copy import deepcopy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from . import _native, _pickles
from ._arrays import Array, MatrixLike, columns, compress, vectors
from ._options import Options, Transpose
from ._result import Plan

if TYPE_CHECKING:
    _Operator = LinearOperator[Any]
else:
    _Operator = LinearOperator


@dataclass(frozen=True, kw_only=True, eq=False)
class Level:
    """One level of a factorization, in the paper's terms.

    With ``B = (diag(row_scale) A diag(col_scale))[rows][:, cols]``, a single level has
    ``B ~ L diag(pivots) U`` and ``W B Z ~ diag(pivots)``. A level of several, with m pivots among
    the n unknowns that remain, has an n x m L and an m x n U. A factor that the preconditioner
    does not have is None.
    """

    L: "sparse.csr_array[Any] | None"
    U: "sparse.csr_array[Any] | None"
    W: "sparse.csr_array[Any] | None"
    Z: "sparse.csr_array[Any] | None"
    pivots: Array
    rows: NDArray[np.intp]
    cols: NDArray[np.intp]
    row_scale: NDArray[np.float64]
    col_scale: NDArray[np.float64]


class _Triangles(NamedTuple):
    """The factors in the form of SciPy's SuperLU object."""

    L: "sparse.csc_array[Any]"
    U: "sparse.csc_array[Any]"
    perm_r: NDArray[np.intp]
    perm_c: NDArray[np.intp]


class Factors(_Operator):
    """A preconditioner: a linear operator that applies about the inverse of A.

    Get one from `factor` or `spilu`. Several threads may apply it at once, though not during
    `refactor`. It keeps a copy of A, from which a pickle builds the factors again.
    """

    def __init__(self, A: MatrixLike, **options: Unpack[Options]) -> None:
        matrix = compress(A)
        self._factors = _native.Factors(matrix, options)
        self._matrix, self._options = matrix.copy(), deepcopy(options)
        self._triangles_made: _Triangles | None = None
        # SciPy's stubs leave out this constructor.
        super().__init__(matrix.values.dtype, (matrix.size,) * 2)  # type: ignore[call-arg]

    def solve(self, rhs: MatrixLike, trans: Transpose = "N") -> Array:
        """Applies the inverse of the factors, which solves ``A x = rhs`` approximately.

        Args:
            rhs: Of shape (n,) or (n, k). Real factors take complex vectors too.
            trans: "T" for the transpose of A, "H" for the conjugate transpose.
        """
        b = vectors("the right-hand side", rhs, self.shape[0])
        if b.dtype.kind == "c" and self.dtype.kind != "c":
            return self.solve(b.real, trans) + 1j * self.solve(b.imag, trans)
        solved = [self._factors.solve(column, trans) for column in columns(b, self.dtype)]
        return solved[0] if b.ndim == 1 else np.array(solved, self.dtype).T.reshape(b.shape)

    def refactor(self, A: MatrixLike) -> None:
        """Factors a new matrix of the same size in place; after an error the old factors stay.

        On the same pattern, the matching and the order are reused while they still serve.
        """
        matrix = compress(A)
        if not np.can_cast(matrix.values.dtype, self.dtype):
            raise TypeError("the factors are real and the new matrix is complex; factor it anew")
        matrix = matrix.astype(self.dtype).copy()
        self._factors.refactor(matrix)
        self._matrix = matrix
        self._triangles_made = None

    def export(self) -> list[Level]:
        """Copies the factors into SciPy matrices, level by level, with the paper's W and Z.

        Multigrid gives its finest smoother, here and in `L` and `U`.
        """
        return [Level(**fields) for fields in self._factors.export()]

    @property
    def nnz(self) -> int:
        """The entries of all stored factors, the diagonal counted once."""
        return self._factors.nnz()

    @property
    def density(self) -> float:
        """`nnz` over the nonzeros of A."""
        return self._factors.density()

    @property
    def factor_bytes(self) -> int:
        """The memory that the factors take."""
        return self._factors.bytes()

    @property
    def levels(self) -> int:
        """The number of levels."""
        return self._factors.levels()

    @property
    def replaced_pivots(self) -> int:
        """Pivots that were too small to use as they were."""
        return self._factors.replaced_pivots()

    @property
    def plan(self) -> Plan:
        """The options that the factors were built with."""
        return Plan(**self._factors.plan())

    @property
    def L(self) -> "sparse.csc_array[Any]":
        """The unit lower triangle of ``Pr A Pc ~ L U``, as in SciPy's SuperLU object."""
        return self._triangles().L

    @property
    def U(self) -> "sparse.csc_array[Any]":
        """The upper triangle of ``Pr A Pc ~ L U``, with the pivots on its diagonal."""
        return self._triangles().U

    @property
    def perm_r(self) -> NDArray[np.intp]:
        """Row i of A is row ``perm_r[i]`` of ``L U``."""
        return self._triangles().perm_r

    @property
    def perm_c(self) -> NDArray[np.intp]:
        """Column j of A is column ``perm_c[j]`` of ``L U``."""
        return self._triangles().perm_c

    def __getstate__(self) -> dict[str, Any]:
        return _pickles.pack(self._matrix, self._options)

    def __setstate__(self, state: dict[str, Any]) -> None:
        matrix, options = _pickles.unpack(state)
        Factors.__init__(self, matrix, **options)

    def _triangles(self) -> _Triangles:
        if self._triangles_made is None:
            self._triangles_made = _unscaled(Level(**self._factors.export_whole()))
        return self._triangles_made

    def _matvec(self, x: Array) -> Array:
        return self.solve(x)

    def _rmatvec(self, x: Array) -> Array:
        return self.solve(x, "H")

    _matmat = _matvec
    _rmatmat = _rmatvec


def _unscaled(whole: Level) -> _Triangles:
    """Folds the scalings and the pivots into L and U."""
    if whole.L is None or whole.U is None:
        raise AttributeError("this preconditioner has no L and U; see export()")
    row_scale, col_scale = whole.row_scale[whole.rows], whole.col_scale[whole.cols]
    L, U = whole.L.tocoo(), whole.U.tocoo()
    L.data *= row_scale[L.col] / row_scale[L.row]
    U.data *= whole.pivots[U.row] / row_scale[U.row] / col_scale[U.col]
    return _Triangles(L.tocsc(), U.tocsc(), np.argsort(whole.rows), np.argsort(whole.cols))


def factor(A: MatrixLike, **options: Unpack[Options]) -> Factors:
    """Builds a preconditioner, to be passed as `M` to SciPy's Krylov methods.

    Args:
        A: A square matrix, in any SciPy sparse format or dense.
        **options: Such as `tau`, `precond` and `ordering`; see `Options`.

    Raises:
        ValueError, TypeError: The input or an option is bad.
        MemoryError: The factors do not fit in `memory_limit`.
        RuntimeError: The factorization broke down.

    >>> M = factor([[1, 2], [2, 3]], tau=0)
    >>> M.solve([3, 5]).round(4)
    array([1., 1.])
    """
    return Factors(A, **options)
