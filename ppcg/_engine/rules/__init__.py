"""Restates each rule for the engine: as arc costs, resources and missing arcs, which every relaxation sees,
and for the rest as a kind of label state."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any

from ... import rules
from ...problem import Problem
from ...rules.base import resource_named
from ...rules.together import scheduled_clocks
from .custom import with_custom
from .duration import with_duration
from .groups import with_groups
from .lateness import with_lateness
from .mixed_load import with_mixed_load
from .pairs import with_pairs
from .reload import with_reloads
from .repeatable import with_repeatable
from .schedule import with_schedules, without_untimely_arcs

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating

# Those that take many passes over the arcs pause between them.
_ONE_BY_ONE: dict[type, Callable[[Network, Any, Problem], Network | Restating]] = {
    rules.MixedLoad: with_mixed_load,
    rules.Duration: with_duration,
    rules.Lateness: with_lateness,
    rules.Custom: with_custom,
}


def with_rules(network: Network, problem: Problem, relaxed: Problem) -> Restating:
    """`relaxed` has the resources that the rules imply, and the network is so far its restatement."""
    network = with_repeatable(network, problem)
    if groups := [rule for rule in problem.rules if type(rule) is rules.Groups]:
        network = with_groups(network, groups)
    clocks = []
    for name, demands in scheduled_clocks(problem).items():
        resource = resource_named(relaxed, name)
        network, rides = yield from without_untimely_arcs(network, demands, resource)
        clocks.append((demands, resource, rides))
    # Before the others, whose kinds go by the arcs that pairs leave.
    network = yield from with_pairs(network, problem)
    network = with_reloads(network, problem)
    for rule in problem.rules:
        if type(rule) in _ONE_BY_ONE:
            yield
            restated = _ONE_BY_ONE[type(rule)](network, rule, relaxed)
            network = (yield from restated) if isinstance(restated, Generator) else restated
    for clock in clocks:
        network = yield from with_schedules(network, *clock)
    return network
