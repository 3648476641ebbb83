"""A routing problem as the solver sees it: types of vehicles, and the customers that they share."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support.path_check import PathCheck
from .._support.validate import Bools, Floats
from ..errors import InputError
from ..pricing import Column
from ..problem import Problem, Resource
from ..rules import Custom, Duration, Groups, Lateness, Repeatable

_MOST_NAMES = 10
_MOST_DECIMALS = 6


class Vehicles(NamedTuple):
    """One type. Its routes are the paths of `problem`, and its fixed cost is the source's node cost."""

    problem: Problem
    least: int = 0
    most: float = math.inf


class Route(NamedTuple):
    kind: int  # the number of its type
    path: Column


class Fleet:
    """All types number their nodes alike. A customer is a group, or a node that is in no group, is not
    repeatable and is no end of a route. `optional` has, by node, what it costs to leave its customer out."""

    def __init__(self, types: Sequence[Vehicles], optional: Mapping[int, float] | None = None) -> None:
        self.problems = [vehicles.problem for vehicles in types]
        self.rules = [rule for problem in self.problems for rule in problem.rules]
        self.num_nodes = self.problems[0].num_nodes
        self.names: Sequence[Hashable] = self.problems[0].node_labels or range(self.num_nodes)
        self.ends = sorted({end for problem in self.problems for end in (problem.source, problem.target)})
        self.stations = sorted({v for rule in self.rules if isinstance(rule, Repeatable) for v in rule.nodes})
        leader = np.arange(self.num_nodes)
        for group in (group for rule in self.rules if isinstance(rule, Groups) for group in rule.groups):
            leader[list(group)] = min(group, default=0)
        leader[self.ends + self.stations] = -1
        leaders, numbers = np.unique(leader, return_inverse=True)
        self.customer_of = numbers - 1  # by node, or -1
        self.leaders = leaders[1:]  # by customer, its first node
        self.size = len(self.leaders)
        self.skip_costs = np.full(self.size, np.inf)
        for node, cost in (optional or {}).items():
            self.skip_costs[self.customer_of[node]] = cost
        self.is_optional: Bools = np.isfinite(self.skip_costs)
        self.least = np.array([vehicles.least for vehicles in types], float)
        self.most = np.array([min(vehicles.most, self.size) for vehicles in types], float)
        self._checks = [PathCheck(problem) for problem in self.problems]

    def usable_arcs(self, kind: int) -> Bools:
        """Not loops, nor arcs at the ends of other types, nor those that make a route of no customers."""
        problem = self.problems[kind]
        tails, heads = problem.arcs.T
        is_inner = np.ones(self.num_nodes, bool)
        is_inner[self.ends] = False
        may_leave, may_enter = is_inner[tails], is_inner[heads]
        is_open = (may_leave | (tails == problem.source)) & (may_enter | (heads == problem.target))
        usable: Bools = is_open & (may_leave | may_enter) & (tails != heads)
        return usable

    def arcs_between(self, kind: int, tail: int, head: int) -> list[int]:
        order, keys = self._sorted_arcs[kind]
        first, end = np.searchsorted(keys, [tail * self.num_nodes + head, tail * self.num_nodes + head + 1])
        arcs: list[int] = order[first:end].tolist()
        return arcs

    def customers(self, route: Route) -> list[int]:
        visited = self.customer_of[self.problems[route.kind].arcs[route.path.arcs, 1]]
        customers: list[int] = visited[visited >= 0].tolist()
        return customers

    def is_elementary(self, route: Route) -> bool:
        customers = self.customers(route)
        return len(set(customers)) == len(customers)

    def route(self, kind: int, arcs: list[int]) -> Route:
        """Raises SolverError unless the arcs pass the path check."""
        reports: list[dict[str, object]] = []
        nodes, cost = self._checks[kind].follow(arcs, None, reports)
        return Route(kind, Column([self.names[v] for v in nodes], arcs, cost, 0.0, tuple(reports)))

    def cost(self, routes: Sequence[Route]) -> float:
        """Of feasible routes as a whole. Raises InputError if they are no solution."""
        visits = np.bincount([c for route in routes for c in self.customers(route)], minlength=self.size)
        if (visits > 1).any():
            raise InputError(f"the routes visit {self.named(np.flatnonzero(visits > 1))} more than once")
        if (missed := (visits == 0) & ~self.is_optional).any():
            raise InputError(f"the routes leave out {self.named(np.flatnonzero(missed))}")
        counts = Counter(route.kind for route in routes)
        for kind, (least, most) in enumerate(zip(self.least, self.most, strict=True)):
            if not least <= counts[kind] <= most:
                limit = f"at least {least:g} must" if counts[kind] < least else f"at most {most:g} may"
                raise InputError(f"there are {counts[kind]} routes, but {limit} be driven")
        return math.fsum([*(route.path.cost for route in routes), *self.skip_costs[visits == 0]])

    def named(self, customers: Iterable[int]) -> str:
        nodes = self.leaders[list(customers)].tolist()
        more = f" and {len(nodes) - _MOST_NAMES} more" if len(nodes) > _MOST_NAMES else ""
        return f"customer{'s' * (len(nodes) > 1)} {', '.join(map(self._name, nodes[:_MOST_NAMES]))}{more}"

    @cached_property
    def cheapest_in(self) -> Floats:
        """By customer, the cost nearest to zero of an arc into it: a big-M of either sign only if all are."""
        costs = np.concatenate([p.costs[self.usable_arcs(k)] for k, p in enumerate(self.problems)])
        heads = np.concatenate([p.arcs[self.usable_arcs(k), 1] for k, p in enumerate(self.problems)])
        order = np.argsort(-np.abs(costs), kind="stable")
        cheapest = np.zeros(self.size + 1)
        cheapest[self.customer_of[heads[order]]] = costs[order]  # the last one stays
        return cheapest[:-1]

    @cached_property
    def typical_cost(self) -> float:
        sizes = np.abs(self._all_costs)
        mean = np.abs(self.cheapest_in).sum() / max(self.size, 1)
        return float(mean or sizes[sizes > 0].min(initial=1.0))

    @cached_property
    def ceiling(self) -> float:
        """A cost that few solutions pass, if any: they seldom have more than two arcs per customer."""
        return float(4 * self.num_nodes * self._all_costs.max(initial=0) + self.typical_cost)

    @cached_property
    def cost_step(self) -> float:
        """A number of which the cost of every solution is a multiple, or zero."""
        if any(isinstance(r, (Custom, Lateness)) or (isinstance(r, Duration) and r.cost) for r in self.rules):
            return 0.0
        costs = np.unique(np.abs(self._all_costs))
        for decimals in range(_MOST_DECIMALS + 1):
            scaled = costs * 10**decimals
            whole = np.rint(scaled)
            if (np.abs(scaled - whole) <= 1e-15 * scaled).all():
                return math.gcd(*map(int, whole)) / 10.0**decimals
        return 0.0

    def plain_bound(self) -> float:
        """A bound that needs no search: each customer is entered once, and each route returns once."""
        cheapest, ends = np.append(self.skip_costs, 0.0), 0.0
        for kind, problem in enumerate(self.problems):
            usable = self.usable_arcs(kind)
            tails, heads = problem.arcs[usable].T
            costs = problem.costs[usable] + problem.node_costs[heads]
            costs += (
                problem.node_costs[tails] * (tails == problem.source) * (problem.source != problem.target)
            )
            if (costs[np.isin(heads, self.stations)] < 0).any():
                return -math.inf
            np.minimum.at(cheapest, self.customer_of[heads], costs)
            ends += self.most[kind] * costs[heads == problem.target].min(initial=0)
        return math.fsum([*cheapest[:-1], ends])

    def priced_problems(self) -> list[Problem]:
        """Where a route through nothing but repeatable nodes could pay, it is ruled out by a resource."""
        if not self.stations or not (self.least.any() or (self._all_costs < 0).any()):
            return self.problems
        customers = Resource("customers on a route", node=1.0 * (self.customer_of >= 0), minimum=1)
        return [problem.replace(resources=[*problem.resources, customers]) for problem in self.problems]

    @cached_property
    def _sorted_arcs(self) -> list[tuple[Any, Any]]:
        keys = [problem.arcs @ np.array([self.num_nodes, 1], np.int64) for problem in self.problems]
        return [(np.argsort(key, kind="stable"), np.sort(key)) for key in keys]

    @cached_property
    def _all_costs(self) -> Floats:
        parts = [part for problem in self.problems for part in (problem.costs, problem.node_costs)]
        return np.concatenate([*parts, self.skip_costs[self.is_optional]])

    def _name(self, node: int) -> str:
        """As routes list it, and as its file does where that differs."""
        if self.problems[0].node_labels is not None:
            return repr(self.names[node])
        first = self.problems[0].metadata.get("first_node", 0)
        return f"{node} (node {node + first} of the file)" if first else str(node)


def only_grows(resource: Resource) -> bool:
    return all(use is None or (use >= 0).all() for use in (resource.arc, resource.node))
