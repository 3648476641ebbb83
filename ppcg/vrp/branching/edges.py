"""Branching on the flow between two places, either way and by any type."""

from __future__ import annotations

from ..master.inside_flow import InsideFlow
from ..master.point import is_fractional
from ..search.active import ActiveNode
from .split import Split, fractional


def edge_splits(node: ActiveNode) -> list[Split]:
    fleet, edges = node.fleet, node.point.edges

    def nodes_at(place: int) -> list[int]:
        return fleet.nodes_of([customer]) if (customer := fleet.customer_of[place]) >= 0 else [place]

    tails, heads, flows = (values[is_fractional(edges.values)].tolist() for values in edges)
    return fractional(
        (InsideFlow.of(nodes_at(tail) + nodes_at(head)), flow)
        for tail, head, flow in zip(tails, heads, flows, strict=True)
    )
