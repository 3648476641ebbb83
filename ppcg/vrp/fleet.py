"""A routing problem as the solver sees it: types of vehicles, and the customers that they share."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support.path_check import PathCheck
from .._support.validate import Bools, Floats
from ..errors import InputError
from ..pricing import Column
from ..problem import Problem, Resource
from ..rules import Custom, Duration, Groups, Lateness
from .customers import Customers
from .instance import Instance, VehicleType

_MOST_DECIMALS = 6


class Route(NamedTuple):
    kind: int  # the number of its type
    path: Column


class Fleet(Customers):
    """A type's routes are the paths of its entry in `problems`, which has the fixed cost at the source."""

    def __init__(self, instance: Instance) -> None:
        types = instance.vehicle_types
        super().__init__([kind.problem for kind in types])
        self.instance, self.problems = instance, [self._completed(kind) for kind in types]
        self.skip_costs = np.full(self.size, np.inf)
        for name, cost in instance.optional.items():
            self.skip_costs[self.customer_of[self.node(name, "optional")]] = cost
        self.is_optional: Bools = np.isfinite(self.skip_costs)
        self.least = np.array([kind.least for kind in types], float)
        self.most = np.array([self.size if k.most is None else min(k.most, self.size) for k in types], float)
        self.fixed_costs = np.array([p.node_costs[list({p.source, p.target})].sum() for p in self.problems])
        self._checks = [PathCheck(problem) for problem in self.problems]
        self._own_checks = [PathCheck(kind.problem) for kind in types]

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
        return Route(kind, self._column(self._checks[kind], arcs))

    def for_user(self, routes: Sequence[Route]) -> tuple[list[Column], list[int], list[Hashable]]:
        """A result's routes, types and unserved customers. The routes are paths of the user's own problems,
        so without the fixed costs."""
        paths = [self._column(self._own_checks[kind], path.arcs) for kind, path in routes]
        return paths, [route.kind for route in routes], self.unserved(routes)

    def unserved(self, routes: Iterable[Route]) -> list[Hashable]:
        left = np.delete(self.leaders, [customer for route in routes for customer in self.customers(route)])
        return [self.names[node] for node in left.tolist()]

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
                of_type = f" of vehicle type {kind}" * (len(self.problems) > 1)
                raise InputError(f"there are {counts[kind]} routes{of_type}, but {limit} be driven")
        return math.fsum([*(route.path.cost for route in routes), *self.skip_costs[visits == 0]])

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

    @cached_property
    def priced_problems(self) -> list[Problem]:
        """With resources that rule out what is no route: a visit to another type's end, which would also be
        a cycle without load; and, where that could pay, a path through nothing but repeatable nodes."""
        needs_count = self.stations and (self.least.any() or (self._all_costs < 0).any())
        count = Resource("customers on a route", node=1.0 * (self.customer_of >= 0), minimum=1)
        priced = []
        for problem in self.problems:
            others = np.setdiff1d(self.ends, [problem.source, problem.target])
            barrier = Resource(
                "ends of other types", node=1.0 * np.isin(range(self.num_nodes), others), limit=0
            )
            more = [count] * bool(needs_count) + [barrier] * bool(len(others))
            priced.append(problem.replace(resources=[*problem.resources, *more]) if more else problem)
        return priced

    @property
    def has_dear_vehicles(self) -> bool:
        return bool(np.abs(self.fixed_costs).max() > 2 * self.typical_cost)

    @property
    def runs_python(self) -> bool:
        """Whether pricing calls a plain Python function, for which threads would only queue."""
        return any(isinstance(rule, Custom) and not rule._function.address for rule in self.rules)

    @cached_property
    def _sorted_arcs(self) -> list[tuple[Any, Any]]:
        keys = [problem.arcs @ np.array([self.num_nodes, 1], np.int64) for problem in self.problems]
        return [(np.argsort(key, kind="stable"), np.sort(key)) for key in keys]

    @cached_property
    def _all_costs(self) -> Floats:
        parts = [part for problem in self.problems for part in (problem.costs, problem.node_costs)]
        return np.concatenate([*parts, self.skip_costs[self.is_optional]])

    def _column(self, check: PathCheck, arcs: list[int]) -> Column:
        reports: list[dict[str, object]] = []
        nodes, cost = check.follow(arcs, None, reports)
        return Column([self.names[v] for v in nodes], arcs, cost, 0.0, tuple(reports))

    def _completed(self, kind: VehicleType) -> Problem:
        """With its fixed cost, and the groups that only other types state."""
        problem = kind.problem
        if kind.fixed_cost:
            at_source = np.arange(self.num_nodes) == problem.source
            problem = problem.replace(node_costs=problem.node_costs + kind.fixed_cost * at_source)
        grouped = {v for rule in problem.rules if isinstance(rule, Groups) for g in rule.groups for v in g}
        if missing := [[self.names[v] for v in group] for group in self.groups if group[0] not in grouped]:
            problem = problem.replace(rules=[*problem.rules, Groups(missing)])
        return problem


def only_grows(resource: Resource) -> bool:
    return all(use is None or (use >= 0).all() for use in (resource.arc, resource.node))
