"""A dual solution of the master, and the bound that it proves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._support.validate import Floats
from ...bcp._sparse import Sparse
from ..model.fleet import Fleet
from .rows import Charges, Rows

_ROUNDING = 1e-13  # of reduced costs in pricing, as a share of the duals
_LARGE = 1e6  # for a variable without a bound, where its reduced cost is mere noise


@dataclass(frozen=True, eq=False)
class Duals:
    """One for each customer, then for each type, then for each of `rows`. `sides` has the bound of its row
    that each belongs to: the lower one if it is positive.

    Any such numbers give a bound, so nothing that is proved rests on CLP being right. But a column without a
    bound leaves none unless its reduced cost has the right sign, and for that the LP's `noise` is forgiven.
    """

    fleet: Fleet
    rows: Rows
    values: Floats
    sides: Floats
    is_costless: bool = False  # whether all costs count as zero, as for a ray
    noise: float = 0.0

    @classmethod
    def of(
        cls,
        fleet: Fleet,
        fewest: Floats,
        rows: Rows,
        values: Floats,
        is_costless: bool = False,
        noise: float = 0.0,
    ) -> Duals:
        """Values of the wrong sign become zero. `fewest` are the types' least numbers of routes."""
        lower = np.concatenate([fleet.least_visits, np.where(fewest > 0, fewest, -np.inf), rows.lower])
        sides = np.where(
            values > 0, lower, np.concatenate([fleet.most_visits, fleet.route_limits, rows.upper])
        )
        has_side = np.isfinite(sides)
        return cls(fleet, rows, values * has_side, np.where(has_side, sides, 0.0), is_costless, noise)

    @property
    def of_base_rows(self) -> Floats:
        return self.values[: len(self.values) - len(self.rows)]

    @property
    def of_rows(self) -> Floats:
        return self.values[len(self.values) - len(self.rows) :]

    def charges(self) -> Charges:
        fleet, base = self.fleet, self.of_base_rows
        by_node = np.append(base[: fleet.size], 0.0)[fleet.customer_of]
        charges = Charges(np.tile(by_node, (len(fleet.problems), 1)), base[fleet.size :].copy())
        self.rows.charge(self.of_rows, charges, fleet)
        return charges

    def bound(self, least: Floats, most: Floats, safely: bool = True) -> float:
        """The Lagrangian bound, if each type has `most` routes, none with a reduced cost below `least`.

        `safely` allows for rounding.
        """
        fleet, optional = self.fleet, self.fleet.is_optional
        skip_costs = fleet.skip_costs[optional] * (not self.is_costless)
        skipped = (
            np.minimum(skip_costs - self.values[: fleet.size][optional], 0) * fleet.least_visits[optional]
        )
        most = np.where((most >= fleet.most) & (least < -self.noise), fleet.route_limits, most)
        driven = most[most > 0] * np.minimum(least[most > 0], 0)
        sizes = np.maximum(np.abs(self.sides), 1)
        sizes[fleet.size : fleet.size + len(most)] = fleet.most
        rounding = _ROUNDING * safely * ((np.abs(self.values) * sizes).sum() - skipped.sum())
        chosen = self._of_variables(safely) if fleet.links.size else np.zeros(0)
        terms = [self.values * self.sides, skipped, driven, chosen, np.array([-rounding])]
        return math.fsum(np.concatenate(terms).tolist())

    def _of_variables(self, safely: bool) -> Floats:
        """The least that each adds, at its reduced cost."""
        (lower, upper, costs, _), factors = self.fleet.links.variables, self.rows.on_variables(self.fleet)
        reduced = costs * (not self.is_costless) - factors.combine(self.of_rows)
        sizes = Sparse(factors.starts, factors.indices, np.abs(factors.values), factors.width)
        is_noise = np.abs(reduced) <= self.noise * (1 + sizes.combine(np.ones(factors.height)))
        best = np.where(reduced > 0, lower, upper)
        large = np.where(reduced > 0, np.minimum(upper, 0) - _LARGE, np.maximum(lower, 0) + _LARGE)
        terms: Floats = reduced * np.where(is_noise & np.isinf(best), large * safely, best)
        return terms - _ROUNDING * safely * np.abs(terms)
