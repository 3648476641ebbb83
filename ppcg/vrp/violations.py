"""The front door for plans that may be broken."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._support.course import Fault
from .._support.printing import number_text
from ..errors import InputError
from ..problem import Problem
from .arguments import checked_instance
from .given.parallel_arcs import FULL_WORK, Effort
from .given.routes import Given, checked_routes, listed_routes
from .given.stops import never
from .given.walks import Walk, walks_of
from .instance import Instance
from .model.fleet import Fleet
from .model.legend import Dial, Legend
from .visits import clock_of


@dataclass(frozen=True)
class Violation:
    """One thing that a plan breaks. As text it is its `message`.

    Attributes
    ----------
    kind
        Of a route: "window", "limit", "minimum", "duration", "ride", "break", "pair", "rule", "access",
        "arc", "depot" or "empty". Of the plan: "unserved", "visits", "vehicles" or "constraint".
    amount
        By how much, where that is a number.
    route, stop, node
        Where: the route's place in the plan, the stop on it, where the source is 0, and the node's name.
    """

    kind: str
    message: str
    amount: float | None = None
    route: int | None = None
    stop: int | None = None
    node: Hashable | None = None

    def __str__(self) -> str:
        return self.message


def violations(
    instance: Problem | Instance, routes: Any, vehicle_types: Iterable[int] | None = None
) -> list[Violation]:
    """All that a plan breaks, and by how much. The list is empty just where `evaluate` gives a cost.

    The arguments are those of `evaluate`. Without `vehicle_types`, the routes get the types that leave the
    fewest violations. A vehicle that is late goes on late, so one delay may show at several stops.

    Raises
    ------
    InputError
        If `routes` are no lists of the instance's nodes, or a type is unknown.
    """
    fleet = Fleet(checked_instance(instance))
    return violations_of(fleet, listed_routes(fleet, routes, vehicle_types, "routes"))


def violations_of(fleet: Fleet, given: Sequence[Given]) -> list[Violation]:
    effort = Effort(never, FULL_WORK)
    try:
        checked_routes(fleet, given, effort)
    except InputError as error:
        walks = walks_of(fleet, given, effort)
        found = [_of_a_route(fleet, k, walk, fault) for k, walk in enumerate(walks) for fault in walk.faults]
        found += [*_of_visits(fleet, walks), *_of_vehicles(fleet, walks), *_of_constraints(fleet, walks)]
        return found or [Violation("rule", str(error))]
    return []


def _of_a_route(fleet: Fleet, place: int, walk: Walk, fault: Fault) -> Violation:
    problem = fleet.instance.vehicle_types[walk.vehicle_type].problem
    node = Legend.of(problem).name(problem, walk.nodes[fault.stop])
    of_type = f" ({fleet.instance._type_name(walk.vehicle_type)})" * (len(fleet.problems) > 1)
    where = f"{walk.name}{of_type}, stop {fault.stop}, node {fleet.name(fleet.node(node, 'routes'))}"
    located = Violation(fault.kind, f"{where}: {fault.subject}", None, place, fault.stop, node)
    if fault.value is None or fault.bound is None or math.isinf(fault.bound):
        is_late = fault.kind == "window"
        return replace(located, message=f"{where}: it has no window that can be met") if is_late else located
    amount = round(float(abs(fault.value - fault.bound)), 9)
    return replace(located, message=f"{where}: {_words(problem, fault, amount)}", amount=amount)


def _words(problem: Problem, fault: Fault, amount: float) -> str:
    assert fault.value is not None and fault.bound is not None
    dial, clock = Dial(problem), clock_of(problem)
    is_time = clock is not None and clock.name == fault.subject
    value, bound, by = (_brief(float(own)) for own in (fault.value, fault.bound, amount))
    by += " min" * (is_time and dial.has_minutes)
    if fault.kind == "window" and is_time:
        start, closes = (
            dial.text(float(own)) if dial.has_minutes else _brief(own) for own in fault[3:] if own is not None
        )
        return f"it is served at {start}, {by} after its window closes at {closes}"
    subject = {"duration": "the route's duration", "ride": "the ride"}.get(fault.kind, repr(fault.subject))
    side = {"minimum": "below the minimum of", "window": "beyond the window that ends at"}
    return f"{subject} is {value}, {by} {side.get(fault.kind, 'above the limit of')} {bound}"


def _brief(value: float) -> str:
    return number_text(round(value, 2) if abs(value) >= 1 else float(f"{value:.3g}"))


def _of_visits(fleet: Fleet, walks: Sequence[Walk]) -> Iterator[Violation]:
    visitors: list[list[str]] = [[] for _ in range(fleet.size + 1)]
    for walk in walks:
        for customer in set(fleet.customer_of[walk.nodes].tolist()):
            visitors[customer].append(walk.name)
    for customer, names in enumerate(visitors[:-1]):
        least, most, named = (
            fleet.least_visits[customer],
            fleet.most_visits[customer],
            fleet.named([customer]),
        )
        node = fleet.names[int(fleet.leaders[customer])]
        if len(names) > most:
            text = f"{named} is visited by {' and '.join(names)}, but at most {most:g} may"
            yield Violation("visits", text, float(len(names) - most), node=node)
        elif len(names) < least and not fleet.is_optional[customer]:
            text = (
                f"{named} has {len(names)} of its {least:g} visits" if least > 1 else f"{named} is left out"
            )
            yield Violation("unserved", text, float(least - len(names)), node=node)


def _of_vehicles(fleet: Fleet, walks: Sequence[Walk]) -> Iterator[Violation]:
    for text, amount in fleet.vehicle_faults(walk.vehicle_type for walk in walks):
        yield Violation("vehicles", text, float(amount))


def _of_constraints(fleet: Fleet, walks: Sequence[Walk]) -> Iterator[Violation]:
    known = ((walk.vehicle_type, [arc for arc in walk.arcs if arc is not None]) for walk in walks)
    for text, amount in fleet.links.faults(fleet.links.counters.usage(known)):
        yield Violation("constraint", text, amount)
