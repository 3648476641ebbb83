"""Exact vehicle routing by branch-cut-and-price, on `Pricer` and CLP."""

from .evaluate import evaluate
from .formats.instances import read, write
from .formats.results import read_result, write_result
from .formats.solution import write_solution
from .instance import Instance, VehicleType
from .plot import plot
from .result import RootResult, Round, RoutingResult
from .root import solve_root
from .solve import solve

__all__ = [
    "Instance",
    "RootResult",
    "Round",
    "RoutingResult",
    "VehicleType",
    "evaluate",
    "plot",
    "read",
    "read_result",
    "solve",
    "solve_root",
    "write",
    "write_result",
    "write_solution",
]
