"""The user's own cuts and branches, and the plans that they let pass."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._support.printing import number_text, shown
from ..._support.validate import Floats
from ...bcp.numerics import FRACTIONAL
from ...errors import InputError
from ..expressions import Constraint, Expression, Total, as_expression, listed
from .constraints import MOST_NODES, Link
from .forms import Counters, Form, Usage
from .values import cheapest_values

if TYPE_CHECKING:
    from ..model.fleet import Fleet
    from ..search.budget import Budget

_QUICK_NODES = 200  # of the search for the values that fit a heuristic's routes
_CLEAR_EXCESS = 1e-6  # of a plan that was accepted, from which it is no matter of rounding
_WORK_PER_CALL, _WORK_PER_LINK = 1e-3, 2e-5


class Point:
    """What `separate` is shown: a solution of the LP, or a plan that is yet to be accepted.

    `is_plan` says that it is a plan. `flows` is the matrix of all types' flow from node to node.
    """

    def __init__(self, counters: Counters, usage: Usage, values: Floats, is_plan: bool) -> None:
        self._counters, self._usage, self._values, self.is_plan = counters, usage, values, is_plan

    def value(self, expression: Expression | float) -> float:
        """Of a variable, a total or any sum of them."""
        given = as_expression(expression, "the expression")
        return self._usage.value(self._counters.form(given, "the expression"), self._values) + given.constant

    @cached_property
    def flows(self) -> Floats:
        counters, (used, times) = self._counters, self._usage
        flows = np.zeros((counters.customers.num_nodes,) * 2)
        for problem, first in zip(counters.problems, counters.first_arcs, strict=False):
            is_own = (first <= used) & (used < first + problem.num_arcs)
            np.add.at(flows, tuple(problem.arcs[used[is_own] - first].T), times[is_own])
        return flows


Separate = Callable[[Point], Iterable[Constraint] | None]


class Hooks(NamedTuple):
    separate: Separate | None = None
    branch_on: tuple[Expression, ...] = ()


def checked_hooks(separate: Any, branch_on: Any) -> Hooks:
    if separate is not None and not callable(separate):
        raise InputError(f"separate must be a function, not {shown(separate)}")
    return Hooks(separate, listed(branch_on, Expression, "branch_on"))


class Whole(NamedTuple):
    """An expression of `branch_on`."""

    form: Form
    constant: float
    name: str


class Verdict(NamedTuple):
    """With `values`, the routes are an accepted plan. Either way, no plan on them costs below `least`."""

    least: float
    values: Floats | None = None


class Referee:
    """Gives routes their variables' values, asks `separate`, and keeps the `lazy` constraints that came."""

    def __init__(self, fleet: Fleet, hooks: Hooks, budget: Budget) -> None:
        self._links, self._separate, self._budget = fleet.links, hooks.separate, budget
        self.lazy: list[Link] = []
        self._known: set[tuple[Form, float, float]] = set()
        self._accepted: list[tuple[Usage, Floats]] = []
        self._lock = threading.Lock()
        names = (f"branch_on[{place}]" for place in range(len(hooks.branch_on)))
        self.wholes = [
            Whole(self._links.counters.form(own, name), own.constant, f"{name} ({own})")
            for own, name in zip(hooks.branch_on, names, strict=True)
        ]

    def verdict(
        self,
        routes: Sequence[tuple[int, Sequence[int]]],
        own_cost: float,
        below: float,
        hint: Floats | None = None,
        is_final: bool = False,
    ) -> Verdict:
        """Routes that cost `own_cost` without the variables are accepted only `below` a cost. The `hint` has
        values that may fit. Unless it `is_final`, hard whole variables get only a short search."""
        links, budget = self._links, self._budget
        if not (links or self._separate or self.wholes):
            return Verdict(own_cost, np.zeros(0))
        usage, variables, least = links.counters.usage(routes), links.variables, -math.inf
        if hint is not None:
            hint = np.where(variables.is_integer, np.rint(hint), hint).clip(variables.lower, variables.upper)
        with self._lock:
            while True:
                needs = [link.need(usage) for link in (*links.constraints, *self.lazy)]
                nodes = MOST_NODES if is_final else _QUICK_NODES
                values, is_proven, work = cheapest_values(variables, needs, nodes, budget.should_stop)
                budget.spend(work + _WORK_PER_LINK * len(needs))
                if not is_proven and hint is not None and all(need.is_met(hint) for need in needs):
                    values = hint if values is None or variables.costs @ (hint - values) < 0 else values
                cost = math.inf if values is None else math.fsum([own_cost, *(variables.costs * values)])
                least = cost if is_proven else least
                if values is None or cost >= below:
                    return Verdict(least)
                if all(link.need(usage).is_met(values) for link in self.ask(usage, values, is_plan=True)):
                    self._accept(usage, values)
                    return Verdict(least, values)
                if budget.should_stop():
                    return Verdict(least)

    def ask(self, usage: Usage, values: Floats, is_plan: bool) -> list[Link]:
        """The constraints that `separate` gives for the first time."""
        if self._separate is None:
            return []
        answer = self._separate(Point(self._links.counters, usage, values.copy(), is_plan))
        answer = [answer] if isinstance(answer, Constraint) else answer
        new, totals = [], dict[Total, Form]()
        for constraint in listed(answer, Constraint, "the answer of separate"):
            link = self._links.link(constraint, "a constraint from separate", totals)
            self._budget.spend(_WORK_PER_LINK * (5 + len(self._accepted)))
            if link[:3] not in self._known:
                self._check_accepted(link)
                self._known.add(link[:3])
                new.append(link)
        self._budget.spend(_WORK_PER_CALL)
        self.lazy += new
        return new

    def _accept(self, usage: Usage, values: Floats) -> None:
        is_integer = self._links.variables.is_integer
        for form, constant, name in self.wholes:
            value = usage.value(form, values) + constant
            is_settled = all(is_integer[number] for number, _ in form.factors)
            if is_settled and abs(value - round(value)) > FRACTIONAL * max(1, 1e-6 * abs(value)):
                raise InputError(f"{name} must be whole in every plan, but it is {number_text(value)} in one")
        if self._separate is not None:
            self._accepted.append((usage, values))

    def _check_accepted(self, link: Link) -> None:
        if any(link.need(usage).excess(values) > _CLEAR_EXCESS for usage, values in self._accepted):
            raise InputError(
                f"{link.name} breaks a plan that separate accepted earlier; "
                "it must return a broken constraint for every plan that is not wanted"
            )
