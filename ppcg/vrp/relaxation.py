"""The tree's root without cuts: the set-partitioning LP."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..pricer import Pricer
from ..result import Status
from .columns.priced import PricedColumns
from .columns.pricers import Pricers
from .model import RoutingModel
from .search import Search
from .tree import RouteTree
from .variables import Variables


class Relaxation:
    def __init__(self, search: Search, pricers: Sequence[Pricer], costless: bool = False) -> None:
        self.search, variables = search, Variables(search.fleet)
        self.columns = PricedColumns(variables, search, Pricers(variables, search, pricers), costless)
        self.columns.is_proving = True
        self.columns.takes_solutions = False  # a cutoff would end the LP before it is solved
        self.tree = RouteTree(
            RoutingModel(variables, search, variables.usable, None, reports=True), self.columns
        )

    def solve(self) -> Status:
        """It is "optimal" once the LP is solved."""
        self.tree.relax(self.tree.root)
        if self.tree.root.bound == math.inf:
            return Status.INFEASIBLE
        return self.search.status or Status.OPTIMAL
