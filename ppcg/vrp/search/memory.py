"""Shares out the memory that a solve may allocate."""

from __future__ import annotations

import math

from ..._support.machine import free_memory
from ..model.fleet import Fleet

_UNASKED_BYTES = 1e8  # up to which a solve without a limit does not look at the machine
_BYTES_PER_ARC = 40  # restrictions, arc duals and their copies in the master
_BYTES_PER_CUSTOMER = 6000  # the LP with its columns
_BYTES_PER_LISTED_ROUTE = 2000  # with its entries in hundreds of cuts


class Memory:
    """Each part of the solve claims what it will hold before it is built. The rest is for what grows."""

    def __init__(self, fleet: Fleet, limit: float | None) -> None:
        self._fleet, self._limit, self._claimed = fleet, limit, 0.0
        self._has_master = False
        if limit is not None and self._for_master <= limit / 2:  # a proof is in reach, so it goes first
            self.claim_for_master()

    def claim(self, size: float) -> bool:
        """Whether there is room. If so, it is taken. Beside a master, half of what is left stays free."""
        if self._limit is None:
            fits = self._claimed + size <= _UNASKED_BYTES or size <= free_memory() / 2
        else:
            fits = size <= self._left / (1 + self._has_master)
        self._claimed += size * fits
        return fits

    def claim_for_master(self) -> bool:
        """With the first pricer of each type."""
        self._has_master = self._has_master or self.claim(self._for_master)
        return self._has_master

    def claim_for_pricers(self) -> bool:
        """For one more of each type."""
        return self.claim(self._for_pricers)

    @property
    def _for_master(self) -> float:
        return (
            self._for_pricers + _BYTES_PER_ARC * self._fleet.num_arcs + _BYTES_PER_CUSTOMER * self._fleet.size
        )

    @property
    def _for_pricers(self) -> float:
        """What they hold beyond their labels."""
        total, nodes = 0.0, self._fleet.num_nodes
        for problem in self._fleet.problems:
            resources = len(problem.resources) + 2 * len(problem.rules)
            total += (200 + 32 * resources) * problem.num_arcs + 80 * min(256 * nodes, 2e6)
            total += 22 * min(nodes, 1500) ** 2
        return total

    @property
    def for_labels(self) -> float | None:
        """Of one pricer, which keeps its buffers between calls. None leaves it to the machine."""
        return None if self._limit is None else max(self._left / 3 / len(self._fleet.problems), 1)

    @property
    def for_nodes(self) -> float:
        return max(self._left / 6, 1e5)

    @property
    def most_listed(self) -> float:
        return self._left / 6 / _BYTES_PER_LISTED_ROUTE

    @property
    def _left(self) -> float:
        return math.inf if self._limit is None else self._limit - self._claimed
