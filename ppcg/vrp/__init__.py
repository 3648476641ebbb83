"""Exact vehicle routing by branch-cut-and-price, on `Pricer` and CLP."""

from .batch import solve_many
from .evaluate import evaluate
from .expressions import Constraint, Expression, Total, Variable
from .formats.instances import read, write
from .formats.planner import from_tables
from .formats.pyvrp_models import from_pyvrp, to_pyvrp
from .formats.results import read_result, write_result
from .formats.solution import read_solution, write_solution
from .instance import Instance, VehicleType
from .links.hooks import Point
from .plot import plot
from .result import RootResult, Round, RoutingResult
from .root import solve_root
from .solve import solve
from .summary import summary
from .timetable import timetable, write_timetable
from .violations import Violation, violations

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
    "Violation",
    "evaluate",
    "from_pyvrp",
    "from_tables",
    "plot",
    "read",
    "read_result",
    "read_solution",
    "solve",
    "solve_many",
    "solve_root",
    "summary",
    "timetable",
    "to_pyvrp",
    "violations",
    "write",
    "write_result",
    "write_solution",
    "write_timetable",
]
