"""Bounds for paths that must visit some nodes, from the shortest walks through those nodes in any order."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Bools, Floats
from ...bcp.numerics import ROUNDING
from ._incidence import Incidence

_MOST_STOPS = 14  # the work doubles with each; of more, those furthest apart are taken


def bounds_by_stops(
    network: Network, stops: list[int], alive: Bools, should_stop: Callable[[], bool]
) -> Floats | None:
    """By arc, the least cost of such a walk that uses it. None if a cost is negative, or when stopped."""
    if network.cost.min(initial=0, where=alive) < 0:
        return None
    incidence = Incidence(network.num_nodes, network.tail, network.head, alive)
    weight = np.append(np.zeros(network.num_nodes), network.cost)
    onward = [incidence.nearest([network.source], weight, 1)[0]]
    back = [incidence.nearest([network.target], weight, -1)[0]]
    chosen: list[int] = []
    others = list(stops)
    while others and len(chosen) < _MOST_STOPS:
        if should_stop():
            return None
        chosen.append(others.pop(int(np.min([way[others] for way in onward], axis=0).argmax())))
        onward.append(incidence.nearest(chosen[-1:], weight, 1)[0])
        back.append(incidence.nearest(chosen[-1:], weight, -1)[0])
    around = _around_legs(np.array([way[[network.target, *chosen]] for way in onward]))
    bounds = np.full(network.num_arcs, np.inf)
    for way, rest in zip(onward, around, strict=True):
        if should_stop():
            return None
        after = np.min(rest[:, None] + back, axis=0)
        np.minimum(bounds, way[network.tail] + network.cost + after[network.head], out=bounds)
    return bounds * (1 - ROUNDING * network.num_nodes)


def _around_legs(distance: Floats) -> Floats:
    """For each leg between two stops, the least that the other legs cost. Stop 0 is the start and the end."""
    before, after = _through_subsets(distance), _through_subsets(distance.T)[:, ::-1]
    return np.array([(first + after).min(axis=1) for first in before])


def _through_subsets(distance: Floats) -> Floats:
    """Held and Karp's table: by last stop and set of stops but 0, the shortest way from stop 0."""
    count = len(distance) - 1
    subsets = np.arange(2**count)
    holds = (subsets >> np.arange(count)[:, None] & 1).astype(bool)
    table, sizes = np.full((count + 1, len(subsets)), np.inf), holds.sum(axis=0)
    table[0, 0] = 0
    for size in range(1, count + 1):
        layer = subsets[sizes == size]
        for k in range(count):
            ending = layer[holds[k, layer]]
            table[k + 1, ending] = (table[:, ending ^ 1 << k] + distance[:, k + 1, None]).min(axis=0)
    return table
