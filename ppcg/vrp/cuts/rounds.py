"""Decides how long a node gets rank-1 cuts."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..._support.validate import Floats
from ...bcp.master import Master
from .rank_one import RankOneCuts

_BRANCH_PROGRESS = 0.12  # the share of the gap that is worth twice the work, as a branch costs
_LARGER_PROGRESS = 0.12  # below which cuts on four and five customers join those on three
_OTHER_SECONDS = 0.02  # that a round of column generation takes apart from pricing


class Plan(NamedTuple):
    """A round is weak if it closes less than the share `progress` of the gap, and more if it slows pricing.
    So many `weak_rounds` end the node."""

    cuts_per_round: int
    progress: float
    weak_rounds: int


class CutRounds:
    """Those of one node."""

    def __init__(self, cuts: RankOneCuts, plan: Plan, with_larger: bool = False) -> None:
        self._cuts, self._plan, self._with_larger = cuts, plan, with_larger
        self._weak_rounds_left = plan.weak_rounds
        self._bound: float | None = None
        self._seconds = 0.0

    def end(self) -> None:
        self._weak_rounds_left = 0

    def cut(self, master: Master, values: Floats, bound: float, cutoff: float, seconds: float) -> int:
        """Add the cuts of another round if that pays, and return how many. Pricing now takes `seconds`."""
        if self._bound is not None:
            gap = min(cutoff - self._bound, 0.05 * abs(bound))
            slowdown = max((seconds + _OTHER_SECONDS) / (self._seconds + _OTHER_SECONDS), 1.0)
            surplus = bound - self._bound - _BRANCH_PROGRESS * math.log2(slowdown) * gap
            if surplus <= self._plan.progress * gap:
                self._weak_rounds_left -= 1
            self._with_larger |= surplus <= _LARGER_PROGRESS * gap
        self._bound, self._seconds = bound, seconds
        if self._weak_rounds_left <= 0:
            return 0
        count = self._cuts.separate(master, values, self._plan.cuts_per_round, self._with_larger)
        if not count and not self._with_larger:
            self._with_larger = True
            count = self._cuts.separate(master, values, self._plan.cuts_per_round, True)
        return count
