"""What the tree knows of a routing problem: its rows, its cuts over flows and its branches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._support.validate import Bools, Floats
from ..bcp.decisions import Decision, Split
from ..bcp.model import Model
from ..bcp.numerics import FRACTIONAL
from ..bcp.rows import Rows
from .cuts.capacity import CapacityCuts
from .search import Search
from .variables import Variables


class RoutingModel(Model):
    """The solutions within `alive`. Its bounds are reported only if those are all that are of interest."""

    def __init__(
        self, variables: Variables, search: Search, alive: Bools, cuts: CapacityCuts | None, reports: bool
    ) -> None:
        self.variables, self.search, self.capacity_cuts, self.reports = variables, search, cuts, reports
        self.cost, self.most_terms, self.counts = variables.costs(), variables.num_rows, search.stats
        self.last_node = self.last_second = np.inf  # of the search, at which it gives up
        self.split_pair: Callable[[Floats], Split | None] = lambda point: None
        self._alive = alive.copy()
        # A link is all that joins two customers or other nodes, in either direction and for any type.
        fleet = variables.fleet
        places = np.where(
            fleet.customer_of < 0, np.arange(fleet.num_nodes), fleet.num_nodes + fleet.customer_of
        )
        keys = np.sort(places[variables.ends], axis=1) @ np.array([2 * fleet.num_nodes, 1], np.int64)
        self._link_of = np.unique(keys, return_inverse=True)[1]

    @property
    def cutoff(self) -> float:
        return self.search.cutoff

    def base_rows(self) -> Rows:
        return self.variables.base_rows()

    def alive(self, bound_with: Floats | None = None) -> Bools:
        return self._alive

    def keep(self, useful: Bools) -> None:
        self._alive = self._alive & useful

    def settle(self, allowed: Bools, decisions: Sequence[Decision]) -> bool:
        return any(d.least and not allowed[list(d.variables)].any() for d in decisions)

    def follow(self, point: Floats, at_root: bool) -> Rows:
        return Rows.none(len(point))

    def separate(self, point: Floats, alive: Bools, least_violation: float) -> Rows:
        if self.capacity_cuts is None:
            return Rows.none(len(point))
        return self.capacity_cuts.separate(point, alive, least_violation)

    def splits(self, point: Floats, allowed: Bools, decisions: Sequence[Decision]) -> list[Split]:
        """On numbers of routes, customers left out, customers' types and links; once those are whole, on
        flows, then pairs."""
        variables = self.variables
        flows = point[variables.flows]
        links = np.flatnonzero(_is_fractional(np.bincount(self._link_of, flows)))
        singles = np.append(variables.skips, variables.assignments)
        sums = [np.array(split.variables) for split in self.count_splits(point)]
        sums += list(singles[_is_fractional(point[singles]), None])
        sums += [variables.flows[self._link_of == link] for link in links]
        sums = sums or list(variables.flows[_is_fractional(flows), None])
        if not sums:
            return [split] if (split := self.split_pair(point) or self._pin(point, decisions)) else []
        return [Split(tuple(members.tolist()), int(point[members].sum())) for members in sums]

    def count_splits(self, point: Floats) -> list[Split]:
        """On the numbers of routes of each type, and of all types from each fixed cost up."""
        kinds, fixed = self.variables.kinds, self.variables.fleet.fixed_costs
        sums = [kinds[fixed >= cost] for cost in np.unique(fixed)] + list(kinds[:, None])
        splits = [
            Split(tuple(s.tolist()), int(point[s].sum())) for s in sums if _is_fractional(point[s].sum())
        ]
        return list(dict.fromkeys(splits))

    def _pin(self, point: Floats, decisions: Sequence[Decision]) -> Split | None:
        """For a whole point that rounding keeps open: one side is without it, and the other nearer to it."""
        for variable in np.append(self.variables.flows, self.variables.skips).tolist():
            split = Split((variable,), round(point[variable]) - 1)
            if split.at >= 0 and split.side(up=True) not in decisions:
                return split
        return None

    def report(self, bound: float, is_root: bool) -> None:
        if self.reports:
            self.search.raise_bound(bound)

    def should_stop(self) -> bool:
        return (
            self.search.should_stop()
            or self.counts.nodes > self.last_node
            or self.search.seconds > self.last_second
        )


def _is_fractional(values: Any) -> Bools:
    return np.abs(values - np.rint(values)) > FRACTIONAL
