"""Columns that come from the pricers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from .._support.validate import Bools
from ..bcp.master import Master, Prices
from ..bcp.numerics import Indices
from .fleet import Route
from .generation import Found, RouteColumns
from .pricers import Answer, Pricers, Question
from .search import Search
from .variables import Variables

_HARD_SECONDS = 0.3  # of processor time, for one exact search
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
        self._is_hard = False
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

    def find(self, master: Master, prices: Prices, allowed: Bools, exactly: bool) -> Found:
        question = self.question(prices, allowed)
        if not exactly:
            found = self._ask(question, "heuristic")
        elif self._is_hard:
            found = self._search_few_arcs(master, question) or self._search(question, "auto")
        else:
            found = self._search(question, "auto")
        if exactly and len(found.tags) and not found.is_proven and np.isin(found.tags, master.tags).all():
            # Rounding made a column of the LP look negative, which hides whether another one is.
            found = self._search(question, "exact")
        self.rounds += 1
        if self.watcher is not None:
            self.watcher(master, prices, found)
        return found

    def find_on_ray(self, ray: Prices, allowed: Bools, threshold: float) -> Found:
        return self._found(self.pricers.price(self.question(ray, allowed), "auto", threshold, farkas=True))

    def _search(self, question: Question, effort: str) -> Found:
        start, processor_start = time.perf_counter(), time.thread_time()
        found = self._ask(question, effort, self.patience)
        if found.is_proven or np.isfinite(found.least).any():
            self._is_hard = time.thread_time() - processor_start > _HARD_SECONDS
        self.has_given_up = not (found.is_proven or len(found.tags)) and self.patience < math.inf
        if found.is_proven:
            self.exact_seconds = time.perf_counter() - start
        return found

    def _search_few_arcs(self, master: Master, question: Question) -> Found | None:
        """On long routes an exact search takes seconds. Most columns that are left join pieces of the LP's
        best routes, so those few arcs are searched first."""
        if len((found := self._ask(question, "heuristic")).tags):
            return found
        variables = self.variables
        is_flow = variables.mask(variables.flows)
        ranked = master.columns.take(np.argsort(master.columns.dot(question.reduced), kind="stable"))
        flows = ranked.restricted(is_flow & question.allowed).indices
        flows = flows[np.sort(np.unique(flows, return_index=True)[1])]
        for count in _FLOWS_PER_NODE:
            few = (question.allowed & ~is_flow) | variables.mask(flows[: count * variables.num_rows])
            found = self._ask(question._replace(allowed=few), "auto", self.patience)
            if len(found.tags):
                return Found(found.tags, np.full(len(found.least), -np.inf), False)
        return None

    def _ask(self, question: Question, effort: str, seconds: float = math.inf) -> Found:
        return self._found(self.pricers.price(question, effort, -self.box.tolerance, seconds, self.costless))

    def _found(self, answer: Answer) -> Found:
        return Found(self.tags(answer.routes), answer.least, answer.is_proven)
