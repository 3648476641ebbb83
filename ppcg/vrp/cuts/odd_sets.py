"""Odd-set cuts, for customers that are a group of two nodes, as a street is with its two directions.

Such a customer has two ports. One is the way into its first node and out of its second, and the other is the
reverse. A visit uses each port once, so a plan's steps are a matching of ports, and Edmonds's inequalities
hold. In arc routing they are Belenguer and Benavent's parity cuts.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp._sparse import Sparse
from ...bcp.numerics import Indices
from ..master.point import Point
from ..master.routes import Routes
from ..master.rows import Charges, Quantity, Row
from ..model.fleet import Fleet
from ..search.context import Context
from .separator import Request

_LEAST_VIOLATION = 0.02
_WORK_PER_MERGE, _WORK_PER_STEP = 1.5e-5, 4e-9


@dataclass(frozen=True)
class PortFlow(Quantity):
    """A route's steps from one of the ports to another. A port goes by the node that it leads into."""

    counts_steps: ClassVar[bool] = True

    ports: tuple[int, ...]

    def __str__(self) -> str:
        return f"the flow among the ports {list(self.ports)}"

    @classmethod
    def count(cls, quantities: Sequence[PortFlow], routes: Routes, fleet: Fleet) -> Sparse:
        tails, owners = fleet.twins[routes.tails(fleet)], routes.owners()
        rows = [owners[own._holds(tails, routes.heads, fleet)] for own in quantities]
        columns = np.repeat(np.arange(len(rows)), list(map(len, rows)))
        ones = np.ones(len(columns))
        return Sparse.from_entries(np.concatenate(rows), columns, ones, len(routes), len(quantities))

    @classmethod
    def charge(cls, quantities: Sequence[PortFlow], duals: Floats, charges: Charges, fleet: Fleet) -> None:
        for number, problem in enumerate(fleet.problems):
            tails, heads = fleet.twins[problem.arcs[:, 0]], problem.arcs[:, 1]
            for quantity, dual in zip(quantities, duals, strict=True):
                charges.on_arcs(fleet)[fleet.arcs_of(number)] += dual * quantity._holds(tails, heads, fleet)

    def _holds(self, tails: Indices, heads: Indices, fleet: Fleet) -> Bools:
        is_member = np.zeros(fleet.num_nodes, bool)
        is_member[list(self.ports)] = True
        holds: Bools = is_member[tails] & is_member[heads]
        return holds


class OddSetCuts:
    def __init__(self, context: Context) -> None:
        fleet = self._fleet = context.fleet
        is_once = np.append(fleet.most_visits <= 1, False)[fleet.customer_of]
        self._budget, self._is_port = context.budget, is_once & (fleet.twins != np.arange(fleet.num_nodes))

    def separate(self, point: Point, request: Request) -> list[Row]:
        if self._is_port.sum() < 3:
            return []
        size, (tails, heads, values) = self._fleet.num_nodes, point.flows
        # All else is one more port, for which a route's end can stand.
        place = np.where(self._is_port, np.arange(size), self._fleet.ends[0])
        low, high = np.sort([place[self._fleet.twins[tails]], place[heads]], axis=0)
        keys, numbers = np.unique(low * size + high, return_inverse=True)
        (low, high), flows, found = np.divmod(keys, size), np.bincount(numbers, values).astype(float), {}
        for is_member in _clusters(low, high, flows, size):
            is_member = self._is_port & (is_member ^ is_member[self._fleet.ends[0]])
            count = int(is_member.sum())
            excess = flows @ (is_member[low] & is_member[high]) - count // 2 if count % 2 else 0
            if excess > max(request.least_violation, _LEAST_VIOLATION):
                found[tuple(np.flatnonzero(is_member).tolist())] = -excess, count
        self._budget.spend(self._is_port.sum() * (_WORK_PER_MERGE + _WORK_PER_STEP * len(flows)))
        best = sorted(found, key=found.__getitem__)[: request.most]
        return [Row(PortFlow(ports), upper=len(ports) // 2) for ports in best]


def _clusters(one: Indices, other: Indices, flows: Floats, size: int) -> Iterator[Bools]:
    """Each set that arises as the edges join their ends, the heaviest first."""
    labels = np.arange(size)
    for edge in np.argsort(-flows, kind="stable").tolist():
        kept, lost = labels[one[edge]], labels[other[edge]]
        if kept != lost:
            labels[labels == lost] = kept
            yield labels == kept
