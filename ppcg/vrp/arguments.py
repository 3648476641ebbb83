"""Checks the arguments that the routing solvers share."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from .._support.printing import shown
from .._support.validate import real_number, whole_number
from ..errors import InputError
from ..problem import Problem
from .instance import Instance, VehicleType, checked_vehicles


@dataclass(frozen=True)
class Steering:
    """What a user may set of a search, beyond its time, threads and memory."""

    seed: int = 0
    gap: float | None = None
    cutoff: float | None = None
    node_limit: float = math.inf
    work_limit: float = math.inf


def checked_steering(
    seed: Any = 0, gap: Any = None, cutoff: Any = None, node_limit: Any = None, work_limit: Any = None
) -> Steering:
    """None, and `inf` for a cutoff or a limit, mean that there is none."""
    highest = math.inf if cutoff is None else real_number(cutoff, "cutoff")
    if highest == -math.inf:
        raise InputError("cutoff is -inf, which no plan can meet")
    has_no_node_limit = node_limit is None or (isinstance(node_limit, float) and node_limit == math.inf)
    nodes = math.inf if has_no_node_limit else whole_number(node_limit, "node_limit", least=1)
    return Steering(
        seed=whole_number(seed, "seed"),
        gap=None if gap is None else real_number(gap, "gap", least=0),
        cutoff=None if highest == math.inf else highest,
        node_limit=nodes if nodes < 2**63 else math.inf,
        work_limit=math.inf if work_limit is None else real_number(work_limit, "work_limit", least=0),
    )


def checked_instance(problem: Any, vehicles: Any = None) -> Instance:
    """A Problem is one type of vehicle. `vehicles` takes the place of the only type's own."""
    if isinstance(problem, Problem) and problem.source == problem.target:
        problem = Instance([VehicleType(problem)])
    if not isinstance(problem, Instance):
        raise InputError(
            "vehicle routing needs a ppcg.Problem whose source and target are one depot, or a vrp.Instance"
        )
    if vehicles is None:
        return problem
    if len(problem.vehicle_types) > 1:
        raise InputError("vehicles is for a fleet of one type; with several, each VehicleType has its own")
    limits = checked_vehicles(vehicles, fewest=1)
    return replace(problem, vehicle_types=(replace(problem.vehicle_types[0], vehicles=limits),))


def check_callback(callback: Any) -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {shown(callback)}")
