"""A plan as its drivers meet it: visit by visit, with the times and the loads on board."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._support.path_check import PathCheck
from ..errors import InputError
from ..problem import Problem, Resource, amended
from ..rules import Duration
from ..rules.base import Report, TimeRule, requests_of
from .given.routes import given_routes
from .instance import Instance
from .model.fleet import Fleet, only_grows
from .model.legend import Legend
from .result import RootResult, RoutingResult, numbered_routes

_DISTANCES = ("distance", "km")


@dataclass(frozen=True)
class Visit:
    """Times are None without a clock. `loads` are those on leaving, and `distance` is since the last."""

    kind: str  # start, stop, pickup, delivery, reload, break or end
    number: int  # of the stop on its route, or of the break among the problem's
    node: int  # -1 for a break
    arrival: float | None
    start: float | None
    departure: float | None
    loads: dict[str, float]
    distance: float | None


@dataclass(frozen=True)
class Driven:
    vehicle_type: int
    vehicle: str
    cost: float  # with the fixed cost
    visits: list[Visit]


def driven_routes(instance: Instance, plan: Any, keeps_all_breaks: bool = False) -> list[Driven]:
    """Of a result, or of routes as `initial` takes them. A type's vehicles get its routes in their order.

    A break before a route's start or after its end is left out, or else the route stretches to hold it.
    """
    if isinstance(plan, (RoutingResult, RootResult)):
        numbered = numbered_routes(instance, plan)
        if plan.routes is None:
            raise InputError(f"this result has no plan; its status is {plan.status}")
        routes = [(number, path.arcs) for (number, _), path in zip(numbered, plan.routes, strict=True)]
    else:
        routes = [(number, path.arcs) for number, path in given_routes(Fleet(instance), plan, "the plan")]
    readers = {number: _Reader(instance.vehicle_types[number].problem) for number in dict(routes)}
    found, used = [], Counter[int]()
    for number, arcs in routes:
        own, names = instance.vehicle_types[number], readers[number].legend.vehicles
        name = names[used[number]] if used[number] < len(names) else own.name or f"type {number}"
        cost, visits = readers[number].follow(list(arcs), keeps_all_breaks)
        found.append(Driven(number, name, cost + own.fixed_cost, visits))
        used[number] += 1
    return found


def clock_of(problem: Problem) -> Resource | None:
    """The resource that a rule on time names, or that is called time, or that has windows and travel."""
    named = [rule.resource for rule in problem.rules if isinstance(rule, TimeRule)]
    found = [own for own in problem.resources if own.name in named]
    found += [own for own in problem.resources if str(own.name).lower() == "time"]
    found += [
        own
        for own in problem.resources
        if own.windows is not None and own.arc is not None and only_grows(own)
    ]
    return found[0] if found else None


class _Reader:
    """Of one type's routes."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.legend, self._clock = problem, Legend.of(problem), clock_of(problem)
        self._distance = next((own for own in problem.resources if str(own.name).lower() in _DISTANCES), None)
        self._reloads = {node for rule in problem.rules for node in rule._trip_ends()}
        self._kinds = dict.fromkeys(self._reloads, "reload")
        for pickup, delivery in requests_of(problem.rules):
            self._kinds |= {pickup: "pickup", delivery: "delivery"}
        rules = problem.rules
        if self._clock is not None:  # nobody wants to leave early only to wait, unless lateness costs
            with suppress(InputError):
                rules = (*rules, Duration(str(self._clock.name))._checked(problem, rules))
        self._rules, self._check = rules, PathCheck(amended(problem, rules=rules))

    def follow(self, arcs: list[int], keeps_all_breaks: bool) -> tuple[float, list[Visit]]:
        usage: dict[str, list[float]] = {}
        reports: list[Report] = []
        nodes, cost = self._check.follow(arcs, usage, reports)
        loads = self._loads(nodes, usage, reports)
        kinds = ["start", *(self._kinds.get(node, "stop") for node in nodes[1:-1]), "end"]
        visits = [
            Visit(
                kind, stop, node, None, None, None, {name: own[stop] for name, own in loads.items()}, distance
            )
            for stop, (kind, node, distance) in enumerate(
                zip(kinds, nodes, self._distances(arcs), strict=True)
            )
        ]
        if self._clock is None:
            return cost, visits
        name = str(self._clock.name)
        own = [
            r for rule, r in zip(self._rules, reports, strict=True) if getattr(rule, "resource", None) == name
        ]
        return cost, list(
            _timed(self._problem, self._clock, visits, arcs, usage[name], own, keeps_all_breaks)
        )

    def _distances(self, arcs: list[int]) -> Sequence[float | None]:
        """A problem that was stated by hand has its distances as costs, unless it has such a resource."""
        if self._distance is not None and self._distance.arc is not None:
            return [0.0, *self._distance.arc[arcs].tolist()]
        return (
            [0.0, *self._problem.costs[arcs].tolist()]
            if self.legend.loads is None
            else [None] * (len(arcs) + 1)
        )

    def _loads(
        self, nodes: list[int], usage: dict[str, list[float]], reports: list[Report]
    ) -> dict[str, Any]:
        shown = [
            own for own in self._problem.resources if own is not self._clock and own is not self._distance
        ]
        loads = {
            str(own.name): self._to_deliver(own, nodes)
            if own.name in self.legend.delivered
            else usage[str(own.name)]
            for own in shown
        }
        mixed = [
            (rule, report["load"])
            for rule, report in zip(self._rules, reports, strict=True)
            if "load" in report
        ]
        for number, (rule, values) in enumerate(mixed, 1):
            loads[getattr(rule, "name", "") or "on board" + f" {number}" * (len(mixed) > 1)] = values
        names = loads if self.legend.loads is None else [name for name in self.legend.loads if name in loads]
        return {name: [round(value, 9) + 0.0 for value in loads[name]] for name in names}

    def _to_deliver(self, resource: Resource, nodes: list[int]) -> list[float]:
        """On leaving each stop, what the rest of its trip gets. The source's own amount stays on board."""
        amounts, loads = resource.node[nodes], []
        initial, amounts[[0, -1]] = amounts[0], 0
        firsts = [0, *(stop for stop, node in enumerate(nodes) if node in self._reloads), len(nodes)]
        for first, end in pairwise(firsts):
            trip = amounts[first:end]
            loads += (trip.sum() - trip.cumsum() + initial * (first == 0)).tolist()
        return loads


def _timed(
    problem: Problem,
    clock: Resource,
    visits: list[Visit],
    arcs: list[int],
    usage: list[float],
    reports: list[Report],
    keeps_all_breaks: bool,
) -> Iterator[Visit]:
    """A vehicle drives as soon as it is free, and waits where it arrives."""
    service = np.zeros(len(visits)) if clock.node is None else clock.node[[visit.node for visit in visits]]
    service[-1] *= problem.source != problem.target
    starts = next((list(own["schedule"]) for own in reports if "schedule" in own), (usage - service).tolist())
    rests = [own for own in reports if "stops_before" in own]
    breaks = sorted((own["start"], own["end"], own["stops_before"], k) for k, own in enumerate(rests))
    if keeps_all_breaks and breaks:
        starts[0], starts[-1] = min(starts[0], breaks[0][0]), max(starts[-1], breaks[-1][1])
        breaks = [(start, end, min(max(before, 1), len(arcs)), k) for start, end, before, k in breaks]
    free = starts[0]
    for stop, visit in enumerate(visits):
        travel = way = float(clock.arc[arcs[stop - 1]]) if stop and clock.arc is not None else 0.0
        distance = visit.distance
        for start, end, _, number in (own for own in breaks if stop and own[2] == stop):
            driven = min(max(start - free, 0), travel)
            part = None if visit.distance is None else visit.distance * driven / (way or 1)
            yield Visit("break", number, -1, free + driven, start, end, visits[stop - 1].loads, part)
            free, travel, distance = end, travel - driven, None if part is None else (distance or 0) - part
        arrival, free = min(free + travel, starts[stop]), starts[stop] + float(service[stop])
        yield replace(visit, arrival=arrival, start=starts[stop], departure=free, distance=distance)
