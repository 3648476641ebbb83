"""An exact solver for the elementary shortest path problem with resource constraints."""

from . import _compiled  # noqa: F401 (first, so that it speaks before an import of a kernel fails)
from ._batch import solve_many
from ._plot import plot
from .errors import InputError, SolverError
from .formats import read, write
from .problem import Problem, Resource
from .result import Progress, Result, Stats, Status
from .solve import solve

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Problem",
    "Progress",
    "Resource",
    "Result",
    "SolverError",
    "Stats",
    "Status",
    "plot",
    "read",
    "solve",
    "solve_many",
    "write",
]
