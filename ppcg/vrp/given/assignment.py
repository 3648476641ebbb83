"""Gives each route a type of vehicle, as cheaply as the fleet allows."""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping, Sequence

from ..._support.validate import Floats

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
