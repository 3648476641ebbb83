"""The formulation of branch-and-cut: one column per node and per link."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools
from ...bcp._sparse import Sparse
from ...bcp.master import Master, Prices
from ...bcp.model import Formulation, Priced
from ..links.graph import LinkGraph
from ..links.model import bound_by_variables

_FIRST_LINKS_PER_NODE = 4


class LinkFormulation(Formulation):
    """The LP holds only the links that have priced well, which on a dense graph are few."""

    def __init__(self, graph: LinkGraph) -> None:
        self.graph = graph
        self.permanent_columns = graph.num_nodes

    def start(self, master: Master, alive: Bools) -> None:
        graph = self.graph
        links = np.flatnonzero(alive[graph.links])
        score, ends = graph.length[graph.links][links], (graph.tail[links], graph.head[links])
        both, links = np.concatenate(ends), np.tile(links, 2)
        order = np.lexsort((np.tile(score, 2), both))
        rank = np.arange(len(order)) - np.searchsorted(both[order], both[order])
        cheapest = np.flatnonzero(
            np.bincount(links[order[rank < _FIRST_LINKS_PER_NODE * (1 + graph.directed)]])
        )
        variables = np.concatenate([np.arange(graph.num_nodes), graph.num_nodes + cheapest])
        master.add_columns(Sparse.units(variables, graph.width), capacity=1)

    def price(self, master: Master, prices: Prices, allowed: Bools) -> Priced:
        graph = self.graph
        wanted = (prices.reduced < -master.tolerance) & allowed
        wanted[master.columns.indices] = False
        variables = np.flatnonzero(wanted[: graph.links.stop])
        if len(variables):
            variables = variables[np.argsort(prices.reduced[variables], kind="stable")[: 2 * graph.num_nodes]]
            master.add_columns(Sparse.units(variables, graph.width), capacity=1)
        return Priced(len(variables), *bound_by_variables(graph, prices, allowed))
