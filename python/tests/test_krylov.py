"""`gmres`, `cg` and `bicgstab`, beside SciPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg

import iluff
from systems import arguments, convection, laplacian, residual, scrambled

each_method = pytest.mark.parametrize("name", ["gmres", "cg", "bicgstab"])

A = laplacian(20)
X = np.linspace(1, 2, 400)
B = A @ X


@each_method
def test_they_take_scipys_arguments(name):
    assert arguments(getattr(iluff, name)) == arguments(getattr(linalg, name))


@each_method
@pytest.mark.parametrize(
    "form", [sparse.coo_matrix, linalg.aslinearoperator, lambda A: A.toarray()]
)
@pytest.mark.parametrize("factor", [1, -1])
def test_each_form_of_a_definite_matrix(name, form, factor):
    x, info = getattr(iluff, name)(form(factor * A), (1j * factor * B)[:, None], rtol=1e-10)
    assert info == 0
    assert_allclose(x, 1j * X, rtol=1e-7)


@pytest.mark.parametrize("name", ["gmres", "bicgstab"])
def test_a_matrix_that_needs_the_preconditioner(name):
    hard = scrambled(complex)
    b = hard @ X[:144]
    assert getattr(linalg, name)(hard, b, rtol=1e-10, maxiter=20)[1] != 0
    x, info = getattr(iluff, name)(hard, b, rtol=1e-10, maxiter=20)
    assert info == 0
    assert_allclose(x, X[:144], rtol=1e-5)


@each_method
def test_an_operator_with_factors_of_another_matrix(name):
    products = []

    def apply(v):
        products.append(v)
        return A @ v + 0.01 * v.mean()

    operator, b = linalg.LinearOperator(A.shape, apply, dtype=float), apply(X)
    x, info = getattr(iluff, name)(operator, b, rtol=1e-10, M=iluff.factor(A, tau=0))
    assert info == 0 and len(products) < 25
    assert_allclose(x, X, rtol=1e-7)


@each_method
def test_atol_x0_and_zero(name):
    method = getattr(iluff, name)
    x, info = method(A, B, rtol=0, atol=1e-3, M=sparse.eye_array(400))
    assert info == 0 and 1e-9 < np.linalg.norm(B - A @ x) <= 1e-3
    assert np.array_equal(method(A, B, X)[0], X)
    assert not method(A, 0 * B)[0].any()
    assert method(A.astype("f"), B.astype("f"))[0].dtype == np.float32


@each_method
def test_info_counts_as_scipys_does(name):
    given = {"rtol": 1e-12, "maxiter": 2, "M": sparse.eye_array(400)}
    x, info = getattr(iluff, name)(A, B, **given)
    assert info == getattr(linalg, name)(A, B, **given)[1] == 2
    assert residual(A, x, B) < 1


@pytest.mark.parametrize(
    ("name", "kind"), [("gmres", {"callback_type": "x"}), ("cg", {}), ("bicgstab", {})]
)
def test_a_callback_gets_iterates(name, kind):
    """The matrix is too large for complete factors, which would leave nothing to iterate."""
    large, exact, seen = laplacian(200), np.linspace(1, 2, 40000), []
    method = getattr(iluff, name)
    x, info = method(large, large @ exact, rtol=1e-12, callback=lambda x: seen.append(+x), **kind)
    assert info == 0
    assert_allclose([x, seen[-1]], [exact, exact], rtol=1e-6)


def test_a_callback_gets_residuals():
    seen = []
    x, _ = iluff.gmres(A, B, callback=seen.append, callback_type="pr_norm")
    assert seen[-1] == pytest.approx(residual(A, x, B), rel=0.01)


def test_an_exception_in_the_operator_is_passed_on():
    def apply(_):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        iluff.gmres(linalg.LinearOperator(A.shape, apply, dtype=float), B)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: iluff.cg(convection(20), B), "symmetric positive definite"),
        (lambda: iluff.gmres(A, np.ones((400, 2))), "one column"),
        (lambda: iluff.gmres(A, B, M=laplacian(3)), "M has shape"),
        (lambda: iluff.gmres(A, B, atol=-1), "atol"),
        (lambda: iluff.gmres(A, B, callback_type="y"), "callback_type"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(ValueError, match=words):
        call()
