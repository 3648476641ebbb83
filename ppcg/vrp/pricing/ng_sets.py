"""The ng-sets of a search that has given up elementary routes as too slow to price."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np

from ..._support.validate import Bools
from ...bcp.numerics import typical_cost
from ..master.routes import Routes
from ..model._arcs import Nearest
from ..model.fleet import Fleet
from ..search.budget import Budget
from ..search.node import NgSets

_ARCS_AT_ONCE, _SAMPLE = 2_000_000, 10_007


class NgSetStore:
    """Each customer starts with its nearest, and learns those that the LP's routes cycle through.

    `sets` are None while routes are elementary. Any sets give a relaxation, so nodes may share theirs.
    """

    def __init__(self, fleet: Fleet, budget: Budget) -> None:
        self._fleet, self._budget = fleet, budget
        self.sets: NgSets | None = None

    @property
    def are_possible(self) -> bool:
        return all(rule._allows_cycles for rule in self._fleet.rules)

    def start(self, size: int) -> None:
        """The nearest by the cheapest arc of any type, so that the order of the types does not matter.

        Each type's costs count in its own units, or customers that only a dear type serves would seem far.
        """
        fleet = self._fleet
        nearest, customer_of = Nearest(fleet.size, size - 1), fleet.customer_of.astype(np.int32)
        for problem in fleet.problems:
            unit = typical_cost(problem.costs[:: problem.num_arcs // _SAMPLE + 1])
            for first in range(0, problem.num_arcs, _ARCS_AT_ONCE):
                if not self._budget.should_stop():
                    part = slice(first, first + _ARCS_AT_ONCE)
                    nearest.add(problem.arcs[part], problem.costs[part] / unit, customer_of)
        self.sets = tuple(
            frozenset({c, *others} - {-1}) for c, others in enumerate(nearest.customers.tolist())
        )
        self._budget.spend(2e-8 * fleet.num_arcs + 1e-5 * fleet.size)

    def merge(self, sets: NgSets | None) -> None:
        if sets is not None and self.sets is None:
            self.sets = sets
        elif (
            sets and self.sets and sets is not self.sets and not all(map(frozenset.issubset, sets, self.sets))
        ):
            self.sets = tuple(map(frozenset.union, sets, self.sets))

    def forbid(self, routes: Routes) -> None:
        """Each of these routes loses its shortest cycle."""
        assert self.sets is not None
        sets = list(self.sets)
        for visits in self._visits(routes):
            customer, between = min(_cycles(visits), key=lambda cycle: len(cycle[1]))
            for other in between:
                sets[other] |= {customer}
        self.sets = tuple(sets)

    def rule_out(self, routes: Routes) -> Bools:
        """Which of these routes have a cycle that the sets forbid."""
        if (sets := self.sets) is None:
            return np.zeros(len(routes), bool)
        is_out = routes.have_cycles(self._fleet)
        self._budget.spend(2e-5 * is_out.sum())
        is_out[is_out] = [
            any(all(customer in sets[other] for other in between) for customer, between in _cycles(visits))
            for visits in self._visits(routes.take(is_out))
        ]
        return is_out

    def for_pricer(self) -> list[list[Hashable]]:
        """By node. A node remembers a group if its set holds any one member.

        A station forgets nothing, and is forgotten only where a type may repeat it.
        """
        assert self.sets is not None
        fleet = self._fleet
        names = [fleet.names[node] for node in fleet.leaders.tolist()]
        stations = [fleet.names[node] for node in fleet.stations]
        by_customer = [[*(names[other] for other in sorted(members)), *stations] for members in self.sets]
        by_node = [by_customer[customer] if customer >= 0 else [] for customer in fleet.customer_of.tolist()]
        for node in fleet.stations:
            by_node[node] = [*names, *stations]
        return by_node

    def _visits(self, routes: Routes) -> Iterator[list[int]]:
        for route in range(len(routes)):
            yield [own for own in self._fleet.customer_of[routes.nodes(route)].tolist() if own >= 0]


def _cycles(visits: list[int]) -> Iterator[tuple[int, list[int]]]:
    """A customer, and those between two of its visits."""
    last_step: dict[int, int] = {}
    for step, customer in enumerate(visits):
        if customer in last_step:
            yield customer, visits[last_step[customer] + 1 : step]
        last_step[customer] = step
