"""SciPy's cg with `iluff.factor` as its preconditioner, beside PyAMG. Needs `pip install .`"""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import iluff
import numpy as np
import pyamg
from scipy import sparse
from scipy.sparse.linalg import cg

from harness import arguments, field, markdown
from harness.runs import Run, Status, best_of, fastest, speedup

RTOL = 1e-8
PEERS: dict[str, Callable[[Any], Any]] = {
    "Ruge-Stüben": lambda a: pyamg.ruge_stuben_solver(a).aspreconditioner(),
    "smoothed aggregation": lambda a: pyamg.smoothed_aggregation_solver(a).aspreconditioner(),
    "root node": lambda a: pyamg.rootnode_solver(a).aspreconditioner(),
}


def run(label: str, build: Callable[[Any], Any], a: Any, b: Any) -> Run:
    steps: list[None] = []
    start = perf_counter()
    m = build(a)
    built = perf_counter()
    x, _ = cg(a, b, rtol=RTOL, maxiter=300, M=m, callback=lambda _: steps.append(None))
    times = built - start, perf_counter() - built
    is_solved = np.linalg.norm(b - a @ x) <= 2 * RTOL * np.linalg.norm(b)
    return Run(label, Status.SOLVED if is_solved else Status.FAILED, *times, len(steps))


def compare(name: str, repeats: int) -> list[object]:
    a, b = field.load(name)
    matrix = sparse.csr_matrix(a)
    one, two = (
        best_of(repeats, partial(run, "", partial(iluff.factor, method="cg", threads=n), a, b))
        for n in (1, 2)
    )
    peer = fastest(best_of(repeats, partial(run, *each, matrix, b)) for each in PEERS.items())
    theirs = [peer.label, peer.iterations, peer.time()]
    return [name, one.iterations, one.time(), two.time(), *theirs, speedup(one, peer)]


def main() -> None:
    parser = arguments.parser(__doc__, repeats=1)
    arguments.add_matrices(parser, ["plane", "heat"])
    given = parser.parse_args()
    markdown.heading("Under SciPy's cg, setup included")
    markdown.table(
        ["system", "iterations", "one core, s", "two cores, s", "PyAMG's best", "iterations"]
        + ["one core, s", "speedup on one core"],
        [compare(name, given.repeats) for name in given.matrices],
    )


if __name__ == "__main__":
    main()
