"""Branch-and-cut beside a pricing call on which labeling stalls."""

from __future__ import annotations

import math
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from .._engine.preprocessing.network import Network
from .._labeling import Engine, Found
from .._support.validate import Floats, Ints
from ..problem import Problem
from ..result import Status
from .race import Race
from .search import Search

_FIRST_HEAD_START = 15_000_000  # a third of a second


class PricingRace:
    """Calls resemble one another. So each race that labeling wins doubles its head start in the next."""

    def __init__(self, problem: Problem, network: Network, threads: int) -> None:
        self.problem, self.network, self.threads = problem, network, threads
        self.head_start = _FIRST_HEAD_START

    def price(
        self,
        engine: Engine,
        costs: Floats,
        below: float,
        most: int,
        effort: str,
    ) -> Found:
        """As `Engine.price`, within the limits of the engine's watch."""
        with ExitStack() as stack:
            call = _Call(self, engine, costs, below, stack)
            exchange = call.until_found if effort == "auto" else call.take_turn
            found = engine.price(costs, below, most, effort, exchange=exchange)
        best = min([below, *found.costs[:1].tolist()])
        if call.rival_has_won:
            self.head_start = min(self.head_start, _FIRST_HEAD_START)
            return found._replace(status="optimal", bound=best)
        if call.search is not None:
            self.head_start *= 2
            found = found._replace(bound=max(found.bound, min(call.search.bound, best)))
        return (
            found._replace(status="heuristic") if call.has_found and found.status == "interrupted" else found
        )


class _Call:
    """It sets up the race only once the head start is used up, so that a quick call pays nothing."""

    def __init__(
        self,
        owner: PricingRace,
        engine: Engine,
        costs: Floats,
        below: float,
        stack: ExitStack,
    ) -> None:
        self._owner, self._engine, self._costs, self._below, self._stack = owner, engine, costs, below, stack
        self.search: Search | None = None
        self.rival_has_won = self.has_found = False

    def until_found(self, found: Found) -> bool:
        self.has_found = len(found.costs) > 0
        return self.has_found or self.take_turn(found)

    def take_turn(self, found: Found) -> bool:
        """Returns whether labeling may stop."""
        if self._engine.work() < self._owner.head_start:
            return False
        search = self.search = self.search or self._start()
        if len(found.costs):
            search.offer(np.searchsorted(self._arcs, found.arcs[: found.starts[1]]).astype(np.int32))
        self._race.take_turn(self._engine, found)
        self.rival_has_won = search.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if self.rival_has_won and search.arcs is not None:
            self._engine.absorb(self._arcs[search.arcs], None)
        return self.rival_has_won

    def _start(self) -> Search:
        owner = self._owner
        self._arcs = np.flatnonzero(self._costs < math.inf).astype(np.int32)
        priced = _with_arcs(owner.network, self._arcs, self._costs)
        search = Search(owner.problem, threads=owner.threads, priced=priced, threshold=self._below)
        search.has_halted = lambda: self._engine.watch.reason_to_stop() is not None
        self._race = self._stack.enter_context(Race(owner.problem, search, owner.head_start, self._arcs))
        return search


def _with_arcs(network: Network, arcs: Ints, costs: Floats) -> Network:
    tail, head, origin = network.tail[arcs], network.head[arcs], network.origin[arcs]
    use = np.ascontiguousarray(network.use[:, arcs])
    return replace(network, tail=tail, head=head, origin=origin, use=use, cost=costs[arcs])
