"""What `ppcg vrp` says about a file."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ..._support.printing import gap_text, number_text, printable
from ...result import Status
from ...vrp import Instance, RootResult
from ...vrp.given import numbered_routes
from ..report import Report

SOLUTION_KEYS = ("vehicles", "routes", "vehicle_types", "unserved")


class RoutingReport(Report):
    columns = (*Report.columns, *SOLUTION_KEYS, "cause", "error")
    other_keys = ("rounds", "nodes", "cuts", "columns")

    @property
    def rounding(self) -> Any:
        return rounding_of(self.problem)

    @property
    def status_text(self) -> str:
        return "converged" if self._has_converged else super().status_text

    def details(self) -> dict[str, Any]:
        result = self.result
        details = {"method": "root" if isinstance(result, RootResult) else "exact", "cause": result.cause}
        if result.routes is not None:
            details |= solution_record(self.problem, numbered_routes(self.problem, result), result.unserved)
        return details | self._work()

    def full_text(self) -> str:
        result, converged = self.result, self._has_converged
        work = [*(f"{count} {what}" for what, count in self._work().items()), f"{result.seconds:.2f} s"]
        bound = (bound_text if isinstance(result, RootResult) else number_text)(result.bound)
        facts = {
            "status": "root converged" if converged else str(result.status),
            **({"cause": result.cause} if result.cause else {}),
            "root bound" if converged else "bound": bound,
            "cost": number_text(result.cost),
            "gap": gap_text(result.gap),
            "work": ", ".join(work),
        }
        return facts_text(self.problem, facts, self.record())

    @property
    def _has_converged(self) -> bool:
        return isinstance(self.result, RootResult) and self.result.status is Status.OPTIMAL

    def _work(self) -> dict[str, int]:
        if isinstance(result := self.result, RootResult):
            return {"rounds": result.rounds, "columns": result.columns}
        return {"nodes": result.stats.nodes, "cuts": result.stats.cuts, "columns": result.stats.columns}


def rounding_of(instance: Instance) -> Any:
    return instance.vehicle_types[0].problem.metadata.get("rounding")


def solution_record(
    instance: Instance, routes: Sequence[tuple[int, list[int]]], unserved: Sequence[Hashable]
) -> dict[str, Any]:
    """From each route's type and nodes. All is in node numbers, and routes lose their ends."""
    numbers = {label: node for node, label in enumerate(instance.vehicle_types[0].problem.node_labels or ())}
    return {
        "vehicles": len(routes),
        "routes": [nodes[1:-1] for _, nodes in routes],
        "vehicle_types": [kind for kind, _ in routes],
        "unserved": [numbers.get(name, name) for name in unserved],
    }


def facts_text(instance: Instance, facts: Mapping[str, str], record: Mapping[str, Any]) -> str:
    """The instance, these facts, and the solution in the record."""
    lines = {"instance": instance.name or "-", "rounding": str(rounding_of(instance) or "-"), **facts}
    for number, nodes in enumerate(record["routes"] or ()):
        of_type = f"type {record['vehicle_types'][number]}: " * (len(instance.vehicle_types) > 1)
        lines[f"route {number + 1}"] = of_type + " ".join(map(str, nodes))
    if record["unserved"]:
        lines["unserved"] = " ".join(map(str, record["unserved"]))
    return "\n".join(f"{name:<12}{printable(text)}" for name, text in lines.items())


def bound_text(value: float) -> str:
    return f"{value:.6g}" if 0 < abs(value) < 1 else f"{value:.4f}"
