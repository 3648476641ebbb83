"""Keeps the duals of the base rows from jumping."""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ...bcp.master import Master, Prices
from ..search import REDUCED_COST_NOISE
from ..variables import Variables

_LARGEST_DUAL = 2.0**20  # in units, so that rounding stays far below the tolerance
_ZERO = 1e-7
# The half width, as a share of a typical cost, and the factors by which it changes.
_FIRST_RADIUS, _LEAST_RADIUS = 0.75, 0.03
_AFTER_GAIN, _AFTER_LOSS, _WHEN_BINDING = 1.2, 0.9, 2.0
_WIDE_RADIUS, _NARROW_RADIUS = 10.0, 0.3  # at a restart


class Box:
    """Duals of a degenerate master jump between extremes, and price routes that no solution wants. So they
    are kept in a box around a centre, the duals with the best Lagrangian value so far (the boxstep method).

    Each base row has two slacks, whose costs are the sides of the box. The one that fills the row keeps the
    LP feasible. The one that lets it spill is at most 1, which keeps the LP bounded.

    CLP's tolerances are absolute, so it gets costs divided by `unit`. That follows the box and not the
    dearest arc, which may stand for "no road".
    """

    def __init__(self, variables: Variables, costless: bool = False) -> None:
        fleet = variables.fleet
        self._variables = variables
        self._typical = 1.0 if costless else fleet.typical_cost
        self._cost = variables.costs() * (not costless)
        # A customer's dual is at least about the cost of the cheapest way in.
        guess = 1.5 * fleet.cheapest_in + fleet.problems[0].node_costs[fleet.leaders]
        # Where the row of a type can pay for its vehicles, the customers' duals stay small.
        vehicles = np.maximum(fleet.fixed_costs, 0) * (variables.least > 0)
        self.centre = np.append(np.minimum(guess, fleet.skip_costs), vehicles) * (not costless)
        self._sides = np.append(np.ones(fleet.size), np.maximum(fleet.most, fleet.least))
        self._lower_sides = np.append(np.ones(fleet.size), variables.least)
        self._radius = _FIRST_RADIUS * self._typical
        self._centre_best = -math.inf  # the least reduced cost at the centre, of the routes that are known
        self._largest_gain = 0.0  # minus the cost of the cheapest route
        self.unit = min(self._typical, 1.0)

    @property
    def tolerance(self) -> float:
        """A reduced cost that is no further below zero may be rounding."""
        return REDUCED_COST_NOISE * self.unit

    @property
    def num_columns(self) -> int:
        return 2 * len(self.centre)

    def add_to(self, master: Master) -> None:
        variables = self._variables
        master.add_columns(Sparse.units(variables.fills, variables.width), np.inf)
        master.add_columns(Sparse.units(variables.spills, variables.width), 1.0)
        self.apply(master)

    def binds(self, master: Master) -> bool:
        """Whether the last solve used a slack or the master's artificial column."""
        return bool(master.values[: 1 + self.num_columns].max() > _ZERO)

    def duals(self, prices: Prices) -> Floats:
        """Of the base rows."""
        return -prices.reduced[self._variables.gauges]

    def without_costs(self, prices: Prices) -> Prices:
        reduced = prices.reduced - self._cost
        reduced[self._variables.cost] = 0
        return Prices(prices.constant, reduced)

    def note_costs(self, costs: Floats) -> None:
        self._largest_gain = max(self._largest_gain, -costs.min(initial=0) * self._cost[self._variables.cost])

    def restart(self, master: Master, centre: Floats | None = None, narrow: bool = False) -> None:
        """For an LP with other rows or columns, whose duals may lie elsewhere. A narrow box saves rounds
        of pricing, and a wide one solves of the LP."""
        self.centre = self.centre if centre is None else centre
        self._radius = (_NARROW_RADIUS if narrow else _WIDE_RADIUS) * self._typical
        self._centre_best = -math.inf
        self.apply(master)

    def follow(self, master: Master, duals: Floats, added: Sparse, reduced: Floats) -> None:
        """Move after a round of pricing at `duals`, which added columns with these reduced costs."""
        variables, shift = self._variables, duals - self.centre
        best = reduced.min(initial=0)
        by_variable = np.zeros(variables.width)
        by_variable[np.append(variables.visits, variables.kinds)] = shift
        self._centre_best = (reduced + added.dot(by_variable)).min(initial=self._centre_best)
        fleet = max(master.values[master.tags[: len(master.values)] >= 0].sum(), 1.0)
        gain = self._worth(duals) - self._worth(self.centre)
        if not added.height or gain + fleet * (best - self._centre_best) > 0:
            self.centre, self._centre_best = duals, best
            if self.binds(master):  # a box that grew for no reason would cost precision
                self._radius *= _AFTER_GAIN if added.height else _WHEN_BINDING
        else:
            self._radius *= _AFTER_LOSS
        self.apply(master)

    def apply(self, master: Master) -> None:
        variables = self._variables
        radius = self._radius = max(self._radius, _LEAST_RADIUS * self._typical, 1e3 * self.tolerance)
        reach = np.abs(self.centre) + radius
        largest = max(reach.max(), self._largest_gain)
        self.unit = 2.0 ** math.floor(math.log2(max(min(self._typical, 1.0), largest / _LARGEST_DUAL)))
        self._cost[variables.fills], self._cost[variables.spills] = self.centre + radius, radius - self.centre
        master.set_costs(self._cost.copy(), self.unit, penalty=4 * reach @ self._sides)

    def _worth(self, duals: Floats) -> float:
        """What the base rows add to the Lagrangian value. A positive dual belongs to a row's lower side."""
        return float(np.where(duals > 0, self._lower_sides, self._sides) @ duals)
