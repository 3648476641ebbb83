"""Finds a problem's arcs by their ends."""

from __future__ import annotations

import numpy as np

from ...bcp.numerics import Indices
from ...problem import Problem
from ._arcs import sorted_starts


class ArcIndex:
    """The arcs of a matrix are sorted already, and then it holds next to nothing."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._order, arcs = problem, None, problem.arcs
        if (starts := sorted_starts(arcs, problem.num_nodes)) is None:
            self._order = np.argsort(self._keys(0), kind="stable").astype(np.int32)
            starts = np.append(0, np.bincount(arcs[:, 0], minlength=problem.num_nodes).cumsum())
        self._starts = starts

    def between(self, tail: int, head: int) -> list[int]:
        first, end = self._starts[tail : tail + 2]
        leaving = np.arange(first, end) if self._order is None else self._order[first:end]
        arcs: list[int] = leaving[self._problem.arcs[leaving, 1] == head].tolist()
        return arcs

    def reverses(self) -> Indices | None:
        """For each arc the one that goes back, if there is always exactly one."""
        keys, back = self._keys(0), self._keys(1)
        order = np.arange(len(keys)) if self._order is None else self._order
        found: Indices = order[np.searchsorted(keys[order], back).clip(max=len(keys) - 1)]
        return found if (keys[found] == back).all() and (found[found] == np.arange(len(keys))).all() else None

    def _keys(self, first: int) -> Indices:
        arcs = self._problem.arcs
        return arcs[:, first] * np.int64(self._problem.num_nodes) + arcs[:, 1 - first]
