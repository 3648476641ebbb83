"""Cuts that have left the LP, and may be needed again."""

from __future__ import annotations

import numpy as np

from .._support.validate import Floats
from .rows import Rows

_MOST_ENTRIES = 30_000  # old cuts are dense, and separating afresh is cheap


class CutPool:
    def __init__(self, width: int) -> None:
        self._rows = Rows.none(width)

    def add(self, cuts: Rows) -> None:
        """The oldest cuts make room."""
        rows = Rows.stack([cuts, self._rows])
        newest = np.searchsorted(rows.matrix.starts[1:], _MOST_ENTRIES)
        self._rows = rows.take(np.arange(newest)) if newest < len(rows) else rows

    def take_violated(self, point: Floats, least: float) -> Rows:
        violated = self._rows.violation(point) > least
        cuts = self._rows.where(violated)
        if len(cuts):
            self._rows = self._rows.where(~violated)
        return cuts
