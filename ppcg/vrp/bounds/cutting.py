"""The climb over the flow model: solve the LP, price its arcs, separate capacity cuts."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence

import numpy as np

from ..._support.validate import Floats
from ...bcp.lp import LpStatus
from ..model.fleet import Fleet, Route
from .capacity_sets import CapacitySets
from .flows import FlowModel
from .graphs import graphs_of
from .lagrangian import Priced, price
from .program import FlowProgram
from .tables import Columns, Cuts

_FIRST_ARCS = 5  # from each node: the cheapest, and as many that suit the radial duals
_NEW_ARCS = 3
_LEAST_VIOLATION = 0.02
_MOST_CUTS = 0.3  # of a round, for each customer
_FEW_CUTS = 5
_MEMORY = 0.7  # the weight of earlier solutions in the point that is separated
_FADED = 0.003  # a flow that this point forgets
_PATIENCE = 12  # rounds of cuts
_LEAST_GAIN = 3e-4  # of the bound, in so many rounds
_BRISK_GAIN = 0.01  # of the bound, in one round
_MOST_IDLE = 100  # rounds of any sort that do not raise the bound
_IDLE_PER_PIVOTS = 4  # such rounds, for each pivot a row of a solve that does not end


class CuttingPlanes:
    """It has a `model` and `best` prices once its bound is finite."""

    model: FlowModel
    best: Priced

    def __init__(self, fleet: Fleet, should_stop: Callable[[], bool]) -> None:
        self.bound = -math.inf
        self._fleet, self._should_stop = fleet, should_stop
        self._suggested: list[Route] = []
        self._sets: CapacitySets | None = None
        self._program: FlowProgram | None = None
        self._own_work, self._idle = 0.0, 0.0
        self._history: list[float] = []  # the bound before each round of cuts
        self._average = np.zeros(0, np.int64), np.zeros(0)  # the arcs, as type, tail and head in one number

    @property
    def work(self) -> float:
        return self._own_work + sum(part.work for part in (self._sets, self._program) if part)

    @property
    def has_slowed(self) -> bool:
        history = self._history
        return len(history) > 2 and history[-1] - history[-2] <= _BRISK_GAIN * abs(self.bound)

    @property
    def fewest_trips(self) -> int:
        """How often routes must come to a customer from their source or a station."""
        assert self._sets is not None
        size = self._fleet.size
        return max(0, *(math.ceil(demand.shares[:size].sum() - 1e-6) for demand in self._sets.demands))

    def suggest(self, routes: Sequence[Route]) -> None:
        self._suggested = list(routes)

    def run(self) -> Generator[bool | None, None, None]:
        """Yields True after each round, and None wherever else it can pause."""
        graphs = yield from graphs_of(self._fleet)
        self._own_work += sum(graph.work for graph in graphs)
        if not graphs or not self._fleet.size:
            return
        self.model = FlowModel(self._fleet, graphs)
        self._sets = CapacitySets(self._fleet, graphs)
        radial, first = self.model.radial_duals(), []
        for part in (0, 0.9, 1):
            priced = yield from self._price(part * radial, self.model.no_cuts(), np.zeros(0), math.inf)
            first.append(priced.columns)
        yield True
        self._program = FlowProgram(self.model, Columns.stack(first[:2]).distinct())
        yield from self._climb(self._program, self._sets)

    def customer_duals(self) -> Floats:
        """Each cut's part of the bound goes to its customers by their loads, and so does what remains."""
        assert self._sets is not None
        fleet, best = self._fleet, self.best
        weights = self._sets.demands[0].shares[: fleet.size].clip(0) + 1e-6
        duals = best.visits.copy()
        for holds, toll, needed, inside in zip(
            best.cuts.holds[:, fleet.leaders], best.tolls, best.cuts.needed, best.cuts.customers, strict=True
        ):
            duals[holds] += toll * (needed * weights[holds] / weights[holds].sum() - (inside > 0))
        duals += (self.bound - duals.sum()) * weights / weights.sum()
        return np.minimum(duals, fleet.skip_costs)

    def _climb(self, program: FlowProgram, sets: CapacitySets) -> Generator[bool | None, None, None]:
        """Columns come first for as long as their lack costs the bound more than the last cuts gained."""
        history, has_new_rows = self._history, True
        while self._idle < _MOST_IDLE:
            status = program.solve(has_new_rows, self._should_stop)
            if status is LpStatus.STOPPED:
                self._idle += _IDLE_PER_PIVOTS * program.pivots_per_row
                yield True
                continue
            duals, tolls = program.duals()
            priced = yield from self._price(duals, program.cuts, tolls, -program.tolerance)
            if status is not LpStatus.OPTIMAL:
                return
            gain = program.objective - history[-1] if history else 0.01 * abs(program.objective)
            is_short = program.objective - priced.bound > max(gain, 1e-4 * abs(priced.bound))
            has_new_rows = False
            if self._suggested or (len(priced.columns) and is_short):
                yield from program.add_columns(
                    Columns.stack([priced.columns, *self._take_suggested()]).distinct()
                )
            elif not program.raise_penalty():
                history.append(self.bound)
                if len(history) > _PATIENCE and self.bound - history[-_PATIENCE] <= _LEAST_GAIN * abs(
                    self.bound
                ):
                    return
                cuts = yield from self._separate(program, sets)
                if has_new_rows := len(cuts) > 0:
                    program.drop_idle()
                    yield from program.add_cuts(cuts)
                elif len(priced.columns):
                    yield from program.add_columns(priced.columns.distinct())
                else:
                    return
            yield True

    def _price(self, duals: Floats, cuts: Cuts, tolls: Floats, below: float) -> Generator[None, None, Priced]:
        per_tail = _FIRST_ARCS if below > 0 else _NEW_ARCS
        priced = yield from price(self.model, duals, cuts, tolls, below, per_tail)
        self._own_work += priced.work
        self._idle += 1
        if priced.bound > self.bound:
            self.bound, self.best, self._idle = priced.bound, priced, 0
        return priced

    def _take_suggested(self) -> list[Columns]:
        """The plan's arcs, with the lowest and with the highest values."""
        routes, self._suggested, parts = self._suggested, [], []
        for graph_number, graph in enumerate(self.model.graphs):
            arcs = np.array(
                [a for own, path in routes if own == graph.vehicle_type for a in path.arcs], np.int32
            )
            parts += [self.model.columns(graph_number, arcs, lean=lean) for lean in (-1, 1)]
        return parts

    def _separate(self, program: FlowProgram, sets: CapacitySets) -> Generator[None, None, Cuts]:
        """At an average of the last solutions, whose cuts last longer; and at the last if that has few."""
        flows, columns, n = program.flows(), program.columns, self._fleet.num_nodes
        arcs = (columns.graphs.astype(np.int64) * n + columns.tails) * n + columns.heads
        latest = arcs[flows > 1e-6], flows[flows > 1e-6]
        memory = _MEMORY if len(self._average[0]) else 0.0
        arcs, numbers = np.unique(np.append(self._average[0], latest[0]), return_inverse=True)
        weighted = np.append(memory * self._average[1], (1 - memory) * latest[1])
        flows = np.bincount(numbers, weighted, len(arcs)).astype(float)
        self._average = arcs[flows > _FADED], flows[flows > _FADED]

        most, parts = int(30 + _MOST_CUTS * self._fleet.size), []
        for arcs, flows in (self._average, latest):
            graphs, tails, heads = arcs // (n * n), arcs // n % n, arcs % n
            for demand in sets.demands:
                own = demand.types[graphs]
                found = yield from sets.search(
                    demand, tails[own], heads[own], flows[own], _LEAST_VIOLATION, most
                )
                holds = found.sets[:, sets.place_of] & (sets.place_of >= 0)
                customers = found.sets.sum(axis=1) * ~(found.sets & ~demand.is_due).any(axis=1)
                parts.append(
                    Cuts(holds, np.tile(demand.types, (len(holds), 1)), found.needed, 1.0 * customers)
                )
            if not memory or sum(map(len, parts)) >= _FEW_CUTS:
                break
        return Cuts.stack(parts)
