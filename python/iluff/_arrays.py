"""Brings the caller's arrays into the shapes that the compiled half takes, never changing them."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
MatrixLike: TypeAlias = "sparse.sparray[Any, Any] | sparse.spmatrix[Any] | ArrayLike | Compressed"


class Compressed(NamedTuple):
    """A square matrix in compressed rows or columns, with double-precision values."""

    size: int
    by_columns: bool
    offsets: Array
    indices: Array
    values: Array

    def astype(self, dtype: np.dtype[Any]) -> "Compressed":
        return self._replace(values=self.values.astype(dtype, copy=False))

    def copy(self) -> "Compressed":
        return self._replace(
            offsets=self.offsets.copy(), indices=self.indices.copy(), values=self.values.copy()
        )

    def to_scipy(self) -> Any:
        """A copy, in compressed rows or columns."""
        layout = sparse.csc_array if self.by_columns else sparse.csr_array
        width = _index_type(len(self.values))
        arrays = self.values.copy(), self.indices.astype(width), self.offsets.astype(width)
        return layout(arrays, shape=(self.size, self.size))


def compress(A: MatrixLike) -> Compressed:
    """The arrays of any sparse or dense matrix; those of CSR and CSC are shared where they fit."""
    if isinstance(A, Compressed):
        return A
    matrix: Any = A if sparse.issparse(A) else _numbers("A", A)
    if matrix.ndim != 2:
        raise ValueError(f"A must have two dimensions, but its shape is {matrix.shape}")
    rows, cols = matrix.shape
    if rows != cols:
        raise ValueError(f"A must be square, but it is {rows} x {cols}")
    if getattr(matrix, "format", None) not in ("csr", "csc"):
        entries = sparse.coo_array(matrix)
        # Widened first, so that repeats are summed in double precision.
        values = _numbers("A", entries.data)
        matrix = sparse.csr_array((values, (entries.row, entries.col)), shape=entries.shape)
    offsets = _unsigned("A.indptr", matrix.indptr, np.dtype(np.uintp))
    # SciPy allows spare room after the last entry.
    stored = slice(offsets[-1] if len(offsets) else 0)
    indices = _unsigned("A.indices", matrix.indices[stored], np.dtype(np.uint32))
    values = _plain(_numbers("A", matrix.data[stored]))
    return Compressed(rows, matrix.format == "csc", offsets, indices, values)


def assemble(shape: tuple[int, int], arrays: tuple[Array, Array, Array]) -> "sparse.csr_array[Any]":
    """A matrix of the library's, with the signed indices that SciPy would have picked."""
    values, indices, offsets = arrays
    width = _index_type(len(values))
    indices = indices.view(np.int32).astype(width, copy=False)
    return sparse.csr_array((values, indices, offsets.astype(width)), shape=shape)


def vectors(name: str, given: MatrixLike, size: int) -> Array:
    """One vector, or one a column, checked against a matrix of that size."""
    array = _dense(name, given)
    if array.ndim not in (1, 2) or len(array) != size:
        raise ValueError(
            f"{name} has shape {array.shape}, but the {size} x {size} matrix "
            f"needs ({size},) or ({size}, k)"
        )
    return array


def columns(array: Array, dtype: np.dtype[Any]) -> list[Array]:
    """The columns of what `vectors` gave."""
    return [_plain(column, dtype) for column in ([array] if array.ndim == 1 else array.T)]


def stacked(name: str, given: MatrixLike) -> tuple[int, Array]:
    """The rows of an option's columns, and their entries, one column after another."""
    array = _dense(name, given)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have one or two dimensions, but its shape is {array.shape}")
    return len(array), _plain(array.ravel("F"))


def scipy_type(given: Any) -> np.dtype[Any]:
    """The type that SciPy's solvers would answer in: single precision stays single."""
    dtype: np.dtype[Any] = given.dtype if hasattr(given, "dtype") else np.asarray(given).dtype
    return dtype if dtype.char in "fdFD" else np.dtype(complex if dtype.kind == "c" else float)


def _index_type(entries: int) -> type[np.integer[Any]]:
    return np.int32 if entries <= np.iinfo(np.int32).max else np.int64


def _dense(name: str, given: MatrixLike) -> Array:
    source: Any = given
    return _numbers(name, source.toarray() if sparse.issparse(given) else given)


def _numbers(name: str, given: object) -> Array:
    """A float64 or complex128 array."""
    array = np.asarray(given)
    if array.dtype.kind not in "biufc":
        found = f"an array of {array.dtype}" if array.ndim else type(given).__name__
        raise TypeError(f"{name} must be a sparse or dense array of numbers, not {found}")
    return array.astype(np.complex128 if array.dtype.kind == "c" else np.float64, copy=False)


def _unsigned(name: str, array: Array, dtype: np.dtype[Any]) -> Array:
    """Indices as `dtype`, shared if they have its width. The library checks them further."""
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but its shape is {array.shape}")
    if array.min(initial=0) < 0:
        raise ValueError(f"{name}[{array.argmin()}] is negative")
    if array.itemsize > dtype.itemsize and array.max(initial=0) > np.iinfo(dtype).max:
        raise ValueError(f"{name}[{array.argmax()}] is {array.max()}, outside the matrix")
    shared = array.itemsize == dtype.itemsize and array.dtype.isnative
    return _plain(array.view(dtype) if shared else array, dtype)


def _plain(array: Array, dtype: np.dtype[Any] | None = None) -> Array:
    """Contiguous and aligned, as a Rust slice is."""
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()
