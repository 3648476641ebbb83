"""The master, (14) to (23): one column per piece, glued where one ends and the next starts.

A piece counts on the links that it uses, so the link model's cost and rows are the paper's:

    (14)         the cost
    (15), (16)   the depot is visited, in `LinkGraph.base_rows`
    (17)         a node's variable is at most 1 and equals the flow through it, also there
    (18)         the generalised subtour cuts, `subtour_cuts`
    (19)         the resources' totals, in `LinkGraph.base_rows`

This file adds (20), and (21) where it is not implied. Whole links that meet (18) are a path, so (22) and (23)
are never enforced.
"""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.master import Master, Prices
from ...bcp.model import Formulation, Priced
from ...bcp.numerics import ROUNDING, Indices
from ...bcp.rows import Rows
from ..links._bounds import cheapest_walks
from ..links.graph import LinkGraph
from ..links.model import bound_by_variables
from ..search import Search
from .pieces import CAPACITY, PieceRules, PieceVariables, joint_rows, single_arc_pieces
from .pricing import PiecePricer
from .subset_rows import SubsetRows

_MOST_WALK_STEPS = 2_000_000


class PieceFormulation(Formulation):
    def __init__(self, graph: LinkGraph, rules: PieceRules, search: Search) -> None:
        self.graph = graph
        self.permanent_columns = graph.num_nodes
        self._rules, self._search = rules, search
        self._own = PieceVariables(graph)
        self._subset_rows = SubsetRows(graph)
        self._pricers: list[PiecePricer] = []
        self._is_single = rules.size.of_arc >= rules.size.least  # by arc, whether it is a column alone
        self._is_reversible = _is_reversible(graph, rules)
        if self._is_reversible:
            self._is_single[graph.backward] = False

    def start(self, master: Master, alive: Bools) -> None:
        graph, own = self.graph, self._own
        master.add_columns(Sparse.units(np.arange(graph.num_nodes), graph.width), capacity=1)
        # (20), as an inequality: a short path has fewer than K arcs.
        rows = [Rows.at_most([([own.count], [1])], self._rules.size.count, graph.width)]
        if not (graph.directed or self._is_reversible):  # with directed links, the degree rows imply (21)
            rows.append(joint_rows(graph))
        master.add_permanent_rows(Rows.stack(rows))

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        """Single arcs first, and labeling only if walks, which may repeat nodes, do not rule out a gain."""
        graph, own, reduced, tolerance = self.graph, self._own, prices.reduced, master.tolerance
        arcs = np.flatnonzero(graph.alive_arcs(allowed))
        start, end = reduced[own.starts_at] + reduced[own.count], reduced[own.ends_at]
        alone, through = self._cheapest_walks(arcs, reduced[graph.variable_of[arcs]], start, end)
        least = through.min(initial=0)
        singles = np.flatnonzero((alone < -tolerance) & self._is_single[arcs])
        singles = singles[np.argsort(alone[singles], kind="stable")[: 2 * graph.num_nodes]]
        pieces = Rows.none(graph.width).matrix
        if len(singles):
            pieces = single_arc_pieces(graph, arcs[singles], self._rules.leave_out_last)
        elif least < -tolerance:
            pieces, least_piece = self._label(reduced, allowed, tolerance)
            least = max(least, min(least_piece, 0))
        if pieces.height:
            master.add_columns(self._subset_rows.with_entries(pieces), CAPACITY)
            self._search.stats.columns += pieces.height

        # The Lagrangian bound: the nodes at their best, and as many pieces as may be, all like the cheapest.
        by_nodes, bound_with = bound_by_variables(graph, prices, allowed, nodes_only=True)
        if least == -np.inf:
            return Priced(pieces.height, least, np.full(graph.width, least))
        gain = self._rules.size.count * least * (1 + ROUNDING)
        excess = np.full(graph.width, np.inf)
        np.minimum.at(excess, graph.variable_of[arcs], np.maximum(through - least, 0) * (1 - ROUNDING))
        bound_with[graph.links] += excess[graph.links]
        return Priced(pieces.height, by_nodes + gain, bound_with + gain)

    def separate(self, master: Master, values: Floats) -> Rows:
        if not self._rules.subset_rows:
            return Rows.none(self.graph.width)
        return self._subset_rows.separate(master, values)

    def _cheapest_walks(
        self, arcs: Indices, cost: Floats, start: Floats, end: Floats
    ) -> tuple[Floats, Floats]:
        """By arc, its cost as a piece, and a bound for any piece through it, from short enough walks."""
        network, hops = self.graph.network, self._rules.size.most_arcs
        tails, heads = network.tail[arcs], network.head[arcs]
        alone = start[tails] + cost + end[heads]
        if hops * max(len(arcs), len(start)) > _MOST_WALK_STEPS:
            return alone, np.full(len(arcs), -np.inf)
        return alone, cheapest_walks(tails, heads, cost, start, end, hops, ROUNDING * (hops + 2))

    def _label(self, reduced: Floats, allowed: Bools, tolerance: float) -> tuple[Sparse, float]:
        search, rules = self._search, self._rules
        arcs = np.flatnonzero(self.graph.alive_arcs(self.graph.alive_variables(search.alive)))
        if not self._pricers or len(arcs) < 0.7 * self._pricers[0].num_arcs:
            kinds = (False, True) if rules.size.least else (False,)
            self._pricers = [PiecePricer(self.graph, rules, arcs, search, whole) for whole in kinds]
        triples, penalties = self._subset_rows.penalties(reduced)
        found = [pricer.price(reduced, allowed, triples, penalties, tolerance) for pricer in self._pricers]
        return Sparse.stack([pieces for pieces, _ in found]), min(bound for _, bound in found)


def _is_reversible(graph: LinkGraph, rules: PieceRules) -> bool:
    """Whether each piece backwards is a piece too, with the same entries in every row but (21).

    A column then stands for half of each, which meets (21) by itself. So zero is an optimal dual of (21), and
    leaving those rows out holds it there: the bound is the same, from far fewer pivots.
    """
    size = rules.size
    if graph.directed or graph.has_ends or rules.subset_rows or size.most_before_last < size.most:
        return False
    return bool((size.of_arc[graph.forward] == size.of_arc[graph.backward]).all())
