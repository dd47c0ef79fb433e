"""The error estimate beside the true error, and what the stop on the error costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from scipy import io, sparse
from scipy.sparse.linalg import splu

from harness import arguments, field, gallery, markdown, places, product, reference, systems
from harness.runs import best_of

FORCED = ["iluff", "multilevel", "multigrid", "direct"]
# No double is nearer to the solution than this.
ROUNDING = 2.0**-53


@dataclass(frozen=True)
class Answer:
    """A converged solve."""

    name: str
    precond: str
    error: float
    estimate: float
    warned: bool

    @classmethod
    def of(cls, name: str, report: Any, error: float) -> "Answer":
        precond, estimate = report["attempts"][-1]["precond"], report["error_estimate"] or np.inf
        return cls(name, precond, max(error, ROUNDING), estimate, bool(report["warnings"]))

    @property
    def ratio(self) -> float:
        return self.estimate / self.error


def on_collection(name: str) -> Iterator[tuple[str, Answer]]:
    a = sparse.csr_array(io.mmread(places.matrix_file(name)))
    system = systems.store(a, places.generated("collection"))
    rows = 1 / abs(a).max(axis=1).toarray().ravel()
    lu = splu(sparse.csc_array(sparse.diags_array(rows) @ a))
    right = reference.refined(a, system.b, lambda r: lu.solve(rows * r))
    if right is None:
        markdown.progress(f"{name} has no solution that refinement settles on")
        return
    files = system.source, system.folder / "b.npy", "-o", system.folder / "x.npy"
    for precond in ["auto", *FORCED]:
        flags = [] if precond == "auto" else ["--precond", precond]
        report = product.report("solve", *files, *flags)
        if report["converged"]:
            error = reference.error(product.last_solution(system), right)
            yield precond, Answer.of(name, report, error)
        elif precond == "auto":
            raise SystemExit(f"{name} was not solved")


def on_field(name: str) -> Answer:
    markdown.progress(name)
    kept = Path(f"{field.stem(name)}.right.npy")
    if not kept.exists():
        (a, b), x = field.load(name), field.pardiso_x(name)
        is_symmetric = bool(abs(a - a.T).max() <= 1e-12 * abs(a).max())
        residual = reference.residual(a, b, x)
        _, step = field.script("peer").pardiso(sparse.csr_matrix(a), residual, is_symmetric, False)
        np.save(kept, x + step)
    report = field.solve(name)
    if not report["converged"]:
        raise SystemExit(f"{name} was not solved")
    return Answer.of(name, report, reference.error(report["x"], np.load(kept)))


def summary(label: str, answers: list[Answer]) -> list[object]:
    silent = [answer.error for answer in answers if not answer.warned]
    least = min(answers, key=lambda answer: answer.ratio)
    counts = [len(answers), len(answers) - len(silent), f"{max(silent, default=0):.0e}"]
    ratios = [median(answer.ratio for answer in answers), f"{least.ratio:.2g} ({least.name})"]
    return [label, *counts, *ratios]


def cost(problem: str, repeats: int) -> list[object]:
    system = gallery.system(problem)
    runs = [[product.solve(system, 1e-8, xtol=x) for x in ("inf", 1e-6)] for _ in range(repeats)]
    plain, safe = (best_of(repeats, partial(next, iter(each))) for each in zip(*runs, strict=True))
    return [f"`{problem}`", plain.iterations, safe.iterations, safe.seconds / plain.seconds]


def main() -> None:
    parser = arguments.parser(__doc__, repeats=5)
    parts = ["collection", "field", "cost"]
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    given = parser.parse_args()
    groups: dict[str, list[Answer]] = {}
    for name in places.shared_table("matrices/index.tsv") if "collection" in given.only else ():
        for precond, answer in on_collection(name):
            groups.setdefault(f"collection, {precond}", []).append(answer)
    for answer in map(on_field, field.names()) if "field" in given.only else ():
        for label in "applications, auto", f"applications, where auto picks {answer.precond}":
            groups.setdefault(label, []).append(answer)
    markdown.heading("The estimate over the true error")
    markdown.table(
        ["systems, preconditioner", "converged", "warned", "largest error without a warning"]
        + ["median ratio", "least ratio"],
        (summary(label, answers) for label, answers in sorted(groups.items())),
    )
    if "cost" in given.only:
        markdown.heading("The default stop against `--xtol inf`")
        markdown.table(
            ["problem", "iterations with `--xtol inf`", "by default", "ratio of the times"],
            [cost(problem, given.repeats) for problem in gallery.LARGE],
        )


if __name__ == "__main__":
    main()
