"""The bound that any duals prove, and the columns that they lack."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._support.validate import Floats, Ints
from .flows import FlowModel
from .tables import Columns, Cuts

_ROUNDING = 1e-12  # of the sizes of a sum's terms
_TAILS_AT_ONCE = 256
_WORK_PER_ARC = 6e-9
_WORK_PER_TOLL = 1e-9
_WORK_PER_TYPE = 4e-4


@dataclass(frozen=True)
class ArcPrices:
    """An arc's reduced cost is its cost, `leaving` its tail, `entering` its head, the tolls of the sets that
    hold both, and each commodity's value times its potential at the head, less the same at the tail."""

    leaving: Floats
    entering: Floats
    potentials: Floats
    tolls: Floats
    holds: NDArray[np.uint8]  # by set and node
    starts: Ints  # the same, as compressed rows
    members: Ints
    is_customer: NDArray[np.uint8]


@dataclass(frozen=True)
class Priced:
    bound: float
    duals: Floats
    visits: Floats  # by customer, its dual and the least reduced cost of serving it
    cuts: Cuts  # those with a toll
    tolls: Floats
    columns: Columns
    work: float


def price(
    model: FlowModel, duals: Floats, cuts: Cuts, tolls: Floats, below: float, per_tail: int
) -> Generator[None, None, Priced]:
    """`tolls` are the duals of the cuts, none negative. It yields often.

    A plan costs at least the duals times the rows' bounds, plus the reduced costs of its arcs. It enters each
    customer once or skips it, leaves each at most once, and leaves other nodes a limited number of times.
    So the least reduced costs at the nodes make a bound, and nothing rests on the duals being optimal.
    """
    fleet, n = model.fleet, model.fleet.num_nodes
    terms = [duals * np.where(duals > 0, model.lower, model.upper)]
    cuts, tolls = cuts.take(tolls > 0), tolls[tolls > 0]
    terms.append(tolls * cuts.lower)

    least, parts, size, work = np.full((2, n), np.inf), [], 0.0, 0.0
    for graph_number, prices in enumerate(_arc_prices(model, duals, cuts, tolls)):
        graph, found = model.graphs[graph_number], []
        for first in range(0, n, _TAILS_AT_ONCE):
            found.append(
                graph.arcs.price(prices, first, min(first + _TAILS_AT_ONCE, n), below, per_tail, least)
            )
            yield
        arcs, reduced = map(np.concatenate, zip(*found, strict=True))
        if below < math.inf:  # one high dual can make all arcs at the ends negative, and a few will do
            at_ends = np.flatnonzero(~model.is_inner[graph.problem.arcs[arcs]].all(axis=1))
            arcs = np.delete(arcs, at_ends[np.argsort(reduced[at_ends], kind="stable")[50 + n // 10 :]])
        parts.append(model.columns(graph_number, arcs, prices.potentials))
        size = max(size, _size(model, graph_number, prices))
        work += _WORK_PER_TYPE + _WORK_PER_ARC * graph.problem.num_arcs * (1 + len(model.names)) / 2
        work += _WORK_PER_TOLL * (np.diff(prices.starts) ** 2 @ (prices.tolls > 0) + n * (n + len(cuts)) / 4)

    served = fleet.skip_costs - duals[: fleet.size]
    np.minimum.at(served, fleet.customer_of[model.is_customer], least[0, model.is_customer])
    served[served == np.inf] = 0.0  # there is no plan
    left = np.zeros(fleet.size)
    np.minimum.at(left, fleet.customer_of[model.is_customer], least[1, model.is_customer])
    # A route comes to a station at most once before each customer, and once after the last.
    most_visits = 2 * fleet.size
    terms += [served, left, most_visits * least[1, ~model.is_customer].clip(None, 0)]
    every = np.concatenate(terms)
    most_arcs = 2 * fleet.size + most_visits * len(fleet.stations)
    error = _ROUNDING * (np.abs(every).sum() + most_arcs * (size + np.abs(duals).max()))
    bound = math.fsum(every) - error if np.isfinite(error) else -math.inf
    return Priced(
        float(bound), duals, duals[: fleet.size] + served, cuts, tolls, Columns.stack(parts), float(work)
    )


def useless_arcs(model: FlowModel, priced: Priced, cutoff: float) -> Iterator[tuple[int, Ints]]:
    """Piece by piece, a type of vehicle and arcs of it that no plan up to `cutoff` has.

    In the bound, an arc into a customer takes the place of the best way to serve it. Any other adds at least
    its own reduced cost.
    """
    fleet, n = model.fleet, model.fleet.num_nodes
    served = np.append(priced.visits - priced.duals[: fleet.size], 0.0)[fleet.customer_of]
    limits = cutoff - priced.bound + served
    for graph, prices in zip(
        model.graphs, _arc_prices(model, priced.duals, priced.cuts, priced.tolls), strict=True
    ):
        for first in range(0, n, _TAILS_AT_ONCE):
            yield graph.vehicle_type, graph.arcs.dear(prices, first, min(first + _TAILS_AT_ONCE, n), limits)


def _arc_prices(model: FlowModel, duals: Floats, cuts: Cuts, tolls: Floats) -> Iterator[ArcPrices]:
    """For each graph."""
    n = model.fleet.num_nodes
    sets, members = np.divmod(np.flatnonzero(cuts.holds), n)
    starts = np.searchsorted(sets, np.arange(len(cuts) + 1))
    compressed = cuts.holds.view(np.uint8), starts.astype(np.int32), members.astype(np.int32)
    for graph_number in range(len(model.graphs)):
        own = tolls * cuts.types[:, graph_number]
        across = np.bincount(members, (own * (cuts.customers == 0) / 2)[sets], n)
        leaving, entering, potentials = model.node_prices(graph_number, duals)
        yield ArcPrices(
            leaving - across,
            entering - across,
            potentials,
            own,
            *compressed,
            model.is_customer.view(np.uint8),
        )


def _size(model: FlowModel, graph_number: int, prices: ArcPrices) -> float:
    """How large the terms of a reduced cost can be, apart from one that nothing cancels."""
    graph = model.graphs[graph_number]
    size = sum(np.abs(part).max() for part in (prices.leaving, prices.entering, graph.end_costs))
    for number, name in enumerate(model.names):
        if commodity := graph.commodities.get(name):
            largest = max(abs(commodity.lowest), abs(commodity.highest))
            size += 2 * largest * np.abs(prices.potentials[:, number]).max()
    return float(size + prices.tolls.sum())
