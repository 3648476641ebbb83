"""A whole search, from the first look at the fleet to its status."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...errors import InputError
from ...result import Status
from ..arguments import Steering
from ..causes.explain import plain_cause, proven_cause
from ..causes.links import clashing_constraints
from ..instance import Instance
from ..master.routes import NO_ROUTES
from ..model.fleet import Fleet
from ..pricing.price import PriceExactly
from ..pricing.pricers import DualsTooLargeError
from .context import Context
from .log import Log, ProofLog
from .node import Node
from .open_nodes import OpenNodes
from .ranked import SettleCosts
from .searcher import Searcher
from .step import Finish
from .tree import Tree

Explore = Callable[
    [Searcher, float], Status | None
]  # in place of the searcher's own run, up to so many nodes

_LEAST_WORK_FOR_A_CAUSE = 1.0


def prove(context: Context, explore: Explore | None = None) -> Status:
    incumbent, budget = context.incumbent, context.budget
    if refute(context):
        return Status.INFEASIBLE
    incumbent.raise_bound(context.fleet.costs.plain_bound())
    incumbent.offer([])  # a plan if all customers are optional
    if not (context.fleet.is_partitioning or context.fleet.most.any()):
        incumbent.raise_bound(incumbent.settle(NO_ROUTES))
    if not budget.should_stop():
        context.count_fewest_routes()
        guarded(context, partial(_search, context, explore))
    if context.stats.nodes <= 1:
        context.note_root_bound()
    assert budget.status is not None
    return incumbent.proven_status if incumbent.is_proven else budget.status


def refute(context: Context) -> bool:
    """Whether a plain cause shows that there is no plan. The context then has it."""
    context.cause = context.cause or (
        None if context.incumbent.routes else plain_cause(context.fleet, context.budget.should_stop)
    )
    return context.cause is not None


def guarded(context: Context, search: Callable[[], object]) -> None:
    """Duals also outgrow what a pricer takes where there is no plan at any cost."""
    try:
        search()
    except DualsTooLargeError as error:
        fleet, budget, settings = context.fleet, context.budget, context.settings
        costless = Context(fleet, budget, Steering(), settings, 1, context.memory_limit, is_costless=True)
        open_nodes = OpenNodes(Node())
        Tree(costless, open_nodes, lambda _: [PriceExactly(), Finish()], Log()).run()
        if not open_nodes:
            context.incumbent.raise_bound(math.inf)
        elif not context.budget.should_stop():
            raise InputError(str(error)) from None


def explain(context: Context) -> str | None:
    """Why the search found no plan, within the limits that are left. None if no cause is proven."""
    if context.cause is not None:
        return context.cause
    fleet, budget = context.fleet, context.budget.renewed(max(context.budget.work, _LEAST_WORK_FOR_A_CAUSE))
    if cause := proven_cause(fleet, lambda: budget.seconds_left, budget.should_stop):
        return cause

    def has_plan(instance: Instance) -> bool | None:
        own, any_plan = budget.renewed(budget.work_left), Steering(gap=math.inf)
        other = Context(
            Fleet(instance, closed=fleet.closed), own, any_plan, context.settings, 1, context.memory_limit
        )
        try:
            status = prove(other)
        except InputError:  # its cost can fall without end
            return None
        finally:
            budget.spend(own.work)
        return False if status is Status.INFEASIBLE else other.incumbent.routes is not None or None

    if fleet.has_lazy_rows and (is_feasible := has_plan(fleet.instance)) is not False:
        return "no plan meets the constraints from separate" if is_feasible else None
    if fleet.links.constraints and (cause := clashing_constraints(fleet.instance, has_plan)):
        return cause
    types = fleet.instance.vehicle_types
    if all(own.most is None or own.most >= fleet.most_visits.sum() for own in types):
        return None
    unlimited = tuple(replace(own, vehicles=(own.least, None)) for own in types)
    if not has_plan(replace(fleet.instance, vehicle_types=unlimited)):
        return None
    if all(own.most is not None for own in types):
        return f"a fleet of {sum(own.most or 0 for own in types)} is too small to serve every customer"
    limits = [
        f"{own.most} of {fleet.instance._type_name(k)}" for k, own in enumerate(types) if own.most is not None
    ]
    return f"a fleet with {', '.join(limits)} is too small to serve every customer"


def _search(context: Context, explore: Explore | None) -> None:
    if context.experience and not context.memory.claim_for_master():  # a new root would claim it in its time
        return context.budget.stop(Status.MEMORY_LIMIT)
    if not context.experience:
        context.take_up([Node(bound=context.incumbent.bound)], {})
    searcher = Searcher(context, SettleCosts(context, prove) if context.fleet.is_optional.any() else None)
    context.report_experience, node_limit = (
        searcher.experience,
        context.stats.nodes + context.steering.node_limit,
    )
    if limit := explore(searcher, node_limit) if explore else searcher.run(ProofLog(context), node_limit):
        context.budget.stop(limit)
