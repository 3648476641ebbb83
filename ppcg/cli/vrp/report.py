"""What `ppcg vrp` says about a file."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from ..._support.printing import gap_text, number_text, printable, table_text
from ...result import Status
from ...vrp import Instance, RootResult
from ...vrp.model.legend import Legend
from ...vrp.result import numbered_routes, type_heading
from ...vrp.summary import SUMMED, standing, summary
from ..report import Report, finite

SOLUTION_KEYS = ("vehicles", "routes", "vehicle_types", "unserved")
NAME_KEYS = ("labels", "type_names", "unserved_labels")
_STANDING = ("cost", "bound", "gap")


class RoutingReport(Report):
    columns = (*Report.columns, *SOLUTION_KEYS, "cause", "error", *NAME_KEYS)
    other_keys = ("rounds", "nodes", "cuts", "columns", "work", "values", "summary")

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
            details |= {"summary": self._summary} if self._is_a_planners else {}
            details |= {
                key: finite(own) for key, own in standing(self.problem, result).items() if key in _STANDING
            }
        work = None if isinstance(result, RootResult) else result.stats.work
        return details | self._counts() | {"work": work, "values": result.values}

    def row(self) -> dict[str, Any]:
        """Names may hold spaces, so commas stand between them."""
        row = self.record()
        if row["labels"] is not None:
            row["labels"] = " | ".join(map(_listed, row["labels"]))
        return row | {
            key: _listed(row[key]) for key in ("type_names", "unserved_labels") if row[key] is not None
        }

    def full_text(self) -> str:
        result, converged = self.result, self._has_converged
        work = [f"{count} {what}" for what, count in self._counts().items()]
        if not isinstance(result, RootResult):
            work.append(f"{result.stats.work:.2f} units")
        own = standing(self.problem, result)
        bound = (bound_text if isinstance(result, RootResult) else number_text)(own["bound"])
        facts = {
            "status": "root converged" if converged else str(result.status),
            **({"cause": result.cause} if result.cause else {}),
            "root bound" if converged else "bound": bound,
            "cost": "no routes within the cutoff"
            if result.status is Status.CUTOFF
            else number_text(own["cost"]),
            "gap": gap_text(own["gap"]),
            **({"served": _served_text(own, result.unserved)} if "could_serve_more" in own else {}),
            **({"values": _values_text(self.problem, result.values)} if result.values else {}),
            "work": ", ".join([*work, f"{result.seconds:.2f} s"]),
        }
        text = facts_text(self.problem, facts, self.record())
        return f"{text}\n\n{_summary_text(self._summary)}" if self._is_a_planners and result.routes else text

    @property
    def _is_a_planners(self) -> bool:
        return Legend.of(self.problem.vehicle_types[0].problem).loads is not None

    @cached_property
    def _summary(self) -> dict[str, Any]:
        """As strict JSON can hold it."""
        found = summary(self.problem, self.result)
        return {"routes": list(map(_plain, found["routes"])), "day": _plain(found["day"])}

    @property
    def _has_converged(self) -> bool:
        return isinstance(self.result, RootResult) and self.result.status is Status.OPTIMAL

    def _counts(self) -> dict[str, int]:
        if isinstance(result := self.result, RootResult):
            return {"rounds": result.rounds, "columns": result.columns}
        return {"nodes": result.stats.nodes, "cuts": result.stats.cuts, "columns": result.stats.columns}


def _plain(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: own.isoformat(" ")
        if isinstance(own, datetime)
        else finite(own)
        if isinstance(own, float)
        else own
        for key, own in row.items()
    }


def _served_text(merit: Mapping[str, Any], unserved: Sequence[Hashable]) -> str:
    if not unserved:
        return "all tasks"
    more = "no plan serves more" if merit["could_serve_more"] is False else "another plan might serve more"
    return f"all tasks but {len(unserved)}; {more}, by priority and then by number"


def _summary_text(totals: Mapping[str, Any]) -> str:
    """A line for each route, and one for the day."""
    routes = totals["routes"]
    day = totals["day"] | {"route": "day", "cost": sum(own["cost"] for own in routes)}
    columns = [key for key in routes[0] if any(own[key] for own in routes) or key == "cost"]

    def cell(value: Any) -> str:
        return (
            ""
            if value is None
            else number_text(round(value, 1))
            if isinstance(value, float)
            else printable(str(value))
        )

    rows = [[cell(own.get(key)) for key in columns] for own in routes]
    rows.append([cell(day[key]) if key in (*SUMMED, "route", "cost") else "" for key in columns])
    return "\n".join(line.rstrip() for line in table_text([list(map(printable, columns)), *rows]).split("\n"))


def _values_text(instance: Instance, values: Sequence[float]) -> str:
    return ", ".join(
        f"{name} = {number_text(own)}" for name, own in zip(instance._linked.names, values, strict=True)
    )


def rounding_of(instance: Instance) -> Any:
    return instance.vehicle_types[0].problem.metadata.get("rounding")


def solution_record(
    instance: Instance, routes: Sequence[tuple[int, list[int]]], unserved: Sequence[Hashable]
) -> dict[str, Any]:
    """From each route's type and nodes. Routes lose their ends. Only the `NAME_KEYS` are not in numbers."""
    labels = instance.vehicle_types[0].problem.node_labels
    numbers = {label: node for node, label in enumerate(labels or ())}
    return {
        "vehicles": len(routes),
        "routes": [nodes[1:-1] for _, nodes in routes],
        "vehicle_types": [number for number, _ in routes],
        "unserved": [numbers.get(name, name) for name in unserved],
        "labels": [[labels[node] for node in nodes[1:-1]] for _, nodes in routes] if labels else None,
        "type_names": instance._type_names(number for number, _ in routes),
        "unserved_labels": list(unserved) if labels else None,
    }


def facts_text(instance: Instance, facts: Mapping[str, str], record: Mapping[str, Any]) -> str:
    """The instance, these facts, and the solution in the record."""
    lines = {"instance": instance.name or "-", "rounding": str(rounding_of(instance) or "-"), **facts}
    for number, nodes in enumerate(record["routes"] or ()):
        name = record["type_names"][number]
        is_typed = bool(name) or len(instance.vehicle_types) > 1
        stops = _listed(record["labels"][number]) if record["labels"] else " ".join(map(str, nodes))
        lines[f"route {number + 1}"] = type_heading(record["vehicle_types"][number], name) * is_typed + stops
    if record["unserved"]:
        lines["unserved"] = _listed(record["unserved_labels"] or ()) or " ".join(map(str, record["unserved"]))
    return "\n".join(f"{name:<12}{printable(text)}" for name, text in lines.items())


def _listed(names: Sequence[Hashable]) -> str:
    texts = list(map(str, names))
    return ", ".join(texts) if any(texts) else ""


def bound_text(value: float) -> str:
    return f"{value:.6g}" if 0 < abs(value) < 1 else f"{value:.4f}"
