"""Deliveries from the source and pickups for the target, in one vehicle."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._support.course import Course
from .._support.printing import number_text
from .._support.validate import Floats, real_number, tolerance
from ..errors import BrokenPathError
from .base import Report, Rule, by_node, refuse_ends, refuse_negative

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True, eq=False)
class MixedLoad(Rule):
    """The vehicle leaves with the deliveries of all nodes on its path. At each it delivers, then picks up.

    Parameters
    ----------
    delivery, pickup
        One amount per node, zero at the source and the target; or one amount for all the other nodes.
    limit
        The most that may be on board.
    """

    delivery: Any
    pickup: Any
    limit: float

    _by_node: ClassVar[Mapping[str, float]] = {"delivery": 0, "pickup": 0}
    _allows_cycles = True
    _reads_arcs = _has_cost = False

    def _loads(self) -> Sequence[tuple[str, Floats, float]]:
        return ("deliveries", self.delivery, self.limit), ("pickups", self.pickup, self.limit)

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> MixedLoad:
        delivery, pickup = (_amounts(getattr(self, what), what, problem) for what in self._by_node)
        return MixedLoad(delivery, pickup, real_number(self.limit, "limit", least=0))

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        delivery, pickup = self.delivery[nodes].tolist(), self.pickup[nodes].tolist()
        load = [math.fsum(pickup[:stops] + delivery[stops:]) for stops in range(1, len(nodes) + 1)]
        if max(load) > (most := self.limit + 2 * tolerance(self.limit)):
            stop = next(stop for stop, amount in enumerate(load) if amount > most)
            amounts = f"is {number_text(load[stop])}, which passes the limit of {number_text(self.limit)}"
            raise BrokenPathError(nodes, stop, f"the MixedLoad on board {amounts}")
        return {"kind": self.kind, "load": load}


def _amounts(values: Any, what: str, problem: Problem) -> Floats:
    if isinstance(values, numbers.Real):
        values = np.full(problem.num_nodes, real_number(values, what))
        values[[problem.source, problem.target]] = 0
    amounts = by_node(values, what, problem)
    refuse_negative(amounts, what, problem)
    refuse_ends(problem, [end for end in (problem.source, problem.target) if amounts[end]], f"have a {what}")
    return amounts
