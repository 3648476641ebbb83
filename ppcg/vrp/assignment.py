"""Gives each route a type of vehicle, as cheaply as the fleet allows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from .._support.validate import Floats


def cheapest_types(costs: Sequence[Mapping[int, float]], least: Floats, most: Floats) -> list[int]:
    """`costs` has, for each route, its cost by each type that can drive it.

    The list ends before the first route that finds no vehicle. `least` is met as far as it can be.
    Routes join one by one, each by a shortest augmenting path, as in the Hungarian method.
    """
    kinds: list[int] = []
    for route in range(len(costs)):
        driven: list[list[int]] = [[] for _ in most]
        for earlier, kind in enumerate(kinds):
            driven[kind].append(earlier)
        ways = _ways_to_types(route, costs, driven)
        free = [kind for kind in ways if len(driven[kind]) < most[kind]]
        if not free:
            break
        last = min(free, key=lambda kind: (len(driven[kind]) >= least[kind], ways[kind][0]))
        kinds.append(last)
        for kind, moved in ways[last][1].items():
            kinds[moved] = kind
    return kinds


def _ways_to_types(
    route: int, costs: Sequence[Mapping[int, float]], driven: list[list[int]]
) -> dict[int, tuple[float, dict[int, int]]]:
    """By type, the least cost of giving it one more route, and which route each type on the way takes."""
    ways = {kind: (cost, {kind: route}) for kind, cost in costs[route].items()}
    waiting = list(ways)
    while waiting:
        kind = waiting.pop(0)
        so_far, moves = ways[kind]
        for moved in driven[kind]:
            for other, cost in costs[moved].items():
                total = so_far + (cost - costs[moved][kind])
                if other not in moves and total < ways.get(other, (math.inf,))[0]:
                    ways[other] = total, moves | {other: moved}
                    if other not in waiting:
                        waiting.append(other)
    return ways
