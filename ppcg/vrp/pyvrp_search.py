"""States a fleet's problem for PyVRP, and runs its local search a step at a time."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyvrp
import pyvrp.search

from .._support.validate import Floats
from ..problem import Problem, Resource
from .fleet import Fleet, only_grows
from .search import Search

Routes = list[tuple[int, list[int]]]  # each with its type, and without its ends

_MOST_NODES = 3000  # it needs matrices
_TYPICAL = 1000  # what a cheap arc's cost becomes, since PyVRP takes whole numbers
_NO_ARC = 10**10
_HISTORY = 80  # of late acceptance
_STEPS_PER_PENALTY = 20
_NEIGHBOURS, _MOST_PERTURBED = 16, 12  # fewer than it would take, which suits runs of a second
_PATIENCE_PER_CUSTOMER = 60  # steps without gain, after which it starts afresh


def improvements(search: Search) -> Iterator[Routes | None] | None:
    """For each step, for ever, the routes if they are its best so far. None if PyVRP lacks the words."""
    data = _problem_data(search.fleet)
    return None if data is None else _steps(data, search.fleet)


def _steps(data: Any, fleet: Fleet) -> Iterator[Routes | None]:
    """Late acceptance on PyVRP's perturbation and local search. Its own loop cannot be paused."""
    chance = pyvrp.RandomNumberGenerator(seed=1)
    near = pyvrp.search.compute_neighbours(data, pyvrp.search.NeighbourhoodParams(num_neighbours=_NEIGHBOURS))
    kicks = pyvrp.search.PerturbationManager(pyvrp.search.PerturbationParams(1, _MOST_PERTURBED))
    improve = pyvrp.search.LocalSearch(data, chance, near, kicks)
    for operator in pyvrp.search.OPERATORS:
        if operator.supports(data):
            improve.add_operator(operator(data))
    penalties, best = _Penalties(data), np.inf
    while True:
        current = improve(pyvrp.Solution.make_random(data, chance), penalties.evaluator, exhaustive=True)
        history, run_best, last_gain = [current] * _HISTORY, np.inf, 0
        for step in itertools.count():
            if step - last_gain > _PATIENCE_PER_CUSTOMER * fleet.size:
                break
            costs = penalties.evaluator
            candidate, found = improve(current, costs, exhaustive=False), None
            penalties.note(candidate)
            if candidate.is_feasible() and costs.cost(candidate) < run_best:
                run_best, last_gain = costs.cost(candidate), step
                if run_best < best:
                    best, found = run_best, [(0, _nodes(data, route)) for route in candidate.routes()]
            late, now = costs.penalised_cost(history[step % _HISTORY]), costs.penalised_cost(current)
            if (cost := costs.penalised_cost(candidate)) < max(late, now):
                current, now = candidate, cost
            if now < late:
                history[step % _HISTORY] = current
            yield found


def _nodes(data: Any, route: Any) -> list[int]:
    return [data.client(stop.idx).location for stop in route if stop.is_client()]


class _Penalties:
    """For excess loads and lateness, tuned so that about half of the candidates are feasible."""

    def __init__(self, data: Any) -> None:
        self._weights = np.full(data.num_load_dimensions + 1, 2.0)
        self._broken, self._count = np.zeros(len(self._weights)), 0
        self._update()

    def note(self, solution: Any) -> None:
        self._count += 1
        if not solution.is_feasible():
            self._broken += np.array([*solution.excess_load(), solution.time_warp()]) > 0
        if self._count == _STEPS_PER_PENALTY:
            self._weights *= np.where(self._broken > 0.5 * self._count, 1.3, 0.85)
            self._broken[:], self._count = 0, 0
            self._update()

    def _update(self) -> None:
        *loads, lateness = self._weights.clip(0.01, 1e5, out=self._weights).tolist()
        self.evaluator = pyvrp.CostEvaluator(loads, lateness, 0)


def _problem_data(fleet: Fleet) -> Any:
    """One type whose resources are loads and at most one time, and whose only rule may be groups."""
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
