import numpy as np
import pytest
from scipy import io, sparse

import iluff
from systems import convection

WRITERS = {
    "a.mtx": io.mmwrite,
    "a.npz": sparse.save_npz,
    "a.mat": lambda path, A: io.savemat(path, {"A": A}),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("dtype", [float, complex])
def test_it_reads_what_scipy_writes(tmp_path, name, dtype):
    A = convection(4, dtype)[:10] / 7
    WRITERS[name](tmp_path / name, A)
    read = iluff.read(tmp_path / name)
    assert isinstance(read, sparse.csr_array) and read.dtype == dtype
    assert read.indices.dtype == read.indptr.dtype == np.int32
    assert np.array_equal(read.toarray(), A.toarray())


def test_stored_right_sides(tmp_path):
    A = convection(4)
    B = np.arange(32.0).reshape(16, 2)
    io.savemat(tmp_path / "problem.mat", {"Problem": {"A": A, "b": B}})
    assert np.array_equal(iluff.read_problem(tmp_path / "problem.mat").b, B)


def test_refusals(tmp_path):
    path = tmp_path / "a.mtx"
    with pytest.raises(FileNotFoundError, match="a.mtx"):
        iluff.read(path)
    path.write_text("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 one\n")
    with pytest.raises(ValueError, match="line 3"):
        iluff.read(path)
    with pytest.raises(ValueError, match="memory"):
        iluff.read("gallery:convdiff3d:100x100x100", memory_limit="1M")
    with pytest.raises(TypeError):
        iluff.read(3)


def test_an_uncompressed_npz_is_read_within_three_times_its_size(tmp_path):
    A, path = (
        sparse.random_array((2000, 2000), density=0.1, format="csr", rng=1),
        tmp_path / "a.npz",
    )
    A.data[::5] = 0
    sparse.save_npz(path, A, compressed=False)
    size = path.stat().st_size
    assert (iluff.read(path, memory_limit=3 * size) != A).nnz == 0
    with pytest.raises((ValueError, MemoryError), match="memory limit"):
        iluff.read(path, memory_limit=size + size // 2)
