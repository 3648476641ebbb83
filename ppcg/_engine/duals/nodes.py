"""Reads the nodes that a caller names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from operator import length_hint
from typing import Any

import numpy as np

from ..._support.labels import is_frame
from ..._support.printing import shown
from ..._support.sparse import is_sparse
from ..._support.validate import Ints, index_array, is_iterable, refuse_mask
from ...errors import InputError
from ...problem import Problem, axes_of


class NodeReader:
    """Nodes are named as in results: by their labels where the problem has them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._number_of = {label: v for v, label in enumerate(problem.node_labels or ())}
        self._node_axis, self._arc_axis = axes_of(problem)
        self._has_flag_labels = any(isinstance(label, (bool, np.bool_)) for label in self._number_of)

    def nodes(self, names: Iterable[Hashable], what: str) -> Ints:
        if not is_iterable(names):
            raise InputError(f"{what} must be a collection of nodes, not {shown(names)}")
        listed = items_of(names, what, "node")
        # Every cut comes here in every call, so plain node numbers skip the general checks.
        are_numbers = not self._number_of and set(map(type, listed)) == {int}
        if are_numbers and min(listed) >= 0 and max(listed) < self._problem.num_nodes:
            return np.array(listed, np.int32)
        if self._number_of and not self._has_flag_labels:
            refuse_mask([name for name in listed if not isinstance(name, tuple)], what, "node")
        elif not self._number_of and str in map(type, listed) and self._node_axis.table:
            raise InputError(f"{what} must be node numbers; to use names, give the problem node_labels")
        try:
            numbers = [self._number_of[name] for name in listed] if self._number_of else listed
        except (KeyError, TypeError) as error:
            raise InputError(f"{what} names no node of the problem: {error}") from None
        indices = index_array(numbers, what, self._problem.num_nodes)
        if indices.ndim != 1:
            raise InputError(f"{what} must be a flat collection of nodes")
        return indices

    def node_pairs(self, pairs: Any, what: str, expected: str) -> Ints:
        """From a list or an array. `expected` says what else it must be."""
        is_table = type(pairs) is np.ndarray and pairs.shape[1:] == (2,) and pairs.dtype.kind in "iu"
        if is_table and not self._number_of:
            return index_array(pairs.ravel(), what, self._problem.num_nodes).reshape(-1, 2)
        if any(not isinstance(pair, (tuple, list, np.ndarray)) or length_hint(pair) != 2 for pair in pairs):
            refuse_mask(pairs, what, "arc")
            raise InputError(f"{what} must be {expected}")
        return self.nodes([end for pair in pairs for end in pair], what).reshape(-1, 2)

    def node_sets(self, sets: Iterable[Iterable[Hashable]], what: str) -> list[list[int]]:
        """A collection of nodes for each node."""
        count = self._problem.num_nodes
        if isinstance(sets, Mapping) and not is_sparse(sets):
            by_number = dict(zip(self.nodes(sets.keys(), what).tolist(), sets.values(), strict=True))
            sets = [by_number.get(v, ()) for v in range(count)]
        rows = items_of(self._node_axis.arrange(sets, what), what, "node")
        if len(rows) != count:
            raise InputError(f"{what} has {len(rows)} sets for {count} nodes")
        return [self.nodes(nodes, f"{what}[{v}]").tolist() for v, nodes in enumerate(rows)]


def items_of(items: Any, what: str, kind: str) -> list[Any]:
    """The items of a DataFrame are its rows, although it iterates over the labels of its columns."""
    if type(items) in (list, tuple):
        return list(items)
    if is_sparse(items):
        raise InputError(f"{what} cannot be a sparse matrix; list the {kind}s, as its nonzero() finds them")
    if isinstance(items, Mapping):
        refuse_mask(items, what, kind)
    return items.to_numpy().tolist() if is_frame(items) else list(items)
