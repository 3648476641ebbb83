"""Problems from NetworkX graphs. NetworkX itself is never imported."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._support.dates import spans_in_minutes
from .._support.labels import as_dict, is_labelled, with_columns
from .._support.printing import shown
from .._support.validate import real_number
from ..errors import InputError
from ..problem import Problem, Resource
from ..rules import Rule
from ..rules.binding import by_labels, changed


def from_networkx(
    graph: Any,
    source: Hashable,
    target: Hashable,
    resources: Sequence[Resource],
    cost: Any,
    node_costs: Any,
    coordinates: Any,
    rules: Iterable[Rule],
) -> Problem:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
    for what, label in [("source", source), ("target", target)]:
        if label not in graph:
            raise InputError(f"{what} is {shown(label)}, which is not a node of the graph")
    index = {label: number for number, label in enumerate(graph)}
    edges = list(graph.edges(data=True))
    if not graph.is_directed():
        edges += [(head, tail, data) for tail, head, data in edges]

    def flat(resource: Resource) -> Resource:
        what = f"resource {resource.name!r}:"
        return replace(
            resource,
            arc=None if resource.arc is None else _on_edges(edges, resource.arc, f"{what} arc"),
            node=_amounts(graph, resource.node, f"{what} node"),
            windows=_on_nodes(
                graph, with_columns(resource.windows, "earliest", "latest"), f"{what} windows", (0, math.inf)
            ),
        )

    def marked(name: str) -> dict[Hashable, Any]:
        """pandas fills the gaps of an attribute with NaN."""
        return {v: mark for v, mark in _attribute(graph, name).items() if mark is not None and mark == mark}

    def numbered(rule: Rule) -> Rule:
        rule = by_labels(rule._from_attributes(marked), list(index))
        by_node = {
            what: _on_nodes(graph, given, what, default)
            for what, default in rule._by_node.items()
            if not isinstance(given := getattr(rule, what), numbers.Real)
        }
        return replace(rule, **by_node)

    return Problem(
        len(index),
        [(index[tail], index[head]) for tail, head, _ in edges],
        _on_edges(edges, cost, "cost"),
        index[source],
        index[target],
        [flat(resource) for resource in resources],
        _amounts(graph, node_costs, "node_costs"),
        rules=changed(rules, numbered),
        node_labels=list(index),
        coordinates=_on_nodes(graph, with_columns(coordinates, "x", "y"), "coordinates", None),
        name=str(graph.name),
    )


def _on_edges(edges: list[tuple[Any, Any, dict[str, Any]]], given: Any, what: str) -> list[float]:
    given = spans_in_minutes(given)
    if not (isinstance(given, (str, numbers.Real)) or callable(given)):
        raise InputError(f"{what} must be an attribute's name, a number, or a function of (tail, head, data)")
    values = []
    for tail, head, data in edges:
        if isinstance(given, str) and given not in data:
            raise InputError(f"{what}: the edge from {tail!r} to {head!r} has no attribute {given!r}")
        value = (
            data[given] if isinstance(given, str) else given(tail, head, data) if callable(given) else given
        )
        values.append(real_number(spans_in_minutes(value), f"{what} of the edge from {tail!r} to {head!r}"))
    return values


def _amounts(graph: Any, given: Any, what: str) -> list[float] | None:
    given = spans_in_minutes(given)
    values = [given] * len(graph) if isinstance(given, numbers.Real) else _on_nodes(graph, given, what, 0)
    if values is None:
        return None
    values = spans_in_minutes(values)
    return [real_number(value, f"{what} of {label!r}") for label, value in zip(graph, values, strict=True)]


def _attribute(graph: Any, name: str, prefix: str = "") -> dict[Hashable, Any]:
    values = {label: data[name] for label, data in graph.nodes(data=True) if name in data}
    if not values:
        raise InputError(f"{prefix}no node has the attribute {name!r}")
    return values


def _on_nodes(graph: Any, given: Any, what: str, default: Any) -> list[Any] | None:
    """A value per node, from an attribute or a dict. Without a `default`, every node needs one."""
    if given is None:
        return None
    if is_labelled(given):
        given = as_dict(given, what)
    elif isinstance(given, str):
        given = _attribute(graph, given, f"{what}: ")
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be an attribute's name, or a dict or Series by node")
    for label in given:
        if label not in graph:
            raise InputError(f"{what}: {shown(label)} is not a node of the graph")
    if default is None and len(given) < len(graph):
        raise InputError(f"{what}: node {next(label for label in graph if label not in given)!r} has none")
    return [given.get(label, default) for label in graph]
