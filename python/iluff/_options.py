"""The types of the keyword options. The library itself parses and checks them."""

from typing import Literal, TypedDict

Transpose = Literal["N", "T", "H"]


class Options(TypedDict, total=False):
    """The keyword options of `solve` and `factor`.

    An option that is left out, or None, is up to the preset. One that is given is never changed.

    Attributes:
        preset: "auto" (default) starts cheap and climbs; "paper" is the algorithm as printed.
        precond: The preconditioner; "multilevel" is the most dependable.
        direction: The end of the order at which the factorization starts.
        tau: The drop tolerance; 0 drops nothing. Larger gives sparser factors, more iterations.
        pivot: "definite" cannot vanish when A is positive definite.
        ordering: The order of elimination.
        method: The Krylov method of `solve`.
        restart: GMRES's iterations between restarts; 50.
        rtol: Converged means ``|b - A x| <= rtol |b|``; 1e-8, or 1e-10 under "paper".
        max_iters: The most iterations for one right-hand side, over all attempts; 10000.
        threads: By default ``RAYON_NUM_THREADS``, ``OMP_NUM_THREADS`` or the process's cores. They
            never change the result for given `subdomains`.
        subdomains: Parts that are factored and solved side by side.
        memory_limit: Bytes, or a size such as "8G"; what the system has free by default.
    """

    preset: Literal["auto", "paper"] | None
    precond: Literal["iluff", "multilevel", "fapinv", "ilu0", "none"] | None
    direction: Literal["forward", "backward"] | None
    tau: float | None
    pivot: Literal["standard", "definite"] | None
    ordering: Literal["natural", "rcm", "amd", "nd"] | None
    method: Literal["gmres", "bicgstab", "cg"] | None
    restart: int | None
    rtol: float | None
    max_iters: int | None
    threads: int | None
    subdomains: int | None
    memory_limit: int | str | None
