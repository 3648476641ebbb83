"""Turns the stops of one route into its arcs, or says at which stop it fails."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._support.validate import Floats
from ..errors import BrokenPathError, InputError, SolverError
from ..pricer import Pricer
from ..problem import Problem, Resource
from ..rules import Custom, Duration, Lateness, Rule
from .fleet import Fleet, Route


def route_through(fleet: Fleet, kind: int, nodes: Sequence[int]) -> Route:
    """The cheapest way from the source through these nodes to the target. Raises InputError without one."""
    problem = fleet.problems[kind]
    stops = [problem.source, *nodes, problem.target]
    choices = [fleet.arcs_between(kind, tail, head) for tail, head in pairwise(stops)]
    for stop, arcs in enumerate(choices, 1):
        if not arcs:
            tail, head = fleet.names[stops[stop - 1]], fleet.names[stops[stop]]
            raise fault_at(fleet, stop, stops[stop], f"there is no arc from {tail!r} to {head!r}")
        if stops[stop - 1] == stops[stop]:
            raise fault_at(
                fleet, stop, stops[stop], "the route repeats the stop before; loops are never used"
            )
    cheapest = [min(arcs, key=problem.costs.__getitem__) for arcs in choices]
    if all(len(arcs) == 1 for arcs in choices):
        return route_along(fleet, kind, cheapest)
    try:
        route = fleet.route(kind, cheapest)
        if not any(report.get("cost") for report in route.path.rules):
            return route
    except BrokenPathError:
        pass
    arcs = _best_choice(problem, stops, choices) or cheapest
    return route_along(fleet, kind, arcs, "; no other choice of parallel arcs is feasible either")


def route_along(fleet: Fleet, kind: int, arcs: list[int], remark: str = "") -> Route:
    """Of arcs that lead from the source to the target. Raises InputError if they are not feasible."""
    try:
        return fleet.route(kind, arcs)
    except BrokenPathError as error:
        raise fault_at(fleet, error.stop, error.nodes[error.stop], error.fault + remark) from None


def fault_at(fleet: Fleet, stop: int, node: int, fault: str) -> InputError:
    return InputError(f"at stop {stop}, node {fleet.name(node)}, {fault}")


def _best_choice(problem: Problem, stops: list[int], choices: list[list[int]]) -> list[int] | None:
    """By labeling on a chain with a node for each stop.

    If no choice is feasible, one that gets furthest in the path check, whose fault is then the real one.
    """
    arcs = np.concatenate(choices)
    ends = [(stop, stop + 1) for stop, parallel in enumerate(choices) for _ in parallel]
    resources = [_resource_on_chain(resource, stops, arcs) for resource in problem.resources]
    rules = [rule for own in problem.rules if (rule := _rule_on_chain(own, problem, stops, arcs))]
    while resources or rules:
        chain = Problem(len(stops), ends, problem.costs[arcs], 0, len(choices), resources, rules=rules)
        best = Pricer(chain, threads=1).k_best(np.zeros(len(stops)), 1)
        if best.status == "interrupted":
            raise KeyboardInterrupt
        if best.status not in ("optimal", "path_limit"):
            raise SolverError(f"the choice among a route's parallel arcs ended with {best.status}")
        if best.paths:
            chosen: list[int] = arcs[best.paths[0].arcs].tolist()
            return chosen
        (rules or resources).pop()
    return None


def _resource_on_chain(resource: Resource, stops: list[int], arcs: Any) -> Resource:
    at_stops = None if resource.node is None else resource.node[stops]
    if at_stops is not None and stops[0] == stops[-1]:
        at_stops[-1] = 0
    return replace(
        resource,
        arc=None if resource.arc is None else resource.arc[arcs],
        node=at_stops,
        windows=None if resource.windows is None else resource.windows[stops],
    )


def _rule_on_chain(rule: Rule, problem: Problem, stops: list[int], arcs: Any) -> Rule | None:
    """None for the rules that look at nodes alone."""
    if isinstance(rule, Lateness):
        return Lateness(rule.resource, rule.due[stops], rule.cost[stops])
    if isinstance(rule, Custom):
        stepper = rule._stepper(problem)

        def extend(state: Floats, arc: int, *_: Any) -> float:
            return stepper.step(state, int(arcs[arc]))

        return Custom(rule.start, extend, rule.compare)
    return rule if isinstance(rule, Duration) else None
