"""Solutions that come from outside, as Columns or lists of nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import pairwise
from typing import Any, NamedTuple

from .._support.validate import whole_number
from ..errors import InputError
from ..pricing import Column
from ..rules.base import name_of
from .assignment import cheapest_types
from .fleet import Fleet, Route
from .instance import Instance
from .result import RootResult, RoutingResult
from .stops import fault_at, route_along, route_through

_MOST_FAULTS = 4


class Given(NamedTuple):
    """A route that is not checked yet."""

    name: str  # for messages
    nodes: list[int]  # with or without its ends
    kind: int | None = None
    arcs: Sequence[int] = ()


def given_routes(fleet: Fleet, solution: Any, what: str) -> list[Route]:
    """From a result, routes, or a pair of routes and their types. Vehicles that stay at home are dropped."""
    routes, kinds = solution if _is_pair(fleet, solution) else (solution, None)
    listed = listed_routes(fleet, routes, kinds, what)
    return checked_routes(fleet, [route for route in listed if not set(route.nodes) <= set(fleet.ends)], what)


def listed_routes(fleet: Fleet, routes: Any, kinds: Any, what: str) -> list[Given]:
    if isinstance(routes, (RoutingResult, RootResult)):
        if routes.routes is None:
            raise InputError(f"{what} is a result without routes; its status is {routes.status}")
        routes, kinds = routes.routes, routes.vehicle_types if kinds is None else kinds
    if not _is_list(routes):
        raise InputError(f"{what} must be a list of routes, not {routes!r:.60}")
    routes, listed = list(routes), []
    for number, (route, kind) in enumerate(zip(routes, _kinds(fleet, kinds, len(routes)), strict=True)):
        name, nodes = f"{what}[{number}]", route.nodes if isinstance(route, Column) else route
        if not _is_list(nodes):
            raise InputError(f"{name}: a route is a list of nodes, not {route!r:.60}")
        arcs = route.arcs if isinstance(route, Column) else ()
        listed.append(Given(name, [fleet.node(node, name) for node in nodes], kind, arcs))
    return listed


def checked_routes(fleet: Fleet, given: Sequence[Given], what: str = "") -> list[Route]:
    """Raises InputError unless they are a solution. `what` stands before a fault of the whole."""
    options = [_by_type(fleet, route) for route in given]
    routes = [next(iter(by_type.values())) for by_type in options]
    _refuse_second_visits(fleet, given, routes)
    if any(len(by_type) > 1 for by_type in options):
        costs = [{kind: route.path.cost for kind, route in by_type.items()} for by_type in options]
        kinds = cheapest_types(costs, fleet.least, fleet.most)
        if (left := len(kinds)) < len(given):
            raise InputError(
                f"{given[left].name}: there are too many routes; the vehicles of the types that can drive "
                f"it, {list(options[left])}, are all needed for the routes before it"
            )
        routes = [by_type[kind] for by_type, kind in zip(options, kinds, strict=True)]
    try:
        fleet.cost(routes)
    except InputError as error:
        raise InputError(f"{what}: {error}" if what else str(error)) from None
    return routes


def numbered_routes(instance: Instance, result: Any) -> list[tuple[int, list[int]]]:
    """Each route's type, and the numbers of its nodes from end to end."""
    if not isinstance(result, (RoutingResult, RootResult)):
        raise InputError(f"a result from ppcg.vrp is needed, not {result!r:.60}")
    paths, routes = result.routes or [], []
    for kind, path in zip(result.vehicle_types or [0] * len(paths), paths, strict=True):
        problem = instance.vehicle_types[min(kind, len(instance.vehicle_types) - 1)].problem
        nodes = [problem.source, *problem.arcs[[a for a in path.arcs if a < problem.num_arcs], 1].tolist()]
        if kind >= len(instance.vehicle_types) or [name_of(problem, node) for node in nodes] != path.nodes:
            raise InputError("this result is not of this problem")
        routes.append((kind, nodes))
    return routes


def _is_list(items: Any) -> bool:
    is_single = isinstance(items, (str, bytes, Mapping, Set)) or getattr(items, "ndim", 1) == 0
    return isinstance(items, Iterable) and not is_single


def _is_pair(fleet: Fleet, solution: Any) -> bool:
    """Two routes are a tuple of two lists too, but the first of them holds nodes and not routes."""
    if not (isinstance(solution, tuple) and len(solution) == 2 and isinstance(solution[0], (list, tuple))):
        return False
    return all(
        isinstance(item, Column) or (_is_list(item) and not (isinstance(item, tuple) and item in fleet.names))
        for item in solution[0]
    ) and (len(solution[0]) > 0 or solution[1] is None)


def _kinds(fleet: Fleet, kinds: Any, count: int) -> Sequence[int | None]:
    if kinds is None:
        return [None] * count
    if not _is_list(kinds):
        raise InputError(f"vehicle_types must be a list with a number for each route, not {kinds!r:.60}")
    numbers = [whole_number(kind, f"vehicle_types[{route}]") for route, kind in enumerate(kinds)]
    if len(numbers) != count:
        raise InputError(f"there are {count} routes, but vehicle_types has {len(numbers)} entries")
    for route, kind in enumerate(numbers):
        if kind > (last := len(fleet.problems) - 1):
            raise InputError(f"vehicle_types[{route}] is {kind}, but the types are 0 to {last}")
    return numbers


def _by_type(fleet: Fleet, given: Given) -> dict[int, Route]:
    """The route as each type would drive it that can."""
    kinds = range(len(fleet.problems)) if given.kind is None else [given.kind]
    kinds = [kind for kind in kinds if _wrong_end(fleet, kind, given.nodes) is None] or kinds
    routes, faults = {}, {}
    for kind in kinds:
        try:
            routes[kind] = _driven(fleet, kind, given)
        except InputError as error:
            faults[kind] = str(error)
    if routes:
        return routes
    if len(fleet.problems) == 1 or (len(faults) > 1 and len(set(faults.values())) == 1):
        raise InputError(f"{given.name}: {faults[kinds[0]]}")
    texts = [f"with vehicle type {kind}, {fault}" for kind, fault in faults.items()]
    more = [f"nor can {len(texts) - _MOST_FAULTS} more types drive it"] * (len(texts) > _MOST_FAULTS)
    raise InputError(f"{given.name}: {'; '.join(texts[:_MOST_FAULTS] + more)}")


def _wrong_end(fleet: Fleet, kind: int, nodes: list[int]) -> InputError | None:
    source, target = fleet.problems[kind].source, fleet.problems[kind].target
    if nodes and nodes[0] in fleet.ends and nodes[0] != source:
        return fault_at(fleet, 0, nodes[0], f"the route must start at its source, node {fleet.name(source)}")
    if len(nodes) > 1 and nodes[-1] in fleet.ends and nodes[-1] != target:
        stop = len(nodes) - (nodes[0] == source)
        return fault_at(
            fleet, stop, nodes[-1], f"the route must end at its target, node {fleet.name(target)}"
        )
    return None


def _driven(fleet: Fleet, kind: int, given: Given) -> Route:
    problem, nodes = fleet.problems[kind], given.nodes
    if error := _wrong_end(fleet, kind, nodes):
        raise error
    nodes = nodes[1:] if nodes[:1] == [problem.source] else nodes
    nodes = nodes[:-1] if nodes[-1:] == [problem.target] else nodes
    for stop, node in enumerate(nodes, 1):
        if node in fleet.ends:
            whose = "its own" if node in (problem.source, problem.target) else "another vehicle type's"
            raise fault_at(fleet, stop, node, f"the route passes through {whose} depot, source or target")
    if (fleet.customer_of[nodes] < 0).all():
        raise InputError("the route visits no customer; leave out the vehicles that are not used")
    # A Column of a problem that numbers its arcs in another way goes by its nodes.
    arcs = [arc for arc in given.arcs if 0 <= arc < problem.num_arcs]
    steps = [[tail, head] for tail, head in pairwise([problem.source, *nodes, problem.target])]
    if problem.arcs[arcs].tolist() == steps and all(tail != head for tail, head in steps):
        return route_along(fleet, kind, arcs)
    return route_through(fleet, kind, nodes)


def _refuse_second_visits(fleet: Fleet, given: Sequence[Given], routes: Sequence[Route]) -> None:
    first_visit: dict[int, tuple[str, int]] = {}
    for (name, *_), (kind, path) in zip(given, routes, strict=True):
        for stop, node in enumerate(fleet.problems[kind].arcs[path.arcs, 1].tolist(), 1):
            if (customer := int(fleet.customer_of[node])) in first_visit:
                place, other = first_visit[customer]
                group = f", by node {fleet.name(other)} of its group" * (other != node)
                fault = f"the routes visit {fleet.named([customer])} more than once: first at {place}{group}"
                raise InputError(f"{name}: {fault_at(fleet, stop, node, fault)}")
            if customer >= 0:
                first_visit[customer] = f"stop {stop} of {name}", node
