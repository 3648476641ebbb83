"""The one contract for cuts and branches: a row bounds the total of a quantity that each route has."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...pricing import ArcFixing, SubsetRow
from ..links.values import factor_matrix
from ..model.fleet import Fleet
from .routes import Routes


@dataclass
class Restrictions:
    """Which routes the pricers may return."""

    arcs: Bools  # in the fleet's numbering
    most: Floats  # routes by type
    fixings: tuple[ArcFixing | None, ...] | None = None  # by type; they close arcs at some levels too
    together: list[tuple[int, int]] = field(default_factory=list)
    apart: list[tuple[int, int]] = field(default_factory=list)
    is_elementary: bool = False  # even where the search has turned to ng-routes


@dataclass
class Charges:
    """The duals of all rows as a `Pricer` takes them. A route's reduced cost is its cost less these."""

    nodes: Floats  # by type and node
    routes: Floats  # by type
    arcs: Floats | None = None
    subset_rows: list[SubsetRow] = field(default_factory=list)

    def on_arcs(self, fleet: Fleet) -> Floats:
        """For a quantity to add to. Most pricing calls have none."""
        self.arcs = np.zeros(fleet.num_arcs) if self.arcs is None else self.arcs
        return self.arcs


class Quantity(ABC):
    """A number for each route, and perhaps each variable. It is plain data, to be hashed and pickled.

    A subclass works on all its instances at once.
    """

    # Whether two routes of one type through the same nodes may differ in it. A list has only one of them.
    depends_on_order: ClassVar[bool] = True
    is_count: ClassVar[bool] = True  # whether it is whole and at least zero, and no variable adds to it
    counts_steps: ClassVar[bool] = False  # whether it is the number of a route's steps along some arcs
    is_robust: ClassVar[bool] = True  # whether its dual leaves pricing as easy as it was

    @property
    def factors(self) -> Sequence[tuple[int, float]]:
        """Of the variables that add to its total, by their numbers."""
        return ()

    @property
    def offset(self) -> float:
        """Its total without any route or variable."""
        return 0.0

    @classmethod
    @abstractmethod
    def count(cls, quantities: Sequence[Any], routes: Routes, fleet: Fleet) -> Sparse:
        """A row for each route, and a column for each quantity."""

    @classmethod
    @abstractmethod
    def charge(cls, quantities: Sequence[Any], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        """Add each quantity's dual, which is not zero, to what routes get for a unit of it."""

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:  # noqa: B027
        """Keep the pricers from routes that no plan within a branch's `row` has."""

    def for_list(self) -> Quantity:
        """A cut's strongest form, for where no labels have to carry it."""
        return self


class Row(NamedTuple):
    quantity: Quantity
    lower: float = -math.inf
    upper: float = math.inf


class Rows:
    """Some rows in order, grouped by the classes of their quantities. The bounds are less the offsets."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._rows = tuple(rows)
        self.lower = np.array([row.lower - row.quantity.offset for row in self._rows], float)
        self.upper = np.array([row.upper - row.quantity.offset for row in self._rows], float)
        self._places: dict[type[Quantity], list[int]] = {}
        for place, row in enumerate(self._rows):
            self._places.setdefault(type(row.quantity), []).append(place)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def count(self, routes: Routes, fleet: Fleet) -> Sparse:
        """The coefficients: a row for each route, with no index twice."""
        matrix = Sparse(np.zeros(len(routes) + 1), [], [], len(self))
        for family, places in self._places.items():
            counts = family.count([self._rows[place].quantity for place in places], routes, fleet)
            matrix = matrix.plus(counts.times(Sparse.units(places, len(self))))
        return matrix

    def on_variables(self, fleet: Fleet) -> Sparse:
        """The variables' factors: a row for each row."""
        return Sparse(*self._factors.entries, fleet.links.size)

    @cached_property
    def _factors(self) -> Sparse:
        return factor_matrix([row.quantity.factors for row in self._rows], 0)

    def charge(self, duals: Floats, charges: Charges, fleet: Fleet) -> None:
        is_charged = (duals != 0).tolist()
        for family, places in self._places.items():
            if charged := [place for place in places if is_charged[place]]:
                family.charge([self._rows[k].quantity for k in charged], duals[charged], charges, fleet)


def counts_from(table: Any) -> Sparse:
    """From a dense table, for a quantity that few rows have."""
    routes, columns = np.nonzero(table)
    return Sparse.from_entries(routes, columns, table[routes, columns], *table.shape)
