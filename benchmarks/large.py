"""Time to the solution on large problems, beside PETSc at its best, on one core and on two."""

from dataclasses import dataclass
from functools import partial
from math import isnan

from harness import arguments, gallery, markdown, petsc, product, superlu
from harness.runs import Run, best_of, fastest, speedup
from harness.systems import System

RTOL = 1e-8
CORES = {1: "One core", 2: "Two cores"}
# Seconds for PETSc's ILU until one setting has succeeded.
ILU_LIMIT = 60.0
# The other solvers get this many times the best time of PETSc's ILU, within these seconds.
PATIENCE, SHORTEST, LONGEST = 4, 5.0, 15.0
OTHERS = ["BoomerAMG", "MUMPS", "SciPy spilu"]


@dataclass(frozen=True)
class Result:
    """`ours` and `ilu` are keyed by the number of cores, and `others` by the names in OTHERS."""

    problem: str
    rows: int
    ours: dict[int, Run]
    ilu: dict[int, Run]
    others: dict[str, Run]

    def speedup(self, cores: int) -> float:
        return speedup(self.ours[cores], self.ilu[cores])


def measure(problem: str, repeats: int, with_others: bool) -> Result:
    system = gallery.system(problem)
    definite = system.looks_definite()
    ours: dict[int, Run] = {}
    ilu: dict[int, Run] = {}
    for cores, name in CORES.items():
        markdown.progress(f"{problem}, {name.lower()}")
        ours[cores] = best_of(repeats, partial(product.solve, system, RTOL, threads=cores))
        settings = petsc.all_incomplete(definite, cores)
        # Block Jacobi can cost more iterations than a core saves; then PETSc's best is one rank.
        fewer = list(ilu.values())
        limit = min([ILU_LIMIT, *(run.seconds for run in fewer if run.solved)])
        best = petsc.best(system, settings, RTOL, limit, ranks=cores, repeats=repeats)
        ilu[cores] = fastest([*fewer, best])
    limit = min(max(PATIENCE * ilu[1].seconds, SHORTEST), LONGEST)
    others = measure_others(system, definite, limit) if with_others else {}
    return Result(problem, len(system.b), ours, ilu, others)


def measure_others(system: System, definite: bool, limit: float) -> dict[str, Run]:
    runs = [
        petsc.best(system, petsc.multigrid(definite), RTOL, limit),
        petsc.best(system, [petsc.mumps(definite)], RTOL, limit),
        superlu.solve(system, RTOL, limit),
    ]
    return dict(zip(OTHERS, runs, strict=True))


def print_race(results: list[Result], cores: int) -> None:
    markdown.heading(f"{CORES[cores]}, beside PETSc's incomplete factorizations")
    rows = []
    for result in results:
        ours, ilu = result.ours[cores], result.ilu[cores]
        rows.append(
            [f"`{result.problem}`", result.rows]
            + [ours.label, ours.density, ours.iterations, ours.setup, ours.time()]
            + [ilu.label, ilu.iterations, ilu.time(), result.speedup(cores)]
        )
    markdown.table(
        ["problem", "unknowns", "iluff's choice", "density", "iterations", "setup s", "total s"]
        + ["PETSc's best", "iterations", "total s", "speedup"],
        rows,
    )


def print_others(results: list[Result]) -> None:
    markdown.heading("Other kinds of solver, in seconds on one core")
    markdown.table(
        ["problem", "iluff", *OTHERS],
        (
            [f"`{result.problem}`", *map(Run.time, [result.ours[1], *result.others.values()])]
            for result in results
        ),
    )


def print_targets(results: list[Result]) -> None:
    claims = []
    for result in (result for result in results if result.problem == gallery.HEADLINE):
        for cores, name in CORES.items():
            ratio = result.speedup(cores)
            wanted = f"`{result.problem}`, {name.lower()}: 2 times PETSc's best"
            claims.append((wanted, f"{ratio:.2f}", ratio >= 2))
    ratios = [result.speedup(2) for result in results]
    mean = markdown.mean_ratio(ratios)
    least = min((ratio for ratio in ratios if not isnan(ratio)), default=mean)
    solved = all(result.ours[2].solved for result in results)
    markdown.targets(
        *claims,
        (
            "two cores: 2 times PETSc's best as a geometric mean",
            f"{mean:.2f}",
            solved and mean >= 2,
        ),
        ("two cores: slower on none", f"{least:.2f} at the least", solved and least >= 1),
    )


def main() -> None:
    parser = arguments.parser(__doc__, repeats=2)
    arguments.add_problems(parser)
    parser.add_argument("--ilu-only", action="store_true", help=f"skip {', '.join(OTHERS)}")
    given = parser.parse_args()

    results = [measure(problem, given.repeats, not given.ilu_only) for problem in given.problems]
    for cores in CORES:
        print_race(results, cores)
    print_targets(results)
    if not given.ilu_only:
        print_others(results)


if __name__ == "__main__":
    main()
