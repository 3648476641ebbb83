"""The front door for proven routes."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from .._support.files import FilePath
from .._support.limits import checked_bytes, checked_seconds, checked_threads
from .._support.validate import flag, whole_number
from ..errors import InputError
from ..problem import Problem
from ..result import Progress, Status
from .arguments import check_callback, checked_instance, checked_steering
from .checkpoint import Checkpoint
from .expressions import Expression
from .given.fixed import FixedRoutes
from .given.parallel_arcs import Effort
from .given.repair import feasible_parts
from .given.routes import checked_routes, stated_routes
from .given.stops import START_WORK, Stopped
from .instance import Instance
from .links.hooks import Separate, checked_hooks
from .model.fleet import Fleet, check_size
from .result import RootResult, RoutingResult
from .search.budget import Budget
from .search.context import Context
from .search.run import Explore, explain, prove
from .search.settings import Settings
from .workers.coordinator import Coordinator
from .workers.crew import check_executor
from .workers.messages import Job


def solve(
    problem: Problem | Instance,
    *,
    vehicles: int | tuple[int, int] | None = None,
    initial: Iterable[Any] | RoutingResult | RootResult | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    callback: Callable[[Progress], bool | None] | None = None,
    seed: int = 0,
    gap: float | None = None,
    cutoff: float | None = None,
    node_limit: int | None = None,
    work_limit: float | None = None,
    separate: Separate | None = None,
    branch_on: Iterable[Expression] | None = None,
    fixed: Iterable[Any] | RoutingResult | RootResult | None = None,
    repair: bool = False,
    checkpoint: FilePath | None = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> RoutingResult:
    """Find the cheapest routes that serve the customers, and prove it.

    Parameters
    ----------
    problem
        An Instance, or a Problem whose source and target are the depot.
    vehicles
        For a fleet of one type: the most routes, or the least and the most. By default it is the type's own,
        which for a Problem is `problem.metadata["vehicles"]`, or no limit.
    initial
        A solution to start from: a result, routes as for `evaluate`, or `(routes, vehicle_types)`.
    time_limit, threads, memory_limit, callback
        As for `ppcg.solve`. When it is stopped, the result has the best routes so far and a valid bound.
        The memory limit covers all that the solve allocates.
    seed
        Of all random choices. With one thread, the same arguments give the same routes, bound and `stats`.
    gap
        Stop with status "gap_limit" once `result.gap` is at most this.
    cutoff
        Look only for plans that cost at most this. If there is none, the status is "cutoff".
    node_limit
        The most nodes of the tree, with status "node_limit"; 1 is the root, with its cuts.
    work_limit
        The most `result.stats.work`, with status "work_limit"; 1 takes about a second of one core.
    separate
        Gets a `Point` of the LP, or a plan before that is accepted, and returns constraints that every wanted
        plan meets. A plan is accepted if it breaks none of them. It is called in the caller's thread.
    branch_on
        Expressions that are whole in every plan. They are tried before the solver's own branches.
    fixed
        Routes that every plan has, given as for `initial`. They come first in the result.
    repair
        Whether `initial` may be a part of a plan, or a broken one. Local search starts from what is feasible.
    checkpoint
        A file. The search is saved there at least once a minute and whenever it stops, and goes on from it if
        it exists. Limits count for each call, and `stats` add up.
    workers
        Processes that share the tree. With several, `threads` (by default 1) and `memory_limit` are for each.
    executor
        A `concurrent.futures` executor or a Dask client's, which runs the workers. It is left open. Without
        one, they are processes of this machine. `separate` is called in each.

    Raises
    ------
    InputError
        If an argument is not valid, `initial` is no solution, a `fixed` route cannot be driven, or a
        constraint from `separate` breaks a plan that it has accepted. Likewise if `checkpoint` is damaged, is
        of another instance, or was made with a tighter `cutoff`, `fixed` or `vehicles`.
    KeyboardInterrupt
        On Ctrl-C. Its attribute `result` has what was found.
    """
    steering = checked_steering(seed, gap, cutoff, node_limit, work_limit)
    budget = Budget(checked_seconds(time_limit), steering.work_limit)
    is_shared = (workers := whole_number(workers, "workers", least=1)) > 1 or executor is not None
    check_executor(executor)
    limits = checked_threads(1 if threads is None and is_shared else threads), checked_bytes(memory_limit)
    check_callback(callback)
    if flag(repair, "repair") and initial is None:
        raise InputError("repair needs initial, the plan that is to be repaired")
    instance = checked_instance(problem, vehicles)
    check_size(instance)
    hooks, fleet = checked_hooks(separate, branch_on), Fleet(instance, has_lazy_rows=separate is not None)
    kept = FixedRoutes(fleet, fixed)
    context = Context(kept.rest, budget, steering, Settings(), *limits, callback, hooks=kept.hooks(hooks))
    job = Job(instance, kept.as_argument(), hooks, steering, context.settings, *limits)
    explore = Coordinator(context, job, workers, executor).explore if is_shared else None
    saved = None if checkpoint is None else Checkpoint(checkpoint, context, kept, hooks)
    try:
        return run(context, initial, repair, kept, explore)
    finally:
        if saved is not None:
            saved.save()


def run(
    context: Context,
    initial: Any = None,
    repair: bool = False,
    fixed: FixedRoutes | None = None,
    explore: Explore | None = None,
) -> RoutingResult:
    status, fixed = None, fixed or FixedRoutes(context.fleet)
    try:
        if initial is not None:
            with contextlib.suppress(Stopped):
                _start_from(context, fixed, initial, repair)
        status = prove(context, explore)
        cause = context.cause = explain(context) if status is Status.INFEASIBLE else None
        return _result(
            context, fixed, status, cause and "beside the fixed routes, " * bool(fixed.routes) + cause
        )
    except KeyboardInterrupt as interrupt:
        interrupt.result = _result(context, fixed, status or Status.INTERRUPTED)  # type: ignore[attr-defined]
        raise


def _start_from(context: Context, fixed: FixedRoutes, initial: Any, repair: bool) -> None:
    """The plan comes with its values, so that it is kept however soon the solve ends."""
    fleet, effort = fixed.whole, Effort(context.budget.should_stop, START_WORK)
    others = fixed.others(stated_routes(fleet, initial, "initial"))
    try:
        routes = checked_routes(fleet, [*fixed.as_given(), *others], effort, "initial")
    except InputError:
        if not repair:
            raise
        context.part_of_a_plan = feasible_parts(fleet, others, effort, fixed.routes)
        context.incumbent.offer(context.part_of_a_plan)
    else:
        values = fleet.links.fitting_values(fleet.usage(routes)) if fleet.links else None
        context.incumbent.offer(routes[len(fixed.routes) :], values)


def _result(context: Context, fixed: FixedRoutes, status: Status, cause: str | None = None) -> RoutingResult:
    incumbent, stats = context.incumbent, context.all_stats()
    last = incumbent.progress()
    if status is Status.INFEASIBLE:
        last = replace(last, bound=math.inf)
    routes = incumbent.routes if incumbent.is_shown else None
    history = [*incumbent.history, last]
    result = RoutingResult(
        status, last.cost, last.bound, None, None, None, last.seconds, stats, history, cause
    )
    if routes is not None:
        result = replace(result, **fixed.whole.for_user([*fixed.routes, *routes], incumbent.values))
    if routes is not None and context.cost_bound is not None:
        result = replace(result, cost_bound=context.cost_bound + context.fleet.paid)
    return result._of(fixed.whole.instance)
