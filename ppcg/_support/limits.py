"""The limits that every front door takes, checked and with their defaults."""

from __future__ import annotations

import math

from .machine import usable_cores
from .validate import real_number, whole_number


def checked_seconds(time_limit: float | None) -> float:
    return math.inf if time_limit is None else real_number(time_limit, "time_limit", least=0)


def checked_threads(threads: int | None) -> int:
    return usable_cores() if threads is None else whole_number(threads, "threads", least=1)


def checked_bytes(memory_limit: float | None) -> float | None:
    """None leaves it to the machine."""
    return None if memory_limit is None else real_number(memory_limit, "memory_limit", least=1)
