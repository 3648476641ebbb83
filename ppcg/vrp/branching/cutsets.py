"""Branching on how often routes enter a set of customers (Lysgaard, Letchford and Eglese).

A long route dodges a branch on one edge by a small change. It cannot dodge one on a whole set.
"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from ..master.inside_flow import InsideFlow
from ..search.active import ActiveNode
from .split import Split, fractional, has_long_routes

_MOST_SEEDS = 100
_SIZE_PER_ROUTE_LENGTH = 1.5
_MOST_ENTRIES = 3.0  # beyond these, one more or less is cheap
_WORK_PER_MEMBER = 4e-6


def cutset_splits(node: ActiveNode) -> list[Split]:
    """Each visit of a set either enters it or comes from within, so this branches on the flow within."""
    if not (node.context.settings.branching.cutsets and has_long_routes(node)):
        return []
    fleet, neighbours = node.fleet, _neighbours(node)
    most = math.ceil(_SIZE_PER_ROUTE_LENGTH * node.point.route_length)
    seeds = list(neighbours)[:: 1 + len(neighbours) // _MOST_SEEDS]
    node.context.budget.spend(_WORK_PER_MEMBER * most * len(seeds))
    sets = dict.fromkeys(InsideFlow.of(fleet.nodes_of(_grown(seed, neighbours, most))) for seed in seeds)
    if not (quantities := [own for own in sets if own.size > 2]):
        return []
    totals = InsideFlow.count(quantities, node.point.routes, fleet).combine(node.point.values)
    return fractional(zip(quantities, totals, strict=True), [math.sqrt(own.size) for own in quantities])


def _neighbours(node: ActiveNode) -> dict[int, dict[int, float]]:
    """By customer, its flows to and from the others."""
    tails, heads, flows = node.point.edges
    ends = node.fleet.customer_of[np.array([tails, heads])].tolist()
    neighbours: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for one, other, flow in zip(*ends, flows.tolist(), strict=True):
        if min(one, other) >= 0:
            neighbours[one][other] = neighbours[other][one] = flow
    return neighbours


def _grown(seed: int, neighbours: dict[int, dict[int, float]], most: int) -> list[int]:
    """It takes in the customer with most flow to it. Of those sets, the best is large and far from whole."""
    members, ties = [seed], dict(neighbours[seed])
    inside, best_size, best_merit = 0.0, 1, 0.0
    while ties and len(members) < most:
        members.append(new := max(ties, key=ties.__getitem__))
        inside += ties.pop(new)
        for other, flow in neighbours[new].items():
            if other not in members:
                ties[other] = ties.get(other, 0.0) + flow
        entries = len(members) - inside
        merit = abs(inside - round(inside)) * math.sqrt(len(members)) / max(entries, 1.5)
        if merit > best_merit and entries < _MOST_ENTRIES:
            best_size, best_merit = len(members), merit
    return members[:best_size]
