"""Checks a master's subset rows, and turns them into the engine's cuts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from typing import Any

import numpy as np

from ..._support.labels import as_dict, is_labelled
from ..._support.printing import shown
from ..._support.validate import Floats, Ints, finite_number, is_iterable, whole_number
from ...errors import InputError
from ...pricing import SubsetRow
from ...problem import Problem
from .terms import Cuts

_DUAL_NOISE = 1e-6  # an LP solver may report a zero dual with the wrong sign
_LARGEST_WEIGHT = 2**30

ReadNodes = Callable[[Any, str], Ints]


def folded_rows(rows: Any, problem: Problem, size: int, nodes: ReadNodes) -> tuple[Cuts | None, Floats]:
    """The cuts that need label state, dearest first, and what each of `size` nodes costs besides."""
    if not is_iterable(rows):
        raise InputError("subset_rows must be a list of ppcg.SubsetRow")
    rows = list(rows)
    weights, memory = np.zeros((len(rows), size), np.int32), np.zeros((len(rows), size), bool)
    penalties, divisors = np.zeros(len(rows)), np.zeros(len(rows), np.int32)
    for k, row in enumerate(rows):
        what = f"subset_rows[{k}]"
        if not isinstance(row, SubsetRow):
            raise InputError(f"{what} must be a ppcg.SubsetRow, not {shown(row)}")
        penalties[k] = -finite_number(row.dual, f"{what}.dual")
        if penalties[k] < -_DUAL_NOISE:
            raise InputError(f"{what}.dual is {row.dual}, but the dual of a <= row is at most zero")
        divisors[k] = _weight(row.divisor, f"{what}.divisor", least=1)
        members = nodes(row.nodes, f"{what}.nodes")
        memory[k, members] = True
        if memory[k, problem.source] or memory[k, problem.target]:
            raise InputError(f"{what}.nodes holds the source or the target")
        weights[k, members] = 1 if row.weights is None else _weights(row, members, what, nodes)
        memory[k, slice(None) if row.memory is None else nodes(row.memory, f"{what}.memory")] = True
    penalties = np.maximum(penalties, 0)
    on_nodes = np.zeros(size)
    if (weights.max(axis=1, initial=0) >= divisors).any():
        wholes, weights = np.divmod(weights, divisors[:, None])
        on_nodes = penalties @ wholes
    active = np.flatnonzero((penalties > 0) & weights.any(axis=1))
    active = active[np.argsort(-penalties[active], kind="stable")]
    cuts = Cuts(weights[active], memory[active], penalties[active], divisors[active])
    return cuts if len(active) else None, on_nodes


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
