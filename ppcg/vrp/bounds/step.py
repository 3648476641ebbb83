"""The step that gives the root a bound and its first duals, before column generation has either."""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Floats
from ..pricing.fixing import keep_arcs
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.step import Outcome, Result
from .early import EarlyBounds

_CLOSE = 0.02  # of the LP's value; flows seldom beat a bound from pricing that is nearer
_AS_SECOND = 0.25  # of its share, once the LP is nearly solved or another bound is better


class RaiseEarlyBound:
    """It starts once the root has shown not to be easy, or at once in a large graph, and has a lead. After
    that it shares the work with column generation, until it tails off or pricing has a proof.

    In a search that goes on from another's LP, it would first have to repeat what it did there. So it waits
    for as long as that took, and for ever if it had tailed off.
    """

    name = "early bound"
    learns = ("_longest_climb",)

    def __init__(self, context: Context) -> None:
        self._settings, arcs = context.settings.early_bound, context.fleet.num_arcs
        self.bounds: EarlyBounds | None = None
        self._work, self._granted = 0.0, self._settings.lead_per_arc * arcs
        self._shared_until = self._settings.wait if arcs < self._settings.many_arcs else 0.0
        self.of_variables = context.fleet.links.variables.least_cost  # the relaxations see no constraint
        applies = context.fleet.visits_once and self.of_variables > -math.inf
        self._longest_climb, self._has_seen_the_root = 0.0, False
        self._is_over, self._is_lp_near = not (self._settings.share and applies), False

    def __call__(self, node: ActiveNode) -> Outcome:
        context = node.context
        if not self._has_seen_the_root and node.data.warm_start.duals is not None:
            self._shared_until = context.generation_work + max(self._longest_climb, self._settings.wait)
        self._has_seen_the_root = True
        self._is_over |= node.has_proof
        self._is_lp_near |= node.is_priced
        self._is_over |= node.was_priced and node.objective - node.bound < _CLOSE * abs(node.objective)
        if self._is_over or context.generation_work < self._shared_until:
            return Result.NOTHING
        is_behind = self.bounds is not None and self.bounds.bound + self.of_variables < node.bound
        is_second = self._is_lp_near or is_behind
        share = self._settings.share * (_AS_SECOND if is_second else 1)
        self._granted += share * (context.generation_work - self._shared_until)
        self._shared_until = context.generation_work
        if self._work > self._granted:
            return Result.NOTHING
        if self.bounds is None and context.memory.claim(EarlyBounds.bytes_needed(node.fleet)):
            self.bounds = EarlyBounds(node.fleet, context.budget.should_stop, context.memory.claim)
        if self.bounds is None:
            self._is_over = True
            return Result.NOTHING
        self._climb(node, self.bounds)
        return Result.CHANGED

    def duals(self, node: ActiveNode) -> Floats | None:
        """For the base rows, if it has any."""
        duals = self.bounds.duals() if self.bounds else None
        return None if duals is None else np.append(duals, np.zeros(len(node.fleet.problems)))

    def _climb(self, node: ActiveNode, bounds: EarlyBounds) -> None:
        budget, incumbent, start, before = node.context.budget, node.context.incumbent, self._work, node.bound
        if (routes := incumbent.routes) is not None:
            bounds.suggest(routes, incumbent.cost - self.of_variables)
        while not (self._is_over or self._work > start + self._settings.slice_work or node.is_done):
            self._is_over = not bounds.step()
            node.raise_bound(bounds.bound + self.of_variables)
            budget.spend(bounds.work - self._work)
            self._work = bounds.work
        has_tailed_off = self._is_over and not budget.should_stop()
        self._longest_climb = math.inf if has_tailed_off else max(self._longest_climb, self._work)
        gap, taken = min(incumbent.cutoff - before, abs(node.bound)), self._work - start
        is_fast = (node.bound - before) * budget.work > self._settings.fast_pace * gap * taken
        self._granted += taken * (is_fast and not self._is_lp_near)


class FixArcsEarly:
    """By the flow model's reduced costs, so that the first exact searches have fewer arcs."""

    name = "early arc fixing"

    def __init__(self, early_bound: RaiseEarlyBound) -> None:
        self._early_bound, self._last_gap = early_bound, math.inf

    def __call__(self, node: ActiveNode) -> Outcome:
        context, fleet, bounds = node.context, node.fleet, self._early_bound.bounds
        if bounds is None or node.has_proof or context.incumbent.routes is None:
            return Result.NOTHING
        cutoff = context.incumbent.cutoff - self._early_bound.of_variables
        if not cutoff - bounds.flow_bound < context.settings.pricing.fixing_gap * self._last_gap:
            return Result.NOTHING
        self._last_gap, useful = cutoff - bounds.flow_bound, np.ones(fleet.num_arcs, bool)
        for number, arcs in bounds.useless_arcs(cutoff):
            useful[fleet.arcs_of(number)][arcs] = False
            if context.budget.should_stop():
                break
        keep_arcs(node, useful)
        return Result.NOTHING
