"""Solutions that come from outside, as Columns or lists of nodes."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence, Set
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._support.printing import shown
from ..._support.validate import is_iterable, whole_number
from ...errors import InputError
from ...pricing import Column
from ..formats.pyvrp_models import is_of_pyvrp, pyvrp_routes
from ..model.fleet import Fleet, Route
from ..result import RootResult, RoutingResult
from .assignment import cheapest_types, linked_types
from .copies import with_copies
from .parallel_arcs import Effort
from .stops import START_WORK, Stopped, UndecidedError, chosen_route, fault_at, never, route_along

_MOST_FAULTS = 4


class Given(NamedTuple):
    """A route that is not checked yet."""

    name: str  # for messages
    nodes: list[int]  # with or without its ends
    vehicle_type: int | None = None  # the number of its type
    arcs: Sequence[int] = ()


def given_routes(
    fleet: Fleet, solution: Any, what: str, should_stop: Callable[[], bool] = never
) -> list[Route]:
    """Raises Stopped if `should_stop` says so before a route has a feasible choice of parallel arcs."""
    return checked_routes(fleet, stated_routes(fleet, solution, what), Effort(should_stop, START_WORK), what)


def stated_routes(fleet: Fleet, solution: Any, what: str) -> list[Given]:
    """From a result, routes, or a pair of routes and their types. Vehicles that stay at home are dropped."""
    routes, types = solution if _is_pair(fleet, solution) else (solution, None)
    return [
        route
        for route in listed_routes(fleet, routes, types, what)
        if not set(route.nodes) <= set(fleet.ends)
    ]


def listed_routes(fleet: Fleet, routes: Any, types: Any, what: str) -> list[Given]:
    if isinstance(routes, (RoutingResult, RootResult)):
        if routes.routes is None:
            raise InputError(f"{what} is a result without routes; its status is {routes.status}")
        routes, types = routes.routes, routes.vehicle_types if types is None else types
    if is_of_pyvrp(routes):
        routes, own_types = pyvrp_routes(fleet.instance, routes, what)
        types = own_types if types is None else types
    if not _is_list(routes):
        raise InputError(f"{what} must be a list of routes, not {shown(routes)}")
    routes, listed = list(routes), []
    for place, (route, type_number) in enumerate(
        zip(routes, _type_numbers(fleet, types, len(routes)), strict=True)
    ):
        name, nodes = f"{what}[{place}]", route.nodes if isinstance(route, Column) else route
        if not _is_list(nodes):
            raise InputError(f"{name}: a route is a list of nodes, not {shown(route)}")
        arcs = _arcs_of(route, name) if isinstance(route, Column) else ()
        listed.append(Given(name, [fleet.node(node, name) for node in nodes], type_number, arcs))
    return listed


def checked_routes(
    fleet: Fleet, given: Sequence[Given], effort: Effort, what: str = "", is_part: bool = False
) -> list[Route]:
    """Raises InputError unless they are a plan, or a part of one. `what` stands before a fault of all."""
    doubts: list[Exception] = []
    options = [_by_type(fleet, route, effort, doubts) for route in given]
    _refuse_second_visits(fleet, given, [next(iter(by_type.values())) for by_type in options])
    effort.is_proven &= not doubts
    try:
        return _assigned(fleet, given, options, effort, what, is_part)
    except InputError:
        if doubts:  # a type that was left undecided might have done
            raise doubts[0] from None
        raise


def _assigned(
    fleet: Fleet,
    given: Sequence[Given],
    options: list[dict[int, Route]],
    effort: Effort,
    what: str,
    is_part: bool,
) -> list[Route]:
    routes = [next(iter(by_type.values())) for by_type in options]
    if any(len(by_type) > 1 for by_type in options):
        costs = [
            {type_number: route.path.cost for type_number, route in by_type.items()} for by_type in options
        ]
        limits = np.array(
            [len(given) if own.most is None else own.most for own in fleet.instance.vehicle_types], float
        )
        types = cheapest_types(costs, fleet.least, limits)
        if (left := len(types)) < len(given):
            able = ", ".join(map(fleet.instance._type_name, options[left]))
            raise InputError(
                f"{given[left].name}: there are too many routes; the vehicles of the types that can drive "
                f"it ({able}) are all needed for the routes before it"
            )
        if fleet.links.constraints and not is_part:
            if (linked := linked_types(fleet, options, effort.should_stop)) is None and effort.should_stop():
                raise Stopped
            types = linked or types
        routes = [by_type[type_number] for by_type, type_number in zip(options, types, strict=True)]
    try:
        (fleet.check_part if is_part else fleet.cost)(routes)
    except InputError as error:
        raise InputError(f"{what}: {error}" if what else str(error)) from None
    return routes


def _arcs_of(column: Column, name: str) -> list[int]:
    if not _is_list(column.arcs):
        raise InputError(f"{name}: a Column's arcs are a list of numbers, not {shown(column.arcs)}")
    arcs = list(column.arcs)
    for arc in arcs:
        if not isinstance(arc, numbers.Integral):
            raise InputError(f"{name}: a Column's arcs are whole numbers, not {shown(arc)}")
    return list(map(int, arcs))


def _is_list(items: Any) -> bool:
    return is_iterable(items) and not isinstance(items, (str, bytes, Mapping, Set))


def _is_pair(fleet: Fleet, solution: Any) -> bool:
    """Two routes are a tuple of two lists too, but the first of them holds nodes and not routes."""
    if not (isinstance(solution, tuple) and len(solution) == 2 and isinstance(solution[0], (list, tuple))):
        return False
    return all(
        isinstance(item, Column) or (_is_list(item) and not (isinstance(item, tuple) and item in fleet.names))
        for item in solution[0]
    ) and (len(solution[0]) > 0 or solution[1] is None)


def _type_numbers(fleet: Fleet, types: Any, count: int) -> Sequence[int | None]:
    if types is None:
        return [None] * count
    if not _is_list(types):
        raise InputError(f"vehicle_types must be a list with a number for each route, not {shown(types)}")
    listed = [whole_number(type_number, f"vehicle_types[{route}]") for route, type_number in enumerate(types)]
    if len(listed) != count:
        raise InputError(f"there are {count} routes, but vehicle_types has {len(listed)} entries")
    for route, type_number in enumerate(listed):
        if type_number > (last := len(fleet.problems) - 1):
            raise InputError(f"vehicle_types[{route}] is {shown(type_number)}, but the types are 0 to {last}")
    return listed


def _by_type(fleet: Fleet, given: Given, effort: Effort, doubts: list[Exception]) -> dict[int, Route]:
    """The route as each type would drive it that can. `doubts` gets the errors of those that might."""
    types = range(len(fleet.problems)) if given.vehicle_type is None else [given.vehicle_type]
    types = [
        type_number for type_number in types if _wrong_end(fleet, type_number, given.nodes) is None
    ] or types
    routes, faults, earlier_doubts = {}, {}, len(doubts)
    for type_number in types:
        try:
            routes[type_number] = driven_route(fleet, type_number, given, effort)
        except Stopped as stop:
            doubts.append(stop)
        except UndecidedError as error:
            of_type = f"with vehicle {fleet.instance._type_name(type_number)}, " * (len(fleet.problems) > 1)
            doubts.append(UndecidedError(f"{given.name}: {of_type}{error}"))
        except InputError as error:
            faults[type_number] = str(error)
    if routes:
        return routes
    if len(doubts) > earlier_doubts:
        raise doubts[-1]
    if len(fleet.problems) == 1 or (len(faults) > 1 and len(set(faults.values())) == 1):
        raise InputError(f"{given.name}: {faults[types[0]]}")
    texts = [
        f"with vehicle {fleet.instance._type_name(type_number)}, {fault}"
        for type_number, fault in faults.items()
    ]
    more = [f"nor can {len(texts) - _MOST_FAULTS} more types drive it"] * (len(texts) > _MOST_FAULTS)
    raise InputError(f"{given.name}: {'; '.join(texts[:_MOST_FAULTS] + more)}")


def _wrong_end(fleet: Fleet, type_number: int, nodes: list[int]) -> InputError | None:
    source, target = fleet.problems[type_number].source, fleet.problems[type_number].target
    if nodes and nodes[0] in fleet.ends and nodes[0] != source:
        return fault_at(fleet, 0, nodes[0], f"the route must start at its source, node {fleet.name(source)}")
    if len(nodes) > 1 and nodes[-1] in fleet.ends and target not in fleet.copies.get(nodes[-1], nodes[-1:]):
        stop = len(nodes) - (nodes[0] == source)
        return fault_at(
            fleet, stop, nodes[-1], f"the route must end at its target, node {fleet.name(target)}"
        )
    return None


def driven_route(fleet: Fleet, type_number: int, given: Given, effort: Effort) -> Route:
    problem, nodes = fleet.problems[type_number], given.nodes
    if error := _wrong_end(fleet, type_number, nodes):
        raise error
    nodes = nodes[1:] if nodes[:1] == [problem.source] else nodes
    nodes = with_copies(fleet, type_number, nodes[:-1] if nodes and nodes[-1] in fleet.ends else nodes)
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
        return route_along(fleet, type_number, arcs)
    return chosen_route(fleet, type_number, nodes, effort)


def _refuse_second_visits(fleet: Fleet, given: Sequence[Given], routes: Sequence[Route]) -> None:
    first_visit: dict[int, tuple[str, int]] = {}
    for (name, *_), (type_number, path) in zip(given, routes, strict=True):
        for stop, node in enumerate(fleet.problems[type_number].arcs[path.arcs, 1].tolist(), 1):
            if (customer := int(fleet.customer_of[node])) in first_visit:
                place, other = first_visit[customer]
                group = f", by node {fleet.name(other)} of its group" * (other != node)
                fault = f"the routes visit {fleet.named([customer])} more than once: first at {place}{group}"
                raise InputError(f"{name}: {fault_at(fleet, stop, node, fault)}")
            if customer >= 0 and fleet.most_visits[customer] == 1:
                first_visit[customer] = f"stop {stop} of {name}", node
