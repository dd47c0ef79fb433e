"""One `iluff.Solver` beside a call of `iluff.solve` in each time step. Needs `pip install .`"""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import iluff
import numpy as np
from scipy import sparse

from harness import arguments, markdown

STEPS = 50
# Each step moves every row's diagonal by up to this share.
DRIFT = 1e-4

Step = Callable[[Any, Any, Any], iluff.Result]


def march(first: Any, step: Step) -> tuple[float, list[iluff.Result]]:
    """The seconds spent in `step`, and its results. Each starts from the solution before."""
    rng = np.random.default_rng(1)
    change = sparse.diags_array(DRIFT * first.diagonal() * rng.uniform(0, 1, first.shape[0]))
    start, trend = rng.uniform(0.5, 1.5, (2, first.shape[0]))
    seconds, results, x = 0.0, [], None
    for count in range(STEPS):
        a = sparse.csr_array(first + count * change)
        b = a @ (start + 0.01 * count * trend)
        began = perf_counter()
        results.append(step(a, b, x))
        seconds += perf_counter() - began
        x = results[-1].x
        if np.linalg.norm(b - a @ x) > 1e-8 * np.linalg.norm(b):
            raise SystemExit(f"step {count} was not solved")
    return seconds, results


def compare(problem: str, threads: int) -> list[object]:
    first = iluff.read(f"gallery:{problem}")
    solver = iluff.Solver(first, threads=threads)

    def with_solver(a: Any, b: Any, x0: Any) -> iluff.Result:
        solver.update(a)
        return solver.solve(b, x0)

    apart, results = march(first, lambda a, b, x0: iluff.solve(a, b, x0, threads=threads))
    kept, _ = march(first, with_solver)
    setup = sum(result.setup_seconds for result in results) / apart
    return [problem, results[0].attempts[-1].precond, f"{setup:.0%}", apart, kept, apart / kept]


def main() -> None:
    parser = arguments.parser(__doc__)
    arguments.add_problems(parser, ["stokes2d:100x100"])
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    markdown.heading(f"{STEPS} time steps with slowly changing values")
    markdown.table(
        ["problem", "precond", "setup's share of solve", "solve, s", "Solver, s", "speedup"],
        [compare(problem, given.threads) for problem in given.problems],
    )


if __name__ == "__main__":
    main()
