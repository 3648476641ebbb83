"""Deliveries from the source, pickups for the target and requests between two stops, in one vehicle."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._support.course import Course, Fault
from .._support.printing import number_text, shown
from .._support.validate import Floats, flag, real_number, tolerance
from ..errors import BrokenPathError, InputError
from .base import Report, Rule, by_node, name_of, refuse_ends, refuse_negative, requests_of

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
    carried
        One amount per node, or one for all of the problem's `Pairs`. At a pair's first node, it is what stays
        on board until the second; elsewhere it is zero.
    reloads
        Whether the nodes of the problem's `Reload` take the pickups and hand out the next trip's deliveries.
        What is `carried` stays on board there.
    name
        Free text, for messages and timetables.
    """

    delivery: Any
    pickup: Any
    limit: float
    _: KW_ONLY
    carried: Any = 0.0
    reloads: bool = False
    name: str = ""

    _by_node: ClassVar[Mapping[str, float]] = {"delivery": 0, "pickup": 0, "carried": 0}
    _rank = 2
    _allows_cycles = True
    _reads_arcs = _has_cost = False

    @property
    def _needs_requests(self) -> bool:
        return bool(self.carried.any())

    def _loads(self) -> Sequence[tuple[str, Floats, float]]:
        if self.reloads:
            return ()
        return ("deliveries", self.delivery, self.limit), ("pickups", self.pickup, self.limit)

    def _checked(self, problem: Problem, earlier: Sequence[Rule]) -> MixedLoad:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {shown(self.name)}")
        reloads = flag(self.reloads, "reloads")
        stations = [node for rule in earlier for node in rule._trip_ends()] * reloads
        return MixedLoad(
            _amounts(self.delivery, "delivery", problem, stations),
            _amounts(self.pickup, "pickup", problem, stations),
            real_number(self.limit, "limit", least=0),
            carried=_carried(self.carried, problem, [pickup for pickup, _ in requests_of(earlier)]),
            reloads=reloads,
            name=self.name,
        )

    def _reload_nodes(self, problem: Problem) -> list[int]:
        return [node for rule in problem.rules for node in rule._trip_ends()] if self.reloads else []

    def _carried_changes(self, problem: Problem) -> Floats:
        """By node, what requests add to the load."""
        changes: Floats = self.carried.copy()
        pickups, deliveries = np.array(requests_of(problem.rules), int).reshape(-1, 2).T
        changes[deliveries] = -changes[pickups]
        return changes

    def _trips(self, problem: Problem, nodes: list[int]) -> Iterator[tuple[int, list[float]]]:
        """Each trip's first stop, and the load on leaving each of its stops."""
        delivery, pickup = self.delivery[nodes].tolist(), self.pickup[nodes].tolist()
        carried = self._carried_changes(problem)[nodes].tolist() if self._needs_requests else []
        reloads = self._reload_nodes(problem)
        firsts = [0, *(stop for stop, node in enumerate(nodes) if node in reloads), len(nodes)]
        for first, end in pairwise(firsts):
            parts = (pickup[first:k] + delivery[k:end] + carried[:k] for k in range(first + 1, end + 1))
            yield first, list(map(math.fsum, parts))

    def _report(self, problem: Problem, nodes: list[int], arcs: list[int], course: Course) -> Report:
        load = [amount for _, own in self._trips(problem, nodes) for amount in own]
        if max(load) > (most := self.limit + 2 * tolerance(self.limit)):
            stop = next(stop for stop, amount in enumerate(load) if amount > most)
            amounts = f"is {number_text(load[stop])}, which passes the limit of {number_text(self.limit)}"
            raise BrokenPathError(nodes, stop, f"the MixedLoad{self._named} on board {amounts}")
        return {"kind": self.kind, "load": load}

    def _faults(self, problem: Problem, nodes: list[int], arcs: list[int | None]) -> Iterator[Fault]:
        for first, load in self._trips(problem, nodes):
            if (peak := max(load)) > self.limit + 2 * tolerance(self.limit):
                yield Fault("limit", first + load.index(peak), self.name or self.kind, peak, self.limit)

    @property
    def _named(self) -> str:
        return f" {self.name!r}" if self.name else ""


def _amounts(values: Any, what: str, problem: Problem, reloads: list[int]) -> Floats:
    if isinstance(values, numbers.Real):
        values = np.full(problem.num_nodes, real_number(values, what))
        values[[problem.source, problem.target, *reloads]] = 0
    amounts = by_node(values, what, problem)
    refuse_negative(amounts, what, problem)
    refuse_ends(problem, [end for end in (problem.source, problem.target) if amounts[end]], f"have a {what}")
    for node in (node for node in reloads if amounts[node]):
        raise InputError(f"node {name_of(problem, node)!r} is a reload, so it cannot have a {what}")
    return amounts


def _carried(values: Any, problem: Problem, pickups: list[int]) -> Floats:
    is_pickup = np.isin(np.arange(problem.num_nodes), pickups)
    if isinstance(values, numbers.Real) and pickups:
        values = np.where(is_pickup, real_number(values, "carried"), 0)
    amounts = by_node(values, "carried", problem)
    refuse_negative(amounts, "carried", problem)
    for node in np.flatnonzero(amounts * ~is_pickup)[:1].tolist():
        raise InputError(f"node {name_of(problem, node)!r} has something carried, but is no pickup of Pairs")
    return amounts
