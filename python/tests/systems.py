"""Test problems, and checks that do not rely on the library."""

import inspect

import numpy as np
from scipy import sparse

OPERATIONS = {"N": lambda A: A, "T": lambda A: A.T, "H": lambda A: A.conj().T}


def convection(side=12, dtype=float):
    """A nonsymmetric five-point matrix of whole numbers; if complex, not Hermitian either."""
    line = sparse.diags_array([-3.0, 4.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    A = sparse.csr_array(sparse.kronsum(line, line))
    if np.dtype(dtype).kind == "c":
        A = A + 1j * sparse.eye_array(side**2, k=1) + 2j * sparse.eye_array(side**2)
    return A.astype(dtype)


def scrambled(dtype=float):
    """Rows shuffled, which empties the diagonal, and rows and columns badly scaled."""
    A, rng = convection(dtype=dtype), np.random.default_rng(2)
    n = A.shape[0]
    left, right = (sparse.diags_array(10 ** rng.uniform(-1, 1, n)) for _ in range(2))
    return sparse.csr_array(left @ A @ right)[rng.permutation(n)]


def right_side(A, *columns):
    """A times a seeded x with entries in (0.5, 1.5)."""
    return A @ np.random.default_rng(1).uniform(0.5, 1.5, (A.shape[1], *columns))


def laplacian(side=12):
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csr_array(sparse.kronsum(line, line))


def dense_solution(A, b):
    return np.linalg.solve(A.toarray(), b)


def arguments(function):
    """The name, kind and default of each parameter."""
    return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]


def residual(A, x, b):
    return np.linalg.norm(b - A @ x) / np.linalg.norm(b)
