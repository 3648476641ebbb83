"""Groups customers by the cheapest arcs between them (single linkage). No proof rests on the groups."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Floats
from .fleet import Fleet

_MOST_CUSTOMERS = 1500  # it takes a matrix of them
_MOST_NESTED = 60
_SPREAD = 1.0  # standard deviations above their mean, from which edges of the spanning tree part two clusters


class Clusters:
    """`nested` are the most isolated of the sets that single linkage forms, each with its `isolation`, which
    is the cost of its cheapest edge to another customer.

    `of_customer` is one partition into such sets. `distances` are between those and, last, the routes' ends.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.nested: list[list[int]] = []
        self.isolation: list[float] = []
        self.of_customer, self.distances = np.arange(fleet.size), np.zeros((0, 0))
        if not 2 < fleet.size <= _MOST_CUSTOMERS:
            return
        costs = _cheapest_edges(fleet)
        edges = sorted(_spanning_tree(costs[:-1, :-1]))
        lengths = np.array([length for length, _, _ in edges])
        longest_within = lengths.mean() + _SPREAD * lengths.std()
        cluster, formed = np.arange(fleet.size), []
        for length, one, other in edges:
            parts = [np.flatnonzero(cluster == cluster[end]) for end in (one, other)]
            formed += [(length, part.tolist()) for part in parts if len(part) > 2]
            cluster[parts[1]] = cluster[one]
            if length <= longest_within:
                self.of_customer = np.unique(cluster, return_inverse=True)[1]
        self.isolation = [length for length, _ in formed[-_MOST_NESTED:]]
        self.nested = [customers for _, customers in formed[-_MOST_NESTED:]]
        of_place = np.append(self.of_customer, self.of_customer.max() + 1)
        self.distances = np.full((of_place[-1] + 1,) * 2, np.inf)
        np.minimum.at(self.distances, (of_place[:, None], of_place[None]), costs)


def _cheapest_edges(fleet: Fleet) -> Floats:
    """Between customers and, last, the ends of routes: either way and by any type, and from zero up.

    A missing or huge one counts as a very dear one.
    """
    size, place = fleet.size + 1, fleet.customer_of.copy()
    place[fleet.ends] = fleet.size
    costs = np.full((size + 1, size + 1), np.inf)  # the last is for stations
    for problem in fleet.problems:
        np.minimum.at(costs, tuple(place[problem.arcs].T), problem.costs)
    costs = np.minimum(costs, costs.T)[:size, :size]
    np.fill_diagonal(costs, np.inf)
    costs -= costs.min(initial=0)
    finite = np.sort(costs[np.isfinite(costs)])
    return np.minimum(costs, 4 * finite[len(finite) // 2] if len(finite) else 1.0)


def _spanning_tree(costs: Floats) -> list[tuple[float, int, int]]:
    """By Prim's method. Each edge is its cost and its ends."""
    cheapest, nearest, edges = costs[0].copy(), np.zeros(len(costs), int), []
    is_out = np.arange(len(costs)) > 0
    for _ in range(len(costs) - 1):
        new = int(np.where(is_out, cheapest, np.inf).argmin())
        edges.append((float(cheapest[new]), int(nearest[new]), new))
        is_out[new] = False
        nearest[costs[new] < cheapest] = new
        cheapest = np.minimum(cheapest, costs[new])
    return edges
