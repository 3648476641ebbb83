"""An instance's variables and constraints as the solver sees them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ..._support.printing import number_text
from ..._support.validate import Floats
from ...bcp.lp import LpStatus
from ...errors import InputError, SolverError
from ...problem import Problem
from ..expressions import Constraint, Total, Variable
from ..model.customers import Customers
from .forms import Counters, Form, Usage
from .values import Need, Variables, cheapest_values, program

T = TypeVar("T")

MOST_NODES = 20_000  # of the search for the values that fit a plan
_MOST_NAMED = 4


class Link(NamedTuple):
    """A constraint, multiplied by a power of two, `scale`, that brings its typical amount near one."""

    form: Form
    lower: float
    upper: float
    scale: float
    name: str

    def need(self, usage: Usage) -> Need:
        return Need(self.form.factors, usage.total(self.form), self.lower, self.upper)


class Links:
    """It is true if there is any variable or constraint. Raises InputError if they do not fit the problems,
    or if the variables' cost can fall without end."""

    def __init__(
        self,
        problems: Sequence[Problem],
        customers: Customers,
        variables: Sequence[Variable],
        constraints: Sequence[Constraint],
    ) -> None:
        self.counters, self.size = Counters(problems, customers, variables), len(variables)
        self.names = [str(own) if own.name else f"variables[{k}]" for k, own in enumerate(variables)]
        table = np.array([(own.lower, own.upper, own.cost, own.integer) for own in variables], float)
        lower, upper, costs, is_integer = table.reshape(-1, 4).T
        lower, upper = np.where(is_integer, [np.ceil(lower), np.floor(upper)], [lower, upper])
        self.variables = Variables(lower, upper, costs.copy(), is_integer > 0)
        known: dict[Total, Form] = {}
        self.constraints = [self.link(own, f"constraints[{k}]", known) for k, own in enumerate(constraints)]
        self._refuse_endless_gains()

    def __bool__(self) -> bool:
        return bool(self.size or self.constraints)

    def link(self, constraint: Constraint, what: str, known: dict[Total, Form] | None = None) -> Link:
        form = self.counters.form(constraint.expression, what, known)
        sizes = np.abs(form.amounts if len(form.amounts) else [factor for _, factor in form.factors] or [1.0])
        scale = 2.0 ** -round(math.log2(np.median(sizes)))
        bounds = constraint.lower * scale, constraint.upper * scale
        return Link(form.scaled(scale), *bounds, scale, f"{what} ({constraint})")

    @cached_property
    def depend_on_order(self) -> bool:
        return any(self.counters.depends_on_order(link.form) for link in self.constraints)

    def fitting_values(self, usage: Usage) -> Floats:
        """The cheapest. Raises InputError, which names the constraints, if there are none."""
        needs = [link.need(usage) for link in self.constraints]
        values, is_proven, _ = cheapest_values(self.variables, needs, MOST_NODES)
        if not is_proven:
            raise SolverError("the best values of the whole variables are too hard to find; give them bounds")
        if values is None:
            raise InputError(next(self.faults(usage), ("the routes break the constraints",))[0])
        return values

    def faults(self, usage: Usage) -> Iterator[tuple[str, float | None]]:
        """Each constraint that no values can meet, with how far it is off; then the sets that clash."""
        needs, free = (
            [link.need(usage) for link in self.constraints],
            self.variables._replace(costs=np.zeros(self.size)),
        )

        def clash(places: Sequence[int]) -> bool:
            found = cheapest_values(free, [needs[place] for place in places], MOST_NODES)
            return found.is_proven and found.values is None

        left, unmet = [], "with these routes, no values of the variables meet"
        for place, (link, need) in enumerate(zip(self.constraints, needs, strict=True)):
            if not clash([place]):
                left.append(place)
                continue
            total = number_text(need.total / link.scale)
            text = (
                f"{unmet} {link.name}: its totals come to"
                if need.factors
                else f"the routes break {link.name}: its total is"
            )
            yield f"{text} {total}", self._miss(need) / link.scale or None
        while left and clash(left):
            places = irreducible(left, clash)
            yield f"{unmet} {self.named(places)}", None
            left = [place for place in left if place not in places]

    def _miss(self, need: Need) -> float:
        """With the variables as near as their bounds let them come."""
        ends = [sorted(factor * own[k] for own in self.variables[:2]) for k, factor in need.factors]
        least, most = (need.total + sum(own[side] for own in ends) for side in (0, 1))
        return float(max(least - need.upper, need.lower - most, 0))

    def named(self, places: Sequence[int]) -> str:
        names = [self.constraints[place].name for place in places[:_MOST_NAMED]]
        names += [f"{len(places) - _MOST_NAMED} more"] * (len(places) > _MOST_NAMED)
        return " and ".join(names) + " together" * (len(names) > 1)

    def _refuse_endless_gains(self) -> None:
        """Looks for a direction in which the variables alone can move for ever, and gain."""
        if self.variables.least_cost > -math.inf:
            return
        lower, upper, costs, _ = self.variables
        directions = self.variables._replace(lower=-1.0 * np.isinf(lower), upper=1.0 * np.isinf(upper))
        needs = [
            Need(link.form.factors, 0.0, *(0.0 if math.isfinite(own) else own for own in link[1:3]))
            for link in self.constraints
        ]
        lp = program(directions, needs)
        gains = costs * lp.values() if lp.solve() is LpStatus.OPTIMAL else 0 * costs
        if gains.sum() < -1e-7 * np.abs(gains).sum() and abs(lp.values()[gains.argmin()]) > 1e-7:
            name = self.names[gains.argmin()]
            raise InputError(f"the cost can fall without end, since no bound or constraint holds {name}")


def irreducible(items: Sequence[T], clash: Callable[[Sequence[T]], bool]) -> list[T]:
    """Some of the items, which clash: without any one of them, `clash` no longer says so."""
    kept, step = list(items), max(len(items) // 2, 1)
    while step:
        start = 0
        while start < len(kept):
            rest = kept[:start] + kept[start + step :]
            kept, start = (rest, start) if rest and clash(rest) else (kept, start + step)
        step //= 2
    return kept
