"""A solver that keeps its work between calls."""

import threading
from collections.abc import Callable
from copy import deepcopy
from typing import Any, Unpack

import numpy as np

from . import _native, _pickles
from ._arrays import MatrixLike, compress
from ._options import Options, Transpose
from ._result import Result
from ._solve import RightSides, announced, check_callback


class Solver:
    """Solves many systems with one matrix, or with one that changes, as in time steps.

    It copies A, and builds its preconditioner in the first solve. Threads that share it take
    turns. A pickle holds the matrix and the options.

    Args:
        A: A square matrix, in any SciPy sparse format or dense.
        **options: Such as `rtol`, `tau` and `max_iters`; see `Options`.

    >>> solver = Solver([[2, 1], [0, 2]])
    >>> solver.solve([3, 2]).x.round(6)
    array([1., 1.])
    >>> solver.update([[4, 1], [0, 4]])
    >>> solver.solve([9, 4]).x.round(6)
    array([2., 1.])
    """

    def __init__(self, A: MatrixLike, **options: Unpack[Options]) -> None:
        matrix = compress(A)
        self.shape = (matrix.size, matrix.size)
        self.dtype: np.dtype[Any] = matrix.values.dtype
        self._options = deepcopy(options)
        # A real matrix gets a second, complex solver when it meets a complex vector.
        self._solvers = {self.dtype: _native.Solver(matrix, options)}
        self._turn = threading.RLock()

    def solve(
        self,
        b: MatrixLike,
        x0: "MatrixLike | None" = None,
        *,
        trans: Transpose = "N",
        callback: Callable[[int, float], object] | None = None,
    ) -> Result:
        """Solves ``A x = b``. The arguments, result, errors and warnings are those of `solve`."""
        return announced(self._solve_quietly(b, x0, trans, callback))

    def _solve_quietly(
        self,
        b: MatrixLike,
        x0: "MatrixLike | None",
        trans: Transpose,
        callback: Callable[[int, float], object] | None,
    ) -> Result:
        check_callback(callback)
        with self._turn:
            sides = RightSides(b, x0, self.shape[0], self.dtype)
            if sides.dtype not in self._solvers:
                matrix = compress(self._solvers[self.dtype].matrix()).astype(sides.dtype)
                self._solvers[sides.dtype] = _native.Solver(matrix, self._options)
            return sides.result(self._solvers[sides.dtype].solve(sides.pairs, trans, callback))

    def update(self, A: MatrixLike) -> None:
        """Takes a new matrix of the same size; after an error the old one stays.

        Earlier work is reused for as long as that is quicker than doing it again.
        """
        matrix = compress(A)
        if not np.can_cast(matrix.values.dtype, self.dtype):
            raise TypeError("the solver is real and the new matrix is complex; make a new Solver")
        with self._turn:
            for dtype, solver in self._solvers.items():
                solver.update(matrix.astype(dtype))

    def __getstate__(self) -> dict[str, Any]:
        with self._turn:
            return _pickles.pack(compress(self._solvers[self.dtype].matrix()), self._options)

    def __setstate__(self, state: dict[str, Any]) -> None:
        matrix, options = _pickles.unpack(state)
        Solver.__init__(self, matrix, **options)
