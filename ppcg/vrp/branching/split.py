"""A candidate for branching."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ...bcp.numerics import FRACTIONAL
from ..master.rows import Quantity, Row
from ..search.active import ActiveNode


class Split(NamedTuple):
    """In every plan the quantity's total is at most `at`, or at least `at` + 1. In the LP it is `value`."""

    quantity: Quantity
    at: int
    value: float
    is_weighty: bool = False  # whether it tends to gain so much that it is always worth a probe

    @property
    def fraction(self) -> float:
        return self.value - self.at

    def side(self, up: bool) -> Row:
        return Row(self.quantity, lower=self.at + 1) if up else Row(self.quantity, upper=self.at)


Candidates = Callable[[ActiveNode], list[Split]]


def fractional(totals: Iterable[tuple[Quantity, float]], is_weighty: bool = False) -> list[Split]:
    return [
        Split(quantity, math.floor(total), float(total), is_weighty)
        for quantity, total in totals
        if abs(total - round(total)) > FRACTIONAL
    ]
