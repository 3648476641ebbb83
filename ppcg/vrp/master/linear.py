"""Rows on any sum of totals and variables: the user's constraints, cuts and branches, and what they imply."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ...bcp.numerics import Indices
from ..links.constraints import Link
from ..links.forms import Form
from ..model.fleet import Fleet
from .routes import Routes
from .rows import Charges, Quantity, Restrictions, Row


@dataclass(frozen=True)
class Linear(Quantity):
    """The `name` also keeps a branch apart from a constraint that says the same."""

    is_count: ClassVar[bool] = False

    form: Form
    name: str
    constant: float = 0.0
    on_arcs: bool = True  # or at stations

    def __str__(self) -> str:
        return self.name

    @classmethod
    def of(cls, fleet: Fleet, form: Form, name: str, constant: float = 0.0) -> Linear:
        return cls(form, name, constant, fleet.links.counters.depends_on_order(form))

    @property
    def depends_on_order(self) -> bool:  # type: ignore[override]
        return self.on_arcs

    @property
    def factors(self) -> tuple[tuple[int, float], ...]:
        return self.form.factors

    @property
    def offset(self) -> float:
        return self.constant

    @classmethod
    def count(cls, quantities: Sequence[Linear], routes: Routes, fleet: Fleet) -> Sparse:
        uses, used = _uses(routes, fleet)
        rows, columns, amounts = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
        for column, form in enumerate(own.form for own in quantities if len(used)):
            if len(counters := form.counters) > len(used):  # the shorter is looked up in the longer
                own = np.searchsorted(counters, used).clip(max=len(counters) - 1)
                places = np.flatnonzero(counters[own] == used)
                own = own[places]
            else:
                places = np.searchsorted(used, counters).clip(max=len(used) - 1)
                own = np.flatnonzero(used[places] == counters)
                places = places[own]
            rows.append(places)
            columns.append(np.full(len(places), column))
            amounts.append(form.amounts[own])
        entries = np.concatenate(rows), np.concatenate(columns), np.concatenate(amounts)
        return uses.times(Sparse.from_entries(*entries, len(used), len(quantities)))

    @classmethod
    def charge(cls, quantities: Sequence[Linear], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        counters = np.concatenate([own.form.counters for own in quantities])
        amounts = np.concatenate(
            [dual * own.form.amounts for own, dual in zip(quantities, duals, strict=True)]
        )
        nodes, routes = fleet.links.counters.split(counters, amounts)
        charges.nodes += nodes
        charges.routes += routes
        if (is_arc := counters < fleet.num_arcs).any():
            charges.on_arcs(fleet)[:] += np.bincount(counters[is_arc], amounts[is_arc], fleet.num_arcs)

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        """Variables that are held at zero close what they switch."""
        numbers = [number for number, factor in self.factors if factor > 0]
        if len(self.form.counters) or len(numbers) < len(self.factors) or row.upper > self.constant:
            return
        if (fleet.links.variables.lower[numbers] < 0).any():
            return
        for switch in (switch for switch in fleet.switches if switch.variable in numbers):
            restrictions.most[switch.closes_types] = 0
            for number in np.flatnonzero(switch.closes_visits.any(axis=1)).tolist():
                is_closed = switch.closes_visits[number][fleet.problems[number].arcs].any(axis=1)
                restrictions.arcs[fleet.arcs_of(number)] &= ~is_closed


def row_of(link: Link, fleet: Fleet) -> Row:
    return Row(Linear.of(fleet, link.form, link.name), link.lower, link.upper)


def _uses(routes: Routes, fleet: Fleet) -> tuple[Sparse, Indices]:
    """A row for each route, and a column for each counter that one of them uses; and those counters."""
    counters, size = fleet.links.counters, len(routes.arcs)
    visits = counters.visit(np.repeat(routes.types, routes.lengths), routes.heads)
    whole = routes.types.astype(np.int64) + counters.first_route
    used, places = np.unique(np.concatenate([routes.arcs, visits, whole]), return_inverse=True)
    *by_step, by_route = np.split(places, [size, 2 * size])
    arcs, nodes = (Sparse(routes.starts, own, np.ones(size), len(used)) for own in by_step)
    return arcs.plus(nodes).plus(Sparse.units(by_route, len(used))), used.astype(np.int64)
