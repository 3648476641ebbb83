"""The default memory limit: half of what is free, shared among the solves that run at once.

A solve asks again and again while its labels grow, and each answer rests on what is free at that moment.
So processes share without knowing of each other: what one takes, the others find gone.
"""

from __future__ import annotations

import math
import os
import time

from .machine import free_memory, usable_cores

# The bytes that a solve counts include a margin for buffers that double. About this part is really in use.
_IN_USE = 0.5
_READING_SECONDS = 0.02
# A solve that is at work asks twenty times a second. What an idle one keeps is no longer free, so it counts.
_CLAIM_SECONDS = 0.5


class _Ledger:
    """What the solves of this process hold, by the threads that called them."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._claims: dict[int, tuple[float, float]] = {}
        self._reading = (-math.inf, 0.0)

    def claim(self, thread: int, held: float) -> list[float]:
        """Returns what each solve holds, this one included."""
        now = time.monotonic()
        self._claims[thread] = (now, held)
        # No lock, for a fork could copy it while it is held. The loop is over a copy instead.
        holdings = [held]
        for other, (when, size) in self._claims.copy().items():
            if now - when > _CLAIM_SECONDS:
                self._claims.pop(other, None)
            elif other != thread:
                holdings.append(size)
        return holdings

    def free(self) -> float:
        now = time.monotonic()
        if now - self._reading[0] > _READING_SECONDS:
            self._reading = (now, free_memory())
        return self._reading[1]


_ledger = _Ledger()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_ledger.clear)


class MemoryShare:
    """The limit of one call, which `thread` made."""

    def __init__(self, thread: int) -> None:
        self._thread = thread
        self._most_room = 0.0

    def limit(self, held: float) -> float:
        """The bytes that the call may hold, given that it holds so many now."""
        holdings, free = _ledger.claim(self._thread, held), _ledger.free()
        room = free + _IN_USE * sum(holdings)  # as it would be without this process's labels
        budget = room / 2
        # A solve may use what the others leave. When they want it, the largest is the one to stop.
        limit = max(budget - (sum(holdings) - held), budget / len(holdings))
        self._most_room = max(self._most_room, room)
        if free < self._most_room / 2:
            # Other processes have taken much since the call began. If they are solves, those on all cores
            # may need their margins at the same moment.
            limit = min(limit, free / (1 - _IN_USE) / usable_cores())
        return limit
