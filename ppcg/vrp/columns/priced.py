"""Columns that come from the pricers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from ..._support.validate import Bools
from ...bcp.master import Master, Prices
from ...bcp.numerics import Indices
from ..fleet import Route
from ..search import Search
from ..variables import Variables
from .generation import Found, RouteColumns
from .pricers import Answer, Pricers, Question

_FEW_ROUTES, _ENOUGH_ROUTES = 10, 20
_REST_ROUNDS = 3  # after heuristics found too few
_CHEAP_SECONDS, _BRIEF_SECONDS, HARD_SECONDS = 0.03, 0.3, 0.8  # of one exact search
_FLOWS_PER_ROW = 1.5, 7  # the least and the most in a search on few arcs
_FEW_ARCS_SHARE = 0.25  # of an exact search's time, that it should take


class PricedColumns(RouteColumns):
    """`watcher` is told of each round's prices and of what the pricers found."""

    def __init__(
        self, variables: Variables, search: Search, pricers: Pricers, costless: bool = False
    ) -> None:
        super().__init__(variables, search, pricers.pairs, full_memory=False, costless=costless)
        self.pricers = pricers
        self.watcher: Callable[[Master, Prices, Found], None] | None = None
        self.rounds = 0
        self.exact_seconds = 0.0  # of the last search that ran to its end on all arcs
        self.patience = math.inf  # seconds that are left for exact searches which do not come to their end
        self.hard_seconds = HARD_SECONDS
        self.is_hard, self._heuristic_rest = False, 0
        self._flows_per_row = sum(_FLOWS_PER_ROW) / 2
        self._tag_of: dict[tuple[int, ...], int] = {}

    def question(self, prices: Prices, allowed: Bools) -> Question:
        rows = self.cuts.subset_rows(prices.reduced, self.box.tolerance / 100)
        return Question(prices.reduced, allowed, self.decisions, rows)

    def tags(self, routes: Iterable[Route]) -> Indices:
        tags = []
        for route in routes:
            tags.append(self._tag_of.setdefault((route.kind, *route.path.arcs), len(self.routes)))
            if tags[-1] == len(self.routes):
                self.routes.append(route)
        return np.array(tags, int)

    def promising_routes(self, prices: Prices, allowed: Bools, most: int) -> list[Route]:
        """Up to `most` known elementary routes of low reduced cost, and those of the best solution."""
        routes = self.routes
        weights = np.where(allowed, prices.reduced, np.inf)
        weights[self.variables.cycle] = np.inf
        reduced = self.columns(routes).dot(weights)
        best = [routes[k] for k in np.argsort(reduced, kind="stable")[:most] if reduced[k] < np.inf]
        by_cost = sorted([*best, *(self.search.routes or ())], key=lambda route: -route.path.cost)
        return list({(route.kind, frozenset(route.path.nodes)): route for route in by_cost}.values())

    def find(self, master: Master, prices: Prices, allowed: Bools, exactly: bool) -> Found:
        question = self.question(prices, allowed)
        found = self._search_in_stages(master, question) if exactly else self.ask(question, "heuristic")
        if exactly and len(found.tags) and not found.is_proven and np.isin(found.tags, master.tags).all():
            # Rounding made a column of the LP look negative, which hides whether another one is.
            found = self._search(question, "exact")
        self.rounds += 1
        if self.watcher is not None:
            self.watcher(master, prices, found)
        return found

    def find_on_ray(self, ray: Prices, allowed: Bools, threshold: float) -> Found:
        return self._found(self.pricers.price(self.question(ray, allowed), "auto", threshold, farkas=True))

    def is_worth_a_round(self, found: Found) -> bool:
        return len(found.tags) >= _FEW_ROUTES

    def relax_pricing(self) -> bool:
        """After a hard search: go on with routes that are easier to price, if there are any."""
        return False

    def _search_in_stages(self, master: Master, question: Question) -> Found:
        """Heuristics that find little would take hundreds of rounds, so better searches add to them."""
        found = self._unproven(np.zeros(0, int))
        self._heuristic_rest -= 1
        if self._heuristic_rest <= 0:
            found = self.ask(question, "heuristic")
            if len(found.tags) >= _ENOUGH_ROUTES:
                return found
            self._heuristic_rest = _REST_ROUNDS
        if self.exact_seconds > _CHEAP_SECONDS:
            found = _joined(found, self._search_few_arcs(master, question))
            if len(found.tags) >= _FEW_ROUTES:
                return found
        found = _joined(found, self._search(question, "exact", max(_BRIEF_SECONDS, 3 * self.exact_seconds)))
        is_relaxed = self.is_hard and self.relax_pricing()
        if found.is_proven or len(found.tags):
            return found
        return self._search_in_stages(master, question) if is_relaxed else self._search(question, "auto")

    def _search(self, question: Question, effort: str, seconds: float = math.inf) -> Found:
        start = time.perf_counter()
        found = self.ask(question, effort, min(seconds, self.patience))
        taken = time.perf_counter() - start
        if not found.is_proven and self.patience < math.inf:
            has_failed = seconds == math.inf and not len(found.tags)
            self.patience = 0.0 if has_failed else max(self.patience - taken, 0.0)
        self.is_hard = taken > self.hard_seconds
        if found.is_proven:
            self.exact_seconds = taken
        elif seconds < math.inf:
            self.exact_seconds = max(self.exact_seconds, min(seconds, _BRIEF_SECONDS))
            self.is_hard = seconds > self.hard_seconds
        return found

    def _search_few_arcs(self, master: Master, question: Question) -> Found:
        """Most columns that are left join pieces of the LP's best routes."""
        variables = self.variables
        is_flow = variables.mask(variables.flows)
        ranked = master.columns.take(np.argsort(master.columns.dot(question.reduced), kind="stable"))
        flows = ranked.restricted(is_flow & question.allowed).indices
        flows = flows[np.sort(np.unique(flows, return_index=True)[1])]
        flows = flows[: int(self._flows_per_row * variables.num_rows)]
        question = question._replace(allowed=(question.allowed & ~is_flow) | variables.mask(flows))
        start = time.perf_counter()
        found = self.ask(question, "exact", self.exact_seconds / 2)
        is_dear = time.perf_counter() - start > _FEW_ARCS_SHARE * self.exact_seconds
        taken = len(flows) / variables.num_rows
        self._flows_per_row = np.clip(taken * (0.85 if is_dear else 1.1), *_FLOWS_PER_ROW)
        return self._unproven(found.tags)

    def _unproven(self, tags: Indices) -> Found:
        return Found(tags, np.full(len(self.variables.kinds), -np.inf), False)

    def ask(self, question: Question, effort: str, seconds: float = math.inf) -> Found:
        return self._found(self.pricers.price(question, effort, -self.box.tolerance, seconds, self.costless))

    def _found(self, answer: Answer) -> Found:
        return Found(self.tags(answer.routes), answer.least, answer.is_proven)


def _joined(earlier: Found, later: Found) -> Found:
    return later._replace(tags=np.union1d(earlier.tags, later.tags))
