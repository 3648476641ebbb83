"""Iterated local search on PyVRP's moves, a step at a time: its own loop can be neither paused nor led."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvrp
import pyvrp.search

from .model import Model
from .resources import TYPICAL

Stops = tuple[int, tuple[int, ...]]  # a route's type, and its nodes without the ends

_HISTORY = 60  # of late acceptance
_NEAR = 1.015
_STEPS_PER_PENALTY, _FIRST_STEPS_PER_PENALTY = 20, 3  # the second until a candidate is feasible
_NEIGHBOURS, _MOST_PERTURBED = 16, 12  # fewer than it would take, which suits runs of a second
# Steps without gain, per customer, after which a run makes way for a hint, or else for a random start.
_PATIENCE_WITH_HINT, _PATIENCE = 3, 30
_DEPOT, _CLIENT, _PICKUP, _DELIVERY = (
    pyvrp.ActivityType.DEPOT,
    pyvrp.ActivityType.CLIENT,
    pyvrp.ActivityType.PICKUP,
    pyvrp.ActivityType.DELIVERY,
)


class IteratedSearch:
    """A `hint` is routes that share no customer, from which the next run starts."""

    # Of the present run.
    _current: Any
    _history: list[Any]
    _run_best: float
    _steps: int
    _last_gain: int

    def __init__(self, model: Model, seed: int) -> None:
        data = self._data = model.data
        self._types, self._chance = model.types, pyvrp.RandomNumberGenerator(seed=seed)
        near = pyvrp.search.compute_neighbours(
            data, pyvrp.search.NeighbourhoodParams(num_neighbours=_NEIGHBOURS)
        )
        kicks = pyvrp.search.PerturbationManager(pyvrp.search.PerturbationParams(1, _MOST_PERTURBED))
        self._improve = pyvrp.search.LocalSearch(data, self._chance, near, kicks)
        for operator in pyvrp.search.OPERATORS:
            if operator.supports(data):
                self._improve.add_operator(operator(data))
        self._nodes = {(_CLIENT, k): client.location for k, client in enumerate(data.clients())}
        for k, shipment in enumerate(data.shipments()):
            self._nodes |= {
                (_PICKUP, k): shipment.pickup.location,
                (_DELIVERY, k): shipment.delivery.location,
            }
        self._num_stops = len(self._nodes)
        self._nodes |= {(_DEPOT, k): node for k, node in enumerate(model.depots)}
        self._activities = {node: pyvrp.Activity(*key) for key, node in self._nodes.items()}
        self._penalties, self._best = _Penalties(data), np.inf
        self.moves = 0  # that it has tried
        # From a random start it keeps routes that do not pay, since no single stop is to blame.
        self.hint: list[Stops] | None = [] if model.has_optional else None
        self._restart()

    def step(self) -> list[Stops] | None:
        """The routes, if they are the best of this run and near the best of all."""
        patience = _PATIENCE if self.hint is None else _PATIENCE_WITH_HINT
        if self._steps - self._last_gain > patience * self._num_stops:
            self._restart()
            candidate = self._current
        else:
            candidate = self._improve(self._current, self._penalties.evaluator, exhaustive=False)
        self.moves += self._improve.statistics.num_moves
        self._penalties.note(candidate)
        self._accept_if_good(candidate)
        if (
            not candidate.is_feasible()
            or (cost := self._penalties.evaluator.cost(candidate)) >= self._run_best
        ):
            return None
        self._run_best, self._last_gain = cost, self._steps
        self._best = min(self._best, cost)
        if cost > _NEAR * self._best:
            return None
        return [self._stops(route) for route in candidate.routes()]

    @property
    def is_at_best(self) -> bool:
        return bool(self._run_best == self._best)

    def _stops(self, route: Any) -> Stops:
        nodes = tuple(self._nodes[stop.type, stop.idx] for stop in list(route)[1:-1])
        return self._types[route.vehicle_type()], nodes

    def _route(self, vehicle_type: int, nodes: tuple[int, ...]) -> Any:
        return pyvrp.Route(
            self._data, [self._activities[node] for node in nodes], self._types.index(vehicle_type)
        )

    def _accept_if_good(self, candidate: Any) -> None:
        """Burke and Bykov's late acceptance."""
        cost_of, place = self._penalties.evaluator.penalised_cost, self._steps % _HISTORY
        late, now = cost_of(self._history[place]), cost_of(self._current)
        if (cost := cost_of(candidate)) < max(late, now):
            self._current, now = candidate, cost
        if now < late:
            self._history[place] = self._current
        self._steps += 1

    def _restart(self) -> None:
        hint, self.hint = self.hint, None
        if hint is None:
            start = pyvrp.Solution.make_random(self._data, self._chance)
        else:
            start = pyvrp.Solution(self._data, [self._route(*stops) for stops in hint])
        self._current = self._improve(start, self._penalties.evaluator, exhaustive=True)
        self._history = [self._current] * _HISTORY
        self._run_best, self._steps, self._last_gain = np.inf, 0, 0


class _Penalties:
    """For excess loads and lateness, tuned so that about half of the candidates are feasible."""

    def __init__(self, data: Any) -> None:
        dearest = max(own.fixed_cost for own in data.vehicle_types())  # what an excess may save
        self._weights = np.full(data.num_load_dimensions + 1, 2.0 + dearest / (5 * TYPICAL))
        self._broken, self._count = np.zeros(len(self._weights)), 0
        self._were_enough = False
        self._update()

    def note(self, solution: Any) -> None:
        self._count += 1
        self._were_enough |= solution.is_feasible()
        if not solution.is_feasible():
            self._broken += np.array([*solution.excess_load(), solution.time_warp()]) > 0
        if self._count >= (_STEPS_PER_PENALTY if self._were_enough else _FIRST_STEPS_PER_PENALTY):
            self._weights *= np.where(self._broken > 0.5 * self._count, 1.3, 0.85)
            self._broken[:], self._count = 0, 0
            self._update()

    def _update(self) -> None:
        *loads, lateness = self._weights.clip(0.01, 1e5, out=self._weights).tolist()
        self.evaluator = pyvrp.CostEvaluator(loads, lateness, 0)
