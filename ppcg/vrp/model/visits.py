"""By how many routes each customer is visited, and what that says of the number of routes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._support.validate import Floats

if TYPE_CHECKING:
    from .fleet import Fleet

_LEAST_ESTIMATE, _MOST_ESTIMATE = 100, 10_000  # of the routes of a type that nothing limits


class Visits(NamedTuple):
    """By customer. Each visit short of the least costs its `skip_costs`, which may be infinite."""

    least: Floats
    most: Floats
    skip_costs: Floats


def visits_of(fleet: Fleet) -> Visits:
    """A customer that needs no visit is one that needs a visit and may be left out for nothing."""
    least, most, skip_costs = np.ones(fleet.size), np.ones(fleet.size), np.full(fleet.size, np.inf)
    for name, cost in fleet.instance.optional.items():
        skip_costs[fleet.customer_of[fleet.node(name, "optional")]] = cost
    for name, (low, high) in fleet.instance.visits.items():
        customer = fleet.customer_of[fleet.node(name, "visits")]
        most[customer] = math.inf if high is None else high
        least[customer] = min(max(low, 1), most[customer])
        skip_costs[customer] = skip_costs[customer] if low else 0.0
    return Visits(least, most, skip_costs)


def most_routes(fleet: Fleet) -> tuple[Floats, Floats]:
    """By type, a finite estimate of the most routes, and a limit that some best plan keeps to.

    Each route takes a visit. Without links and gains, a plan also does without the routes that no least
    number of visits or vehicles needs.
    """
    stated = [math.inf if own.most is None else min(own.most, 2**53) for own in fleet.instance.vehicle_types]
    limits, needed = np.minimum(stated, fleet.most_visits.sum()), fleet.least_visits.sum() + fleet.least
    if not (fleet.visits_once or fleet.links or fleet.has_lazy_rows or fleet.costs.may_be_negative):
        limits = np.minimum(limits, needed)
    sides = [abs(side) for link in fleet.links.constraints for side in link[1:3] if math.isfinite(side)]
    return np.minimum(limits, needed + np.ceil(np.clip(sum(sides), _LEAST_ESTIMATE, _MOST_ESTIMATE))), limits
