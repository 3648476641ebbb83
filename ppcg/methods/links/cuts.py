"""Cuts that hold for any cycle through the depot. y is a node's variable and x a link's."""

from __future__ import annotations

import numpy as np

from ...bcp._sparse import Sparse
from ...bcp.rows import Rows
from ._sets import odd_handles, thin_necks
from .support import Support, most_violated

_MOST_SUBTOURS = 40  # per round
_NESTED = 3
_MOST_BLOSSOMS = 10
_BLOSSOM_VIOLATION = 0.1
_CUTS_BEFORE_BLOSSOMS = 30  # with more of the other kinds, the point is still too rough for them


def subtour_cuts(support: Support) -> Rows:
    """GSECs: x(across S) >= 2 y(v) for v in S, if S is without the depot. Exact, by minimum cuts."""
    limits = 2 * support.visited - support.least_violation
    edges = support.tail, support.head, support.flow
    sets, across, anchors = thin_necks(*edges, limits, support.anchors, support.depot, _NESTED)
    if not len(sets):
        return Rows.none(support.graph.width)
    best = most_violated(sets, limits[anchors] - across, _MOST_SUBTOURS)
    visits = Sparse.units(support.nodes[anchors[best]], support.graph.width, -2)
    return Rows.of(support.boundaries(support.regions(sets[best])).plus(visits), lower=0)


def link_cuts(support: Support) -> Rows:
    """x(e) <= y(v) for an end v of an undirected link e: the smallest GSECs, and their like at the depot."""
    graph = support.graph
    ends = np.where(support.visited[support.tail] < support.visited[support.head], support.tail, support.head)
    violated = (support.flow - support.visited[ends] > support.least_violation).nonzero()[0]
    if not len(violated):
        return Rows.none(graph.width)
    links = Sparse.units(graph.num_nodes + support.links[violated], graph.width)
    return Rows.of(links.plus(Sparse.units(support.nodes[ends[violated]], graph.width, -1)), upper=0)


def passage_cuts(support: Support) -> Rows:
    """Where the graph has ends, a path that begins in S leaves it: x(across S) >= 2 x(first links to S).

    These are the cuts between the source, which gets a node of its own here, and the target.
    """
    graph, source = support.graph, len(support.nodes)
    tails = np.where(support.tail == support.depot, source, support.tail).astype(np.int32)
    limits, anchors = np.full(source + 1, 1 - support.least_violation), np.array([source], np.int32)
    sets, _, _ = thin_necks(tails, support.head, support.flow, limits, anchors, support.depot, _NESTED)
    if not len(sets):
        return Rows.none(graph.width)
    sets, first = support.regions(sets[:, :source]), (graph.tail == graph.depot).nonzero()[0]
    rows, links = sets[:, graph.head[first]].nonzero()
    variables = graph.num_nodes + first[links]
    begun = Sparse.from_entries(rows, variables, np.full(len(rows), -2.0), len(sets), graph.width)
    return Rows.of(support.boundaries(sets).plus(begun), lower=0)


def blossom_cuts(support: Support) -> Rows:
    """A cycle crosses S an even number of times: if it uses an odd set F of links across, it uses another.

    x(across S) - 2 x(F) >= 1 - |F|.
    """
    graph, limit = support.graph, 1 - max(support.least_violation, _BLOSSOM_VIOLATION)
    if support.cuts_found > _CUTS_BEFORE_BLOSSOMS:
        return Rows.none(graph.width)
    sets, distances, flipped = odd_handles(
        len(support.nodes), support.tail, support.head, support.flow, limit
    )
    if not len(sets):
        return Rows.none(graph.width)
    best = most_violated(sets, -distances, _MOST_BLOSSOMS)
    sets = sets[best]
    rounded = (support.flow > 0.5) ^ (np.arange(len(support.links)) == flipped[best, None])
    is_tooth = rounded & (sets[:, support.tail] ^ sets[:, support.head])
    rows, links = is_tooth.nonzero()
    variables = graph.num_nodes + support.links[links]
    teeth = Sparse.from_entries(rows, variables, np.full(len(rows), -2.0), len(sets), graph.width)
    return Rows.of(support.boundaries(support.regions(sets)).plus(teeth), lower=1 - is_tooth.sum(axis=1))
