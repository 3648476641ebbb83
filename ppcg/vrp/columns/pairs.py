"""Ryan and Foster's branching, for where whole flows do not settle the routes: at repeatable nodes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.decisions import Decision, Split
from ...bcp.master import Master
from ...bcp.numerics import FRACTIONAL
from ...errors import SolverError
from ..variables import Variables


class NodePairs:
    """A pair's variable counts the routes that visit both nodes. Forbidding it keeps them apart. A row that
    asks for one such route keeps them together, so that its dual can be paid at one of the nodes."""

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._nodes: dict[int, tuple[int, int]] = {}  # by variable

    def __len__(self) -> int:
        return len(self._nodes)

    def entries(self, columns: Sparse, pairs: Sequence[int] | None = None) -> Sparse:
        pairs = list(self._nodes) if pairs is None else pairs
        both: Any = np.zeros((columns.height, len(pairs)), bool)
        if pairs:
            both = self._visits(columns)[:, [self._nodes[pair] for pair in pairs]].all(axis=2)
        rows, which = np.nonzero(both)
        return Sparse.from_entries(
            rows, np.array(pairs, int)[which], np.ones(len(rows)), len(both), columns.width
        )

    def split(self, master: Master, point: Floats) -> Split | None:
        """On the pair whose common routes are furthest from whole, if any is. `point` gets its value."""
        if not len(self._variables.pairs):
            return None
        visits = self._visits(master.columns)[: len(master.values)]
        visits[:, self._variables.fleet.customer_of < 0] = False
        common = np.triu((visits.T * master.values) @ visits, 1)
        distance = np.minimum(common, 1 - common)
        if distance.max() <= FRACTIONAL:
            return None
        nodes = divmod(int(distance.argmax()), len(common))
        pair = next((pair for pair, known in self._nodes.items() if known == nodes), None)
        if pair is None:
            if len(self._nodes) == len(self._variables.pairs):
                raise SolverError("the search has branched on too many pairs of nodes")
            pair = int(self._variables.pairs[len(self._nodes)])
            self._nodes[pair] = nodes
            master.redefine_columns(master.columns.plus(self.entries(master.columns, [pair])))
        point[pair] = common[nodes]
        return Split((pair,))

    def for_pricer(
        self, duals: Floats, reduced: Floats, allowed: Bools, decisions: Sequence[Decision]
    ) -> dict[str, Any]:
        """Arguments for a `Pricer`. The duals of the pairs' rows are added to `duals`."""
        if not self._nodes:
            return {}
        names, asked = self._variables.fleet.names, {d.variables[0] for d in decisions if d.least}
        arguments: dict[str, list[list[Hashable]]] = {"together": [], "apart": []}
        for pair, nodes in self._nodes.items():
            if not allowed[pair] or pair in asked:
                arguments["together" if allowed[pair] else "apart"].append([names[v] for v in nodes])
            if allowed[pair]:
                duals[nodes[0]] -= min(reduced[pair], 0)
        return arguments

    def _visits(self, columns: Sparse) -> Bools:
        variables = self._variables
        flows = columns.restricted(variables.mask(variables.flows))
        visits = np.zeros((columns.height, variables.fleet.num_nodes), bool)
        visits[flows.entry_rows(), variables.ends[flows.indices - variables.flows[:1], 1]] = True
        return visits
