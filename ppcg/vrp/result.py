"""What the routing solvers report."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from .._support.printing import printable
from .._support.validate import Floats
from ..pricing import Column
from ..result import Progress, Stats, Status, cost_facts, relative_gap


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
class RootResult:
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
    vehicle_types, unserved, type_names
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

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


@dataclass(frozen=True)
class RoutingResult:
    """The outcome of `solve`.

    Attributes
    ----------
    status
        "optimal" and "infeasible" are proofs, and so is "cutoff": no solution is within the cutoff.
        The others say why the search stopped early.
    cost, routes
        The best solution found, or None. A route is a path of its type's problem, so its own cost is
        without the type's fixed cost.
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
        return "\n".join(f"{name:<10}{printable(text)}" for name, text in facts.items())


def type_heading(number: int, name: str) -> str:
    """What stands before a printed route."""
    return f"type {number} ({name}): " if name else f"type {number}: "
