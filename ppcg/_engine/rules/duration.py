"""What each arc must add to the duration is an arc cost and a resource. Further waiting needs kinds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import tolerance
from ...problem import Problem
from ...rules import Duration
from ..state.duration import LongestDuration, Waiting
from .clock import Clock, are_whole
from .reach import Reach

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating


def with_duration(network: Network, rule: Duration, problem: Problem) -> Restating:
    clock, n = Clock.of(rule._resource(problem), network), network.num_nodes
    source, target, tail, head = network.source, network.target, network.tail, network.head
    yield
    use = np.maximum(clock.use, clock.lower[head] - clock.upper[tail])
    limit = np.inf if rule.limit is None else rule.limit + tolerance(abs(rule.limit) + abs(clock.zero))
    yield
    if rule.cost:
        network = network.with_costs(rule.cost * use)
    if rule.limit is not None:
        yield
        network = network.with_total(use, limit)
    yield
    can_wait = np.delete(clock.lower, source).max(initial=-np.inf) > -np.inf and clock.upper.min() < np.inf
    if not can_wait:
        return network

    least, only_rises = np.stack([clock.lower, -clock.upper]), use.min(initial=0) >= 0
    if rule.cost:
        opening, closing = clock.lower.max(), clock.upper.min()
        horizon = [opening, -min(opening, closing)] if only_rises else [np.inf, np.inf]
        network = network.with_kind(
            lambda _: Waiting(source, target, use, least, horizon, rule.cost),
            are_whole(rule.cost, use, least),
        )
    if rule.limit is None:
        return network
    room = np.full((2, n), np.inf)
    room[0, target] = room[1, source] = limit
    if only_rises:
        free = np.zeros(n), np.full(n, np.inf)
        yield
        room[0] = limit - Reach(n, head, tail).least_values(target, 0, use, *free)
        yield
        room[1] = limit - Reach(n, tail, head).least_values(source, 0, use, *free)
    yield
    return network.with_kind(lambda _: LongestDuration(source, target, use, least, room, limit))
