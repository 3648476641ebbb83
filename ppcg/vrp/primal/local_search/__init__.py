"""A local search over whole plans, for every resource and rule. It proves nothing.

`search` runs rounds of `filling`, `squeezing` and `annealing`, and `records` keeps what they find. Their step
is `rebuild`: perhaps one of the `moves`, a `ruin`, and the `insertion` of each customer at the best of the
`places` that the `finder` sees, or failing that on a `bridge`. `refit` chooses stations and parallel arcs.
All work on a `plan`, in which each `route` has a `vehicle`, and whose `linking` scores the constraints.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...links.constraints import Link
from ...model.fleet import Fleet
from .link_rows import link_rows
from .search import Search

Routes = list[tuple[int, list[int]]]  # each is a type's number, and arcs of that type's problem

# What a tick takes while the matrices fit the cache, and how much more each time that they double.
_WORK_PER_TICK, _MORE_PER_DOUBLING, _CACHED_BYTES = 1.2e-9, 0.17e-9, 1e5
_MOST_LAZY = 300  # constraints, the latest


class _StoppedError(Exception):
    pass


class LocalSearch:
    """Ruin and recreate under annealing. Work is counted, so that 1 is about a second of one core, and the
    same seed and calls give the same plans. One thread at a time may use it.

    If `should_stop` ends the building, the search never finds anything.
    """

    def __init__(self, fleet: Fleet, seed: int, should_stop: Callable[[], bool]) -> None:
        def poll() -> None:
            if should_stop():
                raise _StoppedError

        self._fleet = fleet
        self._search: Search | None
        try:
            self._search = Search(fleet, seed % 2**64, poll)
        except _StoppedError:
            self._search = None
        in_use = sum(tables.bytes_in_use for tables in self._search.tables) if self._search else 0
        self._work_per_tick = _WORK_PER_TICK + _MORE_PER_DOUBLING * int(in_use / _CACHED_BYTES).bit_length()
        if fleet.links:
            self.heed([])

    @staticmethod
    def bytes_needed(fleet: Fleet) -> float:
        """An upper estimate of its peak."""
        kept, passing = 20e6 + 3000.0 * fleet.num_nodes, 0.0
        for problem in fleet.problems:
            rows = len(problem.resources) + 2 * len(problem.rules)
            kept += 12 * (fleet.num_nodes + 1) ** 2 + (16 + 8 * rows) * problem.num_arcs
            passing = max(passing, (12 + (48 + 8 * rows) * bool(problem.rules)) * problem.num_arcs)
        return kept + passing

    @property
    def work(self) -> float:
        return self._search.ticks * self._work_per_tick if self._search else 0.0

    @property
    def work_at_best(self) -> float:
        return self._search.records.ticks_at_best * self._work_per_tick if self._search else 0.0

    @property
    def cost(self) -> float:
        """Of the best plan, or infinity."""
        return self._search.records.cost if self._search else np.inf

    def heed(self, lazy: Sequence[Link]) -> None:
        """The instance's constraints and these. It forgets its best plan, and goes on from its last."""
        if self._search:
            links = [*self._fleet.links.constraints, *lazy[-_MOST_LAZY:]]
            self._search.heed(link_rows(self._fleet, links, [own.origin for own in self._search.tables]))

    def plan_for(self, work: float) -> None:
        """Hint at what `work` will be in the end, so that the annealing is cold by then."""
        if self._search:
            self._search.plan_for(work / self._work_per_tick)

    def run(self, work: float, stop: Callable[[], bool] | None = None) -> None:
        """Go on for so much work, without the GIL, or until `stop` says so."""
        if self._search:
            self._search.run(work / self._work_per_tick, stop)

    def best(self) -> Routes | None:
        if self._search is None or self.cost == np.inf:
            return None
        return _in_problems(self._search, self._search.records.best_routes())

    def take_routes(self, most: int) -> Routes:
        """Distinct routes of the good plans met since the last call, those of the best plans first."""
        return _in_problems(self._search, self._search.records.take(most)) if self._search else []

    def suggest(self, routes: Iterable[tuple[int, Sequence[int]]]) -> None:
        """Offer a plan, or paths that overlap, have cycles or leave customers out; earlier ones prevail.

        A plan that beats the best is the best at once. Other hints are repaired and briefly improved in the
        next runs, within a fifth of all work, and the search stays with them only if they then beat it.
        """
        if self._search:
            self._search.suggest([hint for route in routes if (hint := self._hint(self._search, *route))])

    def _hint(
        self, search: Search, number: int, arcs: Sequence[int]
    ) -> tuple[int, list[int], list[int]] | None:
        """A path's nodes and arcs as its network numbers them, with -1 for an arc that is not to be had."""
        problem, origin = self._fleet.problems[number], search.tables[number].origin
        wanted = np.array(arcs, origin.dtype)
        tails, heads = problem.arcs[wanted].T
        if not len(origin) or len(heads) < 2 or np.isin(heads[:-1], self._fleet.ends).any():
            return None
        places = np.searchsorted(origin, wanted).clip(max=len(origin) - 1)
        is_kept = (origin[places] == wanted) & (tails == np.append(problem.source, heads[:-1]))
        is_kept[-1] &= heads[-1] == problem.target
        target = problem.num_nodes if problem.source == problem.target else problem.target
        return number, [*heads[:-1].tolist(), target], np.where(is_kept, places, -1).tolist()


def _in_problems(search: Search, routes: Routes) -> Routes:
    return [(number, search.tables[number].origin[arcs].tolist()) for number, arcs in routes]
