"""All that a walk breaks, where the path check stops at the first fault.

A vehicle that is late goes on late, so one delay may show at several stops. A missing arc consumes nothing.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._support.course import Fault
from .._support.path_check import PathCheck
from .._support.validate import tolerance
from ..errors import BrokenPathError
from ..problem import Problem, Resource
from .base import Rule, TimeRule, windows_of
from .clocks import Demands, Window
from .duration import Duration
from .pairs import Pairs
from .ride_time import RideTime
from .together import emptied_at
from .windows import Windows


def faults_of_walk(problem: Problem, nodes: list[int], arcs: list[int | None]) -> list[Fault]:
    """In the order of the stops. `nodes` lead from the source to the target, and a missing arc is None."""
    faults = [fault for own in problem.resources for fault in _Walk(problem, own, nodes, arcs).faults()]
    for rule in problem.rules:
        if not (isinstance(rule, TimeRule) or rule._emptied()):
            faults += rule._faults(problem, nodes, arcs)
    return sorted(faults, key=lambda fault: fault.stop)


def _passes(value: float, bound: float) -> bool:
    return bool(value > bound + 2 * tolerance(bound))


class _Walk:
    """One resource along the stops, with the rules on it."""

    def __init__(
        self, problem: Problem, resource: Resource, nodes: list[int], arcs: list[int | None]
    ) -> None:
        self._resource, self._name, self._nodes = resource, str(resource.name), nodes
        self._demands = demands = Demands(resource, problem.source == problem.target)
        for rule in problem.rules:
            demands.reloads += rule._trip_ends()
            if isinstance(rule, TimeRule) and rule.resource == resource.name:
                rule._add_to(demands, problem)
        self._emptied = emptied_at(problem).get(self._name, [])
        self._travel = [0.0 if arc is None or resource.arc is None else resource.arc[arc] for arc in arcs]
        self._service = np.zeros(len(nodes)) if resource.node is None else resource.node[nodes]
        self._service[-1] *= not demands.is_tour
        has_schedule = demands.windows or demands.breaks or demands.rides or demands.releases is not None
        if resource.windows is None and not has_schedule:
            own = [(0.0, math.inf), *[(-math.inf, math.inf)] * len(arcs)]
        else:
            own = windows_of(problem, resource)[nodes].tolist()
        self._windows = [self._choices(node, *window) for node, window in zip(nodes, own, strict=True)]
        self._wait_for_releases()

    def faults(self) -> Iterator[Fault]:
        """Each bound that is broken is dropped before the next rule is tried, so that none gets the blame for
        another."""
        yield from self._of_the_earliest_values()
        demands, nodes, breaks = self._demands, self._nodes, list[Rule](self._demands.breaks)
        if breaks and (error := self._error(breaks)):
            yield Fault("break", error.stop, "the route leaves no time for its break")
            breaks = []
        rides: list[tuple[tuple[int, int], float]] = []
        for (pickup, delivery), limit in demands.rides.items():
            if pickup in nodes and delivery in nodes[nodes.index(pickup) :]:
                ride = nodes.index(pickup), nodes.index(delivery, nodes.index(pickup))
                error = self._error(self._ride_rules([*rides, (ride, limit)]))
                if error is None:
                    rides.append((ride, limit))
                else:
                    yield Fault("ride", ride[1], self._name, limit + (error.excess or 0), limit)
        if demands.longest is not None:
            reports: list[dict[str, float]] = []
            self._follow([Duration(self._name), *breaks, *self._ride_rules(rides)], reports)
            if _passes(duration := reports[0]["duration"], demands.longest):
                yield Fault("duration", len(nodes) - 1, self._name, duration, demands.longest)

    def _choices(self, node: int, opens: float, closes: float) -> list[Window]:
        several = self._demands.windows.get(node, [(opens, closes)])
        common = [(max(opens, first), min(closes, last)) for first, last in several]
        return [window for window in common if window[0] <= window[1]] or common[-1:] or [(opens, -math.inf)]

    def _wait_for_releases(self) -> None:
        if (releases := self._demands.releases) is None:
            return
        reloads = (stop for stop, node in enumerate(self._nodes) if node in self._demands.reloads)
        for first, last in pairwise([0, *reloads, len(self._nodes) - 1]):
            ready = releases[self._nodes[first : last + 1]].max()
            self._windows[first] = [(max(opens, ready), closes) for opens, closes in self._windows[first]]

    def _of_the_earliest_values(self) -> Iterator[Fault]:
        """Of a limit, only the worst of each trip. It leaves the windows as they can be met."""
        resource, value, peak, worst = self._resource, -math.inf, -math.inf, None
        self._limit = resource.limit
        for stop, node in enumerate(self._nodes):
            value += self._travel[stop - 1] if stop else 0
            choices = self._windows[stop]
            if not (met := [own for own in choices if not _passes(max(value, own[0]), own[1])]):
                opens, closes = choices[-1]
                yield Fault("window", stop, self._name, max(value, opens), closes)
                met = [(opens, math.inf)]
            self._windows[stop] = [(opens, max(opens, closes)) for opens, closes in met]
            value = max(value, met[0][0]) + self._service[stop]
            if resource.limit is not None and _passes(value, max(peak, resource.limit)):
                worst, peak, self._limit = (
                    Fault("limit", stop, self._name, value, resource.limit),
                    value,
                    None,
                )
            if node in self._emptied:
                yield from filter(None, [worst])
                value, peak, worst = 0.0, -math.inf, None
        yield from filter(None, [worst])
        if resource.minimum is not None and _passes(-value, -resource.minimum):
            yield Fault("minimum", len(self._travel), self._name, value, resource.minimum)

    def _ride_rules(self, rides: list[tuple[tuple[int, int], float]]) -> list[Rule]:
        if not rides:
            return []
        return [Pairs([ride for ride, _ in rides]), RideTime(self._name, [limit for _, limit in rides])]

    def _error(self, rules: list[Rule]) -> BrokenPathError | None:
        try:
            self._follow(rules, [])
        except BrokenPathError as error:
            return error
        return None

    def _follow(self, rules: list[Rule], reports: list[dict[str, float]]) -> None:
        """The path check, on a problem that has a node for each stop."""
        legs = list(range(len(self._travel)))
        spans = [(own[0][0], own[-1][1]) for own in self._windows]
        clock = Resource(self._name, self._travel, self._service, self._limit, windows=spans)
        if several := {stop: own for stop, own in enumerate(self._windows) if len(own) > 1}:
            rules = [*rules, Windows(self._name, several)]
        arcs = [(leg, leg + 1) for leg in legs]
        chain = Problem(len(legs) + 1, arcs, legs, 0, len(legs), [clock], rules=rules)
        PathCheck(chain).follow(legs, None, reports)
