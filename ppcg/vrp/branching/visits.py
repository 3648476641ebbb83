"""Branching on whether a customer is served, and by which type."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ..master.point import Point, is_fractional
from ..master.routes import Routes
from ..master.rows import Charges, Quantity, Restrictions, Row
from ..model.fleet import Fleet
from ..search.active import ActiveNode
from .split import Split, fractional


@dataclass(frozen=True)
class Visits(Quantity):
    depends_on_order: ClassVar[bool] = False

    customer: int
    vehicle_type: int | None = None  # None for all

    def __str__(self) -> str:
        by = "" if self.vehicle_type is None else f" by type {self.vehicle_type}"
        return f"the visits of customer {self.customer}{by}"

    @classmethod
    def count(cls, quantities: Sequence[Visits], routes: Routes, fleet: Fleet) -> Sparse:
        visits, types = routes.visits(fleet), len(fleet.problems)
        places = visits.indices * types + routes.types[visits.entry_rows()]
        entries = [(q.customer * types + t, k) for k, q in enumerate(quantities) for t in q._types(fleet)]
        rows, columns = np.transpose(entries)
        counted = Sparse.from_entries(rows, columns, np.ones(len(rows)), fleet.size * types, len(quantities))
        return Sparse(visits.starts, places, visits.values, fleet.size * types).times(counted)

    @classmethod
    def charge(cls, quantities: Sequence[Visits], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        for quantity, dual in zip(quantities, duals, strict=True):
            charges.nodes[np.ix_(quantity._types(fleet), fleet.nodes_of([quantity.customer]))] += dual

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        """A customer whose every visit one type must make is closed to the others."""
        is_customer, own = fleet.customer_of == self.customer, self._types(fleet)
        for number, problem in enumerate(fleet.problems):
            if row.upper == 0 if number in own else row.lower >= fleet.most_visits[self.customer]:
                restrictions.arcs[fleet.arcs_of(number)] &= ~is_customer[problem.arcs].any(axis=1)

    def _types(self, fleet: Fleet) -> Sequence[int]:
        return range(len(fleet.problems)) if self.vehicle_type is None else [self.vehicle_type]


def visit_splits(node: ActiveNode) -> list[Split]:
    served = served_by_type(node.point)
    totals = served.sum(axis=1)
    splits = fractional((Visits(c), totals[c]) for c in np.flatnonzero(is_fractional(totals)).tolist())
    by_type = np.argwhere(is_fractional(served)).tolist() if served.shape[1] > 1 else []
    return splits + fractional(
        (Visits(customer, number), served[customer, number]) for customer, number in by_type
    )


def served_by_type(point: Point) -> Floats:
    """By customer and type."""
    visits, types, routes = point.visits, len(point.fleet.problems), point.visits.entry_rows()
    places = visits.indices * types + point.routes.types[routes]
    return (
        np.bincount(places, point.values[routes], point.fleet.size * types).reshape(-1, types).astype(float)
    )
