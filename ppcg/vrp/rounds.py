"""Decides how long a node gets rank-1 cuts."""

from __future__ import annotations

from typing import NamedTuple

from .._support.validate import Floats
from ..bcp.master import Master
from .rank_one_cuts import RankOneCuts


class Plan(NamedTuple):
    """A round is weak if it closes less than the share `progress` of the gap. After the first weak round
    cuts on four and five customers join those on three, and `weak_rounds` more end the node."""

    cuts_per_round: int
    progress: float
    weak_rounds: int


class CutRounds:
    """Those of one node."""

    def __init__(self, cuts: RankOneCuts, plan: Plan, with_larger: bool = False) -> None:
        self._cuts, self._plan, self._with_larger = cuts, plan, with_larger
        self._weak_rounds_left = plan.weak_rounds
        self._bound: float | None = None

    def end(self) -> None:
        self._weak_rounds_left = 0

    def cut(self, master: Master, values: Floats, bound: float, cutoff: float) -> int:
        """Add the cuts of another round if that pays, and return how many."""
        if self._bound is not None:
            gap = min(cutoff - self._bound, 0.05 * abs(bound))
            if bound - self._bound <= self._plan.progress * gap:
                self._weak_rounds_left -= self._with_larger
                self._with_larger = True
        self._bound = bound
        if self._weak_rounds_left <= 0:
            return 0
        count = self._cuts.separate(master, values, self._plan.cuts_per_round, self._with_larger)
        if not count and not self._with_larger:
            self._with_larger = True
            count = self._cuts.separate(master, values, self._plan.cuts_per_round, True)
        return count
