import multiprocessing
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import iluff
from systems import convection, right_side, scrambled


def again(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("dtype", [float, complex])
def test_factors_come_back_the_same(dtype):
    A = scrambled(dtype).tocsc()
    M, b = iluff.factor(A, tau=0.05), right_side(A)
    A.data[:] = 0
    assert np.array_equal(again(M) @ b, M @ b)
    assert again(M).plan == M.plan


def test_the_latest_values_and_the_options_are_kept():
    A = convection()
    b = A @ np.ones(144)
    M, solver = iluff.factor(A, tau=0), iluff.Solver(A, method="gmres", tau=0.03)
    M.refactor(2 * A)
    solver.update(2 * A)
    result = again(solver).solve(b)
    assert (result.attempts[-1].method, result.attempts[-1].tau) == ("gmres", 0.03)
    assert_allclose([result.x, again(M) @ b, again(iluff.factorized(2 * A))(b)], 0.5, atol=1e-5)


def test_other_processes_solve():
    A = convection()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.map(iluff.Solver(A).solve, [A @ np.full(144, k) for k in (1, 2)])
    assert_allclose([results[0].x, results[1].x / 2], 1, atol=1e-5)


def test_the_first_format_is_still_read():
    """The specimen holds Solver(A, method="gmres") and factor(1j A as CSC, tau=0), for
    A = [[4, 1], [2, 3]]. Never write it anew."""
    solver, M = pickle.loads((Path(__file__).parent / "specimens/format1.pickle").read_bytes())
    result = solver.solve([6, 8])
    assert result.attempts[0].method == "gmres" and M.plan.tau == 0
    assert_allclose([result.x, M @ np.array([6j, 8j])], [[1, 2], [1, 2]], atol=1e-6)


def test_a_later_format_is_refused():
    solver = iluff.Solver([[1]])
    with pytest.raises(pickle.UnpicklingError, match="format 2"):
        solver.__setstate__(solver.__getstate__() | {"version": 2})
