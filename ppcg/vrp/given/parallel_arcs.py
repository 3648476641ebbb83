"""Chooses among the parallel arcs along a route's stops. That is a knapsack problem, so effort is bounded."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..._support.course import Course
from ..._support.path_check import PathCheck
from ...errors import BrokenPathError
from ...pricer import Pricer
from ...problem import Problem, Resource
from ...rules import Pairs
from ...rules.base import requests_on_chain
from ...rules.together import emptied_at
from ..model.fleet import Fleet, Route

FULL_WORK = 4.0  # for one labeling, in units of about a second
_MOST_BYTES = 400e6
# After the word to stop, so that a start still gets its best arcs where that takes no time.
_LATE_LABELINGS, _LATE_WORK = 20, 0.005


@dataclass
class Effort:
    """What the routes of one call may spend, and whether that was enough."""

    should_stop: Callable[[], bool]
    work: float  # to prove one choice the cheapest
    is_proven: bool = True
    is_stopped: bool = False
    late_labelings: int = _LATE_LABELINGS

    def must_stop(self) -> bool:
        self.is_stopped = self.is_stopped or bool(self.should_stop())
        return self.is_stopped

    def granted(self, work: float) -> float:
        if not self.must_stop():
            return work
        self.late_labelings -= 1
        return _LATE_WORK * (self.late_labelings >= 0)


class Labeled(NamedTuple):
    arcs: list[int] | None
    is_proven: bool


class Chain:
    """The route as a problem of its own, with a node for each stop. `choices` are the arcs of each leg."""

    def __init__(self, fleet: Fleet, type_number: int, stops: list[int], choices: list[list[int]]) -> None:
        self._fleet, self._type_number, self._stops, self._choices = fleet, type_number, stops, choices
        self._problem = problem = fleet.problems[type_number]
        self._arcs = arcs = np.concatenate(choices)
        self._resources = [_on_chain(resource, stops, arcs) for resource in problem.resources]
        self._rules = [r._on_chain(problem, stops, arcs.tolist()) for r in problem.rules if r._reads_arcs]
        if any(rule._needs_requests for rule in problem.rules):
            self._rules.insert(0, Pairs(list(requests_on_chain(problem, stops).values())))

    def checked(self, arcs: list[int]) -> Route | None:
        try:
            return self._fleet.route(self._type_number, arcs)
        except BrokenPathError:
            return None

    def least(self, values: Any) -> list[int]:
        """For each leg the arc of the least value, and of those the cheapest."""
        return [min(arcs, key=lambda arc: (values[arc], self._problem.costs[arc])) for arcs in self._choices]

    def guesses(self) -> Iterator[list[int]]:
        """The choices that spare one resource, or fill one that has a minimum."""
        for resource in self._problem.resources:
            if resource.arc is not None:
                yield self.least(resource.arc)
                if resource.minimum is not None:
                    yield [max(arcs, key=resource.arc.__getitem__) for arcs in self._choices]

    def plain_fault(self) -> BrokenPathError | None:
        """One that every choice has: of one resource on the arcs that spare it most, or of the stops."""
        problem, legs = self._problem, list(range(len(self._choices)))
        steps = [(leg, leg + 1) for leg in legs]
        try:
            for resource in (own for own in problem.resources if own.name not in emptied_at(problem)):
                arcs = self.least(problem.costs if resource.arc is None else resource.arc)
                alone = _on_chain(resource, self._stops, arcs)
                alone = alone if resource.arc is None else replace(alone, minimum=None)
                PathCheck(Problem(len(legs) + 1, steps, legs, 0, len(legs), [alone])).follow(legs)
            for rule in problem.rules:
                if not rule._reads_arcs:
                    rule._report(problem, self._stops, self.least(problem.costs), Course())
        except BrokenPathError as error:
            return BrokenPathError(self._stops, error.stop, error.fault)
        return None

    def labeled(self, effort: Effort, work: float, *, costless: bool, parts: int | None = None) -> Labeled:
        """The cheapest choice, or any. `parts` keeps only so many of the resources and then the rules."""
        if not (work := effort.granted(work)):
            return Labeled(None, False)
        legs, resources = len(self._choices), self._resources[:parts]
        rules = self._rules if parts is None else self._rules[: parts - len(resources)]
        ends = [(leg, leg + 1) for leg, parallel in enumerate(self._choices) for _ in parallel]
        chain = Problem(legs + 1, ends, self._problem.costs[self._arcs], 0, legs, resources, rules=rules)
        found = Pricer(chain, threads=1, memory_limit=_MOST_BYTES).price(
            np.zeros(legs + 1),
            1,
            effort="exact",
            threshold=math.inf,
            farkas=costless,
            work_limit=work,
            stop=effort.must_stop,
        )
        arcs = self._arcs[found.paths[0].arcs].tolist() if found.paths else None
        return Labeled(arcs, found.status == "optimal")

    def furthest(self, effort: Effort) -> list[int]:
        """Where no choice is feasible: one that gets far in the path check, so that its fault is real."""
        for parts in reversed(range(1, len(self._resources) + len(self._rules))):
            if arcs := self.labeled(effort, effort.work, costless=True, parts=parts).arcs:
                return arcs
        first = next(iter(self._problem.resources), None)
        return self.least(self._problem.costs if first is None or first.arc is None else first.arc)

    def improved(self, route: Route, effort: Effort) -> Route:
        """Tries each other arc once, the greatest saving first."""
        costs, start = self._problem.costs, route.path.arcs
        swaps = [
            (costs[a] - costs[start[leg]], leg, a) for leg, arcs in enumerate(self._choices) for a in arcs
        ]
        for _, leg, arc in sorted(swaps):
            if effort.must_stop():
                break
            arcs = route.path.arcs
            other = None if arc == arcs[leg] else self.checked([*arcs[:leg], arc, *arcs[leg + 1 :]])
            if other and other.path.cost < route.path.cost:
                route = other
        return route


def _on_chain(resource: Resource, stops: list[int], arcs: Any) -> Resource:
    at_stops = None if resource.node is None else resource.node[stops]
    if at_stops is not None and stops[0] == stops[-1]:
        at_stops[-1] = 0
    return replace(
        resource,
        arc=None if resource.arc is None else resource.arc[arcs],
        node=at_stops,
        windows=None if resource.windows is None else resource.windows[stops],
    )
