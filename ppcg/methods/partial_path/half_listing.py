"""Enumeration of pieces: lists the halves that a cheapest path may have, as soon as they are few enough.

A half begins at an end of the path, so completion bounds can judge it. They say little of a short piece,
which may lie anywhere.
"""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Bools, Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.master import Prices
from ...bcp.numerics import ROUNDING, Indices
from ..links.model import LinkModel
from ..links.totals import Knapsack
from ._halves import HalfLister
from .halves import HalfOptions, Halves, Mating, excess_by_links
from .pieces import PieceVariables

# The effort of an attempt is the number of halves at which it gives up.
_FIRST_EFFORT = 10_000
_EFFORT_PER_ROUND = 6_000  # takes about half as long as a round of cuts
_MOST_EFFORT = 400_000  # so that an attempt, which cannot be stopped, is short
_SECOND_ATTEMPT = 4  # after this many rounds
_STEPS_PER_EFFORT = 100  # along arcs, by the walks and again by the halves
_STATES_PER_EFFORT, _MOST_STATES = 10, 1_000_000  # in the table of walks
_BYTES_PER_EFFORT = 1000
_MOST_LEVELS = 256  # of load, in that table


class HalfListing:
    def __init__(self, model: LinkModel, load: Knapsack, options: HalfOptions) -> None:
        self._model, self._graph, self._load, self._options = model, model.graph, load, options
        self._error = ROUNDING * (load.most_nodes + 4)
        self._capacity = load.capacity * (1 + self._error)
        self._rounds, self._next_attempt = 0, _SECOND_ATTEMPT

    def first(self) -> Halves | None:
        return self.within(_FIRST_EFFORT, None)

    def after_a_round(self, root_prices: Prices) -> Halves | None:
        """Tries again whenever the rounds have doubled, so failures cost only a share of the search."""
        self._rounds += 1
        if self._rounds < self._next_attempt:
            return None
        self._next_attempt *= 2
        effort = min(self._rounds * _EFFORT_PER_ROUND, _MOST_EFFORT)
        return self.within(effort, root_prices if self._options.reduced_costs else None)

    def within(self, effort: int, prices: Prices | None) -> Halves | None:
        """The list, or None if it takes more effort. The prices must hold for the whole tree."""
        graph, network, search = self._graph, self._graph.network, self._model.search
        effort = int(min(effort, (search.memory_limit or math.inf) / _BYTES_PER_EFFORT))
        alive = self._model.alive()
        arcs = np.flatnonzero(graph.alive_arcs(alive))
        level, unit, spare = self._levels(arcs)
        levels, most_steps = self._capacity / unit + spare, _STEPS_PER_EFFORT * effort
        most_states = min(_STATES_PER_EFFORT * effort, _MOST_STATES)
        if levels * len(arcs) > most_steps or levels * graph.num_nodes > most_states:
            return None
        costs, room = self._measures(alive, prices)
        dearest = np.abs(graph.cost[graph.variable_of[arcs]]).max(initial=0)
        margin = 4 * self._error * self._load.most_nodes * dearest if self._options.best_orders else math.inf

        ways = [(network.tail, network.head, network.source, network.target)]
        if graph.directed or graph.has_ends:
            ways.append((network.head, network.tail, network.target, network.source))
        sides, found = [], []
        for side, (tail, head, start, end) in enumerate(ways):
            ordered = arcs[np.argsort(tail[arcs], kind="stable")]
            tails, heads, links = tail[ordered], head[ordered], graph.variable_of[ordered]
            first = np.searchsorted(tails, np.arange(graph.num_nodes + 1)).astype(np.int32)
            loads = self._load.demand, self._capacity, level, unit, spare
            lister = HalfLister(first, heads, costs[links], room, start, end, *loads)
            if search.should_stop() or (listed := lister.list(margin, effort, most_steps)) is None:
                return None
            numbers, last, load, cost = listed
            sides.append((lister, links))
            found.append((numbers, cost, heads[last], np.full_like(last, side), tails[last], load))

        numbers, cost, joint, side_of, before, load = map(np.concatenate, zip(*found, strict=True))
        load -= self._load.demand[joint] / 2
        mating = Mating(joint, side_of, before, load, self._capacity, len(ways), self._options.mates)
        kept = np.lexsort((load, joint))
        for measure, most in enumerate(room):
            kept = kept[mating.take(kept).with_mates(cost[kept, measure]) <= most]
        mating = mating.take(kept)
        return Halves(self._columns(sides, numbers[kept], mating), mating, self._error)

    def _levels(self, arcs: Indices) -> tuple[Ints, float, int]:
        """The nodes' levels, their unit and the spare ones, as `HalfLister` takes them."""
        network, demand, capacity = self._graph.network, self._load.demand, self._capacity
        is_whole = self._load.capacity <= _MOST_LEVELS and (demand == np.rint(demand)).all()
        unit = 1.0 if is_whole else capacity / _MOST_LEVELS
        level = (np.minimum(demand, 2 * capacity) / unit).astype(np.int32)
        is_light = np.zeros(len(level), bool)
        is_light[network.tail[arcs]] = is_light[network.head[arcs]] = True
        is_light[[network.source, network.target]] = False
        is_light &= level == 0
        level[is_light] = 1
        return level, unit, int(np.count_nonzero(is_light))

    def _measures(self, alive: Bools, prices: Prices | None) -> tuple[Floats, Floats]:
        """By variable, its cost and reduced cost; and the most that each sums to on a path of interest."""
        cost, cutoff = self._graph.cost, self._model.cutoff
        excess, gap = np.zeros_like(cost), 0.0
        if prices is not None:
            bound, excess = excess_by_links(self._graph, prices, alive)
            gap = cutoff - bound + ROUNDING * abs(cutoff)
        costs = np.column_stack([cost, excess])
        return costs - self._error * np.abs(costs), np.array([cutoff, gap])

    def _columns(self, sides: list[tuple[HalfLister, Ints]], numbers: Ints, mating: Mating) -> Sparse:
        graph, own, parts = self._graph, PieceVariables(self._graph), []
        for side, (lister, links) in enumerate(sides):
            is_here = mating.side == side
            starts, arcs = lister.arcs_of(numbers[is_here])
            columns = Sparse(starts, links[arcs], np.ones(len(arcs)), graph.width)
            if graph.has_ends:  # only then does the master have (21)
                joints = (own.starts_at if side else own.ends_at)[mating.joint[is_here]]
                columns = columns.plus(Sparse.units(joints, graph.width))
            parts.append(columns)
        by_side = np.argsort(mating.side, kind="stable")
        return Sparse.stack(parts).take(np.argsort(by_side))
