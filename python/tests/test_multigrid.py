"""Multigrid as an operator for SciPy, and its hints."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg

import iluff
from systems import laplacian


def test_scipys_cg_gets_multigrid_on_a_large_diffusion_problem():
    A, steps = laplacian(400), []
    M, exact = iluff.factor(A, method="cg"), np.linspace(1, 2, A.shape[0])
    x, info = linalg.cg(A, A @ exact, rtol=1e-10, M=M, callback=steps.append)
    assert (M.plan.precond, info) == ("multigrid", 0) and len(steps) < 30
    assert_allclose(x, exact, rtol=1e-7)


def test_the_near_null_space_is_used():
    A, exact = laplacian(100), np.linspace(1, 2, 10**4)
    right, wrong = (
        iluff.solve(A, A @ exact, precond="multigrid", near_null_space=modes)
        for modes in (np.ones(10**4), np.random.default_rng(0).choice([-1, 1], 10**4))
    )
    assert right.iterations < wrong.iterations / 2 and right.attempts[0].reason
    assert_allclose(right.x, exact, rtol=1e-5)


@pytest.mark.parametrize("order", "CF")
def test_coordinates_have_a_row_for_each_node(order):
    A = sparse.kron(laplacian(40), [[2, 1], [1, 2]])
    nodes, exact = np.indices((40, 40)).reshape(2, -1).T, np.linspace(1, 2, 3200)
    hints = {"coordinates": np.array(nodes, order=order), "block_size": 2}
    assert_allclose(iluff.solve(A, A @ exact, precond="multigrid", **hints).x, exact, rtol=1e-5)
