"""The systems that other people's programs assemble, and the peers that come with them."""

import importlib
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from . import places, systems


def script(name: str) -> ModuleType:
    """One of the scripts beside the systems' maker."""
    folder = places.SHARED / "field"
    if not folder.is_dir():
        sys.exit(f"{folder} is missing; set ILUFF_SHARED to the folder of test data")
    if str(folder) not in sys.path:
        sys.dont_write_bytecode = True
        sys.path.append(str(folder))
    return importlib.import_module(name)


def names() -> list[str]:
    return sorted(script("make").SYSTEMS)


def stem(name: str) -> Path:
    """The system's files without their endings. They are assembled on first use."""
    path = places.generated(f"field/{name}")
    if not Path(f"{path}.rhs.npy").exists():
        maker = places.SHARED / "field" / "make.py"
        subprocess.run([sys.executable, maker, path.parent, name], check=True, stdout=sys.stderr)
    return path


def load(name: str) -> tuple[systems.Matrix, systems.Vector]:
    return sparse.csr_array(sparse.load_npz(f"{stem(name)}.npz")), np.load(f"{stem(name)}.rhs.npy")


def peer(name: str, solver: str, seconds: float = 600) -> Any:
    """What a peer reports on two cores, or None if it takes longer."""
    return script("race").peer(stem(name), solver, seconds)


def solve(name: str, *flags: str | int) -> Any:
    """iluff's report, with its `peak_mb`, its `total` seconds and its `x`."""
    path = stem(name)
    files = [f"{path}.npz", "--rhs", f"{path}.rhs.npy", "-o", f"{path}.ours.npy"]
    command = [places.PROGRAM, "solve", *files, "--json", *flags]
    report = script("race").timed_out_or_json(command, 600)
    if report is None:
        sys.exit(f"iluff gave no report on {name}")
    total = report["seconds"]["setup"] + report["seconds"]["solve"]
    return report | {"total": total, "x": np.load(f"{path}.ours.npy", mmap_mode="r").ravel()}


def pardiso_x(name: str) -> systems.Vector:
    path = Path(f"{stem(name)}.x.npy")
    if not path.exists():
        peer(name, "pardiso")
    return np.ravel(np.load(path, mmap_mode="r"))
