"""Halves: the paper's pieces for K = 2 on a load, each tied to one end of the path.

A path has a joint such that neither the nodes before it nor those after it take more than half of the
capacity. Its halves run from the source and from the target to that joint, and are each other's mates.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.master import Prices
from ...bcp.numerics import ROUNDING, Indices
from ..links.graph import LinkGraph
from ..links.model import bound_by_variables
from ..links.totals import Knapsack, knapsacks, least_by_head, may_wait
from ._halves import cheapest_mates


@dataclass(frozen=True)
class HalfOptions:
    """Switches, for the tests and the study."""

    best_orders: bool = True  # of the halves with the same nodes and joint, list only the cheapest
    mates: bool = True  # bound a half by one that fits it, and not by the cheapest of all
    reduced_costs: bool = True  # if the first list fails, bound the later ones by the root's duals too


@dataclass(frozen=True)
class Mating:
    """Which halves fit each other. They are sorted by joint and then by load."""

    joint: Ints
    side: Ints  # 0 from the source, 1 from the target
    before: Ints  # the node next to the joint
    load: Floats  # with half of the joint's demand
    capacity: float
    sides: int  # 1 where a path is as good as its reverse, so that the halves from the source serve for both
    is_on: bool

    def take(self, chosen: Indices) -> Mating:
        by_half = self.joint[chosen], self.side[chosen], self.before[chosen], self.load[chosen]
        return Mating(*by_half, self.capacity, self.sides, self.is_on)

    def with_mates(self, costs: Floats) -> Floats:
        """By half, its cost and that of its cheapest mate. They may share nodes, so this is only a bound."""
        if not self.is_on:
            return costs + float(costs.min(initial=np.inf))
        by_half = self.joint, self.side, self.before, self.load
        return costs + cheapest_mates(*by_half, costs, self.capacity, self.sides)


@dataclass(frozen=True)
class Halves:
    """Both halves of every cheapest path are among these, if that path is of interest."""

    columns: Sparse
    mating: Mating
    error: float  # relative, of a sum along a path

    def take(self, chosen: Indices) -> Halves:
        return Halves(self.columns.take(chosen), self.mating.take(chosen), self.error)

    def costs(self, cost: Floats) -> Floats:
        """By half, the sum of its variables' costs, rounded down."""
        return self.columns.dot(cost - self.error * np.abs(cost))


def splitting_load(network: Network) -> Knapsack | None:
    """The tightest capacity, if whether a path is feasible depends only on which nodes it visits."""
    inner = np.delete(network.upper, network.source, axis=1)
    if (inner != inner[:, :1]).any():
        return None
    for r, use in enumerate(network.use):
        is_by_node = (use == least_by_head(network, use)[network.head]).all()
        if may_wait(network, r) or (use < 0).any() or not is_by_node:
            return None
    return min(knapsacks(network), key=lambda knapsack: knapsack.most_nodes, default=None)


def excess_by_links(graph: LinkGraph, prices: Prices, allowed: Bools) -> tuple[float, Floats]:
    """A path costs at least the number plus the sum of the vector over its links.

    A node with a positive reduced cost charges half of it to each of its two links.
    """
    bound, _ = bound_by_variables(graph, prices, allowed, nodes_only=True)
    charge = np.maximum(prices.reduced[: graph.num_nodes], 0) * (0.5 - ROUNDING)
    excess = prices.reduced.copy()
    excess[graph.links] += charge[graph.tail] + charge[graph.head]
    return bound - ROUNDING * abs(bound), excess
