"""The column generation loop, with stabilised duals."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .._support.validate import Floats
from ..pricer import Pricer
from ..pricing import Pricing
from ..problem import Problem
from ..result import Status
from .master import Master
from .result import Round

_PATHS_PER_ROUND = 50
_THRESHOLD = -1e-6
# The box's half width, as a share of a typical dual, and the factors by which it changes.
_FIRST_RADIUS, _LEAST_RADIUS = 0.5, 0.02
_AFTER_GAIN, _AFTER_LOSS, _WHEN_BINDING = 1.2, 0.9, 2.0


class ColumnGeneration:
    """Duals of a degenerate master jump between extremes, and price routes that no solution wants. So they
    are kept in a box around a centre, the duals with the best Lagrangian value so far (the boxstep method).
    The LP is solved when the pricer finds nothing and the box does not bind.
    """

    def __init__(
        self, master: Master, pricer: Pricer, time_limit: float, callback: Callable[[Round], Any] | None
    ) -> None:
        self.master, self._pricer, self._callback = master, pricer, callback
        self._depot = pricer.problem.source
        self._start = time.perf_counter()
        self._deadline = self._start + time_limit
        self.status: Status | None = None
        self.bound = -math.inf
        self.rounds = 0
        self.pricing_seconds = 0.0
        self._centre = _first_guess(pricer.problem)
        self._unit = float(np.abs(self._centre).mean()) or master.scale

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def should_stop(self) -> bool:
        if self.status is None and time.perf_counter() >= self._deadline:
            self.status = Status.TIME_LIMIT
        return self.status is not None

    def generate(
        self, effort: str = "auto", most_rounds: float = math.inf, **decisions: Any
    ) -> Status | None:
        """Add columns until there are none. Returns None if `most_rounds` or weaker efforts ended it."""
        master, last_round = self.master, self.rounds + most_rounds
        radius = _FIRST_RADIUS * self._unit
        centre_best = -math.inf  # the least reduced cost at the centre, of the routes that are known
        while True:
            master.confine_duals(self._centre - radius, self._centre + radius)
            if not master.solve(self.should_stop) or self.rounds >= last_round:
                return self.status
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
            # No solution has more than two arcs per customer.
            if self.bound > 2 * len(self._centre) * master.scale:
                return Status.INFEASIBLE

            best = found.paths[0].reduced_cost if found.paths else 0.0
            centre_best = min([centre_best, *(master.reduced_cost(k, self._centre) for k in added)])
            gain = (master.duals - self._centre) @ master.right_side + fleet * (best - centre_best)
            if gain > 0 or not added:
                self._centre, centre_best = master.duals, best
                radius = min(radius * (_AFTER_GAIN if added else _WHEN_BINDING), 1e4 * master.scale)
            else:
                radius = max(radius * _AFTER_LOSS, _LEAST_RADIUS * self._unit)

    def add_cheapest_routes(self, duals: Floats, gap: float, most: int) -> None:
        """Add routes with a reduced cost below `gap`, for about as long as all pricing has taken so far."""
        seconds = min(max(self.pricing_seconds, 0.5), max(self._deadline - time.perf_counter(), 0.0))
        self.master.add(self._pricer.paths_below(duals, gap, most, time_limit=seconds).paths)

    def _price(self, duals: Floats, effort: str, decisions: dict[str, Any]) -> Pricing:
        node_duals = duals.copy()
        fleet_dual, node_duals[self._depot] = float(duals[self._depot]), 0.0
        start = time.perf_counter()
        found = self._pricer.price(
            node_duals,
            _PATHS_PER_ROUND,
            effort=effort,
            threshold=_THRESHOLD,
            fleet_dual=fleet_dual,
            time_limit=max(self._deadline - start, 0.0),
            **decisions,
        )
        self.pricing_seconds += time.perf_counter() - start
        self.rounds += 1
        if found.status in ("time_limit", "memory_limit"):
            self.status = Status(found.status)
        if decisions:  # a dive, which says nothing of the root
            return found
        sides = self.master.right_side
        self.bound = max(self.bound, float(duals @ sides + sides[self._depot] * min(found.bound, 0)))
        if self._callback is not None:
            master = self.master
            figures = master.objective, self.bound, len(master.routes), node_duals, fleet_dual
            if self._callback(Round(self.rounds, self.seconds, *figures)) and self.status is None:
                self.status = Status.INTERRUPTED
        return found


def _first_guess(problem: Problem) -> Floats:
    """A customer's dual is at least about the cost of the cheapest way in."""
    tails, heads = problem.arcs.T
    cheapest = np.full(problem.num_nodes, np.inf)
    np.minimum.at(cheapest, heads[tails != heads], problem.costs[tails != heads])
    guess = 1.5 * np.where(np.isfinite(cheapest), cheapest, 0.0) + problem.node_costs
    guess[problem.source] = 0.0
    return guess
