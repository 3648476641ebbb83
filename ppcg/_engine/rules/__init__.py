"""Restates each rule for the engine: as arc costs, resources and missing arcs, which every relaxation sees,
and for the rest as a kind of label state."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any

from ... import rules
from ...problem import Problem
from .custom import with_custom
from .duration import with_duration
from .groups import with_groups
from .lateness import with_lateness
from .mixed_load import with_mixed_load
from .pairs import with_pairs
from .repeatable import with_repeatable

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating

# These take all rules of their type at once.
_TOGETHER: dict[type, Callable[[Network, Any], Network]] = {
    rules.Repeatable: with_repeatable,
    rules.Groups: with_groups,
}
# Those that take many passes over the arcs pause between them.
_ONE_BY_ONE: dict[type, Callable[[Network, Any, Problem], Network | Restating]] = {
    rules.MixedLoad: with_mixed_load,
    rules.Duration: with_duration,
    rules.Lateness: with_lateness,
    rules.Custom: with_custom,
}


def with_rules(network: Network, problem: Problem) -> Restating:
    for kind, restate in _TOGETHER.items():
        if chosen := [rule for rule in problem.rules if type(rule) is kind]:
            network = restate(network, chosen)
    # Before the others, whose kinds go by the arcs that pairs leave.
    network = yield from with_pairs(network, problem)
    for rule in problem.rules:
        if type(rule) in _ONE_BY_ONE:
            yield
            restated = _ONE_BY_ONE[type(rule)](network, rule, problem)
            network = (yield from restated) if isinstance(restated, Generator) else restated
    return network
