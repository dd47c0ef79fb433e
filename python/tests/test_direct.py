"""`spsolve`, `splu` and `factorized`, beside SciPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg

import iluff
from systems import OPERATIONS, arguments, convection, laplacian, right_side, scrambled


@pytest.mark.parametrize("name", ["spsolve", "splu", "factorized"])
def test_they_take_scipys_arguments(name):
    assert arguments(getattr(iluff, name)) == arguments(getattr(linalg, name))


@pytest.mark.parametrize("dtype", [np.float32, float, np.complex64, complex, int])
@pytest.mark.parametrize("shape", [(), (1,), (3,)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_spsolve_returns_what_scipy_does(dtype, shape, form):
    A = convection(dtype=dtype).tocsc()
    b = (10 * right_side(A, *shape)).astype(dtype)
    b = form(b if shape or form is np.asarray else b[:, None])
    ours, theirs = iluff.spsolve(A, b), linalg.spsolve(A, b)
    assert (type(ours), ours.shape, ours.dtype) == (type(theirs), theirs.shape, theirs.dtype)
    assert abs(ours - theirs).max() <= 200 * np.finfo(ours.dtype).eps * abs(theirs).max()


@pytest.mark.parametrize("dtype", [float, complex])
def test_splu_has_superlus_members(dtype):
    A = scrambled(dtype).tocsc()
    ours, theirs, b = iluff.splu(A), linalg.splu(A), right_side(A, 2)
    for trans in OPERATIONS:
        expected = theirs.solve(b, trans)
        assert_allclose(ours.solve(b, trans), expected, atol=1e-12 * abs(expected).max())
    assert abs((ours.L @ ours.U)[ours.perm_r][:, ours.perm_c] - A).max() < 1e-9
    assert ours.shape == A.shape and ours.nnz >= A.nnz


def test_a_large_system_is_solved_to_rounding():
    A = iluff.read("gallery:convdiff3d:30x30x30")
    x = np.linspace(1, 2, A.shape[0])
    assert_allclose(iluff.factorized(A)(A @ x), x, rtol=1e-12)


def test_small_rows_beside_penalties_are_right():
    A = laplacian(40) + sparse.diags_array(1e20 * (np.arange(1600) < 40))
    x = np.linspace(1, 2, 1600)
    assert_allclose(iluff.spsolve(A, A @ x), x, rtol=1e-11)


def test_superlus_tuning_is_taken_as_fipy_passes_it():
    lu = iluff.splu([[1, 2], [2, 3]], diag_pivot_thresh=1.0, relax=1, panel_size=10, permc_spec=3)
    assert_allclose(lu.solve([3, 5]), 1)


def test_a_zero_right_side():
    assert not iluff.spsolve(convection(), np.zeros(144)).any()


@pytest.mark.parametrize("A", [[[1, 1], [1, 1]], [[1, 1], [0, 0]]])
def test_a_singular_system_fails_as_in_scipy(A):
    with pytest.warns(linalg.MatrixRankWarning, match="singular"):
        assert np.isnan(iluff.spsolve(A, [1, 2])).all()
    with pytest.raises(RuntimeError, match="singular"):
        iluff.splu(A).solve([1, 2])


def test_shift_and_invert():
    A, shift = laplacian(20), 0.5
    solve = iluff.factorized(A - shift * sparse.eye_array(400))
    inverse = linalg.LinearOperator(A.shape, solve, dtype=float)
    found = linalg.eigsh(A, 3, sigma=shift, OPinv=inverse, return_eigenvectors=False)
    line = 2 - 2 * np.cos(np.pi * np.arange(1, 21) / 21)
    assert all(abs(np.add.outer(line, line) - value).min() < 1e-12 for value in found)
