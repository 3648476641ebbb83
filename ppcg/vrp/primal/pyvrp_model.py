"""States a fleet's problem for PyVRP."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvrp

from ..._support.validate import Floats
from ...problem import Problem, Resource
from ..fleet import Fleet, only_grows

_MOST_NODES = 3000  # it needs matrices
_TYPICAL = 1000  # what a cheap arc's cost becomes, since PyVRP takes whole numbers
_NO_ARC = 10**10


def problem_data(fleet: Fleet) -> Any:
    """None unless it is one type, with loads and at most one time, and no rule but groups."""
    problem = fleet.problems[0]
    loads = [r for r in problem.resources if r.arc is None and r.windows is None]
    times = [r for r in problem.resources if r not in loads]
    if (
        len(fleet.problems) > 1
        or len(times) > 1
        or not 1 < fleet.size < fleet.num_nodes <= _MOST_NODES
        or fleet.is_optional.any()
        or any(rule.kind != "Groups" for rule in problem.rules)
        or not all(r.minimum is None and only_grows(r) for r in problem.resources)
    ):
        return None
    arcs = np.flatnonzero(fleet.usable_arcs(0))
    arcs = arcs[np.argsort(-problem.costs[arcs], kind="stable")]  # of parallel arcs the last one stays
    costs = _costs(fleet, arcs)
    # A unit of each resource is made worth about a unit of cost, which suits the first penalties.
    amounts = [_amounts(r, problem, 20 * _TYPICAL) for r in loads if r.limit and r.node is not None]
    durations, service, windows = _clock(times[0] if times else Resource(), fleet, arcs)
    groups = [np.flatnonzero(fleet.customer_of == c).tolist() for c in range(fleet.size)]
    groups = [group for group in groups if len(group) > 1]
    group_of = {node: number for number, group in enumerate(groups) for node in group}
    nodes = np.flatnonzero(fleet.customer_of >= 0).tolist()
    clients = [
        pyvrp.Client(
            node,
            delivery=[amount[node] for amount, _ in amounts],
            service_duration=service[node],
            tw_early=windows[node][0],
            tw_late=windows[node][1],
            required=node not in group_of,
            group=group_of.get(node),
        )
        for node in nodes
    ]
    opens = windows[problem.source][0] + service[problem.source]
    vehicles = pyvrp.VehicleType(
        int(fleet.most[0]),
        [limit for _, limit in amounts],
        start_depot=fleet.ends.index(problem.source),
        end_depot=fleet.ends.index(problem.target),
        tw_early=opens,
        tw_late=max(opens, windows[problem.target][1]),
    )
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(fleet.num_nodes)],
        clients,
        [pyvrp.Depot(end) for end in fleet.ends],
        [vehicles],
        [_matrix(problem, arcs, costs, _NO_ARC)],
        [_matrix(problem, arcs, durations, 0)],
        [pyvrp.ClientGroup([nodes.index(node) for node in group]) for group in groups],
    )


def _costs(fleet: Fleet, arcs: Any) -> Floats:
    """None may be negative, so all that enter a customer are raised alike; each customer is entered once."""
    problem = fleet.problems[0]
    tails, heads = problem.arcs[arcs].T
    cheapest_visit = np.full(fleet.size + 1, np.inf)
    np.minimum.at(cheapest_visit, fleet.customer_of, problem.node_costs)
    visits = np.where(fleet.customer_of < 0, 0, problem.node_costs - cheapest_visit[fleet.customer_of])
    costs, is_first, is_last = (
        problem.costs[arcs] + visits[heads],
        tails == problem.source,
        heads == problem.target,
    )
    if fleet.least[0] == fleet.most[0] and is_first.any():  # it knows no least number, so routes must pay
        costs[is_first] -= 2 * np.median(np.abs(costs[is_first]))
    else:
        costs[is_first] += problem.node_costs[fleet.ends].sum()
    lowest = costs[is_last].min(initial=0)
    costs += lowest * is_first - lowest * is_last
    costs[~is_last] -= costs[~is_last].min(initial=0)
    scaled: Floats = np.minimum(costs * (_TYPICAL / fleet.typical_cost), _NO_ARC / 10)
    return scaled


def _amounts(resource: Resource, problem: Problem, size: float) -> tuple[list[int], int]:
    """The nodes' amounts and the capacity. Whole numbers stay exact."""
    assert resource.limit is not None
    room = max(resource.limit - resource.node[list({problem.source, problem.target})].sum(), 1e-300)
    scale = _scale(size / room)
    return _rounded_up(resource.node * scale).tolist(), int(room * scale + 1e-6)


def _clock(resource: Resource, fleet: Fleet, arcs: Any) -> tuple[Any, list[int], list[list[int]]]:
    """Travel times, service times and windows, counted from the start."""
    problem, nodes = fleet.problems[0], fleet.num_nodes
    travel = np.zeros(len(arcs)) if resource.arc is None else resource.arc[arcs]
    service = np.zeros(nodes) if resource.node is None else resource.node
    windows = np.tile([0.0, np.inf], (nodes, 1)) if resource.windows is None else resource.windows.copy()
    if resource.limit is not None:
        windows[:, 1] = np.minimum(windows[:, 1], resource.limit)
    step = np.median(travel) / 4 if len(travel) else 0
    scale = _scale(_TYPICAL / (step or service.mean() or 1.0))
    windows = ((windows - windows[problem.source, 0]) * scale).clip(0, _NO_ARC)
    earliest, latest = _rounded_up(windows[:, 0]), (windows[:, 1] + 1e-6).astype(np.int64)
    bounds = np.column_stack([np.minimum(earliest, latest), latest])
    return _rounded_up(travel * scale), _rounded_up(service * scale).tolist(), bounds.tolist()


def _scale(wanted: float) -> float:
    """A power of ten, so that decimal data stay exact."""
    return float(10.0 ** np.clip(np.ceil(np.log10(wanted)), -30, 30))


def _rounded_up(values: Floats) -> Any:
    return np.ceil(np.minimum(values, _NO_ARC) - 1e-6).astype(np.int64)


def _matrix(problem: Problem, arcs: Any, values: Any, absent: int) -> Any:
    matrix = np.full((problem.num_nodes,) * 2, absent, np.int64)
    matrix[tuple(problem.arcs[arcs].T)] = np.rint(values)
    matrix[problem.source, problem.target] = 0
    np.fill_diagonal(matrix, 0)
    return matrix
