"""Restates the constraints between routes for the search, with at most one variable in a row."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...._support.validate import Ints
from ....bcp._sparse import Sparse
from ...links.constraints import Link
from ...links.values import Variables
from ...model.fleet import Fleet

_MOST_COPIES = 4  # of one constraint, each for one of its variables


class LinkRow(NamedTuple):
    """`lower <= total + factor * variable <= upper`"""

    total: int
    variable: int  # or -1
    factor: float
    lower: float
    upper: float


class LinkRows(NamedTuple):
    """`amounts` has a column for each total. Its rows are each type's nodes, then the types, and then from
    `first_arcs` on, if there are any, the arcs of each type's network."""

    amounts: Sparse
    num_nodes: int
    first_arcs: list[int]
    rows: list[LinkRow]
    variables: Variables
    switches: list[int]  # by type, the variable that it must pay for to be driven at all, or -1


def link_rows(fleet: Fleet, links: Sequence[Link], origins: Sequence[Ints]) -> LinkRows:
    """`origins` are by type, for each arc of its network that of its problem."""
    counters, variables, types = fleet.links.counters, fleet.links.variables, len(fleet.problems)
    used = np.concatenate([np.zeros(0, np.int64), *(link.form.counters for link in links)])
    totals = np.repeat(np.arange(len(links)), np.array([len(link.form.counters) for link in links], int))
    values = np.concatenate([[], *(link.form.amounts for link in links)])
    on_arcs, end = (used < fleet.num_arcs).any(), counters.first_route + types
    first = 0 if on_arcs else counters.first_visit
    parts = [np.arange(counters.first_visit, end)]
    parts += [origin + fleet.first_arcs[number] for number, origin in enumerate(origins) if on_arcs]
    amounts = Sparse.from_entries(used - first, totals, values, end - first, len(links))
    switches = np.full(types, -1)
    for switch in (switch for switch in fleet.switches if variables.costs[switch.variable] > 0):
        switches[switch.closes_types] = switch.variable
    return LinkRows(
        amounts.take(np.concatenate(parts) - first),
        fleet.num_nodes,
        np.cumsum(list(map(len, parts)))[:-1].tolist(),
        [row for total, link in enumerate(links) for row in _rows(total, link, variables)],
        variables,
        switches.tolist(),
    )


def _rows(total: int, link: Link, variables: Variables) -> Iterator[LinkRow]:
    """The other variables help as much as their bounds allow, so a plan that fits may yet be refused."""
    factors = link.form.factors
    for variable, factor in factors if 0 < len(factors) <= _MOST_COPIES else [(-1, 0.0)]:
        ranges = [
            sorted((own * variables.lower[other], own * variables.upper[other]))
            for other, own in factors
            if other != variable
        ]
        lower = link.lower - sum(high for _, high in ranges)
        upper = link.upper - sum(low for low, _ in ranges)
        if math.isfinite(lower) or math.isfinite(upper):
            yield LinkRow(total, variable, factor, lower, upper)
