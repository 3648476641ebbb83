"""The variables in which rows, cuts and branches speak of routes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from .._support.validate import Bools, Floats
from ..bcp._sparse import Sparse
from ..bcp.numerics import Indices
from ..bcp.rows import Rows
from ..problem import Problem
from .fleet import Fleet, Route, only_grows

_MOST_RANK_ONE_CUTS = 1024
_MOST_PAIRS = 20_000


class Variables:
    """A route's column has its cost on the variable `cost`, which alone has a price. So the reduced costs of
    the others are minus the duals that a `Pricer` takes, and rules may add any cost to a route.

    Attributes
    ----------
    cycle
        Counts the ng-routes that visit a customer twice.
    visits, kinds, skips
        Count the visits of each customer, the routes of each type, and the customers left out.
    assignments
        By type and customer, count its visits by that type. A fleet of one type has none.
    fills, spills
        The slacks of the base rows, which make the box for their duals.
    gauges
        Each is in one base row and in no column, so its reduced cost shows that row's dual.
    tallies, pairs
        Each is lent to a rank-1 cut, or to a pair of nodes whose common routes it counts.
    flows
        Count the uses of each type's arcs. Where directions do not matter, an arc shares with its reverse.
    """

    def __init__(self, fleet: Fleet, least: Floats | None = None) -> None:
        """`least` are the fewest routes by type, where more is known than the fleet says."""
        self.fleet, self.width = fleet, 0
        self.least = fleet.least if least is None else least
        self.cost, self.cycle = self._new(2).tolist()
        self.visits, self.kinds = self._new(fleet.size), self._new(len(fleet.problems))
        self.num_rows = len(self.visits) + len(self.kinds)
        self.skips = self._new(fleet.size)
        per_type = fleet.size * (len(self.kinds) > 1)
        self.assignments = self._new(len(self.kinds) * per_type).reshape(len(self.kinds), per_type)
        self.fills, self.spills = self._new(self.num_rows), self._new(self.num_rows)
        self.gauges = self._new(self.num_rows)
        self.tallies = self._new(_MOST_RANK_ONE_CUTS)
        self.pairs = self._new(min(fleet.num_nodes**2, _MOST_PAIRS) if fleet.stations else 0)
        self.of_arc: list[Indices] = []  # by type
        first_flow, ends, usable = self.width, [], []
        for kind, problem in enumerate(fleet.problems):
            arcs, numbers = np.unique(_stand_ins(problem), return_inverse=True)
            self.of_arc.append(self._new(len(arcs))[numbers])
            ends.append(problem.arcs[arcs])
            usable.append(fleet.usable_arcs(kind)[arcs])
        self.flows = np.arange(first_flow, self.width)
        self.ends = np.concatenate(ends)  # by flow, its tail and head
        self.usable = np.ones(self.width, bool)
        self.usable[self.flows], self.usable[self.skips] = np.concatenate(usable), fleet.is_optional
        self._first_arcs = np.cumsum([0, *map(len, self.of_arc)])
        self._flow_of = np.concatenate(self.of_arc)
        self._customer_of = fleet.customer_of[np.concatenate([p.arcs[:, 1] for p in fleet.problems])]
        self._identity = Sparse.units(np.arange(self.width), self.width)  # a product merges repeated entries
        self._is_visit = self.mask(self.visits)

    def mask(self, variables: Indices) -> Bools:
        chosen = np.zeros(self.width, bool)
        chosen[variables] = True
        return chosen

    def costs(self) -> Floats:
        cost, optional = np.zeros(self.width), self.fleet.is_optional
        cost[self.cost], cost[self.skips[optional]] = 1.0, self.fleet.skip_costs[optional]
        return cost

    def base_rows(self) -> Rows:
        """Each customer is visited once or left out; then each type's number of routes is limited."""
        fleet, rows = self.fleet, np.arange(self.num_rows)
        matrix = Sparse.from_entries(
            np.concatenate([rows, rows, rows, rows, rows[: fleet.size]]),
            np.concatenate([self.visits, self.kinds, self.fills, self.spills, self.gauges, self.skips]),
            np.repeat([1.0, 1.0, -1.0, 1.0, 1.0], [*[self.num_rows] * 4, fleet.size]),
            self.num_rows,
            self.width,
        )
        ones = np.ones(fleet.size)
        least = np.where(self.least > 0, self.least, -np.inf)
        return Rows(matrix, np.append(ones, least), np.append(ones, fleet.most))

    def columns(self, routes: Sequence[Route]) -> Sparse:
        """Without entries on tallies and pairs. Visits stand in their order."""
        count, kinds = len(routes), np.array([route.kind for route in routes], int)
        paths = [route.path.arcs for route in routes]
        lengths = list(map(len, paths))
        arcs = np.fromiter(chain.from_iterable(paths), int, sum(lengths))
        arcs += np.repeat(self._first_arcs[kinds], lengths)
        starts, ones = np.cumsum([0, *lengths]), np.ones(len(arcs))
        heads = Sparse(starts, self._customer_of[arcs] + self.cycle + 1, ones, self.width)
        visits = heads.restricted(self._is_visit)
        has_cycle = np.diff(visits.times(self._identity).starts) < np.diff(visits.starts)
        own = Sparse.from_entries(
            np.concatenate([np.arange(count), np.arange(count), np.flatnonzero(has_cycle)]),
            np.concatenate(
                [np.full(count, self.cost), self.kinds[kinds], np.full(has_cycle.sum(), self.cycle)]
            ),
            np.concatenate([[route.path.cost for route in routes], np.ones(count + has_cycle.sum())]),
            count,
            self.width,
        )
        if self.assignments.size:
            assigned = self.assignments[kinds[visits.entry_rows()], visits.indices - self.visits[0]]
            own = own.plus(Sparse(visits.starts, assigned, visits.values, self.width))
        return own.plus(visits).plus(Sparse(starts, self._flow_of[arcs], ones, self.width))

    def sequences(self, columns: Sparse) -> Sparse:
        """For each column, its customers in their order."""
        visits = columns.restricted(self._is_visit)
        return Sparse(visits.starts, visits.indices - self.cycle - 1, visits.values, self.fleet.size)

    def _new(self, count: int) -> Indices:
        self.width += count
        return np.arange(self.width - count, self.width)


def _stand_ins(problem: Problem) -> Indices:
    """For each arc, the first of itself and its reverse if reversing a route changes nothing; else itself."""
    arcs, (tails, heads) = np.arange(problem.num_arcs), problem.arcs.T.astype(np.int64)
    keys, reversed_keys = tails * problem.num_nodes + heads, heads * problem.num_nodes + tails
    order = np.argsort(keys)
    reverse = order[np.searchsorted(keys[order], reversed_keys).clip(max=len(arcs) - 1)]
    values = [problem.costs, *(r.arc for r in problem.resources if r.arc is not None)]
    is_symmetric = (
        problem.source == problem.target
        and all(rule.kind == "Groups" for rule in problem.rules)
        and all(r.windows is None and only_grows(r) for r in problem.resources)
        and (keys[reverse] == reversed_keys).all()
        and (reverse[reverse] == arcs).all()
        and all((value == value[reverse]).all() for value in values)
    )
    return np.minimum(arcs, reverse) if is_symmetric else arcs
