"""A candidate for branching."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import NamedTuple

from ...bcp.numerics import FRACTIONAL
from ..master.rows import Quantity, Row
from ..search.active import ActiveNode


class Split(NamedTuple):
    """In every plan the quantity's total is at most `at`, or at least `at` + 1. In the LP it is `value`."""

    quantity: Quantity
    at: int
    value: float
    weight: float = 1.0  # what a unit promises beside others of its kind; inf if it is always worth a probe

    @property
    def fraction(self) -> float:
        return self.value - self.at

    @property
    def promise(self) -> tuple[bool, float]:
        """For ranking those of one kind, before any has been tried."""
        is_always_probed = self.weight == math.inf
        return is_always_probed, (0.5 - abs(self.fraction - 0.5)) * (1 if is_always_probed else self.weight)

    def side(self, up: bool) -> Row:
        return Row(self.quantity, lower=self.at + 1) if up else Row(self.quantity, upper=self.at)


Candidates = Callable[[ActiveNode], list[Split]]


def fractional(
    totals: Iterable[tuple[Quantity, float]], weights: Iterable[float] = repeat(1.0)
) -> list[Split]:
    return [
        Split(quantity, math.floor(total), float(total), float(weight))
        for (quantity, total), weight in zip(totals, weights, strict=False)
        if abs(total - round(total)) > FRACTIONAL
    ]


def has_long_routes(node: ActiveNode) -> bool:
    settings = node.context.settings.branching
    return node.point.route_length >= (
        settings.long_route if node.data.listed is None else settings.long_listed
    )
