"""A bound on every plan that is there at once, and then climbs."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Sequence

import numpy as np

from ..._support.validate import Floats, Ints
from ..model.fleet import Fleet, Route
from .ascent import Ascent
from .cutting import CuttingPlanes
from .handover import ascent_from, has_room_for_routes, label_bytes
from .lagrangian import useless_arcs
from .trips import has_trips_or_breaks

_BYTES_PER_PRICED_ARC = 150
_HOPELESS = 0.02  # of the better bound: how far below it the other may be and still take turns
_TRIAL_OF_TRIPS = 1.5  # work; the flow model's duals fit them badly, so their ascent begins with a fall
_LEAD = 6  # times the work of the other, for whichever of the two promises more


class EarlyBounds:
    """Rounds of work, each of which leaves a valid bound. It repeats itself exactly, and reads no clock."""

    def __init__(
        self,
        fleet: Fleet,
        should_stop: Callable[[], bool],
        claim_memory: Callable[[float], bool] = lambda _: True,
    ) -> None:
        """`claim_memory` is asked for the bytes of the ascent, which are beyond `bytes_needed`."""
        self._fleet, self._should_stop, self._claim_memory = fleet, should_stop, claim_memory
        self._flows = CuttingPlanes(fleet, should_stop)
        self._plan_cost, self._fixing_work = math.inf, 0.0
        self._ascent: Ascent | None = None
        self._rounds = self._run()

    @staticmethod
    def bytes_needed(fleet: Fleet) -> float:
        """An upper estimate of its peak."""
        arcs = 0.0
        for problem in fleet.problems:
            rates = sum(len(rule._rates()) for rule in problem.rules)
            arcs += problem.num_arcs * (6 + 8 * rates)
        nodes = fleet.num_nodes
        return 1e7 + arcs + nodes * (25_000 + 10_000 * len(fleet.problems) + 5 * nodes)

    @property
    def bound(self) -> float:
        """The best so far, or -inf."""
        return max(self._flows.bound, self._ascent.bound if self._ascent else -math.inf)

    @property
    def work(self) -> float:
        """Counted, and scaled so that 1 is about a second."""
        return self._flows.work + self._fixing_work + (self._ascent.work if self._ascent else 0)

    def suggest(self, routes: Sequence[Route], cost: float) -> None:
        """Takes a good plan. Its arcs join the LP, and the climb ends when it reaches its cost."""
        if cost < self._plan_cost:
            self._plan_cost = cost
            self._flows.suggest(routes)

    def step(self) -> bool:
        """One round, or the part of it before `should_stop`. False once further rounds would not pay."""
        if self.bound >= self._plan_cost - 1e-7 * abs(self._plan_cost):
            return False
        return any(ends_round or self._should_stop() for ends_round in self._rounds)

    def duals(self) -> Floats | None:
        """By customer, for a master of routes without cuts. They come to about the bound."""
        if self._ascent and self._ascent.bound > self._flows.bound:
            return self._ascent.duals.copy()
        return self._flows.customer_duals() if np.isfinite(self.bound) else None

    @property
    def flow_bound(self) -> float:
        return self._flows.bound

    def useless_arcs(self, cutoff: float) -> Iterator[tuple[int, Ints]]:
        """By the reduced costs of the flow model, once it has a bound: types, each with some of its arcs."""
        self._fixing_work += self._flows.best.work
        return useless_arcs(self._flows.model, self._flows.best, cutoff)

    def _run(self) -> Iterator[bool | None]:
        """The flow model goes alone until its first cuts are in. Then the ascent over routes joins it."""
        flows, cutting = self._flows, self._flows.run()
        for ends_round in cutting:
            yield ends_round
            if ends_round and flows.has_slowed:
                break
        has_room = flows.bound > -math.inf and has_room_for_routes(self._fleet)
        for size in label_bytes(self._fleet) if has_room else ():
            if self._claim_memory(_BYTES_PER_PRICED_ARC * self._fleet.num_arcs + size):
                self._ascent = yield from ascent_from(flows, size, self._should_stop)
                break
        if (ascent := self._ascent) is not None:
            rising, head_start = ascent.run(), flows.work
            trial = _TRIAL_OF_TRIPS * has_trips_or_breaks(self._fleet)
            while ascent.work < trial or ascent.outlook >= flows.bound - _HOPELESS * abs(flows.bound):
                lead = _LEAD if ascent.outlook > flows.bound else 1 / _LEAD
                is_behind = flows.bound < ascent.bound - _HOPELESS * abs(ascent.bound)
                is_flows_turn = not is_behind and lead * (flows.work - head_start) < ascent.work
                if is_flows_turn and (yield from _round_of(cutting)):
                    continue
                if not (yield from _round_of(rising)):
                    break
            if flows.bound < ascent.bound - 2 * _HOPELESS * abs(ascent.bound):
                return
        yield from cutting


def _round_of(pieces: Iterator[bool | None]) -> Generator[bool | None, None, bool]:
    """Passes on one round, and says whether there was one."""
    for ends_round in pieces:
        yield ends_round
        if ends_round:
            return True
    return False
