"""Decides how long a node gets rounds that slow its pricing."""

from __future__ import annotations

import math

from ..search.active import ActiveNode
from ..search.settings import TailingOff

_OTHER_WORK = 0.02  # that a round of column generation takes apart from pricing
_WIDEST_GAP = 0.05  # as a share of the bound; beyond it the best plan is to blame


class Progress:
    """Of one node's bound. `gain` is the share of the gap that the last round closed, less what a branch
    would have closed for the same slowing."""

    def __init__(self, settings: TailingOff) -> None:
        self._settings, self._weak_rounds = settings, 0
        self._bound: float | None = None
        self._work, self.gain = 0.0, math.inf

    def goes_on(self, node: ActiveNode) -> bool:
        """To be asked once a round."""
        bound, work = node.point.bound, node.source.exact_work
        if self._bound is not None:
            gap = min(node.context.incumbent.cutoff - self._bound, _WIDEST_GAP * abs(bound))
            slowdown = max((work + _OTHER_WORK) / (self._work + _OTHER_WORK), 1.0)
            closed = (bound - self._bound) / gap if gap > 0 else 0.0
            self.gain = closed - node.context.settings.cuts.branch_progress * math.log2(slowdown)
            self._weak_rounds += self.gain <= self._settings.progress
        self._bound, self._work = bound, work
        return self._weak_rounds < self._settings.weak_rounds
