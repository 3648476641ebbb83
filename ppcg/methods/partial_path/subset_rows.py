"""The subset-row cuts of section 3: at most one piece visits two of three nodes.

Every piece's first node, or every piece's last, is left out, so that a joint counts once.
"""

from __future__ import annotations

import numpy as np

from ..._sep import heavy_triples
from ..._support.validate import Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.master import Master
from ...bcp.rows import Rows
from ..links.graph import LinkGraph
from .pieces import MOST_SUBSET_ROWS, PieceVariables

_SUBSET_ROWS_PER_ROUND = 8
_SUBSET_ROW_VIOLATION = 0.05
_MOST_SUBSET_NODES = 200


class SubsetRows:
    """Each cut is a row over one variable, on which the pieces that pay for it have an entry."""

    def __init__(self, graph: LinkGraph) -> None:
        self._graph, self._own = graph, PieceVariables(graph)
        self._triples = np.zeros((0, 3), np.int32)

    def penalties(self, reduced: Floats) -> tuple[Ints, Floats]:
        """The triples that have a price, and what a piece pays for visiting two of their nodes."""
        penalties = reduced[self._own.subset_rows[: len(self._triples)]]
        return self._triples[penalties > 0], penalties[penalties > 0]

    def separate(self, master: Master, values: Floats) -> Rows:
        graph, known = self._graph, len(self._triples)
        if known == MOST_SUBSET_ROWS:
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
        master.redefine_columns(self.with_entries(master.columns, known))
        return Rows.of(Sparse.units(self._own.subset_rows[known : len(self._triples)], graph.width), upper=1)

    def with_entries(self, columns: Sparse, first: int = 0) -> Sparse:
        """`columns` with their entries on the variables of the triples from number `first` on."""
        triples, width = self._triples[first:], self._graph.width
        if not len(triples):
            return columns
        members = Sparse(
            3 * np.arange(len(triples) + 1), self._own.visits[triples].ravel(), np.ones(triples.size), width
        )
        visits = columns.times(members.transposed())
        twice = visits.values > 1
        variables = self._own.subset_rows[first + visits.indices[twice]]
        return columns.with_ones(visits.entry_rows()[twice], variables)
