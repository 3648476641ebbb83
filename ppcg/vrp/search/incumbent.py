"""The best plan so far, the bound, and the cutoff between them."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable

from ...errors import InputError
from ...result import Progress, Status
from ..master.box import REDUCED_COST_NOISE
from ..master.routes import Routes
from ..model.fleet import Fleet, Route
from .budget import Budget

NO_CUTOFF = 1e300
_WORK_PER_ROUTE = 3e-5  # of the path check, and again for each rule


class Incumbent:
    """Plans that cost more than `cutoff` are of no interest, and `bound` need not hold for them.

    A plan above the user's own cutoff is kept, for it lets nodes close, but it is never shown.
    Any thread may `offer`.
    """

    def __init__(
        self, fleet: Fleet, budget: Budget, cutoff: float | None = None, gap: float | None = None
    ) -> None:
        self._fleet, self._budget, self._gap = fleet, budget, gap
        self._users_cutoff = math.inf if cutoff is None else cutoff
        self._lock = threading.Lock()
        self.routes: list[Route] | None = None
        self.cost, self.bound = math.inf, -math.inf
        # A sum of costs may be a little above the number that the user has for it.
        self.cutoff = self._most_shown = min(self._users_cutoff + 1e-13 * abs(self._users_cutoff), NO_CUTOFF)
        self.history: list[Progress] = []

    @property
    def is_shown(self) -> bool:
        return self.cost <= self._most_shown

    @property
    def is_proven(self) -> bool:
        return self.bound > self.cutoff

    @property
    def proven_status(self) -> Status:
        if self.is_shown:
            return Status.OPTIMAL
        return Status.INFEASIBLE if self._users_cutoff == math.inf else Status.CUTOFF

    def offer(self, routes: Iterable[Route]) -> bool:
        """Keep feasible routes if they are a plan, and a better one."""
        fleet = self._fleet
        driven = [route for route in routes if fleet.customers(route)]
        try:
            cost = fleet.cost(driven)
        except InputError:
            return False
        per_vehicle = 2 * REDUCED_COST_NOISE * min(fleet.costs.typical, 1.0)
        noise = per_vehicle * max(fleet.most.sum(), 1) + 1e-10 * abs(cost)
        cutoff = cost - max(noise, fleet.costs.step * (1 - 1e-6) - 1e-14 * abs(cost))
        with self._lock:
            if cost >= self.cost:
                return False
            self.routes, self.cost, self.cutoff = driven, cost, min(self.cutoff, float(cutoff))
            self._record()
        return True

    def offer_columns(self, routes: Routes) -> bool:
        fleet, left_out = self._fleet, self._fleet.skip_costs.copy()
        left_out[routes.visits(fleet).indices] = 0
        if not math.fsum([*routes.costs, *left_out]) < self.cost:
            return False
        self._budget.spend(_WORK_PER_ROUTE * len(routes) * (1 + len(fleet.problems[0].rules)))
        return self.offer(fleet.route(*routes.own_arcs(fleet, route)) for route in range(len(routes)))

    def raise_bound(self, bound: float) -> None:
        if not bound > self.bound:
            return
        if (step := self._fleet.costs.step) and abs(bound) < 1e9 * step:
            bound = max(bound, round(math.ceil(bound / step - 1e-4) * step, 9))
        with self._lock:
            self.bound = float(bound)
            self._record()

    def progress(self) -> Progress:
        cost = self.cost if self.is_shown else None
        if self.is_proven:
            return Progress(self._budget.seconds, cost, self._users_cutoff if cost is None else cost)
        return Progress(self._budget.seconds, cost, min(self.bound, self._users_cutoff))

    def _record(self) -> None:
        self.history.append(now := self.progress())
        if self.is_proven:
            self._budget.stop(self.proven_status)
        elif self._gap is not None and now.cost is not None and now.gap <= self._gap:
            self._budget.stop(Status.GAP_LIMIT)
