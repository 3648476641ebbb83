"""Checks a master's subset rows, and turns them into the engine's cuts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from ..._support.labels import as_dict, is_labelled
from ..._support.printing import shown
from ..._support.validate import Bools, Floats, Ints, finite_number, is_iterable, whole_number
from ...errors import InputError
from ...pricing import SubsetRow
from ...problem import Problem
from ..watch import Watch
from .nodes import NodeReader, items_of
from .terms import Cuts

_DUAL_NOISE = 1e-6  # an LP solver may report a zero dual with the wrong sign
_LARGEST_WEIGHT = 2**30
_WORK_PER_ROW, _WORK_PER_NEW_ROW, _WORK_PER_ROW_AND_NODE, _WORK_PER_NEW_ARC = 3e-6, 1.7e-5, 2e-8, 6e-7
_NO_ARCS = np.zeros((0, 2), np.int32)

ReadNodes = Callable[[Any, str], Ints]


class _Shape(NamedTuple):
    """All of a row but its dual."""

    weights: Ints  # by node
    memory: Bools  # by node
    divisor: int
    arcs: Ints  # tails and heads
    is_reversible: bool


class RowFolder:
    """A master sends the same rows round after round. Those of tuples cannot change, so they are read once.

    The network has `size` nodes.
    """

    def __init__(self, problem: Problem, size: int, reader: NodeReader, watch: Watch) -> None:
        self._ends, self._size, self._watch = [problem.source, problem.target], size, watch
        self._reader = reader
        self._known: dict[tuple[int, ...], tuple[_Shape, Any]] = {}  # the last call's, by their parts' ids

    def fold(self, rows: Any) -> tuple[Cuts | None, Floats]:
        """The cuts that need label state, dearest first, and what each node costs besides."""
        penalties, shapes = self._read_all(rows)
        size, on_nodes = self._size, np.zeros(self._size)
        self._watch.add_work(len(shapes) * (_WORK_PER_ROW + _WORK_PER_ROW_AND_NODE * size))
        weights = np.array([shape.weights for shape in shapes], np.int32).reshape(-1, size)
        divisors = np.array([shape.divisor for shape in shapes], np.int32)
        if (weights.max(axis=1, initial=0) >= divisors).any():
            wholes, weights = np.divmod(weights, divisors[:, None])
            on_nodes = penalties @ wholes
        active = np.flatnonzero((penalties > 0) & weights.any(axis=1))
        if not len(active):
            return None, on_nodes
        active = active[np.argsort(-penalties[active], kind="stable")]
        shapes = [shapes[k] for k in active.tolist()]
        memory, arcs = np.array([shape.memory for shape in shapes]), _memory_arcs(shapes)
        is_reversible = all(shape.is_reversible for shape in shapes)
        cuts = Cuts(weights[active], memory, penalties[active], divisors[active], arcs, is_reversible)
        return cuts, on_nodes

    def _read_all(self, rows: Any) -> tuple[Floats, list[_Shape]]:
        if not is_iterable(rows):
            raise InputError("subset_rows must be a list of ppcg.SubsetRow")
        penalties, shapes, known = [], [], {}
        for k, row in enumerate(rows):
            what = f"subset_rows[{k}]"
            if not isinstance(row, SubsetRow):
                raise InputError(f"{what} must be a ppcg.SubsetRow, not {shown(row)}")
            penalties.append(-finite_number(row.dual, f"{what}.dual"))
            if penalties[-1] < -_DUAL_NOISE:
                raise InputError(f"{what}.dual is {row.dual}, but the dual of a <= row is at most zero")
            parts = row.nodes, row.memory, row.weights, row.memory_arcs, row.divisor
            key = tuple(map(id, parts))
            if (entry := self._known.get(key)) is None:
                entry = self._read(row, what), parts  # which keeps their ids from being used again
            if key in self._known or _cannot_change(row):
                known[key] = entry
            shapes.append(entry[0])
        self._known = known
        return np.maximum(penalties, 0.0), shapes

    def _read(self, row: SubsetRow, what: str) -> _Shape:
        nodes = self._reader.nodes
        weights, memory = np.zeros(self._size, np.int32), np.zeros(self._size, bool)
        divisor = _weight(row.divisor, f"{what}.divisor", least=1)
        members = nodes(row.nodes, f"{what}.nodes")
        memory[members] = True
        if memory[self._ends].any():
            raise InputError(f"{what}.nodes holds the source or the target")
        weights[members] = 1 if row.weights is None else _weights(row, members, what, nodes)
        if row.memory is not None:
            memory[nodes(row.memory, f"{what}.memory")] = True
        elif row.memory_arcs is None:
            memory[:] = True
        arcs = _NO_ARCS if row.memory_arcs is None else self._pairs(row.memory_arcs, f"{what}.memory_arcs")
        self._watch.add_work(_WORK_PER_NEW_ROW + _WORK_PER_NEW_ARC * len(arcs))
        pairs = set(map(tuple, arcs.tolist()))
        return _Shape(weights, memory, divisor, arcs, all(pair[::-1] in pairs for pair in pairs))

    def _pairs(self, pairs: Any, what: str) -> Ints:
        if not is_iterable(pairs):
            raise InputError(f"{what} must be a collection of (tail, head) pairs, not {shown(pairs)}")
        return self._reader.node_pairs(items_of(pairs, what, "arc"), what, "(tail, head) pairs")


def _cannot_change(row: SubsetRow) -> bool:
    parts = row.nodes, row.memory, row.weights, row.memory_arcs
    if not all(part is None or type(part) is tuple for part in parts):
        return False
    try:
        hash((parts, row.divisor))
    except TypeError:  # it holds a list or an array
        return False
    return True


def _memory_arcs(shapes: list[_Shape]) -> Ints | None:
    if not any(counts := [len(shape.arcs) for shape in shapes]):
        return None
    cuts = np.repeat(np.arange(len(shapes), dtype=np.int32), counts)
    return np.column_stack([cuts, np.concatenate([shape.arcs for shape in shapes])])


def _weights(row: SubsetRow, members: Ints, what: str, nodes: ReadNodes) -> list[int]:
    """In the order of `members`."""
    given: Any = row.weights
    order = members.tolist()
    if len(set(order)) < len(order):
        raise InputError(f"{what}.nodes holds a node twice; add up its weights")
    if is_labelled(given) and is_labelled(row.nodes):  # two columns of one table
        labels, given = as_dict(row.nodes, f"{what}.nodes"), as_dict(given, f"{what}.weights")
        if labels.keys() != given.keys():
            raise InputError(f"{what}.weights and its nodes have different labels")
        given = [given[label] for label in labels]
    elif isinstance(given, Mapping) or is_labelled(given):
        given = given if isinstance(given, Mapping) else as_dict(given, f"{what}.weights")
        by_number = dict(zip(nodes(given.keys(), f"{what}.weights").tolist(), given.values(), strict=True))
        if by_number.keys() != set(order):
            raise InputError(f"{what}.weights goes by node, but its nodes are not those of the row")
        given = [by_number[node] for node in order]
    elif not is_iterable(given) or isinstance(given, Set):
        raise InputError(f"{what}.weights must be a list of whole numbers, not {shown(given)}")
    elif isinstance(row.nodes, (set, frozenset)):
        raise InputError(f"{what}.nodes is a set, which has no order; give a list, or the weights as a dict")
    weights = [_weight(weight, f"{what}.weights", least=0) for weight in given]
    if len(weights) != len(order):
        raise InputError(f"{what} has {len(weights)} weights for {len(order)} nodes")
    return weights


def _weight(value: Any, what: str, least: int) -> int:
    number = whole_number(value, what, least)
    if number > _LARGEST_WEIGHT:
        raise InputError(f"{what} must be at most 2**30, not {shown(number)}")
    return number
