"""Runs the `iluff` program."""

import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from . import places
from .runs import Run, Status
from .systems import System, Vector

Argument = str | float | Path
# Far past what any problem here needs, so reaching it counts as a hang.
TIME_LIMIT = 600


def launch(
    *arguments: Argument, wrapper: Sequence[Argument] = (), **options: Argument
) -> subprocess.CompletedProcess[str]:
    """`max_iters=5` becomes `--max-iters=5`."""
    if not places.PROGRAM.is_file():
        sys.exit(f"{places.PROGRAM} is missing; run `cargo build --release`")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    command = [str(word) for word in (*wrapper, places.PROGRAM, *arguments, *flags)]
    return subprocess.run(command, check=False, capture_output=True, text=True, timeout=TIME_LIMIT)


def report(*arguments: Argument, **options: Argument) -> Any:
    """What a subcommand prints with `--json`, converged or not."""
    process = launch(*arguments, "--json", wrapper=(), **options)
    if process.returncode not in (0, 1):
        sys.exit(f"{' '.join(process.args)} ended with {process.returncode}:\n{process.stderr}")
    return json.loads(process.stdout)


def as_run(reported: Any) -> Run:
    """A report, taken at its word."""
    return Run(
        label=" then ".join(map(describe, reported["attempts"])),
        status=Status.SOLVED if reported["converged"] else Status.FAILED,
        setup=reported["seconds"]["setup"],
        solve=reported["seconds"]["solve"],
        iterations=reported["iterations"],
        density=reported["density"],
        residual=reported["relative_residual"],
    )


def describe(attempt: Any) -> str:
    has_tau = attempt["tau"] is not None and attempt["precond"] != "multigrid"
    tau = f" {attempt['tau']:.2g}" if has_tau else ""
    return f"{attempt['method']}, {attempt['precond']}{tau}"


def solve(system: System, rtol: float, **options: Argument) -> Run:
    """Solves, and judges the x that comes back by a residual computed here."""
    files = ["--rhs", str(system.folder / "b.npy"), "-o", str(system.folder / "x.npy")]
    (system.folder / "x.npy").unlink(missing_ok=True)
    try:
        process = launch("solve", system.source, *files, "--json", wrapper=(), rtol=rtol, **options)
    except subprocess.TimeoutExpired:
        return Run("", Status.STOPPED, solve=TIME_LIMIT)
    if process.returncode not in (0, 1):
        print(process.stderr, file=sys.stderr)
        return Run("", Status.CRASHED)
    run, x = as_run(json.loads(process.stdout)), last_solution(system)
    if not np.isfinite(x).all():
        return replace(run, status=Status.NOT_FINITE)
    residual = system.residual(x)
    status = Status.FALSE_SUCCESS if run.solved and not residual < rtol else run.status
    return replace(run, status=status, residual=residual)


def last_solution(system: System) -> Vector:
    return np.ravel(np.load(system.folder / "x.npy"))
