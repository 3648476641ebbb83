"""Decides when to list all the routes that a better solution could drive."""

from __future__ import annotations

import math

from ..fleet import Route
from ..search import Search
from .pricers import Pricers, Question

_FIRST_LENGTH, _LENGTH_PER_SECOND = 15_000, 15_000  # of the search so far: long lists are slow to search
_SAMPLE_LENGTH = 25  # a list of all the gap has at least so many times the routes of a quarter
_LEAST_SAMPLE = 200  # that shows how a list grows
_FLATTENING = 0.85  # later doublings of a list come a little sooner than the sample's
_WORTH_A_SAMPLE = 2.0  # a gap up to so many times the one that could be listed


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
        if not length or (gap >= self._gap and length < 3 * self._length):
            return None
        self._gap, self._length = 0.9 * gap, length
        seconds = 0.1 + 5 * pricing_seconds + 0.02 * elapsed
        quarter = self._pricers.routes_below(question, gap / 4, max(length // _SAMPLE_LENGTH, 20), seconds)
        self.sample = quarter.routes
        reach = _gap_of_list(quarter.routes, length)
        if not quarter.is_proven or reach < gap:
            self._gap = min(self._gap, max(_WORTH_A_SAMPLE * reach, gap / 4))
            return None
        whole = self._pricers.routes_below(question, gap, 2 * length, 1 + 0.5 * elapsed)
        self._gap = math.inf if whole.is_proven else 0.75 * gap
        return whole.routes if whole.is_proven else None


def _gap_of_list(sample: list[Route], length: int) -> float:
    """An estimate from the best routes: the logarithm of a list's length grows as the root of its gap."""
    if len(sample) < _LEAST_SAMPLE:
        return math.inf
    roots = sorted(math.sqrt(max(route.path.reduced_cost, 0)) for route in sample)
    per_doubling = roots[-1] - roots[len(roots) // 2]
    if not per_doubling:  # whole duals leave many ties
        return math.inf
    return (roots[-1] + _FLATTENING * per_doubling * math.log2(length / len(roots))) ** 2
