"""What the tree needs of a formulation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._support.validate import Bools, Floats
from .graph import ROUNDING, LinkGraph
from .master import Master, Prices
from .rows import Rows


@dataclass(frozen=True)
class Priced:
    """The outcome of a pricing round. The bounds hold whether or not columns were added."""

    added: int
    bound: float
    bound_with: Floats  # by variable, for the paths that use it


class Formulation(ABC):
    """The columns of a master. Its first `permanent_columns` are not deleted for being unused."""

    graph: LinkGraph
    permanent_columns = 0

    @abstractmethod
    def start(self, master: Master, alive: Bools) -> None:
        """Add the first columns, and any rows of its own."""

    @abstractmethod
    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        """Add columns of negative reduced cost that use allowed variables only."""

    def separate(self, master: Master, values: Floats) -> Rows:
        """Cuts that only these columns can express, given the columns' values."""
        return Rows.none(self.graph.width)


def bound_by_variables(graph: LinkGraph, prices: Prices, allowed: Bools) -> tuple[float, Floats]:
    """The bound from each allowed node and link being in [0, 1], and the bounds with each one at 1."""
    own = slice(graph.links.stop)
    reduced = prices.reduced[own]
    gain = float(reduced[(reduced < 0) & allowed[own]].sum())
    bound = prices.constant + gain - 4 * ROUNDING * (abs(prices.constant) - gain)
    rise = np.zeros(graph.width)
    rise[own] = np.maximum(reduced, 0)
    rise[graph.links] += rise[graph.tail] + rise[graph.head]
    return bound, bound + rise * (1 - ROUNDING)
