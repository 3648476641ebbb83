"""VRPSolverEasy: exact routing on BaPCod and CLP."""

import math
from typing import NamedTuple

import numpy as np

import ppcg

from .isolation import Stopwatch

_OPTIMAL = 0


class Answer(NamedTuple):
    is_proven: bool
    cost: float | None
    bound: float = -math.inf


def solve(problem: ppcg.Problem, vehicles: int, upper_bound: float | None, stopwatch: Stopwatch) -> Answer:
    """A CVRP or VRPTW with symmetric distances. It takes no least number of routes."""
    from VRPSolverEasy.src.solver import Model

    resources = {resource.name: resource for resource in problem.resources}
    load, time = resources["load"], resources.get("time")
    service = np.zeros(problem.num_nodes) if time is None else time.node
    windows = np.zeros((problem.num_nodes, 2)) if time is None else time.windows
    spans = [
        {"tw_begin": float(a), "tw_end": float(b + s)} for (a, b), s in zip(windows, service, strict=True)
    ]
    model, depot = Model(), problem.source
    model.add_vehicle_type(
        1, depot, depot, capacity=int(load.limit), var_cost_dist=1, max_number=vehicles, **spans[depot]
    )
    model.add_depot(depot, **spans[depot])
    for node in set(range(problem.num_nodes)) - {depot}:
        model.add_customer(
            node, service_time=float(service[node]), demand=int(load.node[node]), **spans[node]
        )
    for (tail, head), cost in zip(problem.arcs.tolist(), problem.costs.tolist(), strict=True):
        if tail < head:
            model.add_link(tail, head, distance=cost, time=0.0 if time is None else cost)
    # It looks for solutions below the bound, so one of that very cost needs a margin.
    model.set_parameters(10**6, 10**6 if upper_bound is None else upper_bound + 0.1, print_level=-2)
    with stopwatch:
        model.solve()
    return Answer(model.status == _OPTIMAL, model.solution.value if model.solution.is_defined() else None)
