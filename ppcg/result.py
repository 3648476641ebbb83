"""What a solve returns."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from ._support.printing import gap_text, number_text, printable, table_text


class Status(str, Enum):
    """How a solve ended. Each member equals its lower-case name."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    # Of routing, each only with the argument that it is named for.
    GAP_LIMIT = "gap_limit"
    CUTOFF = "cutoff"
    NODE_LIMIT = "node_limit"
    WORK_LIMIT = "work_limit"

    def __str__(self) -> str:
        return self.value

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass
class Stats:
    """The work that a solve did. A method leaves the counts that it does not have at zero.

    `work` is routing's count of labels, pivots and moves, of which 1 takes about a second of one core.
    """

    root_bound: float | None = None
    nodes: int = 0
    columns: int = 0
    cuts: int = 0
    labels: int = 0
    work: float = 0.0


@dataclass(frozen=True)
class Progress:
    """The state of a solve at one moment."""

    seconds: float
    cost: float | None
    bound: float

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


@dataclass(frozen=True)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    status
        "optimal" and "infeasible" are proofs; the others say why the search stopped early.
    cost
        Of the best path found, or None.
    bound
        No path costs less. It is `inf` for an infeasible problem.
    path, arcs
        The best path's nodes (a tour's depot at both ends) and its indices into the problem's arcs.
    usage
        By resource name, its value on leaving each node of `path`.
    method
        The method that ran; for "auto", the one that gave the proof.
    history
        How cost and bound moved over time.
    rules
        For each of the problem's rules, a dict of what it has to say of `path`, such as the "departure".
    """

    status: Status
    cost: float | None
    bound: float
    path: list[Hashable] | None
    arcs: list[int] | None
    usage: dict[str, list[float]]
    method: str
    seconds: float
    stats: Stats
    history: list[Progress] = field(repr=False)
    rules: tuple[dict[str, Any], ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)

    def __str__(self) -> str:
        """The outcome, and what each resource and rule comes to along the path."""
        facts = {"status": f"{self.status} ({self.method}, {self.seconds:.3f} s)"}
        facts |= cost_facts(self.status, self.cost, self.bound, "path")
        nodes = [printable(str(node)) for node in self.path or []]
        if nodes:
            facts["path"] = " -> ".join(nodes)
        lines = [f"{name:<8}{text}" for name, text in facts.items()]
        columns = [[printable(name), *map(number_text, values)] for name, values in self.usage.items()]
        for report in self.rules:
            totals = [
                f"{key} {number_text(value)}" for key, value in report.items() if isinstance(value, float)
            ]
            totals += [
                f"{printable(name)} by trip {_cell(own)}" for name, own in report.get("loads", {}).items()
            ]
            lines += [f"rule    {report['kind']}: {', '.join(totals)}"] if totals else []
            for key, values in report.items():
                if isinstance(values, list):
                    column = [key, *map(_cell, values)]
                    columns += [column] * (key != "schedule" or column not in columns)  # rules share one
        summary = "\n".join(lines)
        if not columns:
            return summary
        return summary + "\n\n" + table_text(list(zip(["node", *nodes], *columns, strict=True)))


def cost_facts(status: Status, cost: float | None, bound: float, sought: str) -> dict[str, str]:
    """Cost, bound and gap in words, as far as they say anything."""
    if status == Status.INFEASIBLE:
        return {}
    missing = f"no {sought} within the cutoff" if status == Status.CUTOFF else f"no {sought} found yet"
    facts = {"cost": missing if cost is None else number_text(cost), "bound": number_text(bound)}
    if cost is not None and status != Status.OPTIMAL:
        facts["gap"] = gap_text(relative_gap(cost, bound))
    return facts


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return ", ".join(map(_cell, value)) or "-"
    return number_text(value) if isinstance(value, float) else printable(str(value))


def relative_gap(cost: float | None, bound: float) -> float:
    """(cost - bound) over the larger of their sizes; `inf` while one of them is missing."""
    if cost is None or not math.isfinite(bound):
        return math.inf
    return (cost - bound) / max(abs(cost), abs(bound)) if cost > bound else 0.0
