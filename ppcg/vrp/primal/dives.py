"""Looks for plans by diving. It proves nothing."""

from __future__ import annotations

import numpy as np

from ..._support.validate import Bools, Floats
from ...bcp.numerics import FRACTIONAL, Indices
from ..master.point import Point
from ..master.routes import NO_ROUTES, Routes
from ..model.loads import fullness
from ..pricing.generation import estimate
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.step import Outcome, Result
from .improver import Improver

_ROUNDS_PER_STEP = 8
_FEW_STEPS = 2.5  # of the costs' common step
_REST_AFTER_GAIN, _REST_AFTER_LOSS = 1, 4  # times a dive's work
_ALTERNATIVES = 3  # for each step, while there is no plan at all


class Dive:
    """Where local search finds nothing, or has few moves that gain: in a fleet that is nearly full or linked,
    or when costs are coarse beside the gap or a route, as in counting bins. One serves the whole tree."""

    name = "dives"
    learns = ("_rounds", "_next_packing")

    def __init__(self, context: Context, improver: Improver) -> None:
        self._settings, self._improver, self._rounds = context.settings.primal, improver, 0
        self._is_full = (
            fullness(context.fleet) > self._settings.full_fleet or not context.fleet.is_partitioning
        )
        self._next_packing = self._settings.first_packing_work

    def __call__(self, node: ActiveNode) -> Outcome:
        context, settings = node.context, self._settings
        rounds, cost, start = context.pricing_rounds, context.incumbent.cost, context.budget.work
        if self._improver.has_found:
            per_route = abs(cost) / max(len(context.incumbent.routes or ()), 1)
            is_coarse = min(cost - node.bound, per_route) < _FEW_STEPS * node.fleet.costs.step
            is_due = (self._is_full or is_coarse) and start > self._next_packing
        else:
            is_due = self._rounds <= settings.diving_share * rounds
        if is_due:
            dive_from(node, settings.diving_rounds)
            self._rounds += context.pricing_rounds - rounds + settings.diving_rounds // 10
            rest = _REST_AFTER_GAIN if context.incumbent.cost < cost else _REST_AFTER_LOSS
            self._next_packing = context.budget.work + rest * (context.budget.work - start)
        return Result.NOTHING


def dive_from(node: ActiveNode, most_rounds: int) -> None:
    """A dive drives the heaviest route of the LP, prices the other customers again, and repeats.

    After the first, each dive starts with one route of the LP's solution and the routes of the best plan
    that it does not touch, so that it is short and mends one neighbourhood.
    """
    context, fleet, diver = node.context, node.fleet, _Diver(node)
    last_round = context.pricing_rounds + most_rounds
    for number, first in enumerate(_heaviest(node.point, NO_ROUTES)):
        is_first = number == 0
        best = Routes.of(fleet, context.incumbent.routes or ())
        kept = best.take(~_meet(best, first, node))
        if is_first or len(kept) != len(best) - 1:
            diver.dive(
                first if is_first else Routes.join([first, kept]), context.pricing_rounds + most_rounds
            )
        if context.pricing_rounds > last_round or node.is_done:
            break


class _Diver:
    def __init__(self, node: ActiveNode) -> None:
        self._context, self._start = node.context, node.saved()

    def dive(self, driven: Routes, last_round: int) -> None:
        """Depth first. It goes back only while there is no plan at all."""
        context, incumbent = self._context, self._context.incumbent
        waiting: list[tuple[Routes, ActiveNode | None]] = [(driven, None)]
        while waiting and not context.budget.should_stop():
            driven, node = waiting.pop()
            node = node or ActiveNode(self._start, context)
            _drive(node, driven)
            objective = estimate(node, _ROUNDS_PER_STEP)
            steps = []
            if objective <= incumbent.cutoff:
                routes, values = node.point.routes, node.point.values
                more = (np.floor(values + FRACTIONAL) - _times(routes, driven)).clip(min=0).astype(int)
                driven = Routes.join([driven, routes.take(np.repeat(np.arange(len(routes)), more))])
                steps = _heaviest(node.point, driven, _ALTERNATIVES)
            waiting += [(Routes.join([driven, step]), None) for step in steps[:0:-1]]
            waiting += [(Routes.join([driven, step]), node) for step in steps[:1]]
            if not steps and (incumbent.routes is not None or context.pricing_rounds > last_round):
                break


def _drive(node: ActiveNode, driven: Routes) -> None:
    """The customers that have all their visits are left no other way."""
    fleet, allowed, lp = node.fleet, node.restrictions, node.lp
    lp.add_routes(driven.apart_from(lp.routes))
    lp.drive(times := _times(lp.routes, driven))
    is_served = np.append(_visits(driven, node) >= fleet.most_visits, False)[fleet.customer_of]
    is_barred = lp.routes.with_any(is_served[lp.routes.heads]) | lp.routes.have_cycles(fleet)
    lp.discard_routes((times == 0) & is_barred)
    for number, (tails, heads) in enumerate(problem.arcs.T for problem in fleet.problems):
        allowed.arcs[fleet.arcs_of(number)] &= ~(is_served[tails] | is_served[heads])
    allowed.is_elementary = True
    lp.box.restart(node.context.settings.stabilisation.wide_radius)
    node.context.budget.spend(1e-8 * fleet.num_arcs)


def _heaviest(point: Point, driven: Routes, most: int | None = None) -> list[Routes]:
    """The LP's other elementary routes, one by one."""
    times = _times(point.routes, driven)
    is_free = ((times == 0) | (point.values > times + FRACTIONAL)) & ~point.routes.have_cycles(point.fleet)
    is_free &= np.diff(point.visits.starts) > 0
    order = np.argsort(times - point.values, kind="stable")
    return [point.routes.take([route]) for route in order[is_free[order]][:most]]


def _times(routes: Routes, driven: Routes) -> Floats:
    """How often each of the routes is among the driven."""
    keys = np.sort(driven.keys)
    return (np.searchsorted(keys, routes.keys, "right") - np.searchsorted(keys, routes.keys)).astype(float)


def _visits(routes: Routes, node: ActiveNode) -> Indices:
    return np.bincount(routes.visits(node.fleet).indices, minlength=node.fleet.size)


def _meet(routes: Routes, others: Routes, node: ActiveNode) -> Bools:
    return routes.with_any(np.append(_visits(others, node) > 0, False)[node.fleet.customer_of[routes.heads]])
