"""A piece as a column: a vector over the link model's variables and a few of its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._engine.preprocessing.network import Network
from ..._support.validate import Floats, Ints
from ...bcp._sparse import Sparse
from ...bcp.numerics import Indices
from ...bcp.rows import Rows
from ..links.graph import LinkGraph
from .size import PieceSize

MOST_SUBSET_ROWS = 64
# Of a piece. It never binds, so the duals stay feasible for pricing, yet the dual simplex gets boxed columns.
CAPACITY = 2.0


class PieceVariables:
    """The extra variables that a piece has entries on, after those of the nodes and the links.

    Its entries on the links are the paper's alpha, those on `starts_at` beta, and those on `ends_at` gamma.
    """

    def __init__(self, graph: LinkGraph) -> None:
        n = graph.num_nodes
        self.starts_at, self.ends_at, self.visits = graph.links.stop + np.arange(3 * n).reshape(3, n)
        self.count = graph.links.stop + 3 * n
        self.subset_rows = self.count + 1 + np.arange(MOST_SUBSET_ROWS)

    @staticmethod
    def needed(network: Network) -> int:
        return 3 * network.num_nodes + 1 + MOST_SUBSET_ROWS


@dataclass(frozen=True)
class PieceRules:
    """What makes an elementary path a piece, and which end its `visits` leave out."""

    size: PieceSize
    lower: Floats  # resources x nodes, as in a network
    upper: Floats
    subset_rows: bool
    leave_out_last: bool


def joint_rows(graph: LinkGraph) -> Rows:
    """(21), for the inner nodes: as many pieces start at a node as end there."""
    own = PieceVariables(graph)
    inner = np.delete(np.arange(graph.num_nodes), [graph.network.source, graph.network.target])
    variables = np.column_stack([own.starts_at[inner], own.ends_at[inner]]).ravel()
    joints = Sparse(2 * np.arange(len(inner) + 1), variables, np.tile([1, -1], len(inner)), graph.width)
    return Rows.of(joints, 0, 0)


def single_arc_pieces(graph: LinkGraph, arcs: Indices, leave_out_last: bool) -> Sparse:
    tails, heads, own = graph.network.tail[arcs], graph.network.head[arcs], PieceVariables(graph)
    visit, count = own.visits[tails if leave_out_last else heads], np.full(len(arcs), own.count)
    variables = np.column_stack(
        [graph.variable_of[arcs], visit, own.starts_at[tails], own.ends_at[heads], count]
    )
    return Sparse(5 * np.arange(len(arcs) + 1), variables.ravel(), np.ones(variables.size), graph.width)


def arc_vectors(graph: LinkGraph, arcs: Indices, first: Ints, last: Ints, leave_out_last: bool) -> Sparse:
    """What each real arc, each arc from the fake source and each to the fake target adds to a piece."""
    own = PieceVariables(graph)
    visit = own.visits[(graph.network.tail if leave_out_last else graph.network.head)[arcs]]
    pairs = np.column_stack(
        [
            np.append(graph.variable_of[arcs], own.starts_at[first]),
            np.append(visit, np.full(len(first), own.count)),
        ]
    )
    with_two = Sparse(2 * np.arange(len(pairs) + 1), pairs.ravel(), np.ones(pairs.size), graph.width)
    return Sparse.stack([with_two, Sparse.units(own.ends_at[last], graph.width)])
