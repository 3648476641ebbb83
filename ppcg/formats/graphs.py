"""Problems from NetworkX graphs. NetworkX itself is never imported."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._support.labels import as_dict, is_labelled, with_columns
from .._support.validate import real_number
from ..errors import InputError
from ..problem import Problem, Resource


def from_networkx(
    graph: Any,
    source: Hashable,
    target: Hashable,
    resources: Sequence[Resource],
    cost: Any,
    node_costs: Any,
    coordinates: Any,
) -> Problem:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
    for what, label in [("source", source), ("target", target)]:
        if label not in graph:
            raise InputError(f"{what} is {label!r}, which is not a node of the graph")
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

    return Problem(
        len(index),
        [(index[tail], index[head]) for tail, head, _ in edges],
        _on_edges(edges, cost, "cost"),
        index[source],
        index[target],
        [flat(resource) for resource in resources],
        _amounts(graph, node_costs, "node_costs"),
        node_labels=list(index),
        coordinates=_on_nodes(graph, with_columns(coordinates, "x", "y"), "coordinates", None),
        name=str(graph.name),
    )


def _on_edges(edges: list[tuple[Any, Any, dict[str, Any]]], given: Any, what: str) -> list[float]:
    if not (isinstance(given, (str, numbers.Real)) or callable(given)):
        raise InputError(f"{what} must be an attribute's name, a number, or a function of (tail, head, data)")
    values = []
    for tail, head, data in edges:
        if isinstance(given, str) and given not in data:
            raise InputError(f"{what}: the edge from {tail!r} to {head!r} has no attribute {given!r}")
        value = (
            data[given] if isinstance(given, str) else given(tail, head, data) if callable(given) else given
        )
        values.append(real_number(value, f"{what} of the edge from {tail!r} to {head!r}"))
    return values


def _amounts(graph: Any, given: Any, what: str) -> list[float] | None:
    values = [given] * len(graph) if isinstance(given, numbers.Real) else _on_nodes(graph, given, what, 0)
    if values is None:
        return None
    return [real_number(value, f"{what} of {label!r}") for label, value in zip(graph, values, strict=True)]


def _on_nodes(graph: Any, given: Any, what: str, default: Any) -> list[Any] | None:
    """A value per node, from an attribute or a dict. Without a `default`, every node needs one."""
    if given is None:
        return None
    if is_labelled(given):
        given = as_dict(given, what)
    elif isinstance(given, str):
        attribute, given = (
            given,
            {label: data[given] for label, data in graph.nodes(data=True) if given in data},
        )
        if not given:
            raise InputError(f"{what}: no node has the attribute {attribute!r}")
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be an attribute's name, or a dict or Series by node")
    for label in given:
        if label not in graph:
            raise InputError(f"{what}: {label!r} is not a node of the graph")
    if default is None and len(given) < len(graph):
        raise InputError(f"{what}: node {next(label for label in graph if label not in given)!r} has none")
    return [given.get(label, default) for label in graph]
