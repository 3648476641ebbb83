"""Decides when to list all the routes that a better solution could drive."""

from __future__ import annotations

import math

from ..fleet import Route
from ..search import Search
from .pricers import Pricers, Question

_FIRST_LENGTH, _LENGTH_PER_SECOND = 15_000, 15_000  # of the search so far: long lists are slow to search
_LIST_PER_SAMPLE = 25  # in routes
_LEAST_SAMPLE = 200  # that shows how a list grows
_TIES = 0.01  # a sample that grows faster is mostly routes of one reduced cost
_FLATTENING = 0.85  # later doublings of a list come a little sooner than the sample's
_WORTH_A_SAMPLE = 1.2  # a gap up to so many times the one that could be listed
_SHARE_OF_TIME_LEFT = 0.6  # the rest is for turning a list into columns, which cannot be stopped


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
        most = max(length // _LIST_PER_SAMPLE, 20)
        quarter = self._pricers.routes_below(question, gap / 4, most, seconds, one_per_set=True)
        self.sample = quarter.routes
        has_the_best = quarter.is_proven or len(quarter.routes) >= most
        reach = _gap_of_list(quarter.routes, length) if has_the_best else None
        if reach is None and not quarter.is_proven:
            return None
        if reach is not None and reach < gap:
            self._gap = min(self._gap, max(_WORTH_A_SAMPLE * reach, gap / 2))
            return None
        seconds = min(1 + 0.5 * elapsed, _SHARE_OF_TIME_LEFT * self._search.seconds_left)
        whole = self._pricers.routes_below(question, gap, 2 * length, seconds)
        self._gap = math.inf if whole.is_proven else 0.75 * gap
        return whole.routes if whole.is_proven else None


def _gap_of_list(sample: list[Route], length: int) -> float | None:
    """An estimate from the best routes: the logarithm of a list's length grows as the root of its gap."""
    if len(sample) < _LEAST_SAMPLE:
        return None
    roots = sorted(math.sqrt(max(route.path.reduced_cost, 0)) for route in sample)
    per_doubling = roots[-1] - roots[len(roots) // 2]
    if per_doubling <= _TIES * roots[-1]:
        return None
    return (roots[-1] + _FLATTENING * per_doubling * math.log2(length / len(roots))) ** 2
