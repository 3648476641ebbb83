"""The rows and columns of the flow model, which every plan satisfies.

A column is an arc of one type together with the values that the commodities have along it. The rows say that
each customer is entered once, that routes and commodities leave each node as they arrive, and how many routes
each type has. Mixing an arc's columns gives it any values within their ranges, so no row need tie values to
arcs. With a load, it is as strong as the single-commodity model of Gavish and Graves.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._support.validate import Bools, Floats, Ints
from ..model.fleet import Fleet
from .graphs import Graph
from .tables import Columns, Cuts

_MOST_LAYERED = 2000  # nodes times types, up to which each type has a flow of its own
_MOST_ROWS = 400  # up to which more commodities than the tightest are worth their rows
_LEAST_TIGHTNESS = 0.5  # of those, as a share of the tightest


class FlowModel:
    """Types in one layer may take over each other's routes, which is weaker, but needs fewer rows.

    In a symmetric model, only the sum of a node's arcs in and out is fixed. A commodity is measured from the
    middle of its range at each node, so that an arc and its reverse then make the same columns.
    """

    def __init__(self, fleet: Fleet, graphs: Sequence[Graph]) -> None:
        self.fleet, self.graphs = fleet, graphs
        n, types = fleet.num_nodes, len(graphs)
        self.is_inner = np.ones(n, bool)
        self.is_inner[fleet.ends] = False
        self.is_customer: Bools = fleet.customer_of >= 0
        layers = types if n * types <= _MOST_LAYERED else 1
        self.layer_of = np.arange(types) % layers
        self.names = self._carried(max(_MOST_ROWS // (n * layers) - 1, 1))
        self._middles, self._rooms = (
            np.zeros((layers, n, len(self.names))),
            np.ones((layers, len(self.names))),
        )
        for layer in range(layers):
            self._measure(layer)
        for graph in graphs:
            graph.arcs.carry(graph.commodities.get(name) for name in self.names)
        self.is_symmetric = (
            types == 1
            and not (fleet.stations or fleet.groups)
            and all(graphs[0].commodities[name].is_plain_load for name in self.names)
            and graphs[0].is_symmetric
        )

        # The rows: customers; by type, routes that leave, and those less the ones that return; balances.
        self.first_count, self._first_return = fleet.size, fleet.size + types
        self._slots = len(self.names) + (not self.is_symmetric)
        first = fleet.size + 2 * types
        self.num_rows = first + layers * n * self._slots
        self._balances = np.arange(first, self.num_rows).reshape(layers, n, self._slots)
        self.lower, self.upper = np.zeros((2, self.num_rows))
        self.lower[: fleet.size] = self.upper[: fleet.size] = 1
        self.lower[self.first_count : self._first_return] = [graph.least for graph in graphs]
        self.upper[self.first_count : self._first_return] = [graph.most for graph in graphs]

    def columns(
        self, graph_number: int, arcs: Ints, potentials: Floats | None = None, lean: float = 0
    ) -> Columns:
        """With the values that are cheapest at these potentials, or else the highest or lowest by `lean`."""
        graph, layer, count = self.graphs[graph_number], self.layer_of[graph_number], len(self.names)
        if potentials is None:
            potentials = np.zeros((self.fleet.num_nodes, count))
        ends = graph.problem.arcs[arcs].T
        rows, values = (
            np.zeros((2, len(arcs), 1 + self._slots), int),
            np.zeros((2, len(arcs), 1 + self._slots)),
        )
        amounts = (graph.arcs.values(arcs, potentials, lean) - self._middles[layer][ends]) / self._rooms[
            layer
        ]
        signs = np.array([1, -1])[:, None]
        rows[:, :, 1:], values[:, :, 1:] = self._balances[layer][ends], 1.0
        values[:, :, 1 : 1 + count] = amounts.round(8)
        values[:, :, 1:] *= (signs * self.is_inner[ends])[:, :, None]
        rows[:, :, 0] = self.fleet.customer_of[ends]
        values[:, :, 0] = self._visits[:, None] * self.is_customer[ends]
        leaves, returns = ~self.is_inner[ends]
        rows[0, leaves, 0], values[0, leaves, 0] = self.first_count + graph_number, 1.0
        rows[1, returns, 0] = self._first_return + graph_number
        values[1, returns, 0] = -1.0
        rows = np.column_stack([*rows, np.full(len(arcs), self._first_return + graph_number)]).clip(0)
        values = np.column_stack([*values, leaves])
        within = np.flatnonzero(rows[:, 0] == rows[:, 1 + self._slots])  # a group; such a row comes only once
        values[within, 1 + self._slots] += values[within, 0]
        values[within, 0] = 0
        costs = graph.costs[arcs] + graph.end_costs[ends].sum(axis=0)
        return Columns(np.full(len(arcs), graph_number), ends[0], ends[1], costs, rows, values)

    def no_cuts(self) -> Cuts:
        holds, types = np.zeros((0, self.fleet.num_nodes), bool), np.zeros((0, len(self.graphs)), bool)
        return Cuts(holds, types, np.zeros(0), np.zeros(0))

    def node_prices(self, graph_number: int, duals: Floats) -> tuple[Floats, Floats, Floats]:
        """By node: what an arc's reduced cost gains by leaving it, and by entering it, and its potentials."""
        graph, layer, count = self.graphs[graph_number], self.layer_of[graph_number], len(self.names)
        balances = duals[self._balances[layer]] * self.is_inner[:, None]
        potentials = np.ascontiguousarray(balances[:, :count] / self._rooms[layer])
        level = balances[:, count:].sum(axis=1) - (potentials * self._middles[layer]).sum(axis=1)
        visits = duals[self.fleet.customer_of] * self.is_customer
        leaving = graph.end_costs - self._visits[0] * visits - level
        entering = graph.end_costs - self._visits[1] * visits + level
        leaving[graph.problem.source] -= (
            duals[self.first_count + graph_number] + duals[self._first_return + graph_number]
        )
        entering[graph.problem.target] += duals[self._first_return + graph_number]
        return leaving, entering, potentials

    def radial_duals(self) -> Floats:
        """A customer pays its share of a full vehicle's way there and back (Haimovich and Rinnooy Kan)."""
        duals = np.zeros(self.num_rows)
        if not self.names:
            return duals
        ways = np.full((2, len(self._rooms), self.fleet.num_nodes), np.inf)
        for graph, layer in zip(self.graphs, self.layer_of, strict=True):
            arcs = graph.arcs.end_arcs
            tails, heads = graph.problem.arcs[arcs].T
            costs = graph.costs[arcs] + graph.end_costs[np.where(self.is_inner[tails], heads, tails)]
            returns = self.is_inner[tails].astype(int)
            np.minimum.at(ways[:, layer], (returns, np.where(returns, tails, heads)), costs)
        there, back = np.where(ways < np.inf, ways, 0.0)
        duals[self._balances[:, :, 0]] = there + back
        if not self.is_symmetric:
            duals[self._balances[:, :, -1]] = (back - there) / 2
        pays = np.full(self.fleet.size + 1, np.inf)
        for graph, layer in zip(self.graphs, self.layer_of, strict=True):
            load, nodes = graph.commodities.get(self.names[0]), graph.arcs.is_entered
            own = (there + back)[layer] * (load.least_gain / self._rooms[layer, 0] if load else 0)
            np.minimum.at(pays, self.fleet.customer_of[nodes], (own + 2 * graph.end_costs)[nodes])
        pays = np.minimum(pays[:-1], self.fleet.skip_costs)
        duals[: self.fleet.size] = np.where(pays < np.inf, pays, 0.0)
        return duals

    @property
    def _visits(self) -> Floats:
        """How much an arc counts as a visit to its tail, and to its head."""
        return np.array([0.5, 0.5] if self.is_symmetric else [0.0, 1.0])

    def _carried(self, most: int) -> list[str]:
        """The commodities that the customers fill most often."""
        fills: dict[str, float] = {}
        for graph in self.graphs:
            for name, commodity in graph.commodities.items():
                gains = commodity.least_gain[graph.arcs.is_entered & self.is_customer]
                fills[name] = fills.get(name, 0.0) + gains.clip(0).sum() / commodity.room
        names = sorted(fills, key=lambda name: (-fills[name], name))[:most]
        return [name for name in names if fills[name] >= _LEAST_TIGHTNESS * fills[names[0]]]

    def _measure(self, layer: int) -> None:
        graphs = [graph for graph, own in zip(self.graphs, self.layer_of, strict=True) if own == layer]
        for number, name in enumerate(self.names):
            if carried := [graph.commodities[name] for graph in graphs if name in graph.commodities]:
                widest = max(carried, key=lambda commodity: commodity.room)
                self._middles[layer, :, number] = widest.table[:, :2].mean(axis=1)
                self._rooms[layer, number] = widest.room
