"""Installs what `build.py` left in `dist/` as a user with no compiler would, and solves with it."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from environments import create_environment, program

DIST = Path(__file__).resolve().parents[1] / "dist"

SOLVE = """
import iluff, numpy as np, scipy.io
A = iluff.read("gallery:convdiff3d:30x30x30")
x = np.linspace(1, 2, A.shape[0])
assert np.allclose(iluff.solve(A, A @ x).x, x)
assert np.allclose(iluff.solve(A, A @ x, preset="paper").x, x)
scipy.io.mmwrite("A.mtx", A)
np.save("b.npy", A @ x)
"""
COMPARE = """
import numpy as np
x = np.load("x.npy").ravel()
assert np.allclose(x, np.linspace(1, 2, len(x)))
"""


def check(scratch: Path) -> None:
    scripts = create_environment(scratch / "venv")
    python = scripts / program("python")

    def run(*command: str | Path) -> None:
        subprocess.run(command, check=True, cwd=scratch, env=os.environ | {"PATH": str(scripts)})

    (wheel,), (archive,) = DIST.glob("*.whl"), [*DIST.glob("*.tar.gz"), *DIST.glob("*.zip")]
    run(python, "-m", "pip", "install", "--quiet", "--only-binary", ":all:", wheel)
    run(python, "-c", SOLVE)
    shutil.unpack_archive(archive, scratch / "unpacked")
    for folder in scripts, *(scratch / "unpacked").iterdir():
        run(folder / program("iluff"), "solve", "A.mtx", "--rhs", "b.npy", "-o", "x.npy")
        run(python, "-c", COMPARE)
        (scratch / "x.npy").unlink()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(Path(folder))
    print("The wheel, its command and the stand-alone program solve.")
