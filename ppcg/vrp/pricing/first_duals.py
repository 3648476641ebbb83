"""Where the duals of the root start from."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence

import numpy as np

from ..._support.validate import Floats
from ...errors import InputError
from ..given.stops import Stopped, route_through
from ..model.fleet import Fleet, Route
from ..search.active import ActiveNode
from ..search.budget import Budget

_WORK_PER_STOP = 5e-6
_MOST_STOPS = 100_000  # to be followed, over all routes without each of their customers
_TYPICAL_CHANGE = 0.1  # of a dual, as a share of their mean


class FirstDuals:
    """For the base rows: those of the early bound. But that sees only arcs and rates. Where rules charge
    most of the cost, the first plan says more, also of how large the duals are."""

    def __init__(self, early_duals: Callable[[ActiveNode], Floats | None]) -> None:
        self._early_duals, self._has_seen_a_plan = early_duals, False
        self._of_plan: Floats | None = None

    def __call__(self, node: ActiveNode) -> Floats | None:
        context, fleet, plan = node.context, node.fleet, node.context.incumbent.routes
        if plan and not self._has_seen_a_plan:
            self._has_seen_a_plan = True
            is_short = sum(len(path.arcs) ** 2 for _, path in plan) <= _MOST_STOPS
            if is_short and _charges(fleet, plan) > abs(context.incumbent.cost) / 2:
                self._of_plan = _marginal_costs(fleet, plan, context.budget)
                typical = _TYPICAL_CHANGE * np.abs(self._of_plan[: fleet.size]).mean()
                context.dual_scale = max(typical / fleet.costs.typical, 1.0)
        return self._early_duals(node) if self._of_plan is None else self._of_plan


def _charges(fleet: Fleet, plan: Sequence[Route]) -> float:
    """Of the rules that state no rate."""
    return sum(
        report.get("cost", 0.0)
        for number, path in plan
        for rule, report in zip(fleet.problems[number].rules, path.rules, strict=True)
        if not rule._rates()
    )


def _marginal_costs(fleet: Fleet, plan: Sequence[Route], budget: Budget) -> Floats:
    """A customer gets what its route would save without it, and a type what is left of its routes' costs."""
    customers = np.where(fleet.is_optional, fleet.skip_costs, 0.0)
    left, driven = np.zeros((2, len(fleet.problems)))
    for route in plan:
        (number, path), served = route, fleet.customers(route)
        nodes = fleet.problems[number].arcs[path.arcs[:-1], 1].tolist()
        customers[served] = path.cost / len(served)
        for stop, customer in enumerate(fleet.customer_of[nodes].tolist() if len(served) > 1 else ()):
            if customer >= 0 and not budget.should_stop():
                budget.spend(_WORK_PER_STOP * (10 + len(nodes)))
                with contextlib.suppress(InputError, Stopped):
                    rest = route_through(fleet, number, nodes[:stop] + nodes[stop + 1 :], budget.should_stop)
                    customers[customer] = path.cost - rest.path.cost
        left[number] += path.cost - customers[served].sum()
        driven[number] += 1
    return np.append(np.minimum(customers, fleet.skip_costs), np.minimum(left / driven.clip(min=1), 0))
