"""The step that lists all the routes that a better plan could drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._support.validate import Floats
from ..master.routes import Routes
from ..master.rows import Charges, Row, Rows
from ..model.fleet import Fleet
from ..search.active import ActiveNode
from ..search.node import Node, WarmStart
from ..search.step import Listed, Outcome, Result

_LIST_PER_SAMPLE = 25  # in routes
_LEAST_SAMPLE = 200  # that shows how a list grows
_TIES = 0.01  # a sample that grows faster is mostly routes of one reduced cost
_FLATTENING = 0.85  # later doublings of a list come a little sooner than the sample's
_WORTH_A_SAMPLE = 1.2  # a gap up to so many times the one that could be listed
_FIRST_ROUTES_PER_ROW = 8
_EXACT_BITS = 52


class Enumerate:
    """A list that proves too long wastes the work of making it, so a quarter of the gap is tried first.

    One of these serves all nodes, as a gap that was too wide for one is too wide for the next.
    """

    name = "enumeration"
    learns = ("_gap", "_length", "_stops")

    def __init__(self) -> None:
        self._gap, self._length = math.inf, 0  # one of which must be beaten before the next attempt
        self._stops = 0  # attempts in a row that a stop of the search has cut short

    def __call__(self, node: ActiveNode) -> Outcome:
        """An attempt that is stopped says nothing of its gap. A second one counts as failed all the same, or
        a search in short slices might never get past it."""
        before = self._gap, self._length
        outcome = self._attempt(node)
        if (self._gap, self._length) != before:
            self._stops = self._stops + 1 if node.context.budget.status else 0
            if self._stops == 1:
                self._gap, self._length = before
        return outcome

    def _attempt(self, node: ActiveNode) -> Outcome:
        context, gap, duals, allowed = node.context, node.gap, node.point.duals, node.restrictions
        settings, so_far, pricers = context.settings.enumeration, context.budget.work, context.pricers
        most = min(settings.most_routes, context.memory.most_listed)
        everywhere = so_far + context.budget.work_elsewhere
        length = int(min(most / 2, settings.first_length + settings.length_per_work * everywhere))
        if not length or gap == math.inf or (gap >= self._gap and length < 3 * self._length):
            return Result.NOTHING
        self._gap, self._length = 0.9 * gap, length
        work, size = 0.1 + 5 * node.source.exact_work + 0.02 * so_far, max(length // _LIST_PER_SAMPLE, 20)
        has_stand_ins = not node.fleet.order_matters  # whether a set's cheapest route does for the others
        sample = pricers.routes_below(duals, allowed, gap / 4, size, work, one_per_set=has_stand_ins)
        context.pool.add(sample.routes)
        reach = (
            gap_of_list(sample.reduced, length) if sample.is_proven or len(sample.routes) >= size else None
        )
        if reach is None and not sample.is_proven:
            return Result.NOTHING
        if reach is not None and reach < gap:
            self._gap = min(self._gap, max(_WORTH_A_SAMPLE * reach, gap / 2))
            return Result.NOTHING
        kept, tallies = list(node.data.decisions), None
        if has_stand_ins:
            kept, tallies = tallied(kept if settings.keeps_branches else (), node.fleet)
        work = 1 + 0.5 * so_far
        whole = pricers.routes_below(duals, allowed, gap, 2 * length, work, has_stand_ins and "cost", tallies)
        self._gap = math.inf if whole.is_proven else 0.75 * gap
        if not whole.is_proven:
            return Result.NOTHING
        return Listed(_on_list(node, whole.routes, whole.reduced, kept))


def tallied(decisions: Sequence[Row], fleet: Fleet) -> tuple[list[Row], Floats | None]:
    """Some decisions that depend on the order of a route's nodes, and numbers on the arcs whose sum along a
    route has its count in each of them as a digit. Those that only close arcs need none."""
    base = fleet.num_nodes + 1  # more than the steps of any route without repeatable nodes
    rows = [row for row in decisions if row.quantity.counts_steps and row.upper > 0]
    rows = rows[: 0 if fleet.stations else _EXACT_BITS // base.bit_length()]
    types = len(fleet.problems)
    charges = Charges(np.zeros((types, fleet.num_nodes)), np.zeros(types))
    Rows(rows).charge(np.array([base**place for place in range(len(rows))], float), charges, fleet)
    return rows, charges.arcs


def _on_list(node: ActiveNode, routes: Routes, reduced: Floats, kept: Sequence[Row]) -> Node:
    """A listed route stands for all of its type through its nodes, so it may break a decision that depends on
    their order. Those are left behind, unless the listing has `kept` apart the routes that differ in them."""
    first = np.argsort(reduced, kind="stable")[: _FIRST_ROUTES_PER_ROW * len(node.point.duals.of_base_rows)]
    return replace(
        node.data,
        bound=node.bound,
        decisions=tuple(
            row for row in node.data.decisions if row in kept or not row.quantity.depends_on_order
        ),
        cuts=tuple(dict.fromkeys(row._replace(quantity=row.quantity.for_list()) for row in node.cuts)),
        on_trial=(),
        usable=None,
        fixings=None,
        listed=routes,
        ng_sets=None,
        warm_start=WarmStart(routes.take(first), node.point.duals.of_base_rows),
        is_top=True,
    )


def gap_of_list(reduced: Floats, length: int) -> float | None:
    """An estimate from the best routes: the logarithm of a list's length grows as the root of its gap."""
    if len(reduced) < _LEAST_SAMPLE:
        return None
    roots = np.sqrt(np.sort(reduced).clip(min=0))
    per_doubling = roots[-1] - roots[len(roots) // 2]
    if per_doubling <= _TIES * roots[-1]:
        return None
    return float(roots[-1] + _FLATTENING * per_doubling * math.log2(length / len(roots))) ** 2
