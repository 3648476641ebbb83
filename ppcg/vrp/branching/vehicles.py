"""Branching on numbers of routes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ..master.routes import Routes
from ..master.rows import Charges, Quantity, Restrictions, Row, counts_from
from ..model.fleet import Fleet
from ..search.active import ActiveNode
from .split import Split, fractional


@dataclass(frozen=True)
class RouteCount(Quantity):
    depends_on_order: ClassVar[bool] = False

    types: tuple[int, ...]

    def __str__(self) -> str:
        return f"the number of routes of types {list(self.types)}"

    @classmethod
    def count(cls, quantities: Sequence[RouteCount], routes: Routes, fleet: Fleet) -> Sparse:
        by_type = [[number in own.types for own in quantities] for number in range(len(fleet.problems))]
        return counts_from(np.array(by_type)).take(routes.types)

    @classmethod
    def charge(cls, quantities: Sequence[RouteCount], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        for quantity, dual in zip(quantities, duals, strict=True):
            charges.routes[list(quantity.types)] += dual

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        restrictions.most[list(self.types)] = np.minimum(restrictions.most[list(self.types)], row.upper)


def vehicle_splits(node: ActiveNode) -> list[Split]:
    """On each type, and on all types from each fixed cost up."""
    fixed, point = node.fleet.fixed_costs, node.point
    driven = np.bincount(point.routes.types, point.values, len(fixed))
    sums = [tuple(np.flatnonzero(fixed >= cost).tolist()) for cost in sorted(set(fixed.tolist()))]
    sums += [(number,) for number in range(len(fixed))]
    totals = [(RouteCount(types), driven[list(types)].sum()) for types in dict.fromkeys(sums)]
    return fractional(totals, [math.inf] * len(totals))
