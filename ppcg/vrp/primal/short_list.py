"""Recombines the most promising routes by set partitioning. It proves nothing."""

from __future__ import annotations

from itertools import compress

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ..master.duals import Duals
from ..master.point import is_fractional
from ..master.routes import NO_ROUTES, Routes
from ..master.rows import Rows
from ..pricing.listed import ListPricing
from ..search.active import ActiveNode
from ..search.step import Outcome, Result
from .partitioning import Dives, Partitioning

_LEAST_WORK = 0.1
_LEAST_LISTING_WORK = 0.25
_LISTED_PER_WORK = 12_000
_LARGEST_COST = 1e12  # in the LP's units
_WORK_PER_STEP = 1e-7


class SearchShortList:
    """Local search is often half a percent off where vehicles are full, which can double the gap and keep a
    list out of reach. One of these serves the whole tree."""

    name = "short list"
    learns = ("_next_work",)

    def __init__(self) -> None:
        self._next_work = 0.0

    def __call__(self, node: ActiveNode) -> Outcome:
        context, settings = node.context, node.context.settings.primal
        start, cost = context.budget.work, context.incumbent.cost
        if context.incumbent.routes is None or start < max(self._next_work, settings.first_short_list_work):
            return Result.NOTHING
        search_short_list(node, _LEAST_WORK + settings.short_list_share * start)
        has_gained = context.incumbent.cost < cost
        rest = settings.short_list_rests[not has_gained]
        self._next_work = context.budget.work + rest * (context.budget.work - start)
        return Result.CHANGED if has_gained else Result.NOTHING


def search_short_list(node: ActiveNode, work: float) -> None:
    """Among the known routes of least reduced cost and those of the best plan."""
    context, fleet, duals, unit = node.context, node.fleet, node.point.duals, node.lp.box.unit
    incumbent = context.incumbent
    best = Routes.of(fleet, incumbent.routes or ())
    known = Routes.join([_listed(node, work), node.lp.routes, context.pool.routes()]).apart_from(best)
    known = Routes.join([best, known.take(~known.have_cycles(fleet))])
    reduced = ListPricing(known, None, context).reduced_costs(duals)
    reduced[: len(best)] = reduced[: len(best)].clip(max=0)
    chosen = np.argsort(reduced, kind="stable")[: context.settings.primal.short_list]
    routes, skips = known.take(chosen), np.zeros(fleet.is_optional.sum())
    dives = Dives(_partitioning(node, routes, duals), lambda: incumbent.cutoff / unit, context.budget, work)
    for columns in dives.solutions(np.append(reduced[chosen], skips)):
        incumbent.offer_columns(routes.take(columns[columns < len(routes)]))


def _listed(node: ActiveNode, work: float) -> Routes:
    """The best of all routes, if there is time for that."""
    context, source, duals = node.context, node.source, node.point.duals
    most = context.settings.primal.short_list
    if isinstance(source, ListPricing):
        return source.best(duals, most)
    if work < max(_LEAST_LISTING_WORK, 3 * source.exact_work) or node.gap == np.inf:
        return NO_ROUTES
    most = int(min(most, context.memory.most_listed, _LISTED_PER_WORK * work))
    found = context.pricers.routes_below(duals, node.restrictions, node.gap / 2, most, 1.5 * work, True)
    context.pool.add(found.routes)
    return found.routes


def _partitioning(node: ActiveNode, routes: Routes, duals: Duals) -> Partitioning:
    """The master with the cuts that bind, without which a dive soon strays. Leaving out is a column too, and
    a whole variable stays where the node's LP has it."""
    fleet, constraints, unit = node.fleet, node.context.constraints, node.lp.box.unit
    binding = [row for row in compress(duals.rows, duals.of_rows) if row not in node.lasting_rows]
    cuts = Rows(row._replace(quantity=row.quantity.for_list()) for row in (*constraints, *binding))
    base = len(duals.of_base_rows)
    width, optional = base + len(cuts), np.flatnonzero(fleet.is_optional)
    columns = (
        routes.visits(fleet)
        .times(Sparse.units(np.arange(fleet.size), width))
        .plus(Sparse.units(fleet.size + routes.types, width))
        .plus(cuts.count(routes, fleet).times(Sparse.units(np.arange(base, width), width)))
    )
    node.context.budget.spend(_WORK_PER_STEP * len(routes.arcs))
    gap = min(node.context.incumbent.cutoff - node.point.objective, 100 * fleet.size * fleet.costs.typical)
    penalties = np.append(duals.of_base_rows.clip(min=0), np.zeros(len(cuts))) + 2 * max(gap, unit)
    penalties[base:][: len(constraints)] += duals.of_rows[: len(constraints)].clip(min=0)

    def in_units(costs: Floats) -> Floats:
        return (costs / unit).clip(-_LARGEST_COST, _LARGEST_COST)

    variables, values = fleet.links.variables, node.point.variables
    is_held = variables.is_integer & ~is_fractional(values)
    lower, upper = np.where(is_held, np.rint(values), [variables.lower, variables.upper])
    factors = cuts.on_variables(fleet).transposed().times(Sparse.units(np.arange(base, width), width))
    return Partitioning(
        Sparse.stack([columns, Sparse.units(optional, width)]),
        in_units(np.append(routes.costs, fleet.skip_costs[optional])),
        np.concatenate([fleet.least_visits, node.context.fewest, cuts.lower]),
        np.concatenate([fleet.most_visits, fleet.route_limits, cuts.upper]),
        fleet.size,
        in_units(penalties),
        variables._replace(lower=lower, upper=upper, costs=in_units(variables.costs)),
        factors if fleet.links.size else None,
    )
