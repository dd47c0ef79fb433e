"""The examples in the docstrings and the manual."""

import doctest
import importlib.util
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import iluff

ROOT = Path(__file__).resolve().parents[2]


def test_docstrings():
    names = [module.name for module in pkgutil.iter_modules(iluff.__path__, "iluff.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["iluff", *names]]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def examples(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_manual(tmp_path):
    program = "\n".join(examples("python.md"))
    assert program
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True, cwd=tmp_path)


@pytest.mark.parametrize(
    ("package", "check"),
    [
        ("skfem", "np.allclose(u, skfem.solve(*system))"),
        ("fipy", "abs(phi.value[0] - 0.8438) < 1e-4"),
        ("openpnm", "np.allclose(flow.x, 1 - (network.coords[:, 0] - 0.5) / 19)"),
        ("scipy.sparse", "np.allclose(values[1:4], 2 - 2 * np.cos(np.pi / 20))"),
    ],
)
def test_a_recipe(package, check, tmp_path):
    if not importlib.util.find_spec(package):
        pytest.skip(f"{package} is not installed")
    (recipe,) = [text for text in examples("recipes.md") if package in text]
    program = f"{recipe}\nimport numpy as np\nassert {check}"
    scipy_solvers = os.environ | {"FIPY_SOLVERS": "scipy"}
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path, env=scipy_solvers)
