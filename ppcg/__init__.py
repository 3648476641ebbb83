"""An exact solver for the elementary shortest path problem with resource constraints."""

from ._support import compiled as _compiled  # noqa: F401 (it speaks before an import of a kernel fails)

# isort: split
from . import rules, vrp
from .batch import solve_many
from .errors import InputError, SolverError
from .formats import read, write
from .formats.plot import plot
from .methods.branch_and_cut import BranchAndCut
from .methods.partial_path import PartialPath
from .pricer import Pricer
from .pricing import ArcFixing, Column, PathArrays, Pricing, SubsetRow
from .problem import Problem, Resource
from .result import Progress, Result, Stats, Status
from .solve import solve

__version__ = "0.1.0"

__all__ = [
    "ArcFixing",
    "BranchAndCut",
    "Column",
    "InputError",
    "PartialPath",
    "PathArrays",
    "Pricer",
    "Pricing",
    "Problem",
    "Progress",
    "Resource",
    "Result",
    "SolverError",
    "Stats",
    "Status",
    "SubsetRow",
    "plot",
    "read",
    "rules",
    "solve",
    "solve_many",
    "vrp",
    "write",
]
