"""Default options on a collection of real matrices, beside SciPy's spilu and HIFIR's record.

Needs `pip install .`
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from time import perf_counter

import iluff
import numpy as np
from scipy import io, sparse

from harness import arguments, markdown, places, product, superlu, systems
from harness.runs import Run, Status, best_of, speedup

RTOL = 1e-10
SPILU_LIMIT = 20
HONEST = (Status.SOLVED, Status.FAILED)


@dataclass(frozen=True)
class Result:
    name: str
    rows: int
    real: bool
    ours: Run
    from_python: Run
    multilevel: Run
    spilu: Run
    hifir: Run
    copies: dict[str, Run]


def copies(a: systems.Matrix) -> Iterator[tuple[str, systems.Matrix]]:
    """The same problem in disguises that a solver should see through."""
    random, n = np.random.default_rng(2), a.shape[0]
    p, q = random.permutation(n), random.permutation(n)
    r, c = (sparse.diags_array(10 ** random.uniform(-4, 4, n)) for _ in range(2))
    yield "transposed", a.T.tocsr()
    yield "renumbered", a[p][:, p]
    yield "shuffled", a[p][:, q]
    yield "rescaled", sparse.csr_array(r @ a @ c)


def recorded(text: str) -> Run:
    """HIFIR's result, from `iterations/density` or `-`."""
    if text == "-":
        return Run("HIFIR", Status.FAILED)
    iterations, density = text.split("/")
    return Run("HIFIR", Status.SOLVED, iterations=int(iterations), density=float(density))


def call(system: systems.System) -> Run:
    """In a process that has loaded its code already, as spilu's has."""
    start = perf_counter()
    result = iluff.solve(system.a, system.b, rtol=RTOL, threads=1)
    seconds = perf_counter() - start
    is_solved = system.residual(result.x) < RTOL
    return Run("iluff", Status.SOLVED if is_solved else Status.FALSE_SUCCESS, solve=seconds)


def measure(row: dict[str, str], repeats: int, with_copies: bool) -> Result:
    name, folder = row["name"], places.generated("collection")
    markdown.progress(name)
    a = sparse.csr_array(io.mmread(places.matrix_file(name)))
    system = systems.store(a, folder)
    ours = best_of(repeats, lambda: product.solve(system, RTOL, threads=1))
    from_python = best_of(repeats, lambda: call(system))
    multilevel = product.solve(system, RTOL, threads=1, precond="multilevel")
    spilu = superlu.solve(system, RTOL, SPILU_LIMIT, repeats)
    disguised = {
        kind: product.solve(systems.store(copy, folder), RTOL)
        for kind, copy in (copies(a) if with_copies else ())
    }
    real = row["field"] != "complex"
    hifir = recorded(row["hifir"])
    return Result(name, a.shape[0], real, ours, from_python, multilevel, spilu, hifir, disguised)


def effort(run: Run) -> str:
    return f"{run.iterations} / {run.density:.2f}" if run.solved else str(run.status)


def milliseconds(run: Run) -> float:
    return 1000 * run.seconds if run.solved else nan


def print_table(results: list[Result]) -> None:
    markdown.heading("The collection")
    markdown.paragraph("A solver's cell is iterations / density. Times are on one core.")
    markdown.table(
        ["matrix", "rows", "iluff", "spilu", "HIFIR", "command ms", "Python ms", "spilu ms"]
        + list(results[0].copies),
        (
            [r.name, r.rows, effort(r.ours), effort(r.spilu), effort(r.hifir) if r.real else "-"]
            + [milliseconds(run) for run in (r.ours, r.from_python, r.spilu)]
            + [effort(run) for run in r.copies.values()]
            for r in results
        ),
    )


def print_summary(results: list[Result]) -> None:
    groups = {
        "iluff": [(r.name, r.ours) for r in results],
        "iluff, `--precond multilevel`": [(r.name, r.multilevel) for r in results],
        "SciPy spilu": [(r.name, r.spilu) for r in results],
        "HIFIR (recorded, real matrices)": [(r.name, r.hifir) for r in results if r.real],
    }
    for kind in results[0].copies:
        groups[f"iluff, {kind}"] = [(r.name, r.copies[kind]) for r in results]
    rows = []
    for label, runs in groups.items():
        solved = [run for _, run in runs if run.solved]
        missed = [name for name, run in runs if not run.solved]
        rows.append(
            [
                label,
                f"{len(solved)} of {len(runs)}",
                markdown.mean_ratio(max(run.iterations, 1) for run in solved),
                markdown.mean_ratio(run.density for run in solved),
                ", ".join(missed[:5] + ["..."] * (len(missed) > 5)),
            ]
        )
    markdown.paragraph("Iterations and density are geometric means over the matrices solved.")
    markdown.table(["solver", "solved", "iterations", "density", "not solved"], rows)


def print_targets(results: list[Result]) -> None:
    share = sum(r.ours.solved for r in results) / len(results)
    # The peers were stopped at that many iterations.
    real = sum(r.real and r.ours.solved and r.ours.iterations <= superlu.MAX_ITERS for r in results)
    hifir = sum(r.hifir.solved for r in results)
    density = markdown.mean_ratio(
        r.multilevel.density / r.hifir.density for r in results if r.multilevel.solved
    )
    runs = [run for r in results for run in (r.ours, *r.copies.values())]
    faults = sum(run.status not in HONEST for run in runs)
    markdown.targets(
        ("97% solved to 1e-10", f"{share:.1%}", share >= 0.97),
        ("as many real ones as HIFIR, in 1000 iterations", f"{real} to {hifir}", real >= hifir),
        ("multilevel: a third of HIFIR's density", f"{density:.3f}", density <= 1 / 3),
        ("no false success, crash, NaN or hang", f"{faults} in {len(runs)} solves", faults == 0),
    )


def print_speed(results: list[Result]) -> None:
    both = [r for r in results if r.ours.solved and r.spilu.solved]
    ways = {"from Python": [r.from_python for r in both], "the command": [r.ours for r in both]}
    rows, claims = [], []
    for way, runs in ways.items():
        pairs = [(run, r.spilu) for run, r in zip(runs, both, strict=True)]
        lags = [milliseconds(ours) - milliseconds(spilu) for ours, spilu in pairs]
        faster = markdown.mean_ratio(speedup(*pair) for pair in pairs)
        alone = markdown.mean_ratio(spilu.setup / ours.seconds for ours, spilu in pairs)
        worst = max(lags, default=nan)
        rows.append([way, faster, alone, sum(lag > 0.5 for lag in lags), worst])
        claims += [
            (f"{way}: 3 times as fast as spilu with GMRES(50)", f"{faster:.2f}", faster >= 3),
            (f"{way}: on none slower by over 0.5 ms", f"{worst:.2f} ms at most", worst <= 0.5),
        ]
    markdown.paragraph(f"Beside spilu with GMRES(50), on the {len(both)} that both solve:")
    markdown.table(
        ["iluff", "speedup", "if GMRES were free", "slower by over 0.5 ms", "largest loss, ms"],
        rows,
    )
    markdown.targets(*claims)


def main() -> None:
    index = places.shared_table("matrices/index.tsv")
    parser = arguments.parser(__doc__, repeats=3)
    arguments.add_matrices(parser, index)
    parser.add_argument("--no-copies", action="store_true", help="skip the disguised copies")
    given = parser.parse_args()

    results = [measure(index[name], given.repeats, not given.no_copies) for name in given.matrices]
    print_table(results)
    print_summary(results)
    print_speed(results)
    print_targets(results)


if __name__ == "__main__":
    main()
