"""The last resort, for a whole point that rounding keeps open, as where huge costs cancel."""

from __future__ import annotations

import math

import numpy as np

from ..master.point import Point, is_fractional
from ..master.route_use import RouteUse
from ..search.active import ActiveNode
from ..search.step import Outcome, Result
from .arcs import arc_flows
from .split import Split
from .vehicles import RouteCount
from .visits import Visits, served_by_type


def pin_splits(node: ActiveNode) -> list[Split]:
    """One side is without the point, and the other fixes one more of its parts."""
    pins = (_arc_pins if node.fleet.is_partitioning else _route_pins)(node.point)
    decisions = set(node.data.decisions)
    return [split for split, up in pins if split.side(up) not in decisions][:1]


def _arc_pins(point: Point) -> list[tuple[Split, bool]]:
    arcs = [(Split(arc, round(flow) - 1, flow), True) for arc, flow in arc_flows(point) if flow > 0.5]
    left_out = np.flatnonzero(served_by_type(point).sum(axis=1) < 0.5).tolist()
    return arcs + [(Split(Visits(customer), 0, 0.0), False) for customer in left_out]


def _route_pins(point: Point) -> list[tuple[Split, bool]]:
    """Each route at least as often, and no more routes in all."""
    times = np.rint(point.values).astype(int).tolist()
    pins = [(Split(RouteUse.of(point.routes, k), own - 1, own), True) for k, own in enumerate(times) if own]
    everything = RouteCount(tuple(range(len(point.fleet.problems))))
    return [*pins, (Split(everything, sum(times), sum(times)), False)]


class BoundPinnedPlan:
    """If the decisions fix each customer's arcs, the node has one plan, and its cost is an exact bound.

    At a repeatable node the same arcs could make other routes. With links or several visits the decisions
    fix the routes themselves, and the bound is that of their best values.
    """

    name = "pinned plan"

    def __call__(self, node: ActiveNode) -> Outcome:
        fleet, point = node.fleet, node.point
        if is_fractional(point.values).any() or (plan := point.plan()) is None or pin_splits(node):
            return Result.NOTHING
        if not fleet.is_partitioning:
            node.raise_bound(node.context.incumbent.settle(plan))
        elif not fleet.stations:
            left_out = np.delete(fleet.skip_costs, plan.visits(fleet).indices)
            node.raise_bound(math.fsum([*plan.costs, *left_out]))
        return Result.NOTHING
