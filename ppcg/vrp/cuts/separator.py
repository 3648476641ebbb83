"""The one protocol of the families of cuts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ..master.point import Point
from ..master.rows import Row


class Request(NamedTuple):
    least_violation: float
    most: int
    present: Sequence[Row] = ()  # the cuts that the LP has
    is_thorough: bool = False  # whether the quick ways have stopped paying
    pricing_work: float = 0.0  # of an exact search


class Separator(Protocol):
    """Built once for a solve, from its `Context`. It adds its work to the context's budget."""

    def separate(self, point: Point, request: Request) -> list[Row]:
        """Rows that every plan meets, and that the point breaks."""
