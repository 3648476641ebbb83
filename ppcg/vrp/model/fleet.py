"""A routing problem as the solver sees it: types of vehicles, and the customers that they share."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._support.path_check import PathCheck
from ..._support.validate import Bools, Floats
from ...errors import InputError
from ...pricing import Column
from ...problem import Problem, Resource, amended
from ...rules import Groups
from ..instance import Instance, VehicleType
from ..links.forms import Usage
from ..links.switches import Switch, switches_of
from ._arcs import usable_arcs
from .arc_index import ArcIndex
from .costs import Costs
from .customers import Customers
from .legend import Legend
from .visits import most_routes, visits_of

MOST_NODES, MOST_ARCS = 250_000, 200_000_000


class Route(NamedTuple):
    vehicle_type: int
    path: Column


class Fleet(Customers):
    """A type's routes are the paths of its entry in `problems`, which has the fixed cost at the source.

    The fleet numbers the arcs of all types in one row: a type's own arc 0 is its entry in `first_arcs`.
    Nothing here looks at all arcs before it is asked to.

    If it `has_lazy_rows`, any constraint may still come. It `is_partitioning` if routes share nothing but
    their vehicles and customers that are each visited once. Some best plan has no more routes of a type than
    `route_limits`, which may be infinite; `most` is the same, or else a finite estimate.

    Where routes are fixed, their customers' nodes are `closed`, and what they cost is `paid` already.
    """

    def __init__(
        self, instance: Instance, has_lazy_rows: bool = False, closed: Sequence[int] = (), paid: float = 0.0
    ) -> None:
        types, self.closed, self.paid = instance.vehicle_types, closed, paid
        super().__init__([own.problem for own in types], closed)
        self.instance, self.problems = instance, [self._completed(own) for own in types]
        self.links, self.has_lazy_rows = instance._linked, has_lazy_rows
        self.least_visits, self.most_visits, self.skip_costs = visits_of(self)
        self.visits_once = bool((self.most_visits == 1).all())
        self.is_partitioning = self.visits_once and not (self.links or has_lazy_rows)
        self.is_optional: Bools = np.isfinite(self.skip_costs)
        self.least = np.array([own.least for own in types], float)
        self.fixed_costs = np.array([p.node_costs[list({p.source, p.target})].sum() for p in self.problems])
        self.sources = np.array([problem.source for problem in self.problems], np.int32)
        self.first_arcs = np.cumsum([0, *(problem.num_arcs for problem in self.problems)])
        self.num_arcs, self.costs = int(self.first_arcs[-1]), Costs(self)
        self.most, self.route_limits = most_routes(self)
        self._checks = [PathCheck(problem) for problem in self.problems]
        self._own_checks = [PathCheck(own.problem) for own in types]
        self._indexes: dict[int, ArcIndex] = {}

    @property
    def has_endless_columns(self) -> bool:
        """Whether a variable, or a type's number of routes, has no bound."""
        variables = self.links.variables
        return bool(np.isinf([*variables.lower, *variables.upper, *self.route_limits]).any())

    @property
    def order_matters(self) -> bool:
        """Whether a constraint may tell apart two routes of one type through the same nodes."""
        return self.has_lazy_rows or self.links.depend_on_order

    @cached_property
    def switches(self) -> list[Switch]:
        return switches_of(self)

    @cached_property
    def copies(self) -> dict[int, list[int]]:
        """By each stop that has copies, all of its nodes, itself first."""
        nodes: dict[int, list[int]] = {}
        for copy, stop in sorted(Legend.of(self.problems[0]).copies.items()):
            nodes.setdefault(stop, [stop]).append(copy)
        return nodes

    def arcs_of(self, vehicle_type: int) -> slice:
        return slice(*self.first_arcs[vehicle_type : vehicle_type + 2])

    def usable_arcs(self, vehicle_type: int) -> Bools:
        """Not loops, nor arcs at the ends of other types, nor those that make a route of no customers."""
        problem, is_inner = self.problems[vehicle_type], np.ones(self.num_nodes, bool)
        is_inner[self.ends] = False
        return usable_arcs(problem.arcs, is_inner, problem.source, problem.target)

    def arc_index(self, vehicle_type: int) -> ArcIndex:
        if vehicle_type not in self._indexes:
            self._indexes[vehicle_type] = ArcIndex(self.problems[vehicle_type])
        return self._indexes[vehicle_type]

    def arcs_between(self, vehicle_type: int, tail: int, head: int) -> list[int]:
        return self.arc_index(vehicle_type).between(tail, head)

    def nodes_of(self, customers: Iterable[int]) -> list[int]:
        return [node for customer in customers for node in self._nodes_by_customer[customer]]

    def customers(self, route: Route) -> list[int]:
        visited = self.customer_of[self.problems[route.vehicle_type].arcs[route.path.arcs, 1]]
        customers: list[int] = visited[visited >= 0].tolist()
        return customers

    def route(self, vehicle_type: int, arcs: list[int]) -> Route:
        """Raises SolverError unless the arcs pass the path check."""
        return Route(vehicle_type, self._column(self._checks[vehicle_type], arcs))

    def for_user(self, routes: Sequence[Route], values: Floats) -> dict[str, Any]:
        """A result's fields. Its routes are paths of the user's own problems, without the fixed costs."""
        types = [route.vehicle_type for route in routes]
        return {
            "routes": [self._column(self._own_checks[number], path.arcs) for number, path in routes],
            "vehicle_types": types,
            "type_names": self.instance._type_names(types),
            "unserved": self.unserved(routes),
            "values": values.tolist() or None,
        }

    def unserved(self, routes: Iterable[Route]) -> list[Hashable]:
        left = np.delete(self.leaders, [customer for route in routes for customer in self.customers(route)])
        return [self.names[node] for node in left.tolist()]

    def cost(self, routes: Sequence[Route]) -> float:
        """Of feasible routes with their cheapest values. Raises InputError if they are no plan."""
        cost = self.cost_of_routes(routes)
        if not self.links:
            return cost
        return math.fsum(
            [cost, *(self.links.variables.costs * self.links.fitting_values(self.usage(routes)))]
        )

    def usage(self, routes: Iterable[Route]) -> Usage:
        return self.links.counters.usage((number, path.arcs) for number, path in routes)

    def cost_of_routes(self, routes: Sequence[Route]) -> float:
        """With the visits that they lack. Raises InputError if they break a limit on visits or vehicles."""
        visits = self.visits(routes)
        self._check_visits(visits)
        for fault, _ in self.vehicle_faults(route.vehicle_type for route in routes):
            raise InputError(fault)
        return math.fsum([*(route.path.cost for route in routes), *self.shortage_costs(visits)])

    def check_part(self, routes: Sequence[Route]) -> None:
        """Raises InputError if they take more visits or vehicles than a whole plan may."""
        self._check_visits(np.maximum(self.visits(routes), self.least_visits).astype(int))
        for fault, _ in self.vehicle_faults((route.vehicle_type for route in routes), is_part=True):
            raise InputError(fault)

    def visits(self, routes: Iterable[Route]) -> Any:
        return np.bincount([c for route in routes for c in self.customers(route)], minlength=self.size)

    def vehicle_faults(self, types: Iterable[int], is_part: bool = False) -> Iterator[tuple[str, int]]:
        """For each type of which there are too many routes or too few, in words and by how many."""
        counts = Counter(types)
        for number, own in enumerate(self.instance.vehicle_types):
            count, least = counts[number], 0 if is_part else own.least
            if (miss := max(least - count, 0 if own.most is None else count - own.most)) > 0:
                limit = f"at least {least:g} must" if count < least else f"at most {own.most:g} may"
                of_type = f" of vehicle {self.instance._type_name(number)}" * (len(self.problems) > 1)
                yield f"there are {count} routes{of_type}, but {limit} be driven", miss

    def shortage_costs(self, visits: Any) -> Floats:
        """Of the customers that have fewer than their least of these visits."""
        is_short = visits < self.least_visits
        costs: Floats = self.skip_costs[is_short] * (self.least_visits - visits)[is_short]
        return costs

    @cached_property
    def priced_problems(self) -> list[Problem]:
        """With resources that rule out what is no route: a visit to another type's end, which would also be
        a cycle without load; and, where that could pay, a path through nothing but repeatable nodes."""
        could_pay = self.least.any() or not self.is_partitioning
        needs_count = self.stations and (could_pay or self.costs.may_be_negative)
        count = Resource("customers on a route", node=1.0 * (self.customer_of >= 0), minimum=1.0)
        priced = []
        for problem in self.problems:
            is_barred = np.zeros(self.num_nodes)
            is_barred[self.ends], is_barred[[problem.source, problem.target]] = 1, 0
            barrier = Resource("ends of other types", node=is_barred, limit=0.0)
            more = [count] * bool(needs_count) + [barrier] * bool(is_barred.any())
            resources = (*problem.resources, *(_named_apart(own, problem.resources) for own in more))
            priced.append(amended(problem, resources=resources) if more else problem)
        return priced

    @cached_property
    def _nodes_by_customer(self) -> list[tuple[int, ...]]:
        groups = {group[0]: group for group in self.groups}
        return [groups.get(leader, (leader,)) for leader in self.leaders.tolist()]

    def _check_visits(self, visits: Any) -> None:
        if (twice := (visits > 1) & (self.most_visits == 1)).any():
            raise InputError(f"the routes visit {self.named(np.flatnonzero(twice))} more than once")
        if (missed := (visits == 0) & ~self.is_optional).any():
            raise InputError(f"the routes leave out {self.named(np.flatnonzero(missed))}")
        is_short = (visits < self.least_visits) & ~self.is_optional
        for own in np.flatnonzero(is_short | (visits > self.most_visits))[:1]:
            least, most = self.least_visits[own], self.most_visits[own]
            limit = f"at least {least:g} must" if is_short[own] else f"at most {most:g} may"
            raise InputError(f"{visits[own]} of the routes visit {self.named([own])}, but {limit}")

    def _column(self, check: PathCheck, arcs: list[int]) -> Column:
        reports: list[dict[str, object]] = []
        nodes, cost = check.follow(arcs, None, reports)
        return Column([self.names[v] for v in nodes], arcs, cost, 0.0, tuple(reports))

    def _completed(self, vehicle_type: VehicleType) -> Problem:
        """With its fixed cost, and the groups that only other types state; without what is only for show."""
        problem = vehicle_type.problem
        if len(binding := tuple(own for own in problem.resources if _may_bind(own, problem))) < len(
            problem.resources
        ):
            problem = amended(problem, resources=binding)
        if vehicle_type.fixed_cost:
            at_source = np.arange(self.num_nodes) == problem.source
            problem = amended(problem, node_costs=problem.node_costs + vehicle_type.fixed_cost * at_source)
        grouped = {node for rule in problem.rules for group in rule._groups() for node in group}
        if missing := tuple(group for group in self.groups if group[0] not in grouped):
            problem = amended(problem, rules=(*problem.rules, Groups(missing)))
        return problem


def check_size(instance: Instance) -> None:
    problems = [own.problem for own in instance.vehicle_types]
    for what, count, most in [
        ("nodes", problems[0].num_nodes, MOST_NODES),
        ("arcs over all vehicle types", sum(problem.num_arcs for problem in problems), MOST_ARCS),
    ]:
        if count > most:
            raise InputError(f"the instance has {count:,} {what}, and routing solves up to {most:,}")


def only_grows(resource: Resource) -> bool:
    return all(use is None or use.min(initial=0) >= 0 for use in (resource.arc, resource.node))


def _may_bind(resource: Resource, problem: Problem) -> bool:
    closes = math.inf if resource.windows is None else resource.windows[:, 1].min()
    is_named = (
        resource.name in (getattr(rule, "resource", None), *rule._emptied()) for rule in problem.rules
    )
    return resource.limit is not None or resource.minimum is not None or closes < math.inf or any(is_named)


def _named_apart(resource: Resource, others: Sequence[Resource]) -> Resource:
    name, taken = str(resource.name), {other.name for other in others}
    while name in taken:
        name += "'"
    return Resource(name, node=resource.node, limit=resource.limit, minimum=resource.minimum)
