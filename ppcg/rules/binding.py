"""Ties the rules that a user gives to the nodes of one problem."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.labels import Axis, is_labelled
from .._support.printing import shown
from .._support.validate import is_iterable
from ..errors import InputError
from .base import Rule
from .breaks import Break
from .custom import Custom
from .duration import Duration
from .groups import Groups
from .lateness import Lateness
from .mixed_load import MixedLoad
from .pairs import Pairs
from .release import Release
from .reload import Reload
from .repeatable import Repeatable
from .ride_time import RideTime
from .windows import Windows

if TYPE_CHECKING:
    from ..problem import Problem

_ON_VISITS, _ON_LOADS = (Groups, Repeatable, Pairs), (MixedLoad, Reload)
_ON_TIME = (Duration, Lateness, Release, Windows, Break, RideTime)
KINDS = {kind.__name__: kind for kind in (*_ON_VISITS, *_ON_LOADS, *_ON_TIME, Custom)}


def rule_list(rules: Iterable[Rule] | None) -> list[Rule]:
    listed = [] if rules is None else list(rules) if is_iterable(rules) else None
    if listed is None or not all(type(rule) in KINDS.values() for rule in listed):
        raise InputError(f"rules must be a list of these from ppcg.rules: {', '.join(KINDS)}")
    return listed


def changed(rules: Iterable[Rule] | None, change: Callable[[Rule], Rule]) -> list[Rule]:
    """Each rule after `change`, whose errors get the name of the rule."""
    results = []
    for index, rule in enumerate(rule_list(rules)):
        with _naming(index, rule):
            results.append(change(rule))
    return results


def checked_rules(rules: Iterable[Rule] | None, problem: Problem) -> tuple[Rule, ...]:
    """Nodes are numbers, like the source and the target; a rule that has other names goes by the labels."""
    numbered = changed(rules, lambda rule: _numbered(rule, problem.num_nodes, problem.node_labels))
    checked: dict[int, Rule] = {}
    for index, rule in sorted(enumerate(numbered), key=lambda entry: entry[1]._rank):
        with _naming(index, rule):
            checked[index] = rule._checked(problem, list(checked.values()))
    return tuple(checked[index] for index in sorted(checked))


def arranged(rule: Rule, nodes: Axis) -> Rule:
    """With its pandas Series in the order of the nodes."""
    series = {what: values for what in rule._by_node if is_labelled(values := getattr(rule, what))}
    return replace(rule, **{what: nodes.arrange(v, what) for what, v in series.items()}) if series else rule


def by_labels(rule: Rule, labels: Sequence[Hashable]) -> Rule:
    """With numbers in place of labels."""
    number_of = {label: number for number, label in enumerate(labels)}

    def rename(name: Hashable) -> int:
        if not isinstance(name, Hashable) or name not in number_of:
            raise InputError(f"{shown(name)} is not the label of a node")
        if _is_flag(name) and not _is_flag(labels[number_of[name]]):
            raise _mask_error()
        return number_of[name]

    return rule._renamed(rename)


def unambiguous(rule: Rule, problem: Problem) -> Rule:
    """For a new rule of a problem that exists, whose results have taught the user its labels."""
    names, labels = _names(rule), problem.node_labels
    if labels is None or rule in problem.rules:
        return rule
    if not all(_is_number(name, len(labels)) for name in names):
        return by_labels(rule, labels)
    if set(names) <= set(labels) and any(labels[int(name)] != name for name in names):
        raise InputError(
            "its nodes could be labels or node numbers; give the rule where the problem is built, "
            "or use numbers and pass node_labels=problem.node_labels too"
        )
    return rule


def _numbered(rule: Rule, count: int, labels: Sequence[Hashable] | None) -> Rule:
    others = [name for name in _names(rule) if not _is_number(name, count)]
    if others and labels is not None:
        # Among labels that look like node numbers, a number out of range is a slip and not a label.
        are_numbers = all(isinstance(name, numbers.Real) for name in others)
        if not (are_numbers and any(_is_number(label, count) for label in labels)):
            return by_labels(rule, labels)
    if any(map(_is_flag, others)):
        raise _mask_error()
    if others:
        raise InputError(f"it names node {shown(others[0])}, but the nodes are 0 to {count - 1}")
    return rule._renamed(int)  # type: ignore[arg-type]


def _names(rule: Rule) -> list[Any]:
    names: list[Any] = []
    rule._renamed(names.append)
    return names


def _is_flag(name: Any) -> bool:
    return isinstance(name, (bool, np.bool_))


def _is_number(name: Any, count: int) -> bool:
    is_real: bool = isinstance(name, numbers.Real) and not _is_flag(name)
    return is_real and bool(name % 1 == 0 and 0 <= name < count)


def _mask_error() -> InputError:
    return InputError("nodes cannot be True and False; for a mask, pass np.flatnonzero(mask)")


@contextmanager
def _naming(index: int, rule: Rule) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"rules[{index}], {rule.kind}: {error}") from error.__cause__
