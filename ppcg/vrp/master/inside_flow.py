"""The flow inside a set of nodes, of which capacity cuts and branches on edges and sets speak."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Floats, Ints
from ...bcp._sparse import Sparse
from ..model.fleet import Fleet
from ._counting import NodeSets
from .routes import Routes
from .rows import Charges, Quantity, Restrictions, Row


@dataclass(frozen=True)
class InsideFlow(Quantity):
    """A route's steps from one node of the set to another."""

    counts_steps: ClassVar[bool] = True

    nodes: bytes  # sorted 32-bit numbers, which hash and join quickly

    def __str__(self) -> str:
        return f"the flow among the nodes {self.members.tolist()}"

    @property
    def members(self) -> Ints:
        return np.frombuffer(self.nodes, np.int32)

    @property
    def size(self) -> int:
        return len(self.nodes) // 4

    @classmethod
    def of(cls, nodes: Iterable[int]) -> InsideFlow:
        return cls(np.array(sorted(nodes), np.int32).tobytes())

    @classmethod
    def count(cls, quantities: Sequence[InsideFlow], routes: Routes, fleet: Fleet) -> Sparse:
        entries = _sets(quantities, fleet).steps_inside(
            routes.starts, routes.heads, fleet.sources[routes.types]
        )
        return Sparse(*entries, len(quantities))

    @classmethod
    def charge(cls, quantities: Sequence[InsideFlow], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        sets = _sets(quantities, fleet)
        for number, problem in enumerate(fleet.problems):
            sets.add_to_arcs(problem.arcs, duals, charges.on_arcs(fleet)[fleet.arcs_of(number)])

    def restrict(self, row: Row, restrictions: Restrictions, fleet: Fleet) -> None:
        if row.upper == 0:
            is_member = np.zeros(fleet.num_nodes, bool)
            is_member[self.members] = True
            for number, (tails, heads) in enumerate(problem.arcs.T for problem in fleet.problems):
                restrictions.arcs[fleet.arcs_of(number)] &= ~(is_member[tails] & is_member[heads])


def _sets(quantities: Sequence[InsideFlow], fleet: Fleet) -> NodeSets:
    members = [quantity.nodes for quantity in quantities]
    sizes = np.array(list(map(len, members)), np.int32) // 4
    return NodeSets(sizes, np.frombuffer(b"".join(members), np.int32), fleet.num_nodes)
