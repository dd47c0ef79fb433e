from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import iluff
from systems import OPERATIONS, convection, dense_solution, right_side, scrambled


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_each_system_and_each_new_matrix(dtype, layout):
    A = scrambled(dtype).asformat(layout)
    solver, b = iluff.Solver(A, rtol=1e-11), right_side(A, 2)
    for next_matrix in 2 * A, A.T, convection():
        for trans, operation in OPERATIONS.items():
            expected = dense_solution(operation(A), b)
            x = solver.solve(b, trans=trans).x
            assert_allclose(x, expected, atol=1e-7 * abs(expected).max())
        solver.update(A := next_matrix)


def test_time_steps_follow_the_values():
    K, u = convection(20), np.ones(400)
    solver, expected = iluff.Solver(K, rtol=1e-11), u
    for step in range(10):
        A = K + sparse.diags_array(1 + 0.05 * step * np.linspace(0, 1, 400))
        solver.update(A)
        u, expected = solver.solve(u, u).x, dense_solution(A, expected)
    assert_allclose(u, expected, atol=1e-8 * expected.max())


def test_it_has_its_own_copy():
    A = convection()
    solver, b = iluff.Solver(A), A @ np.ones(144)
    A.data[:] = 1
    assert_allclose(solver.solve(b).x, 1, atol=1e-5)


def test_a_real_matrix_takes_complex_vectors_and_stays_real():
    A = convection()
    solver, b = iluff.Solver(A), A @ np.ones(144)
    assert_allclose(solver.solve(1j * b).x, 1j, atol=1e-5)
    solver.update(2 * A)
    assert_allclose(solver.solve(1j * b).x, 0.5j, atol=1e-5)
    assert solver.solve(b).x.dtype == float


def test_a_refused_matrix_leaves_the_old_one():
    A = convection()
    solver = iluff.Solver(A)
    for bad, error in (convection(5), ValueError), (A * np.nan, ValueError), (1j * A, TypeError):
        with pytest.raises(error):
            solver.update(bad)
    assert_allclose(solver.solve(A @ np.ones(144)).x, 1, atol=1e-5)


def test_threads_take_turns():
    A = convection(30)
    solver, B = iluff.Solver(A, rtol=1e-11), right_side(A, 16)
    with ThreadPoolExecutor(4) as pool:
        X = np.column_stack([result.x for result in pool.map(solver.solve, B.T)])
    assert_allclose(X, dense_solution(A, B), atol=1e-7)
