"""Branching on single arcs, which settles directions and parallel arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ..master.point import Point
from ..master.routes import Routes
from ..master.rows import Charges, Quantity, Restrictions, Row
from ..model.fleet import Fleet
from ..search.active import ActiveNode
from .split import Split, fractional


@dataclass(frozen=True)
class ArcFlow(Quantity):
    counts_steps: ClassVar[bool] = True

    arc: int  # in the fleet's numbering

    def __str__(self) -> str:
        return f"the flow on arc {self.arc}"

    @classmethod
    def count(cls, quantities: Sequence[ArcFlow], routes: Routes, fleet: Fleet) -> Sparse:
        steps = [np.flatnonzero(routes.arcs == quantity.arc) for quantity in quantities]
        columns = np.repeat(np.arange(len(steps)), list(map(len, steps)))
        owners = routes.owners()[np.concatenate(steps)]
        return Sparse.from_entries(owners, columns, np.ones(len(owners)), len(routes), len(steps))

    @classmethod
    def charge(cls, quantities: Sequence[ArcFlow], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        np.add.at(charges.on_arcs(fleet), [quantity.arc for quantity in quantities], duals)

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        restrictions.arcs[self.arc] &= row.upper > 0


def arc_splits(node: ActiveNode) -> list[Split]:
    return fractional(arc_flows(node.point))


def arc_flows(point: Point) -> list[tuple[ArcFlow, float]]:
    arcs, numbers = np.unique(point.routes.arcs, return_inverse=True)
    return list(zip(map(ArcFlow, arcs.tolist()), np.bincount(numbers, point.flows.values), strict=True))
