"""The last resort, for a whole point that rounding keeps open, as where huge costs cancel."""

from __future__ import annotations

import math

import numpy as np

from ..master.point import is_fractional
from ..search.active import ActiveNode
from ..search.step import Outcome, Result
from .arcs import arc_flows
from .split import Split
from .visits import Visits, served_by_type


def pin_splits(node: ActiveNode) -> list[Split]:
    """One side is without the point, and the other fixes one more of its arcs or unserved customers."""
    point, decisions = node.point, set(node.data.decisions)
    arcs = [(Split(arc, round(flow) - 1, flow), True) for arc, flow in arc_flows(point) if flow > 0.5]
    left_out = np.flatnonzero(served_by_type(point).sum(axis=1) < 0.5).tolist()
    pins = arcs + [(Split(Visits(customer), 0, 0.0), False) for customer in left_out]
    return [split for split, up in pins if split.side(up) not in decisions][:1]


class BoundPinnedPlan:
    """If the decisions fix each customer's arcs, the node has one plan, and its cost is an exact bound.

    At a repeatable node the same arcs could make other routes.
    """

    name = "pinned plan"

    def __call__(self, node: ActiveNode) -> Outcome:
        fleet, point = node.fleet, node.point
        if fleet.stations or is_fractional(point.values).any() or (plan := point.plan()) is None:
            return Result.NOTHING
        if not pin_splits(node):
            left_out = np.delete(fleet.skip_costs, plan.visits(fleet).indices)
            node.raise_bound(math.fsum([*plan.costs, *left_out]))
        return Result.NOTHING
