"""The types of the keyword options. The library itself parses and checks them."""

from typing import Literal, TypedDict

from numpy.typing import ArrayLike

Transpose = Literal["N", "T", "H"]


class Options(TypedDict, total=False):
    """The keyword options of `solve` and `factor`.

    An option that is left out, or None, is up to the preset. One that is given is never changed.

    Attributes:
        preset: "auto" (default) picks what should be quickest; "paper" is the algorithm as printed.
        precond: The preconditioner; "direct" is the most dependable.
        direction: The end of the order at which the factorization starts.
        tau: The drop tolerance; 0 drops nothing. Larger gives sparser factors, more iterations.
        pivot: "definite" cannot vanish when A is positive definite.
        ordering: The order of elimination.
        method: The Krylov method of `solve`.
        restart: GMRES's iterations between restarts; 50.
        rtol: Converged needs ``|b - A x| <= rtol |b|``; 1e-8, or 1e-10 under "paper".
        xtol: The error wanted in x, over its largest entry; 100 times `rtol`. Infinity, the default
            under "paper", tests the residual alone.
        atol: A norm of the residual that is small enough whatever b is; 0.
        relative_to: "start" makes `rtol` a share of the residual of `x0`, and not of b.
        null_space: "constant", or columns that a singular A maps to zero. They are taken out of b
            and x.
        compensated: Whether ILUFF's pivots make up for what it drops.
        block_size: A hint for multigrid: the unknowns at a node.
        near_null_space: A hint for multigrid: columns that A nearly maps to zero.
        coordinates: A hint for multigrid: a column for each axis, a row for each node or unknown.
        max_iters: The most iterations for one right-hand side, over all attempts; 10000.
        threads: By default ``RAYON_NUM_THREADS``, ``OMP_NUM_THREADS`` or the process's cores. They
            never change the result for given `subdomains`.
        subdomains: Parts that are factored and solved side by side.
        memory_limit: Bytes, or a size such as "8G"; what the system has free by default.
    """

    preset: Literal["auto", "paper"] | None
    precond: Literal["iluff", "multilevel", "fapinv", "ilu0", "none", "direct", "multigrid"] | None
    direction: Literal["forward", "backward"] | None
    tau: float | None
    pivot: Literal["standard", "definite"] | None
    ordering: Literal["natural", "rcm", "amd", "nd"] | None
    method: Literal["gmres", "bicgstab", "cg"] | None
    restart: int | None
    rtol: float | None
    xtol: float | None
    atol: float | None
    relative_to: Literal["rhs", "start"] | None
    null_space: Literal["constant"] | ArrayLike | None
    compensated: bool | None
    block_size: int | None
    near_null_space: ArrayLike | None
    coordinates: ArrayLike | None
    max_iters: int | None
    threads: int | None
    subdomains: int | None
    memory_limit: int | str | None
