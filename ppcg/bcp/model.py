"""What the tree needs to know of a problem: a model of its solutions, and a formulation with columns.

A solution is a point with a whole number of at least zero for each of the model's variables. Rows, branches
and fixing speak of these variables alone. A column is a sparse vector over them, so a cut that only columns
can express is a row over a variable of its own, on which the formulation gives its columns entries.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from .._support.validate import Bools, Floats
from .decisions import Decision, Split
from .master import Master, Prices
from .rows import Rows


class Counts(Protocol):
    nodes: int
    cuts: int


class Model(ABC):
    """The solutions, and the best one so far. Those that cost more than `cutoff` are of no interest."""

    cost: Floats  # by variable
    most_terms: int  # about how many variables with a cost a solution can have
    counts: Counts

    @property
    @abstractmethod
    def cutoff(self) -> float: ...

    @abstractmethod
    def base_rows(self) -> Rows:
        """The rows that stay in the LP."""

    @abstractmethod
    def alive(self, bound_with: Floats | None = None) -> Bools:
        """The variables that a solution of interest may use. `bound_with` is news, as in `Priced`."""

    @abstractmethod
    def settle(self, allowed: Bools, decisions: Sequence[Decision]) -> bool:
        """Forbid, in place, what follows from the rest. True if that leaves nothing to search."""

    @abstractmethod
    def follow(self, point: Floats, at_root: bool) -> Rows:
        """Look for solutions near a point. Returns rows that cut it off if it is whole but no solution."""

    @abstractmethod
    def separate(self, point: Floats, alive: Bools, least_violation: float) -> Rows:
        """Cuts that hold for the solutions within `alive`."""

    @abstractmethod
    def splits(self, point: Floats, allowed: Bools, decisions: Sequence[Decision]) -> list[Split]:
        """Candidates for branching, also at a whole point that rounding keeps open."""

    @abstractmethod
    def report(self, bound: float, is_root: bool) -> None:
        """Take note that no solution of interest costs less than `bound`."""

    @abstractmethod
    def should_stop(self) -> bool: ...


@dataclass(frozen=True)
class Priced:
    """The outcome of a pricing round. The bounds hold whether or not columns were added."""

    added: int
    bound: float
    bound_with: Floats  # by variable, for the solutions that use it


class Formulation(ABC):
    """The columns of a master. Its first `permanent_columns` are not deleted for being unused."""

    permanent_columns = 0

    @abstractmethod
    def start(self, master: Master, alive: Bools) -> None:
        """Add the first columns, and any rows of its own."""

    @abstractmethod
    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        """Add columns of negative reduced cost that use allowed variables only."""

    def separate(self, master: Master, values: Floats) -> Rows:
        """Cuts that only these columns can express, given the columns' values."""
        return Rows.none(master.columns.width)
