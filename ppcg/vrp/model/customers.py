"""Which nodes of a routing problem are its customers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.printing import shown
from ...errors import InputError
from ...problem import Problem

_MOST_NAMES = 10


class Customers:
    """A node is an end of routes, a station if any type may repeat it, or else part of a customer.

    The `closed` nodes count as the ends of some other type, so no route visits them.
    Raises InputError if the problems disagree on their nodes or groups.
    """

    def __init__(self, problems: Sequence[Problem], closed: Sequence[int] = ()) -> None:
        _check_same_nodes(problems)
        self._first = problems[0]
        self.num_nodes = self._first.num_nodes
        self.names: Sequence[Hashable] = self._first.node_labels or range(self.num_nodes)
        self.rules = [rule for problem in problems for rule in problem.rules]
        self.ends = sorted(
            {*closed, *(end for problem in problems for end in (problem.source, problem.target))}
        )
        repeatable = {node for rule in self.rules for node in rule._repeatable()}
        self.stations = sorted(repeatable.difference(self.ends))
        self.groups = self._groups(problems)
        leader = np.arange(self.num_nodes)
        for group in self.groups:
            leader[list(group)] = group[0]
        leader[self.ends + self.stations] = -1
        leaders, numbers = np.unique(leader, return_inverse=True)
        self.customer_of = numbers - 1  # by node, or -1
        self.leaders = leaders[1:]  # by customer, its first node
        self.size = len(self.leaders)

    def node(self, name: Any, what: str) -> int:
        """The number of a node that a user names as routes list it."""
        try:
            if not isinstance(name, (bool, np.bool_)):
                return self._numbers[name]
        except (KeyError, TypeError):
            pass
        raise InputError(f"{what}: {shown(name)} is no node of the problem")

    def named(self, customers: Iterable[int]) -> str:
        nodes = self.leaders[list(customers)].tolist()
        more = f" and {len(nodes) - _MOST_NAMES} more" if len(nodes) > _MOST_NAMES else ""
        return f"customer{'s' * (len(nodes) > 1)} {', '.join(map(self.name, nodes[:_MOST_NAMES]))}{more}"

    def name(self, node: int) -> str:
        """As routes list it, and as its file does where that differs."""
        if self._first.node_labels is not None:
            return repr(self.names[node])
        first = self._first.metadata.get("first_node", 0)
        return f"{node} (node {node + first} of the file)" if first else str(node)

    @cached_property
    def twins(self) -> NDArray[np.intp]:
        """By node, the other one in a group of two, or else itself."""
        twins = np.arange(self.num_nodes)
        for one, other in (group for group in self.groups if len(group) == 2):
            twins[[one, other]] = other, one
        return twins

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {name: node for node, name in enumerate(self.names)}

    def _groups(self, problems: Sequence[Problem]) -> list[tuple[int, ...]]:
        """The customers of more than one node, whichever type states them."""
        others = {*self.ends, *self.stations}
        group_of: dict[int, tuple[int, ...]] = {}
        for number, problem in enumerate(problems):
            for group in (g for rule in problem.rules for g in rule._groups()):
                members = tuple(sorted(set(group) - others))
                for node in members:
                    if group_of.setdefault(node, members) != members:
                        raise InputError(
                            f"vehicle_types[{number}] has node {self.name(node)} in another group than an "
                            "earlier type; a group is one customer, so the types must agree on it"
                        )
        return sorted({group for group in group_of.values() if len(group) > 1})


def _check_same_nodes(problems: Sequence[Problem]) -> None:
    first = problems[0]
    for number, problem in enumerate(problems):
        if problem.num_nodes != first.num_nodes:
            raise InputError(
                f"vehicle_types[{number}] has {problem.num_nodes} nodes, but vehicle_types[0] has "
                f"{first.num_nodes}; all types must number their nodes alike"
            )
        if problem.node_labels != first.node_labels:
            raise InputError(
                f"vehicle_types[{number}] has other node labels than vehicle_types[0], or another order of "
                "them; all types must number their nodes alike"
            )
