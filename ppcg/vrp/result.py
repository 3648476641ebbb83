"""What the routing solvers report."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from .._support.printing import number_text, printable, shown
from .._support.validate import Floats
from ..errors import InputError
from ..pricing import Column
from ..problem import Problem
from ..result import Progress, Stats, Status, cost_facts, relative_gap
from ..rules.base import name_of
from .arguments import checked_instance
from .expressions import Expression
from .instance import Instance
from .links.hooks import Point

_Result = TypeVar("_Result", bound="_WithPlan")


class _WithPlan:
    """A result knows its instance, but no field, file or pickle has that."""

    def value(self, expression: Expression | float, instance: Instance | Problem | None = None) -> float:
        """Of a variable, a total or any sum of them. A result that was read back needs its `instance`.

        Raises
        ------
        InputError
            If there is no plan, or the result or the expression is not of the instance.
        """
        result: Any = self
        if result.routes is None:
            raise InputError(
                f"this result has no plan, so nothing has a value; its status is {result.status}"
            )
        if (known := vars(self).get("_instance") if instance is None else instance) is None:
            raise InputError(
                "a result that was saved or copied needs its instance: value(expression, instance)"
            )
        own, values = checked_instance(known), np.array(result.values or (), float)
        types, counters = [number for number, _ in numbered_routes(own, result)], own._linked.counters
        if len(values) != len(own.variables):
            raise InputError(
                f"this result has {len(values)} values, and the instance {len(own.variables)} variables"
            )
        usage = counters.usage(zip(types, (route.arcs for route in result.routes), strict=True))
        return Point(counters, usage, values, is_plan=True).value(expression)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_instance"}

    def _of(self: _Result, instance: Instance | Problem | None) -> _Result:
        vars(self)["_instance"] = instance
        return self


@dataclass(frozen=True)
class Round:
    """One round of pricing, with its (stabilised) duals; `fleet_dual` is the first type's."""

    number: int
    seconds: float
    objective: float
    bound: float
    columns: int
    duals: Floats
    fleet_dual: float


@dataclass(frozen=True)
class RootResult(_WithPlan):
    """The outcome of `solve_root`.

    Attributes
    ----------
    status
        "optimal" if column generation converged, so that `bound` is the value of the set-partitioning LP;
        it says nothing of `routes`. "infeasible" if that LP has no solution. Otherwise why it stopped.
    bound
        No solution costs less; `-inf` if it stopped before it had one.
    cost, routes
        The best integer solution found among the columns, or None.
    rounds, columns, pricing_seconds
        The work up to the root bound. `seconds` includes the search for an integer solution.
    cause
        Why it is infeasible, in words, where that is plain: customers that no route reaches, or too small a
        fleet. Otherwise None.
    vehicle_types, unserved, type_names, values
        As in a `RoutingResult`.
    """

    status: Status
    bound: float
    cost: float | None
    routes: list[Column] | None
    rounds: int
    columns: int
    pricing_seconds: float
    seconds: float
    cause: str | None = None
    vehicle_types: list[int] | None = None
    unserved: list[Hashable] | None = None
    type_names: list[str] | None = None
    values: list[float] | None = None

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


@dataclass(frozen=True)
class RoutingResult(_WithPlan):
    """The outcome of `solve`.

    Attributes
    ----------
    status
        "optimal" and "infeasible" are proofs, and so is "cutoff": no solution is within the cutoff.
        The others say why the search stopped early.
    cost, routes
        The best solution found, or None. A route is a path of its type's problem, so its own cost is
        without the type's fixed cost. One that is driven several times is listed that often.
    bound
        No solution costs less. It is `inf` for an infeasible problem.
    vehicle_types
        For each route, the number of its type.
    unserved
        The customers that the routes leave out; a group by its first node.
    history
        How cost and bound moved over time.
    cause
        Why it is infeasible, as in a `RootResult`.
    type_names
        For each route, the name of its type, or "" if that has none.
    values
        Of `instance.variables`, or None if it has none. `value` gives that of any expression.
    cost_bound
        Where the prices of optional customers outweigh all costs, `bound` says little of the routes. This is
        a bound on what they cost, in any plan that pays no more in prices. It is None if none was sought.
    """

    status: Status
    cost: float | None
    bound: float
    routes: list[Column] | None
    vehicle_types: list[int] | None
    unserved: list[Hashable] | None
    seconds: float
    stats: Stats
    history: list[Progress] = field(repr=False)
    cause: str | None = None
    type_names: list[str] | None = None
    values: list[float] | None = None
    cost_bound: float | None = None

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)

    def __str__(self) -> str:
        facts = {"status": f"{self.status} ({self.seconds:.3f} s)"}
        if self.cause:
            facts["cause"] = self.cause
        facts |= cost_facts(self.status, self.cost, self.bound, "routes")
        types = self.vehicle_types or [0] * len(self.routes or ())
        names = self.type_names or [""] * len(types)
        for number, route in enumerate(self.routes or ()):
            of_type = type_heading(types[number], names[number]) if any(types) or any(names) else ""
            facts[f"route {number + 1}"] = of_type + " -> ".join(map(str, route.nodes))
        if self.unserved:
            facts["unserved"] = ", ".join(map(str, self.unserved))
        if self.values:
            facts["values"] = ", ".join(map(number_text, self.values))
        return "\n".join(f"{name:<10}{printable(text)}" for name, text in facts.items())


def numbered_routes(instance: Instance, result: Any) -> list[tuple[int, list[int]]]:
    """Each route's type, and the numbers of its nodes from end to end."""
    if not isinstance(result, (RoutingResult, RootResult)):
        raise InputError(f"a result from ppcg.vrp is needed, not {shown(result)}")
    paths, routes = result.routes or [], []
    for type_number, path in zip(result.vehicle_types or [0] * len(paths), paths, strict=True):
        problem = instance.vehicle_types[min(type_number, len(instance.vehicle_types) - 1)].problem
        nodes = [problem.source, *problem.arcs[[a for a in path.arcs if a < problem.num_arcs], 1].tolist()]
        if (
            type_number >= len(instance.vehicle_types)
            or [name_of(problem, node) for node in nodes] != path.nodes
        ):
            raise InputError("this result is not of this problem")
        routes.append((type_number, nodes))
    return routes


def type_heading(number: int, name: str) -> str:
    """What stands before a printed route."""
    return f"type {number} ({name}): " if name else f"type {number}: "
