"""Exact vehicle routing by branch-cut-and-price, on `Pricer` and CLP."""

from .plot import plot
from .result import RootResult, Round, RoutingResult
from .root import solve_root
from .solution_file import write_solution
from .solve import solve

__all__ = ["RootResult", "Round", "RoutingResult", "plot", "solve", "solve_root", "write_solution"]
