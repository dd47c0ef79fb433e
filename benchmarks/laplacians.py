"""Iterations and time for each unknown, as the Laplacian with a unit source grows."""

from functools import partial

import numpy as np
from scipy import sparse

from harness import arguments, markdown, places, product, systems
from harness.runs import Run, best_of


def measure(dimension: int, unknowns: int, repeats: int) -> tuple[int, Run]:
    side = round(unknowns ** (1 / dimension))
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    a = sparse.csr_array(line)
    for _ in range(dimension - 1):
        a = sparse.csr_array(sparse.kronsum(a, line))
    system = systems.store(a, places.generated("laplacian"), np.ones(a.shape[0]))
    return a.shape[0], best_of(repeats, partial(product.solve, system, 1e-8))


def main() -> None:
    parser = arguments.parser(__doc__, repeats=3)
    parser.add_argument("unknowns", nargs="*", type=int, default=[10**5, 10**6, 10**7])
    given = parser.parse_args()
    rows, claims = [], []
    for dimension, stencil in (2, "five-point"), (3, "seven-point"):
        runs = [measure(dimension, unknowns, given.repeats) for unknowns in given.unknowns]
        rows += [[stencil, n, r.iterations, r.time(), round(1e9 * r.seconds / n)] for n, r in runs]
        (few, small), (many, large) = runs[0], runs[-1]
        growth = {
            "iterations": large.iterations / small.iterations,
            "time for each unknown": large.seconds / many / (small.seconds / few),
        }
        for what, ratio in growth.items():
            met = large.solved and ratio <= 1.5
            claims.append((f"{stencil}: {what} at most 1.5 times", f"{ratio:.2f}", met))
    markdown.heading("The Laplacian with a unit source, with default options on all cores")
    markdown.table(["stencil", "unknowns", "iterations", "seconds", "ns an unknown"], rows)
    markdown.targets(*claims)


if __name__ == "__main__":
    main()
