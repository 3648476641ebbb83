"""Problems from NetworkX graphs and SciPy sparse matrices. Neither package is imported."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.validate import Floats, as_floats, real_number
from ..errors import InputError
from ..problem import Problem, Resource


def from_sparse(
    cost: Any,
    source: int,
    target: int,
    resources: Sequence[Resource],
    node_costs: ArrayLike | None,
    details: dict[str, Any],
) -> Problem:
    if cost.ndim != 2 or cost.shape[0] != cost.shape[1]:
        raise InputError(f"cost must be a square matrix, not of shape {cost.shape}")
    by_rows = cost.tocsr(copy=True)
    by_rows.sum_duplicates()
    entries = by_rows.tocoo()
    values = as_floats(entries.data, "cost")
    present = (entries.row != entries.col) & (values != np.inf)
    tails, heads = entries.row[present], entries.col[present]

    def on_arcs(matrix: Any, what: str) -> Floats:
        full = matrix.tocsr() if hasattr(matrix, "tocsr") else as_floats(matrix, what)
        if full.shape != cost.shape:
            raise InputError(f"{what} must be a matrix of shape {cost.shape}, not {full.shape}")
        return as_floats(full[tails, heads], what).ravel() if len(tails) else np.zeros(0)

    flat = [
        r if r.arc is None else replace(r, arc=on_arcs(r.arc, f"resource {r.name!r}: arc")) for r in resources
    ]
    arcs = np.column_stack([tails, heads])
    return Problem(cost.shape[0], arcs, values[present], source, target, flat, node_costs, **details)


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
            windows=_on_nodes(graph, resource.windows, f"{what} windows", (0, math.inf)),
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
        coordinates=_on_nodes(graph, coordinates, "coordinates", None),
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
    if isinstance(given, str):
        attribute, given = (
            given,
            {label: data[given] for label, data in graph.nodes(data=True) if given in data},
        )
        if not given:
            raise InputError(f"{what}: no node has the attribute {attribute!r}")
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be an attribute's name, or a dict by node")
    for label in given:
        if label not in graph:
            raise InputError(f"{what}: {label!r} is not a node of the graph")
    if default is None and len(given) < len(graph):
        raise InputError(f"{what}: node {next(label for label in graph if label not in given)!r} has none")
    return [given.get(label, default) for label in graph]
