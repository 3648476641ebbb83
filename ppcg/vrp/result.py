"""What column generation reports."""

from __future__ import annotations

from dataclasses import dataclass

from .._support.validate import Floats
from ..pricing import Column
from ..result import Status, relative_gap


@dataclass(frozen=True)
class Round:
    """One round of pricing, with the (stabilised) duals that it was given."""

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

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)
