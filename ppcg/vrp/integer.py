"""Looks for an integer solution by diving and branching. It proves nothing."""

from __future__ import annotations

import math

import numpy as np

from .._support.validate import Floats
from ..bcp.lp import LinearProgram, LpStatus
from ..pricing import Column
from ..problem import Problem
from .generation import ColumnGeneration
from .master import in_units

_ROUNDS_PER_STEP = 12
_MOST_DIVES = 60
_MOST_ROUNDS = 800
_BRANCHING_COLUMNS = 1500
_BRANCHING_PIVOTS = 30_000


class IntegerSearch:
    """A dive drives the heaviest route of the LP, prices the other customers again, and repeats.

    After the first, each dive starts with one route of the root's solution and the routes of the best
    integer solution that it does not touch, so that it is short and mends one neighbourhood.
    A short depth-first search over the routes of least reduced cost at the root ends it.
    """

    def __init__(self, problem: Problem, generation: ColumnGeneration) -> None:
        self._problem, self._generation, self._master = problem, generation, generation.master
        self._best: list[int] = []
        self._best_cost = math.inf
        self._unit, self._tolerance = self._master.unit, self._master.tolerance  # the root's

    def run(self) -> list[Column] | None:
        generation, master = self._generation, self._master
        root_duals, right_side = master.duals, master.right_side
        last_round = generation.rounds + _MOST_ROUNDS
        root_centre = generation.centre
        fleet_is_full = master.weights.sum() > right_side[self._problem.source] - 1
        for tries, first in enumerate(self._heaviest_routes()[:_MOST_DIVES] or generation.add_any_routes([])):
            if first not in self._best:
                generation.centre = root_centre
                served = set(master.rows_of[first]) - {self._problem.source}
                kept = [k for k in self._best if served.isdisjoint(master.rows_of[k])]
                # An LP that uses the whole fleet leaves no vehicle for the customers that rounding strands.
                self._dive([first, *kept], spare=0 if self._best or not fleet_is_full else tries)
            if self._is_done() or generation.rounds > last_round:
                break
        if not self._is_done():
            self._branch(root_duals, right_side)
        return [master.routes[k] for k in self._best] or None

    def _dive(self, driven: list[int], spare: int) -> None:
        master, depot = self._master, self._problem.source
        while True:
            master.drive(driven, spare)
            served = master.right_side == 0
            served[depot] = False
            if master.right_side[depot] < 0:
                return
            if served.sum() == len(served) - 1:
                break
            rounds = 0 if self._generation.should_stop() else _ROUNDS_PER_STEP
            forbidden = np.flatnonzero(served[self._problem.arcs].any(axis=1))
            self._generation.generate("heuristic", rounds, forbidden_arcs=forbidden)
            if not master.uses_slack and self._cost(driven) + master.objective >= self._best_cost:
                return
            # The duals of the last few customers may be far from paying for a vehicle.
            heaviest = self._heaviest_routes() or self._generation.add_any_routes(forbidden)
            if not heaviest:
                return
            driven = [*driven, heaviest[0]]
        self._offer(driven)

    def _branch(self, duals: Floats, right_side: Floats) -> None:
        master = self._master
        gap = self._best_cost - float(duals @ right_side)
        self._generation.add_cheapest_routes(duals, gap, _BRANCHING_COLUMNS // 3)
        reduced = {k: master.reduced_cost(k, duals) for k in range(len(master.routes))}
        chosen = self._elementary(sorted(reduced, key=reduced.__getitem__))[:_BRANCHING_COLUMNS]
        chosen = sorted({*chosen, *self._best})
        if not chosen:
            return
        lp = LinearProgram(scaling=False)
        lp.add_rows(np.arange(len(right_side)) != self._problem.source, right_side)
        lp.add_columns(in_units([master.routes[k].cost for k in chosen], self._unit), master.entries(chosen))
        stack: list[tuple[list[int], list[int]]] = [([], [])]
        pivots = 0
        while stack and pivots < _BRANCHING_PIVOTS and not self._is_done():
            taken, refused = stack.pop()
            lower, upper = np.zeros(len(chosen)), np.ones(len(chosen))
            lower[taken], upper[refused] = 1, 0
            lp.set_column_bounds(lower, upper)
            status = lp.solve(dual=True, should_stop=self._is_done)
            pivots += lp.pivots + 10
            weights = lp.values()
            fractional = np.where(weights < 1 - 1e-6, weights, 0)
            if (
                status is not LpStatus.OPTIMAL
                or lp.objective * self._unit >= self._best_cost - self._tolerance
            ):
                stack = stack[1:] + stack[:1]  # go on from the top, where the early choices are
            elif fractional.max() < 1e-6:
                self._offer([chosen[j] for j in np.flatnonzero(weights > 0.5)])
            else:
                column = int(fractional.argmax())
                stack += [(taken, [*refused, column]), ([*taken, column], refused)]

    def _is_done(self) -> bool:
        return (
            self._best_cost - self._generation.bound < 1e3 * self._tolerance or self._generation.should_stop()
        )

    def _offer(self, routes: list[int]) -> None:
        if self._cost(routes) < self._best_cost:
            self._best, self._best_cost = routes, self._cost(routes)

    def _heaviest_routes(self) -> list[int]:
        """The elementary routes that the LP uses."""
        master = self._master
        used = master.in_lp[np.argsort(-master.weights, kind="stable")[: (master.weights > 1e-6).sum()]]
        return self._elementary(used.tolist())

    def _elementary(self, routes: list[int]) -> list[int]:
        rows_of = self._master.rows_of
        return [k for k in routes if len(set(rows_of[k])) == len(rows_of[k])]

    def _cost(self, routes: list[int]) -> float:
        return sum(self._master.routes[k].cost for k in routes)
