"""Root column generation for vehicle routing, on `Pricer` and CLP."""

from .result import RootResult, Round
from .root import solve_root
from .solution_file import write_solution

__all__ = ["RootResult", "Round", "solve_root", "write_solution"]
