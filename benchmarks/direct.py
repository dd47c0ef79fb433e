"""Complete factors beside Pardiso and MUMPS, and the default where they do not fit."""

from dataclasses import dataclass
from math import inf

import numpy as np

from harness import arguments, field, markdown, product, reference

SYSTEMS = ["bracket", "cavity", "cylinder", "eddy", "galerkin", "plate", "scatter"]
CRAMPED = ["bracket", "control", "stokes"]


@dataclass(frozen=True)
class Result:
    """Seconds, and peak megabytes."""

    name: str
    ours: float
    one_thread: float
    pardiso: float
    mumps: float
    our_mb: int
    pardiso_mb: int

    @property
    def speedup(self) -> float:
        return min(self.pardiso, self.mumps) / self.ours


def measure(name: str) -> Result:
    markdown.progress(name)
    pardiso = field.peer(name, "pardiso")
    # Debian's PETSc is real. MUMPS is stopped once it has lost.
    is_real = not np.iscomplexobj(field.pardiso_x(name))
    mumps = field.peer(name, "mumps", pardiso["seconds"] + 5) if is_real else None
    one, two = (field.solve(name, "--precond", "direct", "--threads", n) for n in (1, 2))
    if not two["converged"] or reference.error(two["x"], field.pardiso_x(name)) > 1e-5:
        raise SystemExit(f"{name} was not solved")
    seconds = two["total"], one["total"], pardiso["seconds"], mumps["seconds"] if mumps else inf
    return Result(name, *seconds, two["peak_mb"], pardiso["peak_mb"])


def cramped(name: str) -> list[object]:
    markdown.progress(f"{name}, in half the memory")
    forecast = product.report("inspect", f"{field.stem(name)}.npz")["forecast"]
    limit = forecast["single_bytes"] // 2
    report = field.solve(name, "--memory-limit", limit, "--threads", 2)
    run, error = product.as_run(report), reference.error(report["x"], field.pardiso_x(name))
    return [name, limit >> 20, run.label, run.iterations, run.time(), f"{error:.0e}"]


def main() -> None:
    parser = arguments.parser(__doc__)
    arguments.add_matrices(parser, SYSTEMS)
    results = [measure(name) for name in parser.parse_args().matrices]
    markdown.heading("Complete factors, on two cores")
    markdown.table(
        ["system", "iluff, s", "Pardiso, s", "MUMPS, s", "speedup", "iluff, MB", "Pardiso, MB"]
        + ["two threads over one"],
        (
            [r.name, r.ours, r.pardiso, r.mumps if r.mumps < inf else "-", r.speedup]
            + [r.our_mb, r.pardiso_mb, r.one_thread / r.ours]
            for r in results
        ),
    )
    speedup = markdown.mean_ratio(r.speedup for r in results)
    threads = markdown.mean_ratio(r.one_thread / r.ours for r in results)
    memory = max(r.our_mb / r.pardiso_mb for r in results)
    markdown.targets(
        ("1.2 times the quicker peer as a geometric mean", f"{speedup:.2f}", speedup >= 1.2),
        ("no more memory than Pardiso", f"{memory:.2f} at most", memory <= 1),
        ("two threads 1.6 times one", f"{threads:.2f}", threads >= 1.6),
    )
    markdown.heading("Default options, in half the memory of single-precision complete factors")
    markdown.table(
        ["system", "limit, MB", "iluff's choice", "iterations", "seconds", "error"],
        [cramped(name) for name in CRAMPED],
    )


if __name__ == "__main__":
    main()
