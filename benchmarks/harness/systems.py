"""Linear systems, in memory for checking and in files for the solvers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Matrix: TypeAlias = "sparse.csr_array[Any, tuple[int, int]]"
Vector: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class System:
    """`folder` holds `a.npz` and `b.npy`. `source` is where iluff gets the matrix."""

    a: Matrix
    b: Vector
    folder: Path
    source: str

    def residual(self, x: Vector) -> float:
        return float(np.linalg.norm(self.b - self.a @ x) / np.linalg.norm(self.b))

    def looks_definite(self) -> bool:
        """Whether CG is worth a try."""
        return bool((self.a - self.a.T).count_nonzero() == 0 and (self.a.diagonal() > 0).all())

    def is_poorly_ordered(self) -> bool:
        entries = self.a.tocoo()
        return bool(np.abs(entries.row - entries.col).mean() > len(self.b) / 5)


def store(a: Matrix, folder: Path, b: Vector | None = None) -> System:
    """Writes the system. Unless it is given, b = A x with x uniform in (0.5, 1.5)."""
    folder.mkdir(parents=True, exist_ok=True)
    sparse.save_npz(folder / "a.npz", a, compressed=False)
    if b is None:
        b = a @ np.random.default_rng(1).uniform(0.5, 1.5, a.shape[1])
    np.save(folder / "b.npy", b)
    return System(a, b, folder, str(folder / "a.npz"))


def load(folder: Path) -> System:
    a = sparse.csr_array(sparse.load_npz(folder / "a.npz"))
    return System(a, np.load(folder / "b.npy"), folder, str(folder / "a.npz"))
