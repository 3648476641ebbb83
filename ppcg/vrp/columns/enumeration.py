"""Decides when to list all the routes that a better solution could drive."""

from __future__ import annotations

import math

from ..fleet import Route
from ..search import Search
from .pricers import Pricers, Question

_FIRST_LENGTH, _LENGTH_PER_SECOND = 15_000, 15_000  # of the search so far: long lists are slow to search
_GROWTH = 25  # of a list, typically, from a quarter of the gap to all of it


class Enumeration:
    """A list that proves too long wastes the time of making it, so a quarter of the gap is tried first."""

    def __init__(self, pricers: Pricers, search: Search, most_listed: int) -> None:
        self._pricers, self._search, self._most_listed = pricers, search, most_listed
        self._gap, self._length = math.inf, 0  # one of which must be beaten before the next attempt
        self.sample: list[Route] = []  # of the last quarter

    def routes(self, question: Question, gap: float, pricing_seconds: float) -> list[Route] | None:
        """For each type and set of nodes, the cheapest route below `gap`; None if they are too many."""
        elapsed = self._search.seconds
        length = min(self._most_listed // 2, int(_FIRST_LENGTH + _LENGTH_PER_SECOND * elapsed))
        if not length or (gap >= self._gap and length < 2 * self._length):
            return None
        self._gap, self._length = 0.9 * gap, length
        seconds = 0.1 + 5 * pricing_seconds + 0.02 * elapsed
        quarter = self._pricers.routes_below(question, gap / 4, max(length // _GROWTH, 20), seconds)
        self.sample = quarter.routes
        if not quarter.is_proven:
            return None
        whole = self._pricers.routes_below(question, gap, 2 * length, 1 + 0.5 * elapsed)
        self._gap = math.inf if whole.is_proven else 0.75 * gap
        return whole.routes if whole.is_proven else None
