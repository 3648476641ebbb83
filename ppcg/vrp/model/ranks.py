"""Prices for leaving customers out that outweigh all costs, so that plans rank by what they serve first."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..instance import Instance
from .customers import Customers


class Ranks(NamedTuple):
    """Every price is a multiple of `unit`, which is above the `most_cost` of any plan's routes."""

    unit: int
    most_cost: float

    @classmethod
    def of(cls, instance: Instance) -> Ranks | None:
        prices = instance.optional.values()
        if not (prices and all(price >= 0 and price.is_integer() for price in prices)):
            return None
        unit, most = math.gcd(*map(int, prices)), most_cost(instance)
        return cls(unit, most) if unit > most else None

    def is_least(self, prices: float, bound: float) -> bool:
        """Whether a bound on the whole cost shows that no plan pays less than these prices."""
        return not prices or bound > prices - self.unit + self.most_cost


def most_cost(instance: Instance) -> float:
    """Of any plan's routes: the dearest way to each customer, and the dearest ends of each vehicle.

    It is infinite where that is no bound, or where routes may cost less than nothing.
    """
    customers = Customers([own.problem for own in instance.vehicle_types])
    if (
        instance._linked
        or instance.visits
        or customers.stations
        or any(own._has_cost for own in customers.rules)
    ):
        return math.inf
    dearest, ends = np.zeros(customers.size + 1), 0.0
    for own in instance.vehicle_types:
        problem, heads = own.problem, own.problem.arcs[:, 1]
        if min(own.fixed_cost, problem.costs.min(initial=0), problem.node_costs.min()) < 0:
            return math.inf
        costs = problem.costs + problem.node_costs[heads]
        np.maximum.at(dearest, customers.customer_of[heads], costs)
        routes = customers.size if own.most is None else min(own.most, customers.size)
        first = own.fixed_cost + problem.node_costs[problem.source]
        ends += routes * (first + costs[heads == problem.target].max(initial=0))
    return float(dearest[:-1].sum() + ends)
