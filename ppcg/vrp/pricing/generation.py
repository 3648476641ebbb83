"""Column generation, one round at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...bcp.numerics import FRACTIONAL
from ..master.box import REDUCED_COST_NOISE
from ..master.duals import Duals
from ..master.lp import Solution
from ..master.point import Point, is_fractional
from ..master.routes import NO_ROUTES, Routes
from ..search.active import ActiveNode
from .source import Found

_WORK_PER_ROUND = 4e-4
Find = Callable[[Duals], Found]


def price_once(node: ActiveNode, find: Find, is_exact: bool) -> tuple[Solution, Found]:
    """Solve the LP, price its duals, and raise the node's bound. If the LP needs no more, it `is_priced`."""
    context, lp, cutoff = node.context, node.lp, node.context.incumbent.cutoff
    start = context.budget.work
    solution = _solve(node, cutoff)
    while True:
        if context.budget.should_stop():
            return solution, Found.unproven(NO_ROUTES, len(node.fleet.problems))
        found = find(solution.duals)
        if solution.binds and solution.objective > cutoff and not (is_exact or len(found.routes)):
            found = node.source.search(node, solution.duals)  # or the box might grow for ever
        context.pricing_rounds += 1
        bound = solution.duals.bound(found.least, node.restrictions.most)
        node.raise_bound(bound)
        new = found.routes.apart_from(lp.routes)
        if len(new) or not solution.was_cut_off or node.bound > cutoff:
            break
        solution = _solve(node, math.inf)
    if (
        solution.binds
        and not len(new)
        and context.incumbent.routes is None
        and node.objective > _ceiling(node)
    ):
        new = _test_ray(node, solution.duals)
    elif not (solution.binds or solution.was_cut_off) and _may_end(node, solution, found, is_exact, bound):
        new = NO_ROUTES
    _advance(node, solution, new)
    context.generation_work += context.budget.work - start
    if not (len(new) or solution.binds or solution.was_cut_off or context.budget.should_stop()):
        _note_point(node, solution, bound, found.is_proven)
    return solution, found


def estimate(node: ActiveNode, rounds: int) -> float:
    """The LP's objective after some heuristic rounds, or `inf` if it seems to have no solution."""
    context = node.context
    while True:
        solution = _solve(node, math.inf)
        if context.budget.should_stop() or (rounds <= 0 and solution.binds and node.is_far_off):
            return math.inf
        new = NO_ROUTES
        if rounds > 0 or solution.binds:
            context.pricing_rounds += 1
            new = node.source.guess(node, solution.duals).routes.apart_from(node.lp.routes)
        if not (len(new) or solution.binds):
            _note_point(node, solution, -math.inf, is_proven=False)
            return solution.objective
        _advance(node, solution, new)
        rounds -= bool(len(new))
        if not len(new) and solution.objective > min(context.incumbent.cutoff, _ceiling(node)):
            return math.inf


def _solve(node: ActiveNode, cutoff: float) -> Solution:
    node.context.budget.spend(_WORK_PER_ROUND)
    solution = node.lp.solve(cutoff)
    node.objective, node.duals, node.is_priced = solution.objective, solution.duals, False
    return solution


def _note_point(node: ActiveNode, solution: Solution, bound: float, is_proven: bool) -> None:
    node.point, node.is_priced = _point(node, solution, bound, is_proven), True
    node.was_priced, node.has_proof = True, node.has_proof or is_proven
    if not node.context.is_costless and (plan := node.point.plan()) is not None:
        node.context.incumbent.offer_columns(plan, solution.variables)


def _point(node: ActiveNode, solution: Solution, bound: float, is_proven: bool) -> Point:
    used = np.flatnonzero(solution.values > FRACTIONAL / 100)
    used = used[np.argsort(-solution.values[used], kind="stable")]
    routes, values = node.lp.routes.take(used), solution.values[used]
    return Point(
        node.fleet, routes, values, solution.variables, solution.objective, solution.duals, bound, is_proven
    )


def _ceiling(node: ActiveNode) -> float:
    return 0.0 if node.context.is_costless else node.fleet.costs.ceiling


def _may_end(node: ActiveNode, solution: Solution, found: Found, is_exact: bool, bound: float) -> bool:
    """The last rounds are the dearest, and of no use where cuts or a branch must follow anyway."""
    settings, incumbent = node.context.settings.pricing, node.context.incumbent
    if not is_exact:
        return len(found.routes) < settings.few_routes
    if not (found.is_proven and len(found.routes) and incumbent.routes is not None):
        return False
    if solution.objective - bound >= settings.unpriced_gap * (incumbent.cutoff - solution.objective):
        return False
    return bool(is_fractional(_point(node, solution, bound, True).edges.values).any())


def _advance(node: ActiveNode, solution: Solution, new: Routes) -> None:
    """Add routes and move the box."""
    lp, base = node.lp, solution.duals.of_base_rows
    if len(new) and len(lp.routes) > node.context.settings.pricing.columns_per_row * (len(base) + 20):
        reduced = lp.reduced_costs()
        lp.discard_routes(reduced > max(np.median(reduced), 10 * lp.box.tolerance))
    columns = lp.add_routes(new)
    node.context.stats.columns += len(new)
    if solution.was_cut_off:
        return
    if len(new) or solution.binds:
        costs, centre = new.costs * (not lp.is_costless), np.append(lp.box.centre, solution.duals.of_rows)
        reduced, at_centre = costs - columns.dot(solution.duals.values), costs - columns.dot(centre)
        node.promise = max(node.promise, solution.objective + solution.values.sum() * reduced.min(initial=0))
        lp.box.follow(base, reduced, at_centre, solution.values.sum(), solution.binds)
    else:
        lp.box.centre = base


def _test_ray(node: ActiveNode, duals: Duals) -> Routes:
    """Duals that outgrow all costs are nearly a Farkas ray. If no route refutes it, it is a proof."""
    ray, most, tolerance = replace(duals, is_costless=True), node.restrictions.most, node.lp.box.tolerance
    if node.fleet.has_endless_columns:  # for which nearly is not enough
        ray, threshold, tolerance = node.lp.ray(), -REDUCED_COST_NOISE, REDUCED_COST_NOISE
    else:
        threshold = -max(ray.bound(0 * most, most), 0) / (2 * most.sum() + 1)
    found = node.source.search_ray(node, ray, threshold)
    if ray.bound(found.least, most) > tolerance:
        node.raise_bound(math.inf)
    return found.routes.apart_from(node.lp.routes)
