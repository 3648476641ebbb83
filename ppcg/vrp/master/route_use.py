"""How often one route is driven: the quantity that settles a plan when nothing else does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ..model.fleet import Fleet
from .routes import Routes
from .rows import Charges, Quantity


@dataclass(frozen=True)
class RouteUse(Quantity):
    """No `Pricer` can charge its dual. `pricing.named` prices the route apart from all others."""

    arcs: tuple[int, ...]  # in the fleet's numbering

    def __str__(self) -> str:
        return f"the route along the arcs {list(self.arcs)}"

    @classmethod
    def of(cls, routes: Routes, route: int) -> RouteUse:
        return cls(tuple(routes.arcs[routes.starts[route] : routes.starts[route + 1]].tolist()))

    @classmethod
    def count(cls, quantities: Sequence[RouteUse], routes: Routes, fleet: Fleet) -> Sparse:
        rows, columns = [], []
        for column, quantity in enumerate(quantities):
            alike = np.flatnonzero(routes.lengths == len(quantity.arcs))
            for step, arc in enumerate(quantity.arcs):
                alike = alike[routes.arcs[routes.starts[alike] + step] == arc]
            rows += alike.tolist()
            columns += [column] * len(alike)
        return Sparse.from_entries(rows, columns, np.ones(len(rows)), len(routes), len(quantities))

    @classmethod
    def charge(cls, quantities: Sequence[RouteUse], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        pass
