"""SciPy and PETSc read exactly what iluff writes, and iluff reads exactly what they write.

    /usr/bin/python3 crates/iluff-io/tests/peers.py target/release/iluff

Needs SciPy and a real build of petsc4py. Complex files go to PETSc's own Python reader, since a
real build cannot load them.
"""

import itertools
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np
import petsc4py
import scipy.io
import scipy.sparse as sp
from petsc4py import PETSc

sys.path.append(petsc4py.get_config()["PETSC_DIR"] + "/lib/petsc/bin")
from PetscBinaryIO import PetscBinaryIO

ILUFF = Path(sys.argv.pop(1)).resolve()
RANDOM = np.random.default_rng(1)


def awkward(shape: tuple[int, int], is_complex: bool) -> Any:
    """Values of all sizes, with an empty last row and column if there are several."""
    values = RANDOM.standard_normal(shape) * 10.0 ** RANDOM.integers(-320, 300, shape)
    values[0, 0] = np.finfo(float).max
    values[1:, 1:] *= RANDOM.random(shape)[1:, 1:] < 0.3
    if shape[1] > 1:
        values[-1, :] = values[:, -1] = 0
    return values + 1j * awkward(shape, False) if is_complex else values


def petsc_matrix(path: Path, is_complex: bool) -> Any:
    if is_complex:
        return PetscBinaryIO("double", "32bit", True).readBinaryFile(str(path), "scipy.sparse")[0]
    matrix = PETSc.Mat().load(PETSc.Viewer().createBinary(str(path)))
    return sp.csr_matrix(matrix.getValuesCSR()[::-1], shape=matrix.getSize())


def petsc_columns(path: Path, count: int, is_complex: bool) -> Any:
    if is_complex:
        return np.array(PetscBinaryIO("double", "32bit", True).readBinaryFile(str(path))).T
    viewer = PETSc.Viewer().createBinary(str(path))
    return np.array([PETSc.Vec().load(viewer).array.copy() for _ in range(count)]).T


class Peers(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def convert(self, source: str, target: str, *options: str) -> Path:
        command = [str(ILUFF), "convert", source, target, *options]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return self.folder / target

    def assert_same(self, found: Any, expected: Any) -> None:
        found = found.toarray() if sp.issparse(found) else found
        np.testing.assert_array_equal(found, expected)

    def assert_reads(self, source: str, expected: Any, *options: str) -> None:
        self.assert_same(sp.load_npz(self.convert(source, "out.npz", *options)), expected)

    def test_they_read_our_matrices(self) -> None:
        for is_complex, shape in itertools.product([False, True], [(40, 40), (23, 31)]):
            a = awkward(shape, is_complex)
            np.save(self.folder / "a.npy", a)
            self.assert_reads("a.npy", a)
            for name in ["a.mtx", "a.mtx.gz", "a.mtx.bz2"]:
                self.assert_same(scipy.io.mmread(str(self.convert("a.npy", name))), a)
            self.assert_same(petsc_matrix(self.convert("a.npy", "a.petsc"), is_complex), a)

    def test_they_read_our_vectors(self) -> None:
        for is_complex, count in itertools.product([False, True], [1, 3]):
            b = awkward((9, count), is_complex)
            np.savez(self.folder / "system.npz", A=np.eye(9), b=b)
            for name in ["b.mtx", "b.npy", "b.npz", "b.mat", "b.txt", "b.csv", "b.petsc"]:
                self.convert("system.npz", "a.mtx", "--save-rhs", name)
            stem = self.folder / "b"
            self.assert_same(scipy.io.mmread(f"{stem}.mtx"), b)
            self.assert_same(np.load(f"{stem}.npy"), b.squeeze())
            self.assert_same(np.load(f"{stem}.npz")["x"], b.squeeze())
            self.assert_same(scipy.io.loadmat(f"{stem}.mat")["x"], b)
            self.assert_same(np.loadtxt(f"{stem}.txt", b.dtype, ndmin=2), b)
            self.assert_same(np.loadtxt(f"{stem}.csv", b.dtype, delimiter=",", ndmin=2), b)
            self.assert_same(petsc_columns(Path(f"{stem}.petsc"), count, is_complex), b)

    def test_we_read_every_layout_and_type_of_scipy(self) -> None:
        whole = RANDOM.integers(-99, 99, (6, 8)) * (RANDOM.random((6, 8)) < 0.4)
        for code in "?bBhHiIlLfdFD":
            typed = np.abs(whole) if code.isupper() else whole
            a = (typed / 8 * (1 - 2j) if code in "FD" else typed).astype(code)
            for layout in ["csr", "csc", "coo", "bsr", "dia"]:
                with self.subTest(type=code, layout=layout):
                    sp.save_npz(self.folder / "a.npz", sp.csr_matrix(a).asformat(layout))
                    self.assert_reads("a.npz", a)
            for version, array in itertools.product("45", [a, sp.csc_matrix(a)]):
                with self.subTest(type=code, version=version):
                    scipy.io.savemat(self.folder / "a.mat", {"K": array}, format=version)
                    self.assert_reads("a.mat", a)

    def test_we_read_what_petsc_writes(self) -> None:
        a, b = awkward((12, 12), False), awkward((12, 1), False)
        m = sp.csr_matrix(a)
        for kind, layout in [("aij", 0), ("dense", PETSc.Viewer.Format.NATIVE)]:
            matrix = PETSc.Mat().createAIJ(m.shape, csr=(m.indptr, m.indices, m.data))
            viewer = PETSc.Viewer().createBinary(str(self.folder / "system"), "w")
            viewer.pushFormat(layout)
            matrix.convert(kind).view(viewer)
            PETSc.Vec().createWithArray(b).view(viewer)
            viewer.destroy()
            self.assert_reads("system", a, "--save-rhs", "b.npy")
            self.assert_same(np.load(self.folder / "b.npy"), b[:, 0])


if __name__ == "__main__":
    unittest.main()
