"""Rounded capacity cuts: routes enter a set at least as often as its load needs."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._support.validate import Bools, Floats, Ints
from ...bcp.numerics import Indices
from ..model.fleet import Fleet
from ._sets import SetSearch, components
from .graphs import Graph, graphs_of

T = TypeVar("T")

_WHOLE = 1 - 1e-6
_MOST_OVERLAP = 0.7  # of two sets of one round, as a share of their union
_MASTER_OVERLAP = 0.85  # for a master, whose rounds are dear
_SEEDS = 400  # of a round
_MOST_MEMBERS = (60, 60, 60, 200, 60, 60, 60, 200, 60, 60, 60, 200, 60, 60, 60, 1000)  # by seed, in turn
_SMALL = 200  # nodes, up to which each set may grow to the whole graph
_WORK_PER_STEP = 3e-9
_WORK_PER_CALL = 4e-4


@dataclass(frozen=True)
class Demand:
    """What some types must carry, by place: the customers, and then the stations.

    Each time that one of their routes enters a set, the `shares` of the places that it serves there come to
    one at most. A place that they need not visit has no positive share.
    """

    types: Bools
    shares: Floats
    is_due: Bools


@dataclass(frozen=True)
class Found:
    sets: Bools  # a row of places for each
    needed: Floats
    violations: Floats


class CapacitySets:
    """Separates the cuts. A set without load must still be entered once, if it has a customer that is due."""

    def __init__(self, fleet: Fleet, graphs: Sequence[Graph] | None = None) -> None:
        self.work = 0.0
        self._fleet, self._rounds = fleet, 0
        self.place_of = fleet.customer_of.copy()  # by node, or -1
        self.place_of[fleet.stations] = fleet.size + np.arange(len(fleet.stations))
        self._size = fleet.size + len(fleet.stations)
        graphs = _finished(graphs_of(fleet)) if graphs is None else graphs
        self.demands = self._demands(graphs) if graphs else []

    def violated(
        self, tails: ArrayLike, heads: ArrayLike, flows: ArrayLike, least_violation: float, most: int
    ) -> list[tuple[Indices, int]]:
        """Sets of customers, each with the least number of arcs by which any plan enters it.

        The flows are those of all types together, between nodes. Those at the routes' ends may be left out
        if no customer is optional.
        """
        found = []
        for demand in (demand for demand in self.demands if demand.types.all()):
            # The search finds other sets once whole edges are shrunk, and in a small graph both are cheap.
            for shrinks in (True, False) if self._size <= _SMALL else (True,):
                point = tails, heads, flows, least_violation, most
                search = self.search(
                    demand, *point, with_stations=False, shrinks=shrinks, overlap=_MASTER_OVERLAP
                )
                cuts = _finished(search)
                found += list(zip(cuts.violations, cuts.sets, cuts.needed, strict=True))
        found.sort(key=lambda cut: -cut[0] / cut[1].sum() ** 0.25)
        best: dict[bytes, tuple[Indices, int]] = {}
        for _, members, needed in found:
            best.setdefault(members.tobytes(), (np.flatnonzero(members), int(needed)))
        return list(best.values())[:most]

    def search(
        self,
        demand: Demand,
        tails: ArrayLike,
        heads: ArrayLike,
        flows: ArrayLike,
        least_violation: float,
        most: int,
        *,
        with_stations: bool = True,
        shrinks: bool = True,
        overlap: float = _MOST_OVERLAP,
    ) -> Generator[None, None, Found]:
        """In the flows of the demand's types. It yields between seeds, which change from call to call."""
        size = self._size if with_stations else self._fleet.size
        ends = self.place_of[np.array([tails, heads], int)]
        ends[ends >= size] = -1
        flow, shares, is_due = np.asarray(flows, float), demand.shares[:size], demand.is_due[:size]
        entries = _sums(ends.ravel() + 1, np.tile(flow / 2, 2), size + 1)[1:]
        entries = np.where(is_due, 1.0, entries)
        first, second, flow = _edges(ends, flow, size)

        # A violated set that parts the ends of a whole edge stays violated when it takes in the other end.
        can_merge = is_due & (shares >= 0) & shrinks
        is_whole = (flow > _WHOLE) & can_merge[first] & can_merge[second]
        leaders, merged = np.unique(components(size, first[is_whole], second[is_whole]), return_inverse=True)
        count, ends = len(leaders), merged[np.array([first, second])]
        entries = _sums(merged, entries, count) - _sums(ends[0], flow * (ends[0] == ends[1]), count)
        first, second, flow = _edges(ends, flow, count)
        rows, columns = np.append(first, second), np.append(second, first)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(count + 1)).astype(np.int32)
        loads, dues = _sums(merged, shares, count), _sums(merged, is_due, count) > 0
        search = SetSearch(
            starts,
            columns[order],
            np.tile(flow, 2)[order],
            entries,
            loads,
            dues.view(np.uint8),
            least_violation,
        )

        self._rounds += 1
        search.try_all()
        seeds = np.random.default_rng(self._rounds).permutation(np.flatnonzero(dues))[:_SEEDS].tolist()
        for number, seed in enumerate(seeds):
            for greed in (0, 1) if count <= _SMALL else (number % 3 == 0,):
                search.grow(
                    seed, greed, count if count <= _SMALL else _MOST_MEMBERS[number % len(_MOST_MEMBERS)]
                )
            if number % 16 == 15:
                yield
        sets, needed, violations = search.varied(_sums(merged, np.ones(size), count), most, overlap)
        self.work += _WORK_PER_CALL + _WORK_PER_STEP * search.steps
        return Found(sets[:, merged], needed, violations)

    def _demands(self, graphs: Sequence[Graph]) -> list[Demand]:
        """For all types, and for each smaller group of them that alone can serve some customers."""
        serves = np.zeros((self._size + 1, len(graphs)), bool)
        for graph_number, graph in enumerate(graphs):
            serves[self.place_of[graph.arcs.is_entered], graph_number] = True
        serves, is_needed = serves[:-1], np.zeros(self._size, bool)
        is_needed[: self._fleet.size] = ~self._fleet.is_optional
        groups, counts = np.unique(serves[is_needed], axis=0, return_counts=True)
        groups = groups[np.argsort(-counts, kind="stable")]
        groups = groups[groups.any(axis=1) & ~groups.all(axis=1)][: len(graphs)]
        demands = []
        for types in [np.ones(len(graphs), bool), *groups]:
            is_due = is_needed & ~serves[:, ~types].any(axis=1)
            members = [graph for graph, is_in in zip(graphs, types, strict=True) if is_in]
            names = sorted({name for graph in members for name in graph.commodities})
            loads = [
                self._shares(members, name, falling, is_due) for name in names for falling in (False, True)
            ]
            loads = [shares for shares in loads if shares.clip(0).sum() > 1]
            loads.sort(key=lambda shares: -shares.clip(0).sum())
            kept = [s for k, s in enumerate(loads) if not any((s <= other).all() for other in loads[:k])]
            demands += [Demand(types, shares, is_due) for shares in kept or [np.zeros(self._size)]]
        return demands

    def _shares(self, graphs: Sequence[Graph], name: str, falling: bool, is_due: Bools) -> Floats:
        least = np.full(self._size + 1, np.inf)
        for graph in graphs:
            shares = np.zeros(len(self.place_of))
            if commodity := graph.commodities.get(name):
                shares = (-commodity.most_gain if falling else commodity.least_gain) / commodity.room
            np.minimum.at(least, self.place_of[graph.arcs.is_entered], shares[graph.arcs.is_entered])
        shares = np.where(least < np.inf, least, 0.0)[:-1]
        shares = np.where(is_due, shares, shares.clip(None, 0))
        # A station may take its amount away any number of times, so it cancels the load of any set.
        is_station = np.arange(self._size) >= self._fleet.size
        limited: Floats = np.where(is_station & (shares < 0), -np.inf, shares).clip(-shares.clip(0).sum())
        return limited


def _edges(ends: Indices, flow: Floats, size: int) -> tuple[Ints, Ints, Floats]:
    """The flow between each two different places, in both directions together."""
    low, high = ends.min(axis=0).astype(np.int64), ends.max(axis=0)
    is_edge = (low >= 0) & (low != high)
    keys, numbers = np.unique((low * size + high)[is_edge], return_inverse=True)
    totals = _sums(numbers, flow[is_edge], len(keys))
    return (keys // size).astype(np.int32), (keys % size).astype(np.int32), totals


def _sums(places: Indices, amounts: Floats | Bools, size: int) -> Floats:
    return np.bincount(places, amounts, size).astype(float)


def _finished(pieces: Generator[None, None, T]) -> T:
    while True:
        try:
            next(pieces)
        except StopIteration as end:
            result: T = end.value
            return result
