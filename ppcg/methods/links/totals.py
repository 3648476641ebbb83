"""What a resource's total over a path can be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Floats
from ...bcp.numerics import ROUNDING


@dataclass(frozen=True)
class Knapsack:
    """The nodes of any feasible path have a total demand within the capacity."""

    demand: Floats
    capacity: float
    is_a_load: bool  # whether the nodes account for much of the use; they do not for a tour's length

    @property
    def most_nodes(self) -> int:
        return int(np.searchsorted(np.cumsum(np.sort(self.demand)), self.capacity, side="right"))


def least_by_head(network: Network, values: Floats) -> Floats:
    """By node, the least value of an arc into it."""
    least = np.full(network.num_nodes, np.inf)
    np.minimum.at(least, network.head, values)
    return np.where(least < np.inf, least, 0.0)


def may_wait(network: Network, r: int) -> bool:
    return bool(np.count_nonzero(network.lower[r] > -np.inf) > 1)


def total_range(network: Network, r: int) -> tuple[float, float]:
    """Bounds on the sum of resource r over the arcs of a feasible path."""
    use, start = network.use[r], network.lower[r, network.source]
    least = -np.inf if may_wait(network, r) else network.minimum[r] - start
    most = network.upper[r, network.target] - start
    size = abs(start) + np.abs(use).sum()
    if start == np.rint(start) and (use == np.rint(use)).all() and size < 2.0**52:
        return float(np.ceil(least)), float(np.floor(most))
    # A path is judged by a running sum, whose rounding grows with the values that it passes through.
    peak = size if use.min(initial=0) < 0 or most == np.inf else abs(start) + abs(most)
    slack = ROUNDING * network.num_nodes * peak
    return float(least - slack), float(most + slack)


def knapsacks(network: Network) -> list[Knapsack]:
    """One for each limited resource that never falls. The source and the target have no demand."""
    found = []
    for r, use in enumerate(network.use):
        demand = least_by_head(network, use)
        capacity = total_range(network, r)[1] - demand[network.target]
        demand[network.target] = 0
        if use.min(initial=0) >= 0 and 0 < capacity < demand.sum():
            is_a_load = 2 * np.count_nonzero(use <= 2 * demand[network.head]) >= len(use)
            found.append(Knapsack(demand, capacity, bool(is_a_load)))
    return found
