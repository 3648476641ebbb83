"""Branching on the flow into and between clusters of customers (Silva, Uchoa and Subramanian).

The trips between clusters are the dear ones, and the LP saves on them by driving them in part.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ..master.inside_flow import InsideFlow
from ..master.routes import Routes
from ..master.rows import Charges, Quantity, Restrictions, Row
from ..model.fleet import Fleet
from ..search.active import ActiveNode
from .split import Split, fractional, has_long_routes


@dataclass(frozen=True)
class FlowBetween(Quantity):
    """A route's steps from one set of nodes to another, or back. The sets share no node."""

    counts_steps: ClassVar[bool] = True

    one: InsideFlow
    other: InsideFlow

    def __str__(self) -> str:
        return f"the flow between the nodes {self.one.members.tolist()} and {self.other.members.tolist()}"

    @classmethod
    def count(cls, quantities: Sequence[FlowBetween], routes: Routes, fleet: Fleet) -> Sparse:
        size = 3 * len(quantities)
        signs = Sparse(np.arange(size + 1), np.arange(size) // 3, _SIGNS * len(quantities), len(quantities))
        return InsideFlow.count(_as_inside_flows(quantities), routes, fleet).times(signs)

    @classmethod
    def charge(cls, quantities: Sequence[FlowBetween], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        for quantity, dual in zip(quantities, duals, strict=True):
            for number in range(len(fleet.problems)):
                charges.on_arcs(fleet)[fleet.arcs_of(number)][quantity._crossing(fleet, number)] += dual

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        for number in range(len(fleet.problems) if row.upper == 0 else 0):
            restrictions.arcs[fleet.arcs_of(number)] &= ~self._crossing(fleet, number)

    def _crossing(self, fleet: Fleet, vehicle_type: int) -> Bools:
        side, arcs = np.zeros(fleet.num_nodes, np.int8), fleet.problems[vehicle_type].arcs
        side[self.one.members], side[self.other.members] = 1, -1
        crosses: Bools = side[arcs[:, 0]] * side[arcs[:, 1]] < 0
        return crosses


_SIGNS = [1, -1, -1]


def _as_inside_flows(quantities: Sequence[FlowBetween]) -> list[InsideFlow]:
    """Of both sets together, and of each."""
    return [
        flow
        for own in quantities
        for flow in (InsideFlow.of([*own.one.members, *own.other.members]), own.one, own.other)
    ]


def cluster_splits(node: ActiveNode) -> list[Split]:
    """The wider the gap that a trip must cross, the more a branch on it promises."""
    if not (node.context.settings.branching.clusters and has_long_routes(node)):
        return []
    fleet, point, clusters = node.fleet, node.point, node.context.clusters
    if not clusters.nested:
        return []
    nested = [InsideFlow.of(fleet.nodes_of(customers)) for customers in clusters.nested]
    totals = InsideFlow.count(nested, point.routes, fleet).combine(point.values)
    into = fractional(zip(nested, totals, strict=True), clusters.isolation)

    # The ends of routes are one more cluster, and stations are in none.
    count = len(clusters.distances)
    of_node = np.append(clusters.of_customer, -1)[fleet.customer_of]
    of_node[fleet.ends] = count - 1
    low, high = np.sort(of_node[np.array(point.flows[:2])], axis=0)
    crosses = (low >= 0) & (low < high)
    keys, numbers = np.unique(low[crosses] * count + high[crosses], return_inverse=True)
    pairs = [divmod(key, count) for key in keys.tolist()]
    sets = [InsideFlow.of(np.flatnonzero(of_node == cluster).tolist()) for cluster in range(count)]
    flows = np.bincount(numbers, point.flows.values[crosses]).tolist()
    between = [FlowBetween(sets[one], sets[other]) for one, other in pairs]
    gaps = [clusters.distances[pair] for pair in pairs]
    return into + fractional(zip(between, flows, strict=True), gaps)
