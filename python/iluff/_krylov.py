"""SciPy's Krylov methods, preconditioned with iluff unless the caller brings a preconditioner."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg import norm
from scipy.sparse import linalg

from . import _native
from ._arrays import Array, MatrixLike, compress, scipy_type, vectors
from ._factors import Factors
from ._options import Options
from ._result import AccuracyWarning, ConvergenceError, Result
from ._solve import RightSides, check_callback, solve_quietly

OperatorLike: TypeAlias = "MatrixLike | linalg.LinearOperator[Any]"
Method: TypeAlias = Literal["gmres", "bicgstab", "cg"]

_SCIPY_RESTART = 20
_BREAKDOWN = -10
# An error below this gets no warning, however small the residual that was asked for.
_EXACT_ENOUGH = 1e-6


def gmres(
    A: OperatorLike,
    b: MatrixLike,
    x0: "MatrixLike | None" = None,
    *,
    rtol: float = 1e-5,
    atol: float = 0.0,
    restart: int | None = None,
    maxiter: int | None = None,
    M: "OperatorLike | None" = None,
    callback: Callable[[Any], object] | None = None,
    callback_type: Literal["x", "pr_norm", "legacy"] | None = None,
) -> tuple[Array, int]:
    """Takes the place of `scipy.sparse.linalg.gmres`.

    Args:
        A: A square matrix, or a `LinearOperator`, which has no entries to precondition with.
        b: The right-hand side, of shape (n,) or (n, 1).
        x0: A starting guess.
        rtol, atol: Converged means ``|b - A x| <= max(rtol |b|, atol)``. With iluff's own
            preconditioner it goes on while the error of x is far larger than that suggests, and
            issues an `AccuracyWarning` if the error stays so.
        restart: Iterations between restarts.
        maxiter: The most cycles of `restart` iterations, or of 20 if that is not given. Under
            "legacy" it counts iterations.
        M: A preconditioner to use in place of iluff's, such as ``iluff.factor(P)``.
        callback: Gets the relative residual after each iteration, or under "x" the iterate after
            each cycle.
        callback_type: "x", "pr_norm", or "legacy", which is the default if there is a callback.

    Returns:
        The best iterate, and 0 if it has converged, else a positive count of iterations, or a
        negative number after a breakdown.

    >>> x, info = gmres([[1, 2], [2, 3]], [3, 5])
    >>> x.round(4), info
    (array([1., 1.]), 0)
    """
    if callback_type not in (None, "x", "pr_norm", "legacy"):
        raise ValueError(f"callback_type must be 'x', 'pr_norm' or 'legacy', not {callback_type!r}")
    check_callback(callback)
    call = _Call.checked("gmres", A, b, x0, M, rtol, atol, maxiter)
    if callback is not None and callback_type == "x":
        return call.in_scipy(callback=callback, callback_type="x", restart=restart)
    counts_cycles = callback is None or callback_type == "pr_norm"
    cycle = (restart or _SCIPY_RESTART) if counts_cycles else 1
    listener = None if callback is None else lambda _, residual: callback(residual)
    return call.run(cycle, restart, listener)


def cg(
    A: OperatorLike,
    b: MatrixLike,
    x0: "MatrixLike | None" = None,
    *,
    rtol: float = 1e-5,
    atol: float = 0.0,
    maxiter: int | None = None,
    M: "OperatorLike | None" = None,
    callback: Callable[[Array], object] | None = None,
) -> tuple[Array, int]:
    """Takes the place of `scipy.sparse.linalg.cg`, for a symmetric or Hermitian definite A.

    `maxiter` counts iterations, and `callback` gets each iterate. The rest is as in `gmres`.

    >>> cg([[2, 1], [1, 2]], [3, 3])[0].round(4)
    array([1., 1.])
    """
    call = _Call.checked("cg", A, b, x0, M, rtol, atol, maxiter)
    if call.looks_negative_definite():
        call.negate()
    return call.run() if callback is None else call.in_scipy(callback=callback)


def bicgstab(
    A: OperatorLike,
    b: MatrixLike,
    x0: "MatrixLike | None" = None,
    *,
    rtol: float = 1e-5,
    atol: float = 0.0,
    maxiter: int | None = None,
    M: "OperatorLike | None" = None,
    callback: Callable[[Array], object] | None = None,
) -> tuple[Array, int]:
    """Takes the place of `scipy.sparse.linalg.bicgstab`.

    `maxiter` counts iterations, and `callback` gets each iterate. The rest is as in `gmres`.

    >>> bicgstab([[1, 2], [2, 3]], [3, 5])[0].round(4)
    array([1., 1.])
    """
    call = _Call.checked("bicgstab", A, b, x0, M, rtol, atol, maxiter)
    return call.run() if callback is None else call.in_scipy(callback=callback)


@dataclass
class _Call:
    """SciPy's arguments, checked. A and M are each a sparse matrix or a `LinearOperator`."""

    method: Method
    A: Any
    M: Any
    b: Array
    x0: Array | None
    rtol: float
    maxiter: int | None
    x_type: np.dtype[Any]

    @classmethod
    def checked(
        cls,
        method: Method,
        A: Any,
        b: MatrixLike,
        x0: Any,
        M: Any,
        rtol: float,
        atol: float,
        maxiter: int | None,
    ) -> "_Call":
        for name, tolerance in ("rtol", rtol), ("atol", atol):
            if tolerance is None or not tolerance >= 0:
                raise ValueError(f"{name} must be a number of 0 or more, not {tolerance}")
        A, M = _operator("A", A), None if M is None else _operator("M", M)
        if M is not None and M.shape != A.shape:
            raise ValueError(f"M has shape {M.shape}, but A has shape {A.shape}")
        x_type = np.result_type(scipy_type(A), scipy_type(b))
        b = _vector("b", b, A.shape[0])
        if isinstance(x0, str) and x0 == "Mb":
            x0 = b if M is None else M @ b
        x0 = None if x0 is None else _vector("x0", x0, len(b))
        b_norm = float(norm(b, check_finite=False))
        rtol = max(rtol, atol / b_norm if b_norm > 0 else 0, float(np.finfo(float).tiny))
        return cls(method, A, M, b, x0, min(rtol, float(np.finfo(float).max)), maxiter, x_type)

    def has_entries(self) -> bool:
        return sparse.issparse(self.A)

    def looks_negative_definite(self) -> bool:
        """Told from the diagonal of a matrix, or from one quadratic form of an operator."""
        if self.has_entries():
            return bool((self.A.diagonal().real < 0).all())
        return bool(np.vdot(self.b, self.A @ self.b).real < 0)

    def negate(self) -> None:
        """SciPy's CG takes a negative definite system too, and ours needs the positive one."""
        self.A, self.b = -self.A, -self.b
        if self.M is not None and np.vdot(self.b, self.M @ self.b).real < 0:
            self.M = -self.M

    def run(
        self,
        cycle: int = 1,
        restart: int | None = None,
        listener: Callable[[int, float], object] | None = None,
    ) -> tuple[Array, int]:
        """`maxiter` and a positive `info` count in steps of `cycle` iterations."""
        max_iters = None if self.maxiter is None else int(self.maxiter) * cycle
        options = Options(method=self.method, rtol=self.rtol, restart=restart, max_iters=max_iters)
        try:
            if self.M is None and self.has_entries():
                result = solve_quietly(self.A, self.b, self.x0, "N", listener, options)
            else:
                result = self._iterate(listener, options)
        except ConvergenceError as error:
            result = error.result
            if result.stop == "memory_limit":
                raise MemoryError(result.message) from None
        # The other warnings are about options that SciPy's functions lack.
        if result.converged and (result.error_estimate or 0) > max(100 * self.rtol, _EXACT_ENOUGH):
            message = (
                f"the residual passes, but the error of x is about {result.error_estimate:.0e}"
            )
            warnings.warn(f"{message}; iluff.solve tells why", AccuracyWarning, stacklevel=3)
        broke_down = result.stop in ("breakdown", "not_positive_definite")
        failure = _BREAKDOWN if broke_down else max(-(-result.iterations // cycle), 1)
        return self._typed(result.x), 0 if result.converged else failure

    def _iterate(self, listener: Callable[[int, float], object] | None, options: Options) -> Result:
        M = sparse.eye_array(len(self.b), format="csr") if self.M is None else self.M
        sides = RightSides(self.b, self.x0, len(self.b), np.result_type(self.A.dtype, M.dtype))

        def product(operator: Any) -> Callable[[Array], Array]:
            return lambda x: np.ascontiguousarray(operator @ x, sides.dtype)

        products = [product(self.A), product(M)]
        return sides.result([_native.iterate(products, *sides.pairs[0], listener, options)])

    def in_scipy(self, **arguments: Any) -> tuple[Array, int]:
        """Our methods form the iterate only at the end, so a callback for it needs SciPy's."""
        check_callback(arguments["callback"])
        M = self.M
        if M is None and self.has_entries():
            M = Factors(self.A, method=self.method)
        x, info = getattr(linalg, self.method)(
            self.A, self.b, self.x0, rtol=self.rtol, maxiter=self.maxiter, M=M, **arguments
        )
        # SciPy's CG and BiCGSTAB trust their recurrence, which can drift from the true residual.
        if info == 0 and norm(self.b - self.A @ x) > self.rtol * norm(self.b):
            self.x0 = x
            return self.run()
        return self._typed(x), info

    def _typed(self, x: Array) -> Array:
        least = np.complex64 if x.dtype.kind == "c" else np.float32
        return x.astype(np.result_type(self.x_type, least), copy=False)


def _operator(name: str, given: Any) -> Any:
    if hasattr(given, "matvec"):
        given = linalg.aslinearoperator(given)
    elif getattr(given, "format", None) not in ("csr", "csc"):
        given = compress(given).to_scipy().astype(scipy_type(given), copy=False)
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise ValueError(f"{name} must be square, but its shape is {given.shape}")
    return given


def _vector(name: str, given: MatrixLike, size: int) -> Array:
    array = vectors(name, given, size)
    if array.size != size:
        raise ValueError(f"{name} must have one column, but its shape is {array.shape}")
    return array.ravel()
