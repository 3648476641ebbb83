"""What branches have gained so far, anywhere in the tree."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean

from ..master.rows import Quantity
from .split import Split

_LEAST_MOVE = 0.05  # a rise over a shorter way says little of a unit


class PseudoCosts:
    """By quantity, the mean rise of the objective for each unit that a side moves its total."""

    def __init__(self) -> None:
        self._rates: defaultdict[Quantity, list[tuple[float, float]]] = defaultdict(list)

    def knows(self, split: Split) -> bool:
        return split.quantity in self._rates

    def note(self, split: Split, down: float, up: float) -> None:
        """The rises of the two sides."""
        below, above = max(split.fraction, _LEAST_MOVE), max(1 - split.fraction, _LEAST_MOVE)
        self._rates[split.quantity].append((down / below, up / above))

    def rises(self, split: Split) -> list[float]:
        down, up = map(fmean, zip(*self._rates[split.quantity], strict=True))
        return [down * split.fraction, up * (1 - split.fraction)]
