"""Solutions that are right to the last digit, by refinement with exact residuals."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from .systems import Matrix, Vector

STEPS = 30


def _halves(values: Vector) -> tuple[Vector, Vector]:
    """Two parts of 26 bits each, whose products are exact (Dekker, 1971)."""
    raised = values * (2.0**27 + 1)
    high = raised - (raised - values)
    return high, values - high


def residual(a: Matrix, b: Vector, x: Vector) -> Vector:
    """b - A x, as if formed with about 30 digits."""
    if np.iscomplexobj(a.data):
        parts = np.r_[x.real, x.imag]
        real, imag = (
            residual(sparse.csr_array(sparse.hstack(blocks)), side, parts)
            for blocks, side in (((a.real, -a.imag), b.real), ((a.imag, a.real), b.imag))
        )
        return real + 1j * imag
    terms = sparse.csr_array(sparse.hstack([-a, sparse.csr_array(b[:, None])]))
    factors, n = np.r_[x, 1.0][terms.indices], len(b)
    rows = np.repeat(np.arange(n), np.diff(terms.indptr))
    products = terms.data * factors
    (p, q), (u, v) = _halves(terms.data), _halves(factors)
    lost = p * u - products + p * v + q * u + q * v
    # Rounded to one grid, the large parts of a row add up without error.
    grid = np.ldexp(4.0, np.frexp(np.bincount(rows, abs(products), n))[1])[rows]
    large = products + grid - grid
    return np.bincount(rows, large, n) + np.bincount(rows, products - large + lost, n)


def refined(a: Matrix, b: Vector, solve: Callable[[Vector], Vector]) -> Vector | None:
    """None if the corrections do not settle, as on a singular matrix."""
    x = solve(b)
    for _ in range(STEPS):
        step = solve(residual(a, b, x))
        x = x + step
        if abs(step).max() <= 1e-15 * abs(x).max():
            return x
    return None


def error(x: Vector, right: Vector) -> float:
    return float(abs(x - right).max() / abs(right).max())
