"""The column generation loop, with stabilised duals."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._support.validate import Floats
from ..errors import InputError
from ..pricer import Pricer
from ..pricing import Pricing
from ..result import Status
from .master import Master
from .result import Round

_PATHS_PER_ROUND = 50
_LARGE_MEMORY = 20  # nodes that a pricer has learned to remember, per node
_ARCS_PER_NODE = (3, 4, 8)  # in the searches on few arcs
_LARGEST_DUAL = 1e30  # that a pricer takes
# The box's half width, as a share of a typical cost, and the factors by which it changes.
_FIRST_RADIUS, _LEAST_RADIUS = 0.75, 0.03
_AFTER_GAIN, _AFTER_LOSS, _WHEN_BINDING = 1.2, 0.9, 2.0


class DualsTooLargeError(InputError):
    """Costs near the largest that a problem may have can need duals beyond that."""


class ColumnGeneration:
    """Duals of a degenerate master jump between extremes, and price routes that no solution wants. So they
    are kept in a box around a centre, the duals with the best Lagrangian value so far (the boxstep method).
    The LP is solved when the pricer finds nothing and the box does not bind.
    """

    def __init__(
        self, master: Master, pricer: Pricer, time_limit: float, callback: Callable[[Round], Any] | None
    ) -> None:
        self.master, self._pricer, self._callback = master, pricer, callback
        problem = pricer.problem
        self._depot = problem.source
        self._start = time.perf_counter()
        self._deadline = self._start + time_limit
        self.status: Status | None = None
        self.bound = -math.inf
        self.rounds = 0
        self._is_hard = False
        self.pricing_seconds = 0.0
        # A customer's dual is at least about the cost of the cheapest way in.
        self.centre = 1.5 * master.cheapest_in + problem.node_costs
        self.centre[self._depot] = 0.0
        # No solution has more than two arcs per customer.
        dearest = problem.costs.max(initial=0) + problem.node_costs.max(initial=0)
        self._ceiling = 2 * problem.num_nodes * dearest + master.typical_cost

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)

    def should_stop(self) -> bool:
        if self.status is None and time.perf_counter() >= self._deadline:
            self.status = Status.TIME_LIMIT
        return self.status is not None

    def generate(
        self, effort: str = "auto", most_rounds: float = math.inf, **decisions: Any
    ) -> Status | None:
        """Add columns until there are none. Returns None if `most_rounds` or weaker efforts ended it."""
        master, last_round = self.master, self.rounds + most_rounds
        radius = _FIRST_RADIUS * master.typical_cost
        centre_best = -math.inf  # the least reduced cost at the centre, of the routes that are known
        while True:
            radius = max(radius, _LEAST_RADIUS * master.typical_cost, 1e3 * master.tolerance)
            solved = master.solve(self.centre - radius, self.centre + radius, self.should_stop)
            if not solved or self.rounds >= last_round:
                return self.status
            if np.abs(master.duals).max() > _LARGEST_DUAL:
                if decisions:
                    return None
                raise DualsTooLargeError("costs that no solution avoids are too large; scale them down")
            fleet = max(master.weights.sum(), 1.0)
            found = self._price(master.duals, effort, decisions)
            added = master.add(found.paths)
            if not added and found.status == "heuristic" and effort == "auto":
                # Rounding made a column of the LP look negative, which hides whether another one is.
                found = self._price(master.duals, "exact", decisions)
                added = master.add(found.paths)
            if self.status is not None:
                return self.status
            if not added and not master.uses_slack:
                return Status.OPTIMAL if effort == "auto" else None
            if self.bound > self._ceiling + len(self.centre) * master.tolerance:
                return Status.INFEASIBLE

            best = found.paths[0].reduced_cost if found.paths else 0.0
            centre_best = min([centre_best, *(master.reduced_cost(k, self.centre) for k in added)])
            gain = (master.duals - self.centre) @ master.right_side + fleet * (best - centre_best)
            if gain > 0 or not added:
                self.centre, centre_best = master.duals, best
                if master.uses_slack:  # a box that grew for no reason would cost precision
                    radius *= _AFTER_GAIN if added else _WHEN_BINDING
            else:
                radius *= _AFTER_LOSS

    def add_cheapest_routes(self, duals: Floats, gap: float, most: int) -> None:
        """Add routes with a reduced cost below `gap`."""
        self.master.add(self._pricer.paths_below(duals, gap, most, time_limit=self._short_while).paths)

    def add_any_routes(self, forbidden_arcs: Any) -> list[int]:
        """Add elementary routes of low reduced cost, whatever its sign, and return them best first."""
        found = self._elementary_pricer.price(
            self.centre, threshold=math.inf, forbidden_arcs=forbidden_arcs, time_limit=self._short_while
        )
        self.master.add(found.paths)
        return [self.master.index_of[tuple(path.arcs)] for path in found.paths]

    @cached_property
    def _elementary_pricer(self) -> Pricer:
        return Pricer(self._pricer.problem, threads=1)

    @property
    def _short_while(self) -> float:
        """About as long as all pricing has taken so far."""
        return min(max(self.pricing_seconds, 0.5), self.seconds_left)

    def _search(self, effort: str, **arguments: Any) -> Pricing:
        """Once the pricer has had to learn many cycles, as on long routes, its exact searches take seconds.
        Most columns that are left join pieces of the LP's routes, so those few arcs are searched first."""
        master = self.master

        def price(pricer: Pricer, **more: Any) -> Pricing:
            limits: dict[str, Any] = {"threshold": -master.tolerance, "time_limit": self.seconds_left}
            return pricer.price(max_paths=_PATHS_PER_ROUND, **limits, **arguments, **more)

        if effort == "heuristic" or not self._is_hard:
            found = price(self._pricer, effort=effort)
            if found.bound > -math.inf and type(self._pricer) is Pricer:  # a subclass cannot be copied
                learned = self._pricer.__getstate__()["learned"]
                self._is_hard = sum(map(len, learned)) > _LARGE_MEMORY * len(self.centre)
            return found
        if effort == "exact":
            return price(_fresh_copy(self._pricer), effort=effort)
        if (found := price(self._pricer, effort="heuristic")).paths:
            return found
        for count in _ARCS_PER_NODE:
            others = master.unpromising_arcs(count * len(self.centre))
            if paths := price(_fresh_copy(self._pricer), forbidden_arcs=others).paths:
                return Pricing("heuristic", paths, -math.inf)
        return price(_fresh_copy(self._pricer))

    def _price(self, duals: Floats, effort: str, decisions: dict[str, Any]) -> Pricing:
        node_duals = duals.copy()
        fleet_dual, node_duals[self._depot] = float(duals[self._depot]), 0.0
        start = time.perf_counter()
        found = self._search(effort, duals=node_duals, fleet_dual=fleet_dual, **decisions)
        self.pricing_seconds += time.perf_counter() - start
        self.rounds += 1
        if found.status in ("time_limit", "memory_limit"):
            self.status = Status(found.status)
        if decisions:  # a dive, which says nothing of the root
            return found
        sides = self.master.right_side
        least = 0.0 if found.none_exists else min(found.bound, 0.0)
        self.bound = max(self.bound, math.fsum([*(duals * sides), sides[self._depot] * least]))
        if self._callback is not None:
            master = self.master
            figures = master.objective, self.bound, len(master.routes), node_duals, fleet_dual
            if self._callback(Round(self.rounds, self.seconds, *figures)) and self.status is None:
                self.status = Status.INTERRUPTED
        return found


def _fresh_copy(pricer: Pricer) -> Pricer:
    """With the same settings, but without the cycles that it learned under other duals. On long routes those
    pile up, and slow a search tenfold."""
    fresh = Pricer.__new__(Pricer)
    fresh.__setstate__(pricer.__getstate__() | {"learned": []})
    return fresh
