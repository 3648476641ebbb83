"""The front door for the root bound."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._support.limits import checked_bytes, checked_seconds, checked_threads
from .._support.validate import flag
from ..errors import InputError
from ..pricer import Pricer
from ..problem import Problem
from ..result import Status
from .arguments import Steering, check_callback, checked_instance
from .instance import Instance
from .master.lp import Solution
from .model.fleet import Fleet, check_size
from .pricing.price import PriceExactly
from .pricing.pricers import DualsTooLargeError
from .pricing.source import Found
from .primal.dives import dive_from
from .primal.short_list import search_short_list
from .result import RootResult, Round
from .search.active import ActiveNode
from .search.budget import Budget
from .search.context import Context
from .search.log import ProofLog
from .search.node import Node
from .search.open_nodes import OpenNodes
from .search.run import explain, guarded, refute
from .search.settings import Pricing, Settings
from .search.step import Finish, Outcome, Result, Step
from .search.tree import Tree

_SETTINGS = Settings(pricing=Pricing(ng_sizes=(), unpriced_gap=0.0))  # the LP is the one that was asked for
_DIVING_ROUNDS = 500
_LISTED = 1500


def solve_root(
    problem: Problem | Instance,
    *,
    vehicles: int | tuple[int, int] | None = None,
    time_limit: float | None = None,
    pricer: Pricer | None = None,
    integer: bool = True,
    callback: Callable[[Round], bool | None] | None = None,
    ng_sets: int | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
) -> RootResult:
    """Solve the set-partitioning LP in which every customer has its visits, with the instance's constraints.

    Parameters
    ----------
    problem, vehicles, time_limit, threads, memory_limit
        As for `solve`.
    pricer
        Where `problem` is a Problem, a `Pricer` for it with settings of your own, such as ng-routes.
    integer
        Whether to look for an integer solution among the columns afterwards.
    callback
        Called with a `Round` after each round of pricing. Returning True stops with status "interrupted".
    ng_sets
        In place of `pricer`: price each type's ng-routes, with sets of this size.

    Raises
    ------
    InputError
        If an argument is not valid.
    KeyboardInterrupt
        On Ctrl-C. Its attribute `result` has what was found.
    """
    budget, instance = Budget(checked_seconds(time_limit)), checked_instance(problem, vehicles)
    if pricer is not None and getattr(pricer, "problem", None) is not problem:
        raise InputError("pricer must be a ppcg.Pricer for the same problem")
    if pricer is not None and ng_sets is not None:
        raise InputError("give either pricer or ng_sets, not both")
    check_callback(callback)
    check_size(instance)
    limits = checked_threads(threads), checked_bytes(memory_limit)
    context = Context(Fleet(instance), budget, Steering(), _SETTINGS, *limits)
    rounds = _Rounds(context, callback, flag(integer, "integer"))
    steps: list[Step] = [PriceExactly(rounds.watch), *[_FindRoutes()] * integer, Finish()]
    try:
        if not context.memory.claim_for_master():
            budget.stop(Status.MEMORY_LIMIT)
        elif pricer is not None or ng_sets is not None:
            context.pricers.given = [pricer] if pricer else context.pricers.build(ng_sets)
        if refute(context):
            return rounds.result(Status.INFEASIBLE, context.cause)
        guarded(context, Tree(context, OpenNodes(Node()), lambda _: steps, ProofLog(context)).run)
        if context.incumbent.bound == math.inf and not rounds.has_converged:
            return rounds.result(Status.INFEASIBLE, explain(context))
        return rounds.result(Status.OPTIMAL if rounds.has_converged else budget.status or Status.INTERRUPTED)
    except KeyboardInterrupt as interrupt:
        interrupt.result = rounds.result(Status.INTERRUPTED)  # type: ignore[attr-defined]
        raise


class _Rounds:
    """Keeps the best Lagrangian bound, in which a reduced cost within the tolerance counts as zero."""

    def __init__(
        self, context: Context, callback: Callable[[Round], bool | None] | None, wants_routes: bool
    ) -> None:
        self._context, self._callback, self._wants_routes = context, callback, wants_routes
        self._bound, self._noise, self.has_converged = -math.inf, 0.0, False
        self._effort = 0, 0, 0.0

    def watch(self, node: ActiveNode, solution: Solution, found: Found) -> None:
        context, fleet, duals = self._context, node.fleet, solution.duals
        if context.pricing_rounds == self._effort[0]:  # it was stopped before it could price
            return
        least = np.zeros(len(found.least)) if found.is_proven and not len(found.routes) else found.least
        self._bound = max(self._bound, duals.bound(least, fleet.most, safely=False))
        self._noise, self.has_converged = node.lp.box.tolerance / 10, node.is_solved and node.point.is_proven
        rounds, columns, _ = self._effort = (
            context.pricing_rounds,
            context.stats.columns,
            context.pricers.seconds,
        )
        if self._callback is not None:
            by_node = np.append(duals.values[: fleet.size], 0.0)[fleet.customer_of]
            figures = (
                solution.objective,
                self._bound,
                columns,
                by_node,
                min(float(duals.values[fleet.size]), 0.0),
            )
            if self._callback(Round(rounds, context.budget.seconds, *figures)):
                context.budget.stop(Status.INTERRUPTED)

    def result(self, status: Status, cause: str | None = None) -> RootResult:
        incumbent, seconds = self._context.incumbent, self._context.budget.seconds
        if status is Status.INFEASIBLE:
            return RootResult(status, math.inf, None, None, *self._effort, seconds, cause)
        bound = 0.0 if abs(self._bound) < self._noise else self._bound
        result = RootResult(status, bound, None, None, *self._effort, seconds)
        if incumbent.routes is None or not self._wants_routes:
            return result
        bound = incumbent.cost if incumbent.cost < bound + self._noise else bound
        fleet = self._context.fleet
        plan = fleet.for_user(incumbent.routes, incumbent.values)
        return replace(result, bound=bound, cost=incumbent.cost, **plan)._of(fleet.instance)


class _FindRoutes:
    """Dives, and then a short search among the routes of least reduced cost."""

    name = "finding routes"

    def __call__(self, node: ActiveNode) -> Outcome:
        context, duals, work = node.context, node.point.duals, max(node.context.budget.work, 0.5) / 2
        with contextlib.suppress(DualsTooLargeError):
            dive_from(node, _DIVING_ROUNDS)
            for share in (1, 0.5, 0.25) if not node.is_done else ():
                gap = share * node.gap
                listed = context.pricers.routes_below(duals, node.restrictions, gap, _LISTED, work, "cost")
                context.pool.add(listed.routes)
                if listed.is_proven:
                    break
            if not node.is_done:
                search_short_list(node, work)
        return Result.NOTHING
