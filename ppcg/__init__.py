"""An exact solver for the elementary shortest path problem with resource constraints."""

from .errors import InputError, SolverError
from .formats import read, write
from .problem import Problem, Resource
from .result import Progress, Result, Stats, Status
from .solve import solve

__all__ = [
    "InputError",
    "Problem",
    "Progress",
    "Resource",
    "Result",
    "SolverError",
    "Stats",
    "Status",
    "read",
    "solve",
    "write",
]
