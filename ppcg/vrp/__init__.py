"""Exact vehicle routing by branch-cut-and-price, on `Pricer` and CLP."""

from .batch import solve_many
from .evaluate import evaluate
from .expressions import Constraint, Expression, Total, Variable
from .formats.instances import read, write
from .formats.results import read_result, write_result
from .formats.solution import read_solution, write_solution
from .instance import Instance, VehicleType
from .links.hooks import Point
from .plot import plot
from .result import RootResult, Round, RoutingResult
from .root import solve_root
from .solve import solve

__all__ = [
    "Constraint",
    "Expression",
    "Instance",
    "Point",
    "RootResult",
    "Round",
    "RoutingResult",
    "Total",
    "Variable",
    "VehicleType",
    "evaluate",
    "plot",
    "read",
    "read_result",
    "read_solution",
    "solve",
    "solve_many",
    "solve_root",
    "write",
    "write_result",
    "write_solution",
]
