"""What branches have gained so far, anywhere in the tree."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from statistics import fmean

from ..master.rows import Quantity
from .split import Split

_LEAST_MOVE = 0.05  # a rise over a shorter way says little of a unit

Rates = tuple[Quantity, float, float]  # of the lower and the upper side


class PseudoCosts:
    """By quantity, the mean rise of the objective for each unit that a side moves its total."""

    def __init__(self) -> None:
        self._rates: dict[Quantity, list[tuple[float, float]]] = {}  # the latest last

    def knows(self, split: Split) -> bool:
        return split.quantity in self._rates

    def note(self, split: Split, down: float, up: float) -> None:
        """The rises of the two sides."""
        below, above = max(split.fraction, _LEAST_MOVE), max(1 - split.fraction, _LEAST_MOVE)
        self._rates[split.quantity] = [*self._rates.pop(split.quantity, ()), (down / below, up / above)]

    def rises(self, split: Split) -> list[float]:
        _, down, up = self._means(split.quantity)
        return [down * split.fraction, up * (1 - split.fraction)]

    def latest(self, most: int) -> list[Rates]:
        """For another search to `adopt`."""
        return [self._means(quantity) for quantity in islice(reversed(self._rates), most)][::-1]

    def adopt(self, rates: Iterable[Rates]) -> None:
        """They take the place of a single observation, but not of several."""
        for quantity, down, up in rates:
            own = self._rates.pop(quantity, [])
            self._rates[quantity] = own if len(own) > 1 else [(down, up)]

    def _means(self, quantity: Quantity) -> Rates:
        down, up = map(fmean, zip(*self._rates[quantity], strict=True))
        return quantity, down, up
