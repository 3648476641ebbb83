"""Branching on single routes, for where whole flows leave them open: with several visits, or constraints."""

from __future__ import annotations

import numpy as np

from ..master.route_use import RouteUse
from ..search.active import ActiveNode
from .split import Split, fractional


def route_splits(node: ActiveNode) -> list[Split]:
    fleet, point = node.fleet, node.point
    if fleet.is_partitioning:
        return []
    is_route = ~point.routes.have_cycles(fleet)
    return fractional(
        (RouteUse.of(point.routes, route), point.values[route]) for route in np.flatnonzero(is_route).tolist()
    )
