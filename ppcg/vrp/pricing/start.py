"""The step that starts column generation at the root, and keeps it fed."""

from __future__ import annotations

from collections.abc import Callable

from ..._support.validate import Floats
from ...result import Status
from ..master.routes import Routes
from ..primal.improver import Improver
from ..search.active import ActiveNode
from ..search.step import Outcome, Result

_WAITING_SLICE = 0.2  # of work
_CLEAR_LEAD = 0.1  # of the bound


class StartMaster:
    """A round's work and the number of rounds both grow with the arcs. So on a very large graph, local search
    first gets as much work as those rounds would take to be of any use.

    The box moves to `first_duals`, unless the LP is solved before they are there, or its own duals promise
    far more. Until the first proof, the master also gets the routes of each better plan.
    """

    name = "starting the master"

    def __init__(self, improver: Improver, first_duals: Callable[[ActiveNode], Floats | None]) -> None:
        self._improver, self._first_duals = improver, first_duals
        self._has_started, self._wants_duals, self._plan_cost = False, True, float("inf")

    def __call__(self, node: ActiveNode) -> Outcome:
        context, incumbent = node.context, node.context.incumbent
        if not self._has_started:
            wait = context.settings.early_bound.wait_per_squared_arc * node.fleet.num_arcs**2
            if context.budget.work < wait and self._improver.is_working:
                self._improver.work_until(self._improver.work + _WAITING_SLICE)
                return Result.CHANGED
            if not context.memory.claim_for_master():
                context.budget.stop(Status.MEMORY_LIMIT)
                return Result.NOTHING
            self._has_started = True
        self._wants_duals &= not node.is_priced and node.data.warm_start.duals is None
        is_ahead = node.promise > node.bound + _CLEAR_LEAD * abs(node.bound)
        if self._wants_duals and not is_ahead and (duals := self._first_duals(node)) is not None:
            node.lp.box.centre, node.lp.box.scale, self._wants_duals = duals, context.dual_scale, False
            node.lp.box.restart(context.settings.stabilisation.first_radius)
        if incumbent.cost < self._plan_cost and not node.has_proof:
            self._plan_cost = incumbent.cost
            node.add_routes(Routes.of(node.fleet, incumbent.routes or ()))
        return Result.NOTHING
