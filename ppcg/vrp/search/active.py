"""A node while it is worked on: its data, unpacked into an LP."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..master.box import Box
from ..master.duals import Duals
from ..master.lp import MasterLp
from ..master.point import Point
from ..master.route_use import RouteUse
from ..master.routes import Routes
from ..master.rows import Restrictions, Row
from ..pricing.listed import ListPricing
from ..pricing.named import NamedRoutePricing
from .incumbent import NO_CUTOFF
from .node import Node, WarmStart

if TYPE_CHECKING:
    from ..pricing.source import Source
    from .context import Context

_WARM_ROUTES_PER_ROW = 2  # from a list; more are quickly priced again


class ActiveNode:
    """Its LP is its own, so a probe or a dive works on another of these and leaves this one as it is.

    `point` is the LP's solution when pricing last came to an end, and `objective` and `duals` are of the last
    solve.
    """

    point: Point

    def __init__(self, data: Node, context: Context) -> None:
        self.data, self.context, self.fleet, self.bound = data, context, context.fleet, data.bound
        self.objective = -np.inf
        self.promise = -np.inf  # the best bound, if the routes that pricing found had been the best
        self.duals: Duals | None = None
        self.has_proof = False  # whether pricing has ever proven a point of it
        self.was_priced = False  # whether it has ever had a `point`
        self.is_priced = False  # whether `point` is there, and belongs to the last solve
        self.proven_with: set[Row] | None = None  # the rows at the last proof
        if data.on_trial:
            self.proven_with = {*data.cuts, *data.decisions} - set(data.on_trial)

    @cached_property
    def lp(self) -> MasterLp:
        context, data, start = self.context, self.data, self.data.warm_start
        box = Box(
            self.fleet,
            context.fewest,
            context.settings.stabilisation,
            start.duals,
            context.is_costless,
            context.dual_scale,
        )
        if start.radius is not None:
            box.restart(start.radius)
        lp = MasterLp(self.fleet, context.fewest, box, context.budget, context.is_costless)
        lp.add_rows([*context.constraints, *data.cuts, *data.decisions])
        lp.add_routes(start.routes)
        if start.basis is not None:
            lp.restore(start.basis, start.is_basic)
        if data.listed is None:
            context.ng_sets.merge(data.ng_sets)
            is_closed = start.routes.with_any(~self.restrictions.arcs[start.routes.arcs])
            lp.discard_routes(is_closed | context.ng_sets.rule_out(start.routes))
        return lp

    @cached_property
    def restrictions(self) -> Restrictions:
        fleet, data = self.fleet, self.data
        if data.usable is None or data.listed is not None:
            arcs = np.concatenate([fleet.usable_arcs(number) for number in range(len(fleet.problems))])
        else:
            arcs = np.unpackbits(data.usable, count=fleet.num_arcs).view(bool)
        restrictions = Restrictions(arcs, fleet.most.copy(), data.fixings)
        for row in data.decisions:
            row.quantity.restrict(row, restrictions, fleet)
        self.context.budget.spend(2e-9 * fleet.num_arcs * (1 + len(data.decisions)))
        return restrictions

    @cached_property
    def source(self) -> Source:
        """Where its columns come from."""
        if self.data.listed is not None:
            return ListPricing(self.data.listed, self.data.usable, self.context)
        if named := {row.quantity: None for row in self.data.decisions if isinstance(row.quantity, RouteUse)}:
            return NamedRoutePricing(list(named), self.restrictions.arcs, self.context)
        return self.context.labeling

    @property
    def is_solved(self) -> bool:
        """Whether `point` solves the LP as it is now."""
        return self.is_priced and self.lp.is_solved

    @property
    def is_done(self) -> bool:
        return self.bound > self.context.incumbent.cutoff or self.context.budget.should_stop()

    @property
    def gap(self) -> float:
        """No plan of interest drives a route whose reduced cost at the proven `point` is this or more."""
        cutoff = self.context.incumbent.cutoff
        if not self.point.is_proven or cutoff >= NO_CUTOFF:
            return np.inf
        return cutoff - self.point.bound + self.lp.box.tolerance

    @property
    def is_far_off(self) -> bool:
        """Whether the LP is so far above the cutoff that more routes will hardly bring it back."""
        cutoff = self.context.incumbent.cutoff
        return self.objective > cutoff + abs(cutoff) + self.fleet.size * self.fleet.costs.typical

    @property
    def cuts(self) -> list[Row]:
        return [row for row in self.lp.rows if row not in self.lasting_rows]

    @cached_property
    def lasting_rows(self) -> set[Row]:
        return {*self.context.constraints, *self.data.decisions}

    def add_routes(self, routes: Routes) -> None:
        """Those that the LP lacks, apart from a round of pricing."""
        self.lp.add_routes(new := routes.apart_from(self.lp.routes))
        self.context.stats.columns += len(new)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def is_on_trial(self, row: Row) -> bool:
        return not (row.quantity.is_robust or self.proven_with is None or row in self.proven_with)

    def as_it_stands(self) -> Node:
        """For another search to go on with. A root that has no proof yet keeps its early steps."""
        if self.duals is None:
            return replace(self.data, bound=self.bound)
        return replace(
            data := self.saved(),
            on_trial=tuple(filter(self.is_on_trial, self.cuts)),
            warm_start=data.warm_start._replace(radius=self.lp.box.radius),
            lacks_proof=self.data.is_fresh_root and not self.has_proof,
        )

    def saved(self) -> Node:
        """As plain data again, after a solve."""
        lp, (basis, statuses), decisions = self.lp, self.lp.statuses(), set(self.data.decisions)
        rows = list(lp.rows)
        order = sorted(range(len(rows)), key=lambda place: rows[place] in decisions)
        base = lp.num_rows - len(rows)
        basis = basis._replace(rows=np.append(basis.rows[:base], basis.rows[base:][order]))
        is_basic, kept = statuses == 1, np.ones(len(statuses), bool)
        if self.data.listed is not None:
            kept[np.argsort(lp.reduced_costs(), kind="stable")[_WARM_ROUTES_PER_ROW * lp.num_rows :]] = False
        kept |= is_basic
        return replace(
            self.data,
            bound=self.bound,
            decisions=tuple(row for row in rows if row in decisions),
            cuts=tuple(self.cuts),
            on_trial=(),
            lacks_proof=False,
            usable=np.packbits(self.source.usable(self)),
            fixings=self.restrictions.fixings if self.data.listed is None else None,
            ng_sets=self.context.ng_sets.sets,
            warm_start=WarmStart(lp.routes.take(kept), lp.box.centre, basis, is_basic[kept]),
        )
