"""Problems from node-by-node matrices: arrays, pandas DataFrames and SciPy sparse matrices."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._support.dates import spans_in_minutes
from .._support.labels import Axis, is_frame, is_labelled
from .._support.printing import shown
from .._support.sparse import is_sparse, stored_arcs, values_on_arcs
from .._support.validate import LARGEST_VALUE, Floats, as_floats, bad_value, distinct_labels, on_arc
from ..errors import InputError
from ..problem import Resource
from ..rules import Rule
from ..rules.binding import by_labels, changed


def matrix_arguments(
    cost: Any,
    source: Any,
    target: Any,
    resources: Sequence[Resource],
    node_costs: Any,
    rules: Sequence[Rule],
    details: dict[str, Any],
) -> tuple[dict[str, Any], Axis]:
    """The arguments of `Problem`, and the order of the nodes that the matrices gave."""
    if not (is_sparse(cost) or is_frame(cost)):
        cost = as_floats(cost, "cost", masked=np.inf)
    if cost.ndim != 2 or cost.shape[0] != cost.shape[1]:
        raise InputError(f"cost must be a square matrix, not of shape {cost.shape}")
    n, names = cost.shape[0], details.get("node_labels")
    nodes = Axis("node", n, building=True)
    if names is not None and not is_labelled(names):
        names = nodes.names = distinct_labels(names, n)
    if is_frame(cost):
        if nodes.is_shuffled(cost):
            of_rules = (getattr(rule, what) for rule in rules for what in rule._by_node)
            _refuse_unlabelled(resources, node_costs, details.get("coordinates"), *of_rules)
        nodes.follow_matrix(cost)
        if names is None and nodes.table and _are_labels(source, target, nodes.table):
            names, source, target = nodes.table, nodes.table.index(source), nodes.table.index(target)
            rules = changed(rules, partial(by_labels, labels=names))
        cost = as_floats(nodes.arrange_matrix(cost, "cost"), "cost")
    arcs, costs = stored_arcs(cost) if is_sparse(cost) else _finite_entries(cost)

    def labels() -> Any:
        return nodes.table if names is None else distinct_labels(nodes.arrange_names(names), n)

    def on_arcs(matrix: Any, what: str) -> Floats:
        if is_sparse(matrix):
            return _checked(values_on_arcs(matrix, arcs, n, what), arcs, what, labels)
        full = as_floats(spans_in_minutes(nodes.arrange_matrix(matrix, what)), what)
        if full.shape != (n, n):
            raise InputError(f"{what} must be a matrix of shape {(n, n)}, not {full.shape}")
        return _checked(full[arcs[:, 0], arcs[:, 1]], arcs, what, labels)

    flat = [
        r if r.arc is None else replace(r, arc=on_arcs(r.arc, f"resource {r.name!r}: arc")) for r in resources
    ]
    arguments = dict(
        num_nodes=n,
        arcs=arcs,
        costs=_checked(costs, arcs, "cost", labels),
        source=source,
        target=target,
        resources=flat,
        node_costs=node_costs,
        rules=rules,
        **(details | {"node_labels": names}),
    )
    return arguments, nodes


def _finite_entries(matrix: Floats) -> tuple[Any, Floats]:
    present = matrix != np.inf
    np.fill_diagonal(present, False)
    return np.argwhere(present), matrix[present]


def _checked(values: Floats, arcs: Any, what: str, labels: Callable[[], Any]) -> Floats:
    """A bad value is named by its row and column, not by its arc."""
    for arc in np.flatnonzero(~(np.abs(values) <= LARGEST_VALUE))[:1]:
        raise bad_value(f"{what}{arcs[arc].tolist()}", values[arc], on_arc(labels(), arcs[arc]))
    return values


def _refuse_unlabelled(resources: Sequence[Resource], *others: Any) -> None:
    given = [*others, *(values for r in resources for values in (r.arc, r.node, r.windows))]
    if any(
        not (values is None or isinstance(values, numbers.Real) or is_labelled(values)) for values in given
    ):
        raise InputError(
            "the rows of cost are not in the order of their node numbers, and arrays without labels could "
            "follow either; pass cost.sort_index() to go by the numbers, or cost.to_numpy() to go by the rows"
        )


def _are_labels(source: Any, target: Any, labels: Sequence[Any]) -> bool:
    """Whether the ends are labels of the cost matrix, as opposed to numbers of its rows."""
    ends = (source, target)
    are_rows = all(isinstance(end, numbers.Integral) and end in range(len(labels)) for end in ends)
    for what, end in zip(("source", "target"), ends, strict=True):
        if not isinstance(end, Hashable) or end not in labels:
            if are_rows:
                return False
            raise InputError(
                f"{what} is {shown(end)}, which is no label of cost; give two labels or two row numbers"
            )
    if are_rows and any(labels[end] != end for end in ends):
        raise InputError(
            f"source {source} and target {target} could be labels of cost or numbers of its rows; give row "
            "numbers, counted from 0, and pass either node_labels=cost.index or cost.to_numpy()"
        )
    return not are_rows
