"""What a look at all of a fleet's costs tells: their size, their common step, and a first bound."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._support.validate import Floats
from ._arcs import common_divisor, ways_in

if TYPE_CHECKING:
    from .fleet import Fleet

_MOST_DECIMALS = 6


class Costs:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        parts = [part for problem in fleet.problems for part in (problem.costs, problem.node_costs)]
        self._parts = [*{id(part): part for part in parts}.values(), fleet.skip_costs[fleet.is_optional]]

    @cached_property
    def smallest_in(self) -> Floats:
        """By customer, the cost nearest to zero of an arc into it: a big-M of either sign only if all are."""
        fleet, costs = self._fleet, np.concatenate([smallest for _, smallest in self._ways_in])
        order = np.lexsort((-costs, -np.abs(costs)))
        by_customer = np.zeros(fleet.size + 1)
        by_customer[np.tile(fleet.customer_of, len(fleet.problems))[order]] = costs[order]  # the last stays
        return np.nan_to_num(by_customer[:-1], posinf=0.0)

    @cached_property
    def typical(self) -> float:
        mean = np.abs(self.smallest_in).sum() / max(self._fleet.size, 1)
        return float(mean or min(np.abs(part[part != 0]).min(initial=1.0) for part in self._parts))

    @cached_property
    def ceiling(self) -> float:
        """A cost that few plans pass, if any: they seldom have more than two arcs per customer."""
        largest = max(part.max(initial=0) for part in self._parts)
        fleet = self._fleet
        stops = fleet.num_nodes + (fleet.least_visits.sum() - fleet.size)
        return float(4 * stops * largest + self.typical + np.abs(fleet.links.variables.costs).sum())

    @cached_property
    def may_be_negative(self) -> bool:
        return any(part.min(initial=0) < 0 for part in self._parts)

    @property
    def has_dear_vehicles(self) -> bool:
        return bool(np.abs(self._fleet.fixed_costs).max() > 2 * self.typical)

    @property
    def has_dear_variables(self) -> bool:
        """Whole ones."""
        variables = self._fleet.links.variables
        return bool(np.abs(variables.costs[variables.is_integer]).max(initial=0) > 2 * self.typical)

    @cached_property
    def step(self) -> float:
        """A number of which the cost of every plan is a multiple, or zero."""
        charging = [(rule, own) for own in self._fleet.problems for rule in own.rules if rule._has_cost]
        _, _, costs, is_integer = self._fleet.links.variables
        if costs[~is_integer].any() or not all(rule._has_whole_cost(own) for rule, own in charging):
            return 0.0
        parts = self._parts + [np.ones(1)] * bool(charging) + [costs] * bool(len(costs))
        for scale in 10.0 ** np.arange(_MOST_DECIMALS + 1):
            divisor = 0.0
            if all((divisor := common_divisor(part, scale, divisor)) >= 0 for part in parts):
                return float(divisor / scale)
        return 0.0

    def plain_bound(self) -> float:
        """A bound that needs no search: each visit has its way in, and each route returns once."""
        fleet, of_variables = self._fleet, self._fleet.links.variables.least_cost
        if of_variables == -math.inf or (not fleet.visits_once and self.may_be_negative):
            return -math.inf
        cheapest, returns = np.append(fleet.skip_costs, 0.0), 0.0
        for problem, most, (ways, _) in zip(fleet.problems, fleet.most, self._ways_in, strict=True):
            costs = ways + problem.node_costs
            if (costs[fleet.stations] < 0).any():
                return -math.inf
            np.minimum.at(cheapest, fleet.customer_of, costs)
            returns += most * min(costs[problem.target], 0)
        return math.fsum([*(cheapest[:-1] * fleet.least_visits).tolist(), returns, of_variables])

    @cached_property
    def _ways_in(self) -> list[tuple[Floats, Floats]]:
        found = []
        for number, problem in enumerate(self._fleet.problems):
            leaving = np.zeros(problem.num_nodes)
            leaving[problem.source] = problem.node_costs[problem.source] * (problem.source != problem.target)
            found.append(ways_in(problem.arcs, problem.costs, self._fleet.usable_arcs(number), leaving))
        return found
