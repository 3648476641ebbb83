"""A branch bounds a sum of variables."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._support.validate import Floats


class Decision(NamedTuple):
    """least <= the sum of these variables <= most."""

    variables: tuple[int, ...]
    least: float
    most: float


class Split(NamedTuple):
    """In every solution the sum of these variables is either at most `at`, or at least `at` + 1."""

    variables: tuple[int, ...]
    at: int = 0

    def side(self, up: bool) -> Decision:
        return Decision(self.variables, self.at + 1, math.inf) if up else Decision(self.variables, 0, self.at)

    def fraction(self, point: Floats) -> float:
        """How far `point` is on the way from the lower side to the upper one."""
        return sum(map(point.item, self.variables)) - self.at
