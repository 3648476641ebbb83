"""What the path check has found out about a path by the time that it turns to the rules."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Schedule(NamedTuple):
    """It meets all the rules on one clock. With a `Duration`, it is the earliest of the shortest."""

    starts: list[float]  # of service, by stop
    ends: list[float]
    breaks: dict[Any, tuple[float, int]]  # by rule: when it starts, and how many stops are served before it
    rides: list[float | None]  # by stop, at each delivery
    duration: float


class Fault(NamedTuple):
    """One of all that a walk breaks: at this stop, `value` is beyond `bound`.

    The `subject` is the name of a resource. A fault without numbers has its whole text there.
    """

    kind: str
    stop: int
    subject: str
    value: float | None = None
    bound: float | None = None


@dataclass(slots=True)
class Course:
    ng_sets: Sequence[Collection[int]] | None = None
    schedules: dict[str, Schedule] = field(default_factory=dict)  # of the clocks that need one
    served: dict[str, list[float]] = field(default_factory=dict)  # by stop, the values before any reload
