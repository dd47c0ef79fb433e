import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import linalg

import iluff
from systems import OPERATIONS, arguments, convection, residual, right_side, scrambled


def test_it_takes_scipys_arguments():
    assert arguments(iluff.spilu) == arguments(linalg.spilu)


@pytest.mark.parametrize("spilu", [linalg.spilu, iluff.spilu], ids=["scipy", "iluff"])
@pytest.mark.parametrize("dtype", [float, complex])
def test_one_program_runs_on_either(spilu, dtype):
    A = scrambled(dtype).tocsc()
    b, n = right_side(A), A.shape[0]
    ilu = spilu(A, drop_tol=1e-4, fill_factor=10)
    x, info = linalg.gmres(A, b, rtol=1e-9, M=linalg.LinearOperator(ilu.shape, ilu.solve))
    assert info == 0 and residual(A, x, b) <= 1e-9

    exact = spilu(A, 0.0, 100)
    Pr = sparse.csc_array((np.ones(n), (exact.perm_r, np.arange(n))))
    Pc = sparse.csc_array((np.ones(n), (np.arange(n), exact.perm_c)))
    assert abs(Pr @ A @ Pc - exact.L @ exact.U).max() < 1e-9
    for trans, operation in OPERATIONS.items():
        assert residual(operation(A), exact.solve(b, trans), b) <= 1e-10


def test_drop_tol_thins_the_factors():
    A = convection(30)
    assert iluff.spilu(A, 1e-1).nnz < iluff.spilu(A, 1e-2).nnz < iluff.spilu(A).nnz


@pytest.mark.parametrize("drop_tol", [0, 1e-300, None])
@pytest.mark.parametrize("fill_factor", [1, 2, 4])
def test_fill_factor_bounds_the_density(drop_tol, fill_factor):
    A = convection(30)
    assert iluff.spilu(A, drop_tol, np.inf).density > 2
    assert iluff.spilu(A, drop_tol, fill_factor).density <= fill_factor


def test_permc_spec():
    assert iluff.spilu(convection(), permc_spec="NATURAL").plan.ordering == "natural"
    assert iluff.spilu(convection(), permc_spec="COLAMD").plan.ordering == "amd"


def test_superlus_own_arguments_are_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="drop_rule, diag_pivot_thresh"):
        iluff.spilu(convection(), drop_rule="basic", diag_pivot_thresh=0)


@pytest.mark.parametrize(
    ("name", "value"), [("drop_tol", -1), ("fill_factor", np.nan), ("permc_spec", "best")]
)
def test_bad_arguments(name, value):
    with pytest.raises(ValueError, match=name):
        iluff.spilu(convection(), **{name: value})


@pytest.mark.parametrize("name", ["gre_1107", "mhda416", "plat362"])
def test_the_defaults_give_way_where_they_are_useless(shared, name):
    A = iluff.read(shared / f"matrices/{name}.mtx.gz")
    b = right_side(A)
    x, info = linalg.gmres(A, b, rtol=1e-10, restart=50, maxiter=20, M=iluff.spilu(A))
    assert info == 0 and residual(A, x, b) <= 1e-10


def test_passing_a_given_fill_factor_is_said(shared):
    with pytest.warns(UserWarning, match="past fill_factor"):
        iluff.spilu(iluff.read(shared / "matrices/gre_1107.mtx.gz"), fill_factor=10)
