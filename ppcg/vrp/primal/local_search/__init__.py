"""A local search over whole plans, for every resource and rule. It proves nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...fleet import Fleet
from .search import Search

Routes = list[tuple[int, list[int]]]  # each is a type's number, and arcs of that type's problem

_TICKS_PER_WORK = 1e9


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
        return self._search.ticks / _TICKS_PER_WORK if self._search else 0.0

    @property
    def work_at_best(self) -> float:
        return self._search.records.ticks_at_best / _TICKS_PER_WORK if self._search else 0.0

    @property
    def cost(self) -> float:
        """Of the best plan, or infinity."""
        return self._search.records.cost if self._search else np.inf

    def plan_for(self, work: float) -> None:
        """Hint at what `work` will be in the end, so that the annealing is cold by then."""
        if self._search:
            self._search.plan_for(work * _TICKS_PER_WORK)

    def run(self, work: float, stop: Callable[[], bool] | None = None) -> None:
        """Go on for so much work, without the GIL, or until `stop` says so."""
        if self._search:
            self._search.run(work * _TICKS_PER_WORK, stop)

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
        if self._search is None:
            return
        hints = []
        for number, arcs in routes:
            problem, origin = self._fleet.problems[number], self._search.tables[number].origin
            nodes = problem.arcs[list(arcs), 1]
            if len(origin) and len(nodes) > 1 and not np.isin(nodes[:-1], self._fleet.ends).any():
                nodes[-1] = problem.num_nodes if problem.source == problem.target else problem.target
                places = np.searchsorted(origin, np.array(arcs, origin.dtype)).clip(max=len(origin) - 1)
                is_linked = problem.arcs[list(arcs), 0] == np.append(problem.source, nodes[:-1])
                is_linked[-1] &= problem.arcs[arcs[-1], 1] == problem.target
                is_kept = is_linked & (origin[places] == arcs)
                hints.append((number, nodes.tolist(), np.where(is_kept, places, -1).tolist()))
        self._search.suggest(hints)


def _in_problems(search: Search, routes: Routes) -> Routes:
    return [(number, search.tables[number].origin[arcs].tolist()) for number, arcs in routes]
