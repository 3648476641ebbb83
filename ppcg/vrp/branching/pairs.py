"""Ryan and Foster's branching, for where whole flows do not settle the routes: at repeatable nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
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
class Together(Quantity):
    """Whether a route visits both of two customers' nodes.

    Where one route must, the pricers allow both or neither, so that the dual can be paid at one of them.
    That needs elementary routes, which a fleet with repeatable nodes always has, and customers that are
    visited once. A list of routes needs neither.
    """

    depends_on_order: ClassVar[bool] = False

    nodes: tuple[int, int]

    def __str__(self) -> str:
        return f"the routes through both of the nodes {self.nodes}"

    @classmethod
    def count(cls, quantities: Sequence[Together], routes: Routes, fleet: Fleet) -> Sparse:
        visits = [[routes.with_any(routes.heads == node) for node in pair.nodes] for pair in quantities]
        return counts_from(np.all(visits, axis=1).T)

    @classmethod
    def charge(cls, quantities: Sequence[Together], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        for pair, dual in zip(quantities, duals, strict=True):
            charges.nodes[:, pair.nodes[0]] += max(dual, 0)  # a negative one is for routes that are forbidden

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        (restrictions.apart if row.upper == 0 else restrictions.together).append(self.nodes)


def pair_splits(node: ActiveNode) -> list[Split]:
    fleet, point = node.fleet, node.point
    common: defaultdict[tuple[int, int], float] = defaultdict(float)
    is_listed = node.data.listed is not None
    may_pair = np.append((fleet.most_visits == 1) | is_listed, False)[fleet.customer_of]
    is_needed = fleet.stations or (is_listed and not fleet.visits_once)
    for route, value in enumerate(point.values.tolist() if is_needed else ()):
        for pair in combinations(sorted(v for v in point.routes.nodes(route) if may_pair[v]), 2):
            common[pair] += value
    return fractional((Together(pair), total) for pair, total in common.items())
