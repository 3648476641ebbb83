"""The best plan so far, the bound, and the cutoff between them."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable

import numpy as np

from ..._support.validate import Floats
from ...errors import InputError
from ...result import Progress, Status
from ..links.hooks import Hooks, Referee
from ..master.box import REDUCED_COST_NOISE
from ..master.routes import Routes
from ..model.fleet import Fleet, Route
from .budget import Budget

NO_CUTOFF = 1e300
_WORK_PER_ROUTE = 3e-5  # of the path check, and again for each rule


class Incumbent:
    """Plans that cost more than `cutoff` are of no interest, and `bound` need not hold for them.

    A plan above the user's own cutoff is kept, for it lets nodes close, but it is never shown.
    Only `progress` and the user's cutoff count what fixed routes cost. Any thread may `offer`.
    """

    def __init__(
        self, fleet: Fleet, budget: Budget, cutoff: float | None, gap: float | None, hooks: Hooks
    ) -> None:
        self.referee, self.values = Referee(fleet, hooks, budget), np.zeros(0)  # those of the variables
        self._fleet, self._budget, self._gap = fleet, budget, gap
        self._users_cutoff = math.inf if cutoff is None else cutoff
        self._lock = threading.Lock()
        self.routes: list[Route] | None = None
        self.cost, self.bound = math.inf, -math.inf
        # A sum of costs may be a little above the number that the user has for it.
        widened = self._users_cutoff + 1e-13 * abs(self._users_cutoff)
        self.cutoff = self._most_shown = min(widened - fleet.paid, NO_CUTOFF)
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

    def best(self) -> tuple[list[Route] | None, Floats, float]:
        """The routes, values and cost of one and the same plan."""
        with self._lock:
            return self.routes, self.values, self.cost

    def hear_of(self, cutoff: float) -> None:
        """Another process has a plan that sets it."""
        with self._lock:
            self.cutoff = min(self.cutoff, cutoff)

    def offer(self, routes: Iterable[Route], hint: Floats | None = None) -> bool:
        """Keep feasible routes if they are a plan, and a better one. The `hint` has values that may fit."""
        return self._judge(routes, hint, is_final=False)[0]

    def offer_columns(self, routes: Routes, hint: Floats | None = None) -> bool:
        fleet = self._fleet
        shortage = fleet.shortage_costs(np.bincount(routes.visits(fleet).indices, minlength=fleet.size))
        if np.isinf(shortage).any():
            return False
        least = math.fsum([*routes.costs, *shortage, fleet.links.variables.least_cost])
        return least < self.cost and self.offer(self._checked(routes), hint)

    def settle(self, routes: Routes) -> float:
        """Offer them, and give a bound on all plans that drive just these routes."""
        return self._judge(self._checked(routes), None, is_final=True)[1]

    def _checked(self, routes: Routes) -> list[Route]:
        fleet = self._fleet
        self._budget.spend(_WORK_PER_ROUTE * len(routes) * (1 + len(fleet.problems[0].rules)))
        return [fleet.route(*routes.own_arcs(fleet, route)) for route in range(len(routes))]

    def _judge(self, routes: Iterable[Route], hint: Floats | None, is_final: bool) -> tuple[bool, float]:
        fleet = self._fleet
        driven = [route for route in routes if fleet.customers(route)]
        try:
            own_cost = fleet.cost_of_routes(driven)
        except InputError:
            return False, math.inf
        paths = [(number, path.arcs) for number, path in driven]
        least, values = self.referee.verdict(paths, own_cost, self.cost, hint, is_final)
        if values is None:
            return False, least
        cost = math.fsum([own_cost, *(fleet.links.variables.costs * values)])
        per_vehicle = 2 * REDUCED_COST_NOISE * min(fleet.costs.typical, 1.0)
        noise = per_vehicle * max(fleet.most.sum(), 1) + 1e-10 * abs(cost)
        cutoff = cost - max(noise, fleet.costs.step * (1 - 1e-6) - 1e-14 * abs(cost))
        with self._lock:
            if cost >= self.cost:
                return False, least
            self.routes, self.values, self.cost = driven, values, cost
            self.cutoff = min(self.cutoff, float(cutoff))
            self._record()
        return True, least

    def raise_bound(self, bound: float) -> None:
        if not bound > self.bound:
            return
        if (step := self._fleet.costs.step) and abs(bound) < 1e9 * step:
            bound = max(bound, round(math.ceil(bound / step - 1e-4) * step, 9))
        with self._lock:
            self.bound = float(bound)
            self._record()

    def progress(self) -> Progress:
        cost = self.cost + self._fleet.paid if self.is_shown else None
        if self.is_proven:
            return Progress(self._budget.seconds, cost, self._users_cutoff if cost is None else cost)
        return Progress(self._budget.seconds, cost, min(self.bound + self._fleet.paid, self._users_cutoff))

    def _record(self) -> None:
        self.history.append(now := self.progress())
        if self.is_proven:
            self._budget.stop(self.proven_status)
        elif self._gap is not None and now.cost is not None and now.gap <= self._gap:
            self._budget.stop(Status.GAP_LIMIT)
