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

_FEW_ROUTES = 10
HARD_SECONDS = 0.3  # of one exact search
_FLOWS_PER_NODE = (3, 4, 8)  # in the searches on few arcs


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
        self.patience = math.inf  # seconds after which an exact search is given up
        self.has_given_up = False
        self.hard_seconds = HARD_SECONDS
        self.is_hard = self._is_tailing = False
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
        if exactly and self.is_hard:
            found = self._search_few_arcs(master, question) or self._search(question, "auto")
        elif exactly:
            found = (self._is_tailing and self._search_briefly(question)) or self._search(question, "auto")
        else:
            found = self.ask(question, "heuristic")
        self._is_tailing = found.is_proven or len(found.tags) < _FEW_ROUTES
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

    def _search(self, question: Question, effort: str) -> Found:
        start = time.perf_counter()
        found = self.ask(question, effort, self.patience)
        self.has_given_up = not (found.is_proven or len(found.tags)) and self.patience < math.inf
        if found.is_proven:
            self.exact_seconds = time.perf_counter() - start
            self.is_hard = self.exact_seconds > self.hard_seconds
        return found

    def _search_briefly(self, question: Question) -> Found | None:
        """Once heuristics find little, the best routes save many rounds, unless they take long to find."""
        start = time.perf_counter()
        found = self.ask(question, "exact", self.hard_seconds)
        self.is_hard = not found.is_proven
        if found.is_proven:
            self.exact_seconds = time.perf_counter() - start
        return found if found.is_proven or len(found.tags) else None

    def _search_few_arcs(self, master: Master, question: Question) -> Found | None:
        """On long routes an exact search takes seconds. Most columns that are left join pieces of the LP's
        best routes, so those few arcs are searched first."""
        if len((found := self.ask(question, "heuristic")).tags):
            return found
        variables = self.variables
        is_flow = variables.mask(variables.flows)
        ranked = master.columns.take(np.argsort(master.columns.dot(question.reduced), kind="stable"))
        flows = ranked.restricted(is_flow & question.allowed).indices
        flows = flows[np.sort(np.unique(flows, return_index=True)[1])]
        for count in _FLOWS_PER_NODE:
            few = (question.allowed & ~is_flow) | variables.mask(flows[: count * variables.num_rows])
            found = self.ask(question._replace(allowed=few), "auto", self.patience)
            if len(found.tags):
                return Found(found.tags, np.full(len(found.least), -np.inf), False)
        return None

    def ask(self, question: Question, effort: str, seconds: float = math.inf) -> Found:
        return self._found(self.pricers.price(question, effort, -self.box.tolerance, seconds, self.costless))

    def _found(self, answer: Answer) -> Found:
        return Found(self.tags(answer.routes), answer.least, answer.is_proven)
