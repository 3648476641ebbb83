"""Pairs rule out many arcs, narrow the windows, and take over the resources that are their load."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._support.ordering import distinct
from ..._support.validate import Bools, Floats, Ints
from ...problem import Problem
from ...rules import Pairs
from ..state.pairs import OpenRequests
from .reach import Reach

if TYPE_CHECKING:
    from ..preprocessing.network import Network, Restating

# The deadlines take two searches for each request. Beyond these sizes, labels go without them.
_MOST_SEARCHED_ARCS, _MOST_DEADLINES = 50_000_000, 2_000_000


def pairs_of(problem: Problem) -> Ints:
    """Requests x 2: the pickups and deliveries of all its rules."""
    pairs = [pair for rule in problem.rules if type(rule) is Pairs for pair in rule.pairs]
    return np.array(pairs, np.int32).reshape(-1, 2)


def evening_out(amounts: Floats, pairs: Ints) -> Floats:
    """What to add to amounts by node so that a pickup and its delivery have about the same.

    No path's sum changes. But bounds do not see which requests are open, and would count on visiting only the
    better half of each. Whole amounts stay whole.
    """
    excess = amounts[pairs[:, 0]] - amounts[pairs[:, 1]]
    shift = np.zeros(len(amounts))
    shift[pairs] = (excess // 2 if (excess % 1 == 0).all() else excess / 2)[:, None] * [-1, 1]
    return shift


def with_pairs(network: Network, problem: Problem) -> Restating:
    if not len(pairs := pairs_of(problem)):
        return network
    network = network.with_costs(np.append(evening_out(problem.node_costs, pairs), 0)[network.head])
    request = np.full(network.num_nodes, -1, np.int32)
    request[pairs] = np.arange(len(pairs))[:, None]
    is_pickup = np.isin(np.arange(network.num_nodes), pairs[:, 0])
    yield
    kept = _are_in_order(network, request, is_pickup)
    yield
    network = network.with_arcs(kept)
    yield

    sizes_by_row = {r: s for r in range(len(network.use)) if (s := _sizes(network, r, pairs)) is not None}
    rows = list(sizes_by_row)
    sizes = np.array(list(sizes_by_row.values())).reshape(-1, len(pairs))
    capacities = network.upper[rows, network.target]
    if rows:
        yield
        kept = yield from _have_room(network, request, is_pickup, sizes, capacities)
        network = network.with_arcs(kept)
        yield
    lower, upper = network.lower.copy(), network.upper.copy()
    upper[rows] = np.inf
    network = replace(network, lower=lower, upper=upper)

    timing: tuple[Floats, ...] = ()
    if (row := _clock_row(network, len(pairs))) is not None:
        deadlines = yield from _deadlines(network, row, pairs)
        network = network.with_arcs(_are_in_time(network, row, request, is_pickup, deadlines))
        # A request that no path can serve has lost its arcs, and keeps its windows.
        last_pickup, first_delivery = (deadlines[side, pairs[:, side], range(len(pairs))] for side in (0, 1))
        served = np.isfinite(last_pickup) & np.isfinite(first_delivery)
        upper[row, pairs[served, 0]], lower[row, pairs[served, 1]] = (
            last_pickup[served],
            -first_delivery[served],
        )
        timing = (network.use[row], np.stack([lower[row], -upper[row]]), deadlines)
    ends, pickups = (network.source, network.target), is_pickup.view(np.uint8)
    return network.with_kind(lambda _: OpenRequests(*ends, request, pickups, sizes, capacities, *timing))


def _are_in_order(network: Network, request: Ints, is_pickup: Bools) -> Bools:
    tail, head, is_delivery = network.tail, network.head, (request >= 0) & ~is_pickup
    too_early = is_delivery[head] & (tail == network.source)
    too_late = is_pickup[tail] & (head == network.target)
    allowed: Bools = ~(too_early | too_late | (is_delivery[tail] & (request[tail] == request[head])))
    return allowed


def _sizes(network: Network, row: int, pairs: Ints) -> Floats | None:
    """What each request takes up, if the resource is just the sum of that over those on board."""
    amount = np.zeros(network.num_nodes)
    amount[network.head] = network.use[row]
    sizes, upper = amount[pairs[:, 0]], network.upper[row]
    amount[:] = 0
    amount[pairs] = sizes[:, None] * [1, -1]
    is_sum = (sizes >= 0).all() and (network.use[row] == amount[network.head]).all()
    never_waits = network.lower[row].max() == network.lower[row, network.source] == 0
    return sizes if is_sum and never_waits and 0 <= upper.min() == upper.max() < np.inf else None


def _have_room(
    network: Network, request: Ints, is_pickup: Bools, sizes: Floats, capacities: Floats
) -> Generator[None, None, Bools]:
    """The requests at an arc's ends are on board together, unless it leads from a delivery to a pickup."""
    tail, head = network.tail, network.head
    together = (request[tail] != request[head]) & (is_pickup[tail] | ~is_pickup[head])
    allowed = np.ones(network.num_arcs, bool)
    for size, capacity in zip(sizes, capacities, strict=True):
        yield
        at_node = np.append(size, 0)[request]
        allowed &= np.where(together, at_node[tail] + at_node[head], at_node[head]) <= capacity
        yield
    return allowed


def _clock_row(network: Network, num_requests: int) -> int | None:
    """Of the resources that never fall, the one with the most different deadlines."""
    if (
        num_requests * network.num_arcs > _MOST_SEARCHED_ARCS
        or num_requests * network.num_nodes > _MOST_DEADLINES
    ):
        return None
    rising = np.flatnonzero((network.use >= 0).all(axis=1) & (network.upper < np.inf).any(axis=1)).tolist()
    return max(rising, key=lambda row: len(distinct(network.upper[row])), default=None)


def _deadlines(network: Network, row: int, pairs: Ints) -> Generator[None, None, Floats]:
    """By direction, node and request: the most that a label's value may be while that request is open.

    These come from shortest paths, so they need no triangle inequality.
    """
    n, use, lower, upper = network.num_nodes, network.use[row], network.lower[row], network.upper[row]
    deadlines = np.empty((2, n, len(pairs)))
    from_the_end = Reach(n, network.head, network.tail), network.target, -upper, -lower, pairs[:, 1]
    from_the_start = Reach(n, network.tail, network.head), network.source, lower, upper, pairs[:, 0]
    for direction, (reach, root, least, most, closing) in enumerate([from_the_end, from_the_start]):
        at_best = reach.least_values(root, least[root], use, least, most)
        for k, node in enumerate(closing):
            yield
            deadlines[direction, :, k] = -reach.least_values(node, at_best[node], use, least, most)
    return deadlines


def _are_in_time(network: Network, row: int, request: Ints, is_pickup: Bools, deadlines: Floats) -> Bools:
    """Whether an arc fits after the pickups, and before the deliveries, that its two ends call for."""
    tail, head = network.tail, network.head
    earliest, latest = network.lower[row, tail], network.upper[row, head]
    for end in (tail, head):
        k = request[end]
        after_pickup = (k >= 0) & ~is_pickup[end]
        earliest = np.where(after_pickup, np.maximum(earliest, -deadlines[1, tail, k]), earliest)
        latest = np.where(is_pickup[end], np.minimum(latest, deadlines[0, head, k]), latest)
    allowed: Bools = (earliest + network.use[row] <= latest) & (earliest < np.inf) & (latest > -np.inf)
    return allowed
