"""Routes that every plan must have, and the smaller instance that they leave."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..expressions import Constraint, Expression, listed
from ..instance import Instance, VehicleType
from ..links.forms import Usage, summed
from ..links.hooks import Hooks, Point, Separate
from ..model.fleet import Fleet
from .parallel_arcs import Effort
from .routes import Given, checked_routes, stated_routes
from .stops import START_WORK, never


class FixedRoutes:
    """The search works on the `rest`. Its nodes and arcs are those of the `whole`, but a customer that has
    had all its visits is closed, and the fleet and the constraints have less room."""

    def __init__(self, whole: Fleet, fixed: Any = None) -> None:
        given = [] if fixed is None else stated_routes(whole, fixed, "fixed")
        self.whole = self.rest = whole
        self.routes = (
            checked_routes(whole, given, Effort(never, START_WORK), "fixed", is_part=True) if given else []
        )
        if self.routes:
            self._usage = whole.usage(self.routes)
            visits = whole.visits(self.routes)
            closed = whole.nodes_of(np.flatnonzero(visits == whole.most_visits).tolist())
            paid = math.fsum(route.path.cost for route in self.routes)
            self.rest = Fleet(self._instance(visits), whole.has_lazy_rows, closed, paid)

    def hooks(self, hooks: Hooks) -> Hooks:
        """The user's speak of whole plans."""
        if not self.routes:
            return hooks
        wholes = tuple(own + self._total(own, f"branch_on[{k}]") for k, own in enumerate(hooks.branch_on))
        return Hooks(hooks.separate and self._separate(hooks.separate), wholes)

    def others(self, given: Sequence[Given]) -> list[Given]:
        """The routes of a plan that are not the fixed ones."""
        left = list(given)
        for number, path in self.routes:
            stops = self._stops(self.whole.problems[number].arcs[path.arcs, 1].tolist())
            for own in left:
                if own.vehicle_type in (None, number) and self._stops(own.nodes) == stops:
                    left.remove(own)
                    break
        return left

    def as_argument(self) -> Any:
        """From which another process makes the same."""
        return (
            ([path for _, path in self.routes], [number for number, _ in self.routes])
            if self.routes
            else None
        )

    def as_given(self) -> list[Given]:
        return [
            Given(f"fixed[{k}]", [self.whole.node(name, "fixed") for name in path.nodes], number, path.arcs)
            for k, (number, path) in enumerate(self.routes)
        ]

    def _stops(self, nodes: Iterable[int]) -> list[int]:
        return [int(customer) for customer in self.whole.customer_of[list(nodes)] if customer >= 0]

    def _instance(self, visits: Any) -> Instance:
        whole, instance = self.whole, self.whole.instance
        counts = Counter(route.vehicle_type for route in self.routes)

        customer_of = {
            name: whole.customer_of[whole.node(name, "")] for name in (*instance.visits, *instance.optional)
        }
        made = {name: int(visits[customer]) for name, customer in customer_of.items()}
        is_open = {name: made[name] < whole.most_visits[customer] for name, customer in customer_of.items()}

        ranges = {
            name: (max(least - made[name], 0), None if most is None else most - made[name])
            for name, (least, most) in instance.visits.items()
        }
        return replace(
            instance,
            vehicle_types=tuple(_fewer(own, counts[k]) for k, own in enumerate(instance.vehicle_types)),
            optional={name: cost for name, cost in instance.optional.items() if is_open[name]},
            visits={name: own for name, own in ranges.items() if is_open[name]},
            constraints=tuple(self._narrowed(own, "constraints") for own in instance.constraints),
        )

    def _total(self, expression: Expression, what: str) -> float:
        return self._usage.total(self.whole.links.counters.form(expression, what))

    def _narrowed(self, constraint: Constraint, what: str) -> Constraint:
        """Rounding must not make a bound that the fixed routes just meet one that no rest can meet."""
        total = self._total(constraint.expression, what)
        bounds = (constraint.lower, constraint.upper)
        left = (0.0 if math.isclose(own, total, rel_tol=1e-12) else own - total for own in bounds)
        return Constraint(constraint.expression, *left)

    def _separate(self, separate: Separate) -> Separate:
        def of_the_rest(point: Point) -> list[Constraint]:
            usage = Usage(*summed(*map(np.append, point._usage, self._usage)))
            found = separate(Point(self.whole.links.counters, usage, point._values, point.is_plan))
            found, what = [found] if isinstance(found, Constraint) else found, "the answer of separate"
            return [self._narrowed(own, what) for own in listed(found, Constraint, what)]

        return of_the_rest


def _fewer(own: VehicleType, count: int) -> VehicleType:
    return replace(own, vehicles=(max(own.least - count, 0), None if own.most is None else own.most - count))
