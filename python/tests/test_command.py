"""The command that the package installs."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

COMMAND = Path(sys.executable).with_name("iluff")


def test_it_solves(tmp_path):
    np.save(tmp_path / "A.npy", [[4.0, 1], [2, 3]])
    np.save(tmp_path / "b.npy", [6.0, 8])
    arguments = ["solve", "A.npy", "--rhs", "b.npy", "-o", "x.npy"]
    subprocess.run([COMMAND, *arguments], check=True, cwd=tmp_path)
    assert_allclose(np.load(tmp_path / "x.npy").ravel(), [1, 2], atol=1e-6)


def test_it_passes_on_the_exit_status(tmp_path):
    command = [sys.executable, "-m", "iluff", "solve", "absent.mtx"]
    run = subprocess.run(command, check=False, capture_output=True, text=True, cwd=tmp_path)
    assert run.returncode == 2 and "absent.mtx" in run.stderr
