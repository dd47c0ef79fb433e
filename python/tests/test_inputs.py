"""What the functions take, and how they refuse the rest."""

import typing

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import iluff
from systems import convection, residual, right_side

FORMATS = ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"]
EYE, ONES = sparse.eye_array(3, format="csr"), np.ones(3)


def assert_solves(given, A):
    b = right_side(A)
    assert residual(A, iluff.solve(given, b).x, b) <= 1e-8
    assert residual(A, iluff.factor(given, tau=0).solve(b), b) <= 1e-10


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("name", FORMATS)
def test_every_sparse_format(name, kind):
    A = convection(5)
    assert_solves(getattr(sparse, f"{name}_{kind}")(A), A)


@pytest.mark.parametrize("name", ["csr", "csc", "coo"])
@pytest.mark.parametrize("dtype", "bhilfdgFDG")
def test_every_type_of_value(name, dtype):
    A = convection(5, dtype)
    assert_solves(A.asformat(name), A.astype(complex if A.dtype.kind == "c" else float))


@pytest.mark.parametrize("name", ["csr", "csc"])
@pytest.mark.parametrize("width", ["i4", "i8", "u2", ">i4"])
def test_every_type_of_index(name, width):
    A = convection(5)
    given = A.asformat(name, copy=True)
    given.indices, given.indptr = given.indices.astype(width), given.indptr.astype(width)
    assert_solves(given, A)


def test_dense_matrices():
    A = convection(5)
    assert_solves(A.toarray().astype(np.float16), A)
    assert_solves(A.toarray().tolist(), A)


def test_repeats_are_summed_without_overflow():
    A = sparse.coo_array((np.int8([100, 100]), ([0, 0], [0, 0])))
    assert iluff.solve(A, [400]).x == pytest.approx([2])


@pytest.mark.parametrize(
    "awkward",
    [
        list,
        lambda b: np.repeat(b, 2)[::2],
        lambda b: b[::-1].copy()[::-1],
        lambda b: b.astype(">f8"),
        lambda b: np.frombuffer(b"\0" + b.tobytes(), offset=1),
        lambda b: sparse.csc_array(b[:, None]),
    ],
    ids=["list", "strided", "reversed", "big-endian", "unaligned", "sparse"],
)
def test_vectors_in_any_layout(awkward):
    A = convection(5)
    b = right_side(A)
    assert np.array_equal(iluff.solve(A, awkward(b)).x.ravel(), iluff.solve(A, b).x)


@pytest.mark.parametrize("build", [sparse.csr_array, sparse.csc_array])
def test_the_callers_arrays_never_change(build):
    """Unsorted, with a repeat and a stored zero: all that cleaning would touch."""
    A = build(([1.0, 2.0, 2.0, 0.0, 5.0], [1, 0, 0, 0, 1], [0, 3, 5]))
    b, x0 = np.array([1.0, 2.0]), np.array([3.0, 4.0])
    arrays = [A.data, A.indices, A.indptr, b, x0]
    before = [array.copy() for array in arrays]
    assert iluff.solve(A, b, x0).x == pytest.approx(np.linalg.solve(A.toarray(), b))
    for M in iluff.factor(A), iluff.spilu(A):
        M.refactor(A)
        M.solve(b, "T")
    assert all(map(np.array_equal, [A.data, A.indices, A.indptr, b, x0], before))


def damaged(**arrays):
    A = EYE.copy()
    for name, array in arrays.items():
        setattr(A, name, np.array(array))
    return A


@pytest.mark.parametrize("call", [iluff.factor, iluff.spilu, lambda A: iluff.solve(A, ONES)])
@pytest.mark.parametrize(
    ("A", "error", "message"),
    [
        (None, TypeError, "NoneType"),
        ("a.mtx", TypeError, "str"),
        (aslinearoperator(EYE), TypeError, "LinearOperator"),
        (ONES, ValueError, "two dimensions"),
        (sparse.coo_array((3, 10**12)), ValueError, "3 x 1000000000000"),
        (damaged(data=[1, np.nan, 1]), ValueError, "row 1, column 1"),
        (damaged(data=[1.0]), ValueError, "values has length 1"),
        (damaged(indices=[0, 1, 3]), ValueError, r"\(2, 3\).* outside"),
        (damaged(indices=[0, -1, 2]), ValueError, r"indices\[1\] is negative"),
        (damaged(indices=[0, 1, 2**32 + 2]), ValueError, r"indices\[2\].* outside"),
        (damaged(indices=[0.0, 1, 2]), TypeError, "integers"),
        (damaged(indptr=[0, 2, 1, 3]), ValueError, "offset 2"),
        (damaged(indptr=[0, 1, 2, 9]), ValueError, "length 3"),
        (damaged(indptr=[0, 3]), ValueError, "length 2"),
        (damaged(indptr=[[0, 1], [2, 3]]), ValueError, "one dimension"),
    ],
)
def test_bad_matrices(call, A, error, message):
    with pytest.raises(error, match=message):
        call(A)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"b": np.ones(4)}, ValueError, r"\(4,\)"),
        ({"b": np.ones((3, 0))}, ValueError, "no columns"),
        ({"b": 1.0}, ValueError, "shape"),
        ({"b": ["1", "2", "3"]}, TypeError, "numbers"),
        ({"b": [1, np.inf, 1]}, ValueError, "position 1"),
        ({"x0": [1, 1, np.nan]}, ValueError, "position 2"),
        ({"x0": np.ones((3, 2))}, ValueError, "x0"),
        ({"trans": "X"}, ValueError, "trans"),
        ({"trans": True}, TypeError, "bool"),
        ({"callback": 3}, TypeError, "callable"),
        ({"maxiter": 3}, TypeError, "max_iters"),
        ({"tau": -1}, ValueError, "tau"),
        ({"rtol": np.nan}, ValueError, "rtol"),
        ({"max_iters": 2.5}, ValueError, "whole number"),
        ({"threads": 0}, ValueError, "threads"),
        ({"precond": "ilut"}, ValueError, "multilevel"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        iluff.solve(EYE, **{"b": ONES} | arguments)


def test_the_declared_options_are_the_librarys():
    with pytest.raises(TypeError) as caught:
        iluff.factor(EYE, unknown=None)
    hints = typing.get_type_hints(iluff.Options)
    assert set(hints) == set(str(caught.value).split("the options are ")[1].split(", "))
    for name, hint in hints.items():
        choices = typing.get_args(typing.get_args(hint)[0])
        if choices and name not in ("null_space", "near_null_space", "coordinates"):
            with pytest.raises(ValueError, match=f"one of {', '.join(choices)}$"):
                iluff.factor(EYE, **{name: "?"})
