"""What a problem's rules come to together, for those that know no rule's class."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .base import ScheduleRule, TimeRule
from .clocks import Demands

if TYPE_CHECKING:
    from ..problem import Problem, Resource


def relaxed_resources(problem: Problem) -> tuple[Resource, ...]:
    """Plain resources, by the same names, that every feasible path fits.

    Whatever reasons from resources alone must take these: a path may break the problem's own if it reloads.
    """
    resources = problem.resources
    for rule in problem.rules:
        resources = tuple(rule._relaxed(problem, resource) for resource in resources)
    return resources


def emptied_at(problem: Problem) -> dict[str, list[int]]:
    """By the name of each resource that a rule empties, the nodes at which that happens."""
    nodes: dict[str, list[int]] = {}
    for rule in problem.rules:
        for name in rule._emptied():
            nodes.setdefault(name, []).extend(rule._trip_ends())
    return nodes


def scheduled_clocks(problem: Problem) -> dict[str, Demands]:
    """By name, the resources for which serving each node as early as possible does not settle the rules."""
    clocks: dict[str, Demands] = {}
    for rule in problem.rules:
        if isinstance(rule, ScheduleRule):
            blank = Demands(rule._resource(problem), problem.source == problem.target)
            clocks.setdefault(rule.resource, blank).kinds.append(rule.kind)
    for rule in problem.rules:
        if isinstance(rule, TimeRule) and rule.resource in clocks:
            rule._add_to(clocks[rule.resource], problem)
        for demands in clocks.values():
            demands.reloads += rule._trip_ends()
    return clocks
