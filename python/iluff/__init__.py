"""Solves large sparse linear systems with no tuning.

>>> import iluff, numpy as np
>>> A = iluff.read("gallery:convdiff3d:10x10x10")
>>> result = iluff.solve(A, A @ np.arange(1000.0))
>>> result.converged
True

`solve` does the whole job, and a `Solver` keeps its work from one time step to the next. `factor`
gives the preconditioner alone. `spsolve`, `splu`, `factorized`, `spilu`, `gmres`, `cg` and
`bicgstab` take the place of SciPy's functions of those names. `read` loads a matrix from a file.
"""

from ._direct import factorized, splu, spsolve
from ._factors import Factors, Level, factor
from ._krylov import bicgstab, cg, gmres
from ._native import VERSION as _VERSION
from ._options import Options
from ._read import Problem, read, read_problem
from ._result import AccuracyWarning, Attempt, ConvergenceError, Plan, Result
from ._solve import solve
from ._solver import Solver
from ._spilu import spilu

__version__ = _VERSION

__all__ = [
    "AccuracyWarning",
    "Attempt",
    "ConvergenceError",
    "Factors",
    "Level",
    "Options",
    "Plan",
    "Problem",
    "Result",
    "Solver",
    "bicgstab",
    "cg",
    "factor",
    "factorized",
    "gmres",
    "read",
    "read_problem",
    "solve",
    "spilu",
    "splu",
    "spsolve",
]
