"""Gives each route a type of vehicle, as cheaply as the fleet allows."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._support.validate import Floats
from ..links.constraints import MOST_NODES
from ..links.values import Need, Variables, cheapest_values
from ..model.fleet import Fleet, Route

# By type and other type, a heap of what it costs more to move a route there, with the route.
_Moves = list[dict[int, list[tuple[float, int]]]]


def cheapest_types(costs: Sequence[Mapping[int, float]], least: Floats, most: Floats) -> list[int]:
    """`costs` has, for each route, its cost by each type that can drive it.

    The list ends before the first route that finds no vehicle. `least` is met as far as it can be.
    Routes join one by one, each by a shortest augmenting path, as in the Hungarian method.
    """
    types: list[int] = []
    counts = [0] * len(most)
    moves: _Moves = [{} for _ in most]
    for route in range(len(costs)):
        ways = _ways_to_types(route, costs[route], moves, types)
        free = [number for number in ways if counts[number] < most[number]]
        if not free:
            break
        last = min(free, key=lambda number: (counts[number] >= least[number], ways[number][0]))
        types.append(last)
        counts[last] += 1
        for number, moved in ways[last][1].items():
            types[moved] = number
            for other, cost in costs[moved].items():
                heapq.heappush(moves[number].setdefault(other, []), (cost - costs[moved][number], moved))
    return types


def linked_types(
    fleet: Fleet, options: Sequence[Mapping[int, Route]], should_stop: Callable[[], bool]
) -> list[int] | None:
    """The cheapest choice that the constraints allow too, if it finds one. Each option is a variable."""
    first, routes = fleet.links.size, [route for by_type in options for route in by_type.values()]
    owners = [place for place, by_type in enumerate(options) for _ in by_type]
    usages, ones = [fleet.usage([route]) for route in routes], np.ones(len(routes))
    more: tuple[Any, ...] = 0 * ones, ones, [route.path.cost for route in routes], ones > 0
    variables = Variables._make(map(np.append, fleet.links.variables, more))

    def need(amounts: Sequence[float], lower: float, upper: float, factors: Any = ()) -> Need:
        chosen = [(number, float(amount)) for number, amount in enumerate(amounts, first) if amount]
        return Need([*factors, *chosen], 0.0, lower, upper)

    needs = [need([owner == place for owner in owners], 1, 1) for place in range(len(options))]
    needs += [
        need([route.vehicle_type == number for route in routes], least, most)
        for number, (least, most) in enumerate(zip(fleet.least, fleet.route_limits, strict=True))
    ]
    needs += [
        need([usage.total(link.form) for usage in usages], link.lower, link.upper, link.form.factors)
        for link in fleet.links.constraints
    ]
    if (values := cheapest_values(variables, needs, MOST_NODES, should_stop).values) is None:
        return None
    return [route.vehicle_type for route, value in zip(routes, values[first:], strict=True) if value]


def _ways_to_types(
    route: int, costs: Mapping[int, float], moves: _Moves, types: list[int]
) -> dict[int, tuple[float, dict[int, int]]]:
    """By type, the least cost of giving it one more route, and which route each type on the way takes."""
    ways = {number: (cost, {number: route}) for number, cost in costs.items()}
    waiting = list(ways)
    while waiting:
        number = waiting.pop(0)
        so_far, taken = ways[number]
        for other, heap in moves[number].items():
            while heap and types[heap[0][1]] != number:  # it has moved on since
                heapq.heappop(heap)
            if heap and other not in taken and so_far + heap[0][0] < ways.get(other, (math.inf,))[0]:
                ways[other] = so_far + heap[0][0], taken | {other: heap[0][1]}
                if other not in waiting:
                    waiting.append(other)
    return ways
