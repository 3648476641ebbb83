"""Pickup and delivery in pairs: Li and Lim's format, and Røpke and Cordeau's, also for dial-a-ride."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._support.printing import number_text
from ..._support.validate import Floats
from ...formats.numeric import Numbers
from ...formats.routing import check_dimension
from ...formats.text import LineError
from .parts import Parts, Vehicle, Vehicles
from .tables import TableFile

_NODES = "the table of nodes"


def parse_li_lim(file: TableFile) -> Parts:
    vehicles, capacity = file.whole(0, "the number of vehicles"), file.amount(1, "the capacity")
    if (speed := file.amount(2, "the speed")) not in (0, 1):  # the larger published files say 0, and mean 1
        raise LineError(file.start, f"a speed of {number_text(speed)} is not supported; time equals distance")
    check_dimension(len(file.rows))
    table = file.parser.parse(file.rows).rows(9, _NODES)
    # There is no count of nodes, but in a file that is cut short some node's partner is missing.
    count = max(len(table), int(table.values[:, [0, 7, 8]].max()) + 1, 3)
    check_dimension(count)
    table = table.by_node(count, 0, _NODES, file.end)
    pairs = pairs_of(table[:, 2], table[:, 6:8], depots=[0], first=0)
    network = file.network(0, table[:, :2], table[:, 5], table[:, 3:5])
    fleet = [Vehicles(Vehicle(0, 0, (capacity,)), vehicles)]
    return Parts(network, fleet, demand=table.values[:, 2:3], pairs=pairs)


def parse_ropke_cordeau(file: TableFile) -> Parts:
    vehicles, requests = file.whole(0, "the number of vehicles"), file.whole(1, "the number of requests")
    duration, capacity = file.amount(2, "the longest duration") or math.inf, file.amount(3, "the capacity")
    check_dimension(len(file.rows))
    table = file.parser.parse(file.rows).rows(7, _NODES)
    if requests % 2 == 0 and len(table) - requests in (1, 2) and table.values[requests, 4] < 0:
        requests //= 2  # Cordeau's own files count the nodes
    check_dimension(end := 2 * requests + 1)
    table = table.by_node(end + (len(table) > end), 0, _NODES, file.end)
    if len(table) > end and (table.values[end] == table.values[0]).all():
        table = table[:end]
    target = end if len(table) > end else 0
    pairs = [(pickup, pickup + requests) for pickup in range(1, requests + 1)]
    _check_loads(table[:, 3], pairs, [0, target], first=0)
    network = file.network(0, table[:, :2], table[:, 2], table[:, 4:6])
    fleet = [Vehicles(Vehicle(0, target, (capacity,), duration), vehicles)]
    parts = Parts(network, fleet, demand=table.values[:, 3:4], pairs=pairs)
    ride = file.amount(4, "the longest ride")
    if 0 < ride < duration and _may_ride_longer(
        ride, table.values[:, 2], table.values[:, 4:6], pairs, target
    ):
        parts.longest_ride = ride
    return parts


def pairs_of(loads: Numbers, partners: Numbers, depots: Sequence[int], first: int) -> list[tuple[int, int]]:
    """`partners` has each node's pickup and its delivery, of which one is 0."""
    is_given = partners.values != 0
    is_customer = ~np.isin(np.arange(len(loads)), depots)
    for node in np.flatnonzero(is_given.sum(axis=1) != is_customer)[:1]:
        cause = (
            "must name either its pickup or its delivery"
            if is_customer[node]
            else "is a depot, so in no pair"
        )
        raise LineError(int(loads.lines[node]), f"node {node + first} {cause}")
    partner = np.full(len(loads), -1)
    partner[is_customer] = partners[is_given].indices(len(loads), first)
    is_pickup = is_given[:, 1]
    is_mutual = (partner[partner] == np.arange(len(loads))) & (is_pickup[partner] != is_pickup)
    for node in np.flatnonzero(is_customer & ~is_mutual)[:1]:
        own, other = ("pickup", "delivery") if is_pickup[node] else ("delivery", "pickup")
        cause = f"node {node + first} has the {other} {partner[node] + first}, whose {own} it is not"
        raise LineError(int(loads.lines[node]), cause)
    pairs = [(int(node), int(partner[node])) for node in np.flatnonzero(is_pickup)]
    _check_loads(loads, pairs, depots, first)
    return pairs


def _check_loads(loads: Numbers, pairs: Sequence[tuple[int, int]], depots: Sequence[int], first: int) -> None:
    at_depots = loads[list(depots)]
    at_depots.refuse(at_depots.values != 0, "this node must be a depot, but its load is {}")
    for pickup, delivery in pairs:
        taken, left = loads.values[[pickup, delivery]]
        if taken < 0 or taken != -left:
            cause = (
                f"pickup {pickup + first} and its delivery {delivery + first} have the loads "
                f"{number_text(taken)} and {number_text(left)}, but they must be q and -q"
            )
            raise LineError(int(loads.lines[pickup if taken < 0 else delivery]), cause)


def _may_ride_longer(
    longest: float, service: Floats, windows: Floats, pairs: Sequence[tuple[int, int]], target: int
) -> bool:
    pickups, deliveries = np.transpose(pairs)
    leaves = np.maximum(windows[pickups, 0], windows[0, 0]) + service[pickups]
    return bool((np.minimum(windows[deliveries, 1], windows[target, 1]) - leaves > longest).any())
