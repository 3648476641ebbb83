"""The rules that need a schedule. Their windows are in the relaxed resources; here they rule out arcs, and
become one kind for each clock."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats, Ints, tolerance
from ...problem import Resource
from ...rules.clocks import Demands
from ..state.schedule import Schedules
from ..state.timetable import Timetable
from .clock import Clock, are_whole
from .duration import least_use, room_within, widened
from .reach import Reach

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating

# The room of the rides takes two searches for each. Beyond these sizes, labels go by the limits alone.
_MOST_SEARCHED_ARCS, _MOST_CELLS = 50_000_000, 2_000_000


class Rides(NamedTuple):
    """A ride lasts from the end of one service to the end of another, so its limit has the second in it."""

    at: Ints  # by node, or -1
    is_pickup: np.ndarray
    limits: Floats
    least_haste: Floats  # by direction and ride; an origin that is later than this gains nothing
    room: Floats  # by direction, node and ride: the longest that it may have lasted there

    @classmethod
    def of(cls, demands: Demands, clock: Clock, network: Network) -> Generator[None, None, Rides]:
        n, requests = network.num_nodes, np.array(list(demands.rides), int).reshape(-1, 2)
        (pickups, deliveries), count = requests.T, len(requests)
        at = np.full(n, -1, np.int32)
        at[requests] = np.arange(count)[:, None]
        limits = np.array(list(demands.rides.values())) + clock.service[deliveries]
        # With a limit that the windows cannot pass, the two directions' least hastes would not fit together.
        limits = np.minimum(limits, clock.upper[deliveries] - clock.lower[pickups])
        least_haste = np.stack([limits - clock.upper[deliveries], limits + clock.lower[pickups]])
        is_searched = 0 < count * network.num_arcs <= _MOST_SEARCHED_ARCS and count * n <= _MOST_CELLS
        room = np.tile(widened(limits, clock), (2, n if is_searched else 1, 1))
        free = np.zeros(n), np.full(n, np.inf)
        sides = [(network.head, network.tail, deliveries), (network.tail, network.head, pickups)]
        for direction, (starts, ends, closing) in enumerate(sides if is_searched else ()):
            reach = Reach(n, starts, ends)
            for ride, node in enumerate(closing):
                yield
                room[direction, :, ride] -= reach.least_values(node, 0, clock.use, *free)
        return cls(at, np.isin(np.arange(n), pickups).view(np.uint8), limits, least_haste, room)

    def allow(self, network: Network, use: Floats) -> Bools:
        """Which arcs out of a pickup, or into a delivery, leave time for the rest of that ride."""
        allowed, tail, head = np.ones(network.num_arcs, bool), network.tail, network.head
        for direction, (near, far) in enumerate([(tail, head), (head, tail)] * (self.room.shape[1] > 1)):
            arcs = np.flatnonzero((self.at[near] >= 0) & (self.is_pickup[near] != direction))
            allowed[arcs] &= use[arcs] <= self.room[direction, far[arcs], self.at[near[arcs]]]
        return allowed


def without_untimely_arcs(
    network: Network, demands: Demands, relaxed: Resource
) -> Generator[None, None, tuple[Network, Rides]]:
    clock = Clock.of(relaxed, network)
    rides = yield from Rides.of(demands, clock, network)
    allowed = rides.allow(network, least_use(clock, network))
    allowed &= yield from _can_share_a_trip(network, demands, clock)
    yield
    return network if allowed.all() else network.with_arcs(allowed), rides


def with_schedules(network: Network, demands: Demands, relaxed: Resource, rides: Rides) -> Restating:
    bounds = Clock.of(relaxed, network)
    yield
    # An arc's relaxed use may have a break in it.
    clock = replace(bounds, use=Clock.of(demands.resource, network).use)
    releases = _releases(network, demands, clock)
    breaks = [(np.subtract(own._windows, clock.zero), own.length) for own in demands.breaks]
    windows, starts_trip = _windows(network, demands, clock, releases), _starts_trip(network, demands)
    table = Timetable(network, clock, *windows, breaks, releases, starts_trip.view(np.uint8), rides)
    yield
    price, paid, room = demands.price, least_use(bounds, network), None
    if demands.longest is not None:
        room = yield from room_within(widened(demands.longest, bounds), paid, network)
    is_whole = not price or are_whole(price, paid, clock.use, clock.lower, clock.upper, *demands.numbers())
    network = network.with_kind(
        lambda watch: Schedules(watch, table, price, paid, whole=(price, paid, room)), is_whole
    )
    return network if room is None else network.with_kind(lambda watch: Schedules(watch, table, room=room))


def _starts_trip(network: Network, demands: Demands) -> Bools:
    return np.isin(np.arange(network.num_nodes), [network.source, *demands.reloads])


def _releases(network: Network, demands: Demands, clock: Clock) -> Floats | None:
    if demands.releases is None or demands.releases.max() == -np.inf:
        return None
    return np.append(demands.releases, demands.releases[network.source])[: network.num_nodes] - clock.zero


def _windows(
    network: Network, demands: Demands, clock: Clock, releases: Floats | None
) -> tuple[Ints, Floats]:
    """Where each node's windows begin in the list, and the list."""
    n, lower = network.num_nodes, clock.lower
    if releases is not None:
        lower = np.maximum(lower, releases + clock.service)
    choices = dict(demands.windows)
    if demands.is_tour and network.source in choices:
        choices[network.target] = choices[network.source]
    counts = np.ones(n, int)
    counts[list(choices)] = [len(own) for own in choices.values()]
    first, windows = (
        np.append(0, counts.cumsum()),
        np.repeat(np.column_stack([lower, clock.upper]), counts, axis=0),
    )
    for node, own in choices.items():
        shifted, rows = (
            np.reshape(own, (-1, 2)) - clock.zero + clock.service[node],
            windows[first[node] : first[node + 1]],
        )
        rows[:, 0], rows[:, 1] = np.maximum(rows[:, 0], shifted[:, 0]), np.minimum(rows[:, 1], shifted[:, 1])
    return first.astype(np.int32), windows


def _can_share_a_trip(network: Network, demands: Demands, clock: Clock) -> Generator[None, None, Bools]:
    """Whether an arc fits after a start that waits for the releases at both its ends."""
    n, tail, head = network.num_nodes, network.tail, network.head
    if (releases := _releases(network, demands, clock)) is None:
        return np.ones(network.num_arcs, bool)
    reach, free, since = Reach(n, tail, head), (np.zeros(n), np.full(n, np.inf)), np.full(n, np.inf)
    for start in np.flatnonzero(_starts_trip(network, demands)).tolist():
        yield
        since = np.minimum(since, reach.least_values(start, clock.service[start], clock.use, *free))
    since[since == np.inf] = 0
    latest = clock.upper + 2 * tolerance(np.abs(clock.upper) + abs(clock.zero))
    left = np.maximum(releases[tail], releases[head]) + since[tail]
    allowed: Bools = (left <= latest[tail]) & (left + clock.use <= latest[head])
    return allowed
