"""What each arc must add to the duration is an arc cost and a resource. Further waiting needs kinds."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.validate import Floats, tolerance
from ...problem import Problem
from ...rules import Duration
from ...rules.together import scheduled_clocks
from ..state.duration import LongestDuration, Waiting
from .clock import Clock, are_whole
from .reach import Reach

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating


def with_duration(network: Network, rule: Duration, problem: Problem) -> Restating:
    clock = Clock.of(rule._resource(problem), network)
    source, target = network.source, network.target
    yield
    use, limit = least_use(clock, network), np.inf if rule.limit is None else widened(rule.limit, clock)
    yield
    if rule.cost:
        network = network.with_costs(rule.cost * use)
    if rule.limit is not None:
        yield
        network = network.with_total(use, limit)
    yield
    can_wait = np.delete(clock.lower, source).max(initial=-np.inf) > -np.inf and clock.upper.min() < np.inf
    if not can_wait or rule.resource in scheduled_clocks(problem):
        return network

    least = np.stack([clock.lower, -clock.upper])
    if rule.cost:
        opening, closing = clock.lower.max(), clock.upper.min()
        horizon = [opening, -min(opening, closing)] if use.min(initial=0) >= 0 else [np.inf, np.inf]
        network = network.with_kind(
            lambda _: Waiting(source, target, use, least, horizon, rule.cost),
            are_whole(rule.cost, use, least),
        )
    if rule.limit is None:
        return network
    room = yield from room_within(limit, use, network)
    yield
    return network.with_kind(lambda _: LongestDuration(source, target, use, least, room, limit))


def least_use(clock: Clock, network: Network) -> Floats:
    """With the waiting that an arc forces."""
    return np.maximum(clock.use, clock.lower[network.head] - clock.upper[network.tail])


def widened(limit: Any, clock: Clock) -> Any:
    """A length of time is a difference, so it is only as exact as the times are."""
    return limit + tolerance(abs(limit) + abs(clock.zero))


def room_within(limit: float, use: Floats, network: Network) -> Generator[None, None, Floats]:
    """By direction and node, the longest that a path may have lasted there."""
    n, source, target = network.num_nodes, network.source, network.target
    room = np.full((2, n), np.inf)
    room[0, target] = room[1, source] = limit
    if use.min(initial=0) >= 0:
        free = np.zeros(n), np.full(n, np.inf)
        yield
        room[0] = limit - Reach(n, network.head, network.tail).least_values(target, 0, use, *free)
        yield
        room[1] = limit - Reach(n, network.tail, network.head).least_values(source, 0, use, *free)
    return room
