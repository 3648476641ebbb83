"""The partial-path formulation: one column per piece, glued where one ends and the next starts."""

from __future__ import annotations

import numpy as np

from .._sep import heavy_triples
from .._support.validate import Bools, Floats
from ..methods.search import Search
from ._sparse import Sparse
from .formulation import Formulation, Priced, bound_by_variables
from .graph import ROUNDING, Indices, LinkGraph
from .master import Master, Prices
from .piece_pricing import MOST_SUBSET_ROWS, PiecePricer, PieceRules, PieceVariables, single_arc_pieces
from .rows import Rows

_CAPACITY = (
    2.0  # never binds, so the duals stay feasible for pricing, yet the dual simplex gets boxed columns
)
_SUBSET_ROWS_PER_ROUND = 8
_SUBSET_ROW_VIOLATION = 0.05
_MOST_SUBSET_NODES = 200
_MOST_WALK_STEPS = 2_000_000


class PieceFormulation(Formulation):
    def __init__(self, graph: LinkGraph, rules: PieceRules, search: Search) -> None:
        self.graph = graph
        self.permanent_columns = graph.num_nodes
        self._rules, self._search = rules, search
        self._own = PieceVariables(graph)
        self._triples = np.zeros((0, 3), np.int32)
        self._pricers: list[PiecePricer] = []
        self._is_piece = rules.size.of_arc >= rules.size.least  # by arc, whether it may stand alone

    def start(self, master: Master, alive: Bools) -> None:
        graph, own = self.graph, self._own
        master.add_columns(Sparse.units(np.arange(graph.num_nodes), graph.width), capacity=1)
        rows = [Rows.at_most([([own.count], [1])], self._rules.size.count, graph.width)]
        if not graph.directed:  # else the degree rows imply that as many pieces start at a node as end there
            inner = np.delete(np.arange(graph.num_nodes), [graph.network.source, graph.network.target])
            variables = np.column_stack([own.starts_at[inner], own.ends_at[inner]]).ravel()
            joints = Sparse(
                2 * np.arange(len(inner) + 1), variables, np.tile([1, -1], len(inner)), graph.width
            )
            rows.append(Rows.of(joints, 0, 0))
        master.add_permanent_rows(Rows.stack(rows))

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        """Single arcs first, and labeling only if walks, which may repeat nodes, do not rule out a gain."""
        graph, own, reduced, tolerance = self.graph, self._own, prices.reduced, master.tolerance
        arcs = np.flatnonzero(graph.alive_arcs(allowed))
        start, end = reduced[own.starts_at] + reduced[own.count], reduced[own.ends_at]
        alone, through = self._cheapest_walks(arcs, reduced[graph.variable_of[arcs]], start, end)
        least = through.min(initial=0)
        singles = np.flatnonzero((alone < -tolerance) & self._is_piece[arcs])
        singles = singles[np.argsort(alone[singles], kind="stable")[: 2 * graph.num_nodes]]
        pieces = single_arc_pieces(graph, arcs[singles], self._rules.leave_out_last)
        if not len(singles) and least < -tolerance:
            pieces, least_piece = self._label(reduced, allowed, tolerance)
            least = max(least, min(least_piece, 0))
        if pieces.height:
            master.add_columns(self._with_subset_entries(pieces, 0), _CAPACITY)
            self._search.stats.columns += pieces.height

        # The Lagrangian bound: the nodes at their best, and as many pieces as may be, all like the cheapest.
        on_nodes = np.where(np.arange(graph.width) < graph.num_nodes, reduced, 0)
        by_nodes, bound_with = bound_by_variables(graph, Prices(prices.constant, on_nodes), allowed)
        if least == -np.inf:
            return Priced(pieces.height, least, np.full(graph.width, least))
        gain = self._rules.size.count * least * (1 + ROUNDING)
        excess = np.full(graph.width, np.inf)
        np.minimum.at(excess, graph.variable_of[arcs], np.maximum(through - least, 0) * (1 - ROUNDING))
        bound_with[graph.links] += excess[graph.links]
        return Priced(pieces.height, by_nodes + gain, bound_with + gain)

    def separate(self, master: Master, values: Floats) -> Rows:
        """Subset-row cuts: at most one piece visits two of three nodes."""
        graph, known = self.graph, len(self._triples)
        if not self._rules.subset_rows or known == MOST_SUBSET_ROWS:
            return Rows.none(graph.width)
        used = np.flatnonzero((values > 1e-6) & (values < 1 - 1e-6))
        by_node = master.columns.take(used).transposed().take(self._own.visits)
        nodes = np.flatnonzero(np.diff(by_node.starts) > 1)[:_MOST_SUBSET_NODES]
        by_node = by_node.take(nodes)
        visits = np.zeros((len(nodes), len(used)), np.uint8)
        visits[by_node.entry_rows(), by_node.indices] = 1
        triples, weights = heavy_triples(visits, values[used], 1 + _SUBSET_ROW_VIOLATION)
        ranked = nodes[triples[np.argsort(-weights, kind="stable")]]
        distinct = dict.fromkeys(map(tuple, [*self._triples.tolist(), *ranked.tolist()]))
        total = min(known + _SUBSET_ROWS_PER_ROUND, MOST_SUBSET_ROWS)
        self._triples = np.array(list(distinct)[:total], np.int32).reshape(-1, 3)
        master.redefine_columns(self._with_subset_entries(master.columns, known))
        return Rows.of(Sparse.units(self._own.subset_rows[known : len(self._triples)], graph.width), upper=1)

    def _cheapest_walks(
        self, arcs: Indices, cost: Floats, start: Floats, end: Floats
    ) -> tuple[Floats, Floats]:
        """By arc, its cost as a piece, and a bound for any piece through it, from short enough walks."""
        network, hops = self.graph.network, self._rules.size.most_arcs
        tails, heads = network.tail[arcs], network.head[arcs]
        alone = start[tails] + cost + end[heads]
        if hops * max(len(arcs), len(start)) > _MOST_WALK_STEPS:
            return alone, np.full(len(arcs), -np.inf)
        cost, start, end = (terms - ROUNDING * (hops + 2) * np.abs(terms) for terms in (cost, start, end))
        before, after = [start], [end]
        for _ in range(hops - 1):
            for reach, near, far in ((before, tails, heads), (after, heads, tails)):
                reach.append(reach[-1].copy())
                np.minimum.at(reach[-1], far, reach[-2][near] + cost)
        around = [to[tails] + onward[heads] for to, onward in zip(before, reversed(after), strict=True)]
        return alone, cost + np.min(around, axis=0)

    def _label(self, reduced: Floats, allowed: Bools, tolerance: float) -> tuple[Sparse, float]:
        search, rules = self._search, self._rules
        arcs = np.flatnonzero(self.graph.alive_arcs(self.graph.alive_variables(search.alive)))
        if not self._pricers or len(arcs) < 0.7 * self._pricers[0].num_arcs:
            kinds = (False, True) if rules.size.least else (False,)
            self._pricers = [PiecePricer(self.graph, rules, arcs, search, whole) for whole in kinds]
        penalties = reduced[self._own.subset_rows[: len(self._triples)]]
        triples, penalties = self._triples[penalties > 0], penalties[penalties > 0]
        found = [pricer.price(reduced, allowed, triples, penalties, tolerance) for pricer in self._pricers]
        return Sparse.stack([pieces for pieces, _ in found]), min(bound for _, bound in found)

    def _with_subset_entries(self, columns: Sparse, first: int) -> Sparse:
        """`columns` with their entries on the variables of the triples from number `first` on."""
        triples, width = self._triples[first:], self.graph.width
        if not len(triples):
            return columns
        members = Sparse(
            3 * np.arange(len(triples) + 1), self._own.visits[triples].ravel(), np.ones(triples.size), width
        )
        visits = columns.times(members.transposed())
        twice = visits.values > 1
        variables = self._own.subset_rows[first + visits.indices[twice]]
        return columns.with_ones(visits.entry_rows()[twice], variables)
