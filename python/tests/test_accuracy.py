"""The error of x, the warnings, and the options that say when to stop."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.linalg import hilbert

import iluff
from systems import convection, laplacian

X = np.linspace(1, 2, 400)


def floating():
    """Every row sums to zero."""
    A = laplacian(20)
    return A - sparse.diags_array(A.sum(axis=1))


def test_the_estimate_bounds_the_error_unless_xtol_is_infinite():
    A, both = convection(20), np.column_stack([X, X**2])
    result = iluff.solve(A, A @ both, precond="ilu0", rtol=1e-2, xtol=1e-7)
    assert abs(result.x - both).max() / 4 <= 30 * result.error_estimate <= 30e-7
    assert result.error_estimate == max(column.error_estimate for column in result.columns)
    rough = iluff.solve(A, A @ X, precond="ilu0", rtol=1e-2, xtol=np.inf)
    assert rough.error_estimate is None and abs(rough.x - X).max() > 1e-5


def test_atol():
    A = convection(20)
    x = iluff.solve(A, A @ X, preset="paper", atol=0.1).x
    assert 1e-4 < np.linalg.norm(A @ (x - X)) <= 0.1


@pytest.mark.parametrize("solve", [iluff.solve, lambda A, *rest: iluff.Solver(A).solve(*rest)])
def test_a_warning_is_issued_at_the_callers_line_and_kept(solve):
    A = convection(20)
    with pytest.warns(iluff.AccuracyWarning, match="column 1 of b: .* unchanged") as caught:
        result = solve(A, A @ np.column_stack([2 * X, X + 1e-10]), np.column_stack([X, X]))
    assert result.warnings == (str(caught[0].message),) and caught[0].filename == __file__


def test_relative_to_start_resolves_a_small_change():
    A = convection(20)
    x = iluff.solve(A, A @ (X + 1e-10), X, relative_to="start", rtol=1e-3).x
    assert_allclose(x - X, 1e-10, rtol=0.01)


@pytest.mark.parametrize("null_space", ["constant", [2] * 400, np.ones((400, 1), "f")])
def test_the_null_space_is_taken_out_of_b_and_x(null_space):
    A = floating()
    with pytest.warns(iluff.AccuracyWarning, match="removed"):
        result = iluff.solve(A, A @ X + 1e-3, null_space=null_space)
    assert_allclose(result.x, X - X.mean(), atol=1e-6)


def test_a_pickle_carries_columns_as_they_were_given():
    A, null_space = floating(), np.ones(400)
    solver = iluff.Solver(A, null_space=null_space, xtol=np.inf)
    null_space[:200] = 0
    with pytest.warns(iluff.AccuracyWarning, match="removed"):
        result = pickle.loads(pickle.dumps(solver)).solve(A @ X + 1e-3)
    assert result.error_estimate is None
    assert_allclose(result.x, X - X.mean(), atol=1e-5)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"null_space": "ones"}, ValueError),
        ({"null_space": np.ones(7)}, ValueError),
        ({"null_space": np.full(400, np.nan)}, ValueError),
        ({"null_space": np.full(400, 1j)}, ValueError),
        ({"near_null_space": np.ones((400, 0))}, ValueError),
        ({"coordinates": np.ones((400, 4))}, ValueError),
        ({"coordinates": 3}, ValueError),
        ({"coordinates": "nodes.txt"}, TypeError),
        ({"block_size": 7}, ValueError),
    ],
)
def test_a_bad_value_is_refused_by_name(options, error):
    with pytest.raises(error, match=next(iter(options))):
        iluff.solve(laplacian(20), X, **options)


def test_scipys_names_warn_of_a_wrong_x_alone():
    with pytest.warns(iluff.AccuracyWarning, match="error of x"):
        assert iluff.gmres(hilbert(20), hilbert(20) @ X[:20], rtol=1e-8)[1] == 0
    A = floating()
    x, info = iluff.cg(A, A @ X, rtol=1e-10)
    assert info == 0
    assert_allclose(x - x.mean(), X - X.mean(), atol=1e-6)
