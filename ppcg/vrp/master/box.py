"""Keeps the duals of the base rows from jumping."""

from __future__ import annotations

import math

import numpy as np

from ..._support.validate import Floats
from ..model.fleet import Fleet
from ..search.settings import Stabilisation

REDUCED_COST_NOISE = 1e-6  # in the LP's units; ten times CLP's own tolerance
_LARGEST_DUAL = 2.0**20  # in those units, so that rounding stays far below the tolerance


class Box:
    """Duals of a degenerate master jump between extremes, and price routes that no plan wants. So they
    are kept in a box around a centre, the duals with the best Lagrangian value so far (the boxstep method).

    Each base row has two slacks, whose costs are the sides of the box. The one that fills the row keeps the
    LP feasible. The one that lets it spill is at most 1, which keeps the LP bounded.

    CLP's tolerances are absolute, so it gets costs divided by `unit`. That follows the box and not the
    dearest arc, which may stand for "no road".
    """

    def __init__(
        self,
        fleet: Fleet,
        fewest: Floats,
        settings: Stabilisation,
        centre: Floats | None,
        is_costless: bool,
        scale: float,
    ) -> None:
        self._settings, self._typical = settings, 1.0 if is_costless else fleet.costs.typical
        # When all customers' duals move, a type's must make up for that along a whole route.
        per_route = max(fleet.least_visits.sum() / max(fleet.most.sum(), 1), 1.0)
        self._widths = np.append(np.ones(fleet.size), np.full(len(fleet.problems), per_route))
        self.scale = scale  # of all radii
        most_visits = np.minimum(fleet.most_visits, np.maximum(fleet.least_visits, 1))
        self._upper_sides = np.append(most_visits, np.maximum(fleet.most, fleet.least))
        self._lower_sides = np.append(fleet.least_visits, fewest)
        self._largest_gain = 0.0  # minus the cost of the cheapest route
        self.centre = _first_guess(fleet, fewest) * (not is_costless) if centre is None else centre
        self.restart(settings.first_radius if centre is None else settings.wide_radius)

    @property
    def tolerance(self) -> float:
        """A reduced cost that is no further below zero may be rounding."""
        return REDUCED_COST_NOISE * self.unit

    @property
    def radius(self) -> float:
        """In typical costs."""
        return self._radius / (self.scale * self._typical)

    @property
    def slack_costs(self) -> Floats:
        """Of those that fill the rows, and then of those that let them spill."""
        radii = self._radius * self._widths
        return np.append(self.centre + radii, radii - self.centre)

    @property
    def penalty(self) -> float:
        """More than the slacks would ask for all rows."""
        return float(4 * ((np.abs(self.centre) + self._radius * self._widths) * self._upper_sides).sum())

    def note_costs(self, costs: Floats) -> None:
        self._largest_gain = max(self._largest_gain, -costs.min(initial=0))

    def restart(self, radius: float) -> None:
        """For an LP with other rows, whose duals may lie elsewhere. `radius` is in typical costs."""
        self._centre_best = -math.inf  # the least reduced cost at the centre, of the routes that are known
        self.unit = min(self._typical, 1.0)
        self._resize(radius * self.scale * self._typical)

    def follow(self, duals: Floats, reduced: Floats, at_centre: Floats, routes: float, binds: bool) -> None:
        """Move after a round of pricing at `duals`. The new columns have these reduced costs there and at the
        centre, and the LP drives so many `routes`."""
        settings, best = self._settings, reduced.min(initial=0)
        self._centre_best = at_centre.min(initial=self._centre_best)
        gain = self._worth(duals) - self._worth(self.centre)
        if len(reduced) and not gain + max(routes, 1.0) * (best - self._centre_best) > 0:
            return self._resize(self._radius * settings.after_loss)
        self.centre, self._centre_best = duals, best
        growth = settings.after_gain if len(reduced) else settings.when_binding
        self._resize(self._radius * (growth if binds else 1))  # growing for no reason would cost precision

    def _resize(self, radius: float) -> None:
        least = self._settings.least_radius * self.scale * self._typical
        self._radius = max(radius, least, 1e3 * self.tolerance)
        largest = max(np.abs(self.centre).max() + self._radius, self._largest_gain)
        self.unit = 2.0 ** math.floor(math.log2(max(min(self._typical, 1.0), largest / _LARGEST_DUAL)))

    def _worth(self, duals: Floats) -> float:
        """What the base rows add to the Lagrangian value. A positive dual belongs to a row's lower side."""
        return float((np.where(duals > 0, self._lower_sides, self._upper_sides) * duals).sum())


def _first_guess(fleet: Fleet, fewest: Floats) -> Floats:
    """A customer's dual is at least about the cost of the cheapest way in. Where the row of a type can pay
    for its vehicles, the customers' duals stay small."""
    visits = np.min([problem.node_costs[fleet.leaders] for problem in fleet.problems], axis=0)
    customers = np.minimum(1.5 * fleet.costs.smallest_in + visits, fleet.skip_costs)
    return np.append(customers, np.maximum(fleet.fixed_costs, 0) * (fewest > 0))
