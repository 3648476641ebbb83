"""The columns and the cuts of the flow model, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.numerics import Indices

T = TypeVar("T", bound="Table")


@dataclass(frozen=True)
class Table:
    """Arrays of one length."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self: T, which: Any) -> T:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def stack(cls: type[T], parts: Sequence[T]) -> T:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


@dataclass(frozen=True)
class Columns(Table):
    graphs: Indices  # their numbers in the model
    tails: Indices
    heads: Indices
    costs: Floats
    rows: Indices  # of the same number of entries for each, of which some are zero
    values: Floats

    def distinct(self) -> Columns:
        """By a sum of their entries with arbitrary weights. A column lost by chance only weakens the LP."""
        sums = (np.sin(1.0 + self.rows**2) * self.values).sum(axis=1) + np.sin(self.graphs)
        return self.take(np.sort(np.unique(sums.round(10) + 1j * self.costs, return_index=True)[1]))


@dataclass(frozen=True)
class Cuts(Table):
    """The arcs of some types enter a set of nodes at least `needed` times.

    A row counts half of each arc across the boundary. If the set's customers are all entered once, it may
    instead subtract the arcs inside from their number, where that takes fewer entries.
    """

    holds: Bools  # by cut and node
    types: Bools
    needed: Floats
    customers: Floats  # their number if the row counts the arcs inside, else zero

    @property
    def lower(self) -> Floats:
        return self.needed - self.customers

    def entries(self, columns: Columns) -> tuple[Indices, Indices, Floats]:
        """The cuts, the columns and the values, column by column."""
        holds, types = np.ascontiguousarray(self.holds.T).view(np.uint8), self.types.T
        counts = (holds[columns.tails] + holds[columns.heads]) == (1 + (self.customers > 0)).astype(np.uint8)
        if not types.all():
            counts &= types[columns.graphs]
        places, cuts = np.divmod(np.flatnonzero(counts), max(len(self), 1))
        return cuts, places, np.where(self.customers > 0, -1.0, 0.5)[cuts]
