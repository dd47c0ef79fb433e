"""The PETSc plugin beside PETSc's own ILU: iterations against ranks, and the time on two."""

import os
import re
import subprocess
import sys
from functools import partial

from harness import arguments, markdown, places
from harness.runs import Run, Status, best_of, fastest, speedup

BUILD = places.ROOT / "petsc" / "build"
RTOL = 1e-8
REPORT = re.compile(r"(\w+): (\d+) iterations, relative residual (\S+), (\S+) seconds")
# Open MPI must be told that it may run as root, and start more ranks than there are cores.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
}

Box = tuple[int, int, int]

# Ranks along each axis. Each owns a cube of the same size.
LAYOUTS: list[Box] = [(1, 1, 1), (1, 1, 2), (1, 2, 2), (2, 2, 2), (3, 3, 3), (4, 4, 4)]
CUBE = 16
SCALING = {
    "ASM, ILU(0)": "-pc_type asm -sub_pc_type ilu",
    "ASM, iluff": "-pc_type asm -sub_pc_type iluff",
    "GAMG, smoothed by iluff": "-pc_type gamg -mg_levels_pc_type iluff",
}

TIMED: Box = (148, 148, 58)
OUTER = {"ASM": "asm", "block Jacobi": "bjacobi"}
ILU = {f"ILU({level})": f"ilu -sub_pc_factor_levels {level}" for level in range(3)}


def solve(label: str, options: str, grid: Box, layout: Box) -> Run:
    """One run of petsc/example.c, whose time covers setup and solve."""
    ranks = layout[0] * layout[1] * layout[2]
    markdown.progress(f"{label}, {ranks} ranks")
    command = ["mpiexec", "--host", f"localhost:{ranks}", "-n", str(ranks)]
    if ranks > len(os.sched_getaffinity(0)):
        command += ["--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
    command += [str(BUILD / "example"), "-dll_append", str(BUILD / "libiluff_petsc.so")]
    command += f"-ksp_rtol {RTOL} -ksp_max_it 1000 {options}".split()
    for axis, points, parts in zip("xyz", grid, layout, strict=True):
        command += f"-da_grid_{axis} {points} -da_processors_{axis} {parts}".split()
    process = subprocess.run(
        command, check=False, capture_output=True, text=True, env=OPEN_MPI | dict(os.environ)
    )
    if not (report := REPORT.search(process.stdout)):
        sys.exit(f"PETSc's run failed:\n{process.stderr}")
    reason, iterations, residual, seconds = report.groups()
    solved = reason.startswith("CONVERGED") and float(residual) <= RTOL
    status = Status.SOLVED if solved else Status.FAILED
    return Run(label, status, solve=float(seconds), iterations=int(iterations))


def iterations_against_ranks(layouts: list[Box]) -> tuple[str, str, bool]:
    rows, wins = [], 0
    for x, y, z in layouts:
        grid = (CUBE * x, CUBE * y, CUBE * z)
        runs = [solve(label, options, grid, (x, y, z)) for label, options in SCALING.items()]
        ilu, iluff = runs[:2]
        wins += iluff.solved and iluff.iterations < ilu.iterations
        counts = [run.iterations if run.solved else run.status for run in runs]
        rows.append([x * y * z, CUBE**3 * x * y * z, *counts])
    markdown.heading("Iterations of GMRES(30) against ranks")
    markdown.table(["ranks", "unknowns", *SCALING], rows)
    claim = "under ASM, fewer iterations than ILU(0) on each number of ranks"
    return claim, f"{wins} of {len(rows)}", wins == len(rows)


def time_on_two_ranks(grid: Box, repeats: int) -> None:
    def timed(blocks: dict[str, str]) -> list[Run]:
        settings = {
            f"{outer}, {inner}": f"-ksp_type bcgs -pc_type {pc} -sub_pc_type {sub_pc}"
            for outer, pc in OUTER.items()
            for inner, sub_pc in blocks.items()
        }
        return [best_of(repeats, partial(solve, *s, grid, (1, 2, 1))) for s in settings.items()]

    ours, theirs = timed({"iluff": "iluff"}), timed(ILU)
    markdown.heading(f"BiCGSTAB on two ranks, {' x '.join(map(str, grid))}")
    markdown.table(
        ["preconditioner", "iterations", "seconds", "speed, against the best ILU"],
        ([r.label, r.iterations, r.time(), speedup(r, fastest(theirs))] for r in ours + theirs),
    )


def main() -> None:
    parser = arguments.parser(__doc__, repeats=1)
    parser.add_argument("--small", action="store_true", help="only check that the driver works")
    given = parser.parse_args()
    make = ["make", "-s", "-C", str(BUILD.parent), "build/libiluff_petsc.so", "build/example"]
    subprocess.run(make, check=True, stdout=sys.stderr)
    markdown.targets(iterations_against_ranks(LAYOUTS[:2] if given.small else LAYOUTS))
    time_on_two_ranks((20, 20, 10) if given.small else TIMED, given.repeats)


if __name__ == "__main__":
    main()
