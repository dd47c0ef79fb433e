"""Default options beside the quickest peer, on the systems that applications make."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness import arguments, chart, field, markdown, places, product, reference
from harness.runs import Run, Status, best_of, speedup

PEERS = {
    "pardiso": "Pardiso",
    "mumps": "MUMPS",
    "boomeramg": "BoomerAMG",
    "gamg": "GAMG",
    "ilu0": "PETSc ILU(0)",
    "ilu1": "PETSc ILU(1)",
}
DIFFUSION = "plane", "heat", "pores", "resistivity"


@dataclass(frozen=True)
class Result:
    name: str
    rows: int
    ours: Run
    peer: Run
    boomeramg: Run | None
    peak_mb: int
    pardiso_mb: int


def time_peer(name: str, solver: str) -> Run:
    return Run(PEERS[solver], Status.SOLVED, solve=field.peer(name, solver)["seconds"])


def measure(name: str, repeats: int) -> Result:
    markdown.progress(name)
    winner, seconds, pardiso_mb = field.script("race").quickest(field.stem(name))
    peers = {winner: Run(PEERS[winner], Status.SOLVED, solve=seconds)}
    if repeats > 1:
        again = best_of(repeats - 1, partial(time_peer, name, winner))
        peers[winner] = min(peers[winner], again, key=lambda run: run.seconds)
    if name in DIFFUSION and winner != "boomeramg":
        peers["boomeramg"] = best_of(repeats, partial(time_peer, name, "boomeramg"))
    reports = [field.solve(name, "--threads", 2) for _ in range(repeats)]
    report = min(reports, key=lambda report: report["total"])
    ours = product.as_run(report)
    if reference.error(report["x"], field.pardiso_x(name)) > 1e-5:
        ours = Run(ours.label, Status.FALSE_SUCCESS)
    peak, boomeramg = report["peak_mb"], peers.get("boomeramg")
    return Result(name, report["rows"], ours, peers[winner], boomeramg, peak, pardiso_mb)


def print_table(results: list[Result]) -> None:
    markdown.heading("Systems from applications, on two cores")
    markdown.table(
        ["system", "unknowns", "iluff's choice", "iterations", "iluff, s", "quickest peer", "s"]
        + ["speedup", "iluff, MB", "Pardiso, MB"],
        (
            [r.name, r.rows, r.ours.label, r.ours.iterations, r.ours.time(), r.peer.label]
            + [r.peer.time(), speedup(r.ours, r.peer), r.peak_mb, r.pardiso_mb]
            for r in results
        ),
    )
    solved = [speedup(r.ours, r.peer) for r in results if r.ours.solved]
    mean, least = markdown.mean_ratio(solved), min(solved, default=0.0)
    over_multigrid = {r.name: speedup(r.ours, r.boomeramg) for r in results if r.boomeramg}
    markdown.targets(
        ("all within 1e-5 of Pardiso's x", f"{len(solved)}", len(solved) == len(results)),
        ("2 times the quickest peer as a geometric mean", f"{mean:.2f}", mean >= 2),
        ("0.8 times on each", f"{least:.2f} at the least", least >= 0.8),
        *((f"2 times BoomerAMG on {n}", f"{r:.2f}", r >= 2) for n, r in over_multigrid.items()),
    )


def main() -> None:
    parser = arguments.parser(__doc__, repeats=2)
    arguments.add_matrices(parser, field.names())
    parser.add_argument("--plot", type=Path, default=places.generated("applications.svg"))
    given = parser.parse_args()
    results = [measure(name, given.repeats) for name in given.matrices]
    results.sort(key=lambda r: -speedup(r.ours, r.peer) if r.ours.solved else 0)
    print_table(results)
    races = {r.name: (r.ours, r.peer) for r in results}
    chart.draw(given.plot, "iluff with default options, against the quickest peer", races)


if __name__ == "__main__":
    main()
