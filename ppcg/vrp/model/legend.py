"""How a problem's numbers are shown to the user who stated it. It lives in the metadata, so files keep it."""

from __future__ import annotations

import json
from collections.abc import Hashable
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, timedelta

from ..._support.dates import CLOCK, TIME_OF_DAY
from ..._support.printing import number_text
from ...errors import InputError
from ...problem import Problem

LEGEND = "legend"
DEPOT_COPIES = "depot_copies"  # the depots of which the last nodes are copies


@dataclass(frozen=True)
class Legend:
    """A problem that was stated by hand has an empty one, whose `loads` are None."""

    vehicles: list[str] = field(default_factory=list)  # the names of this type's
    loads: list[str] | None = None  # the resources and mixed loads that are goods
    delivered: list[str] = field(default_factory=list)  # those resources that count what has left the vehicle
    copies: dict[int, int] = field(default_factory=dict)  # the stop that each of these nodes stands for
    open_ends: list[int] = field(default_factory=list)  # sources and targets that are nowhere
    descriptions: dict[int, str] = field(default_factory=dict)
    has_degrees: bool = False  # whether coordinates are longitude and latitude

    @classmethod
    def of(cls, problem: Problem) -> Legend:
        try:
            stored = cls(**json.loads(str(problem.metadata.get(LEGEND, "{}"))))
            copies = {int(copy): int(stop) for copy, stop in stored.copies.items()} | depots_by_copy(problem)
            descriptions = {int(node): text for node, text in stored.descriptions.items()}
            if all(0 <= node < problem.num_nodes for node in (*copies, *copies.values(), *stored.open_ends)):
                return replace(stored, copies=copies, descriptions=descriptions)
        except (TypeError, ValueError, AttributeError):
            pass
        raise InputError(f"metadata[{LEGEND!r}] is damaged, or is of another problem")

    def text(self) -> str:
        return json.dumps(asdict(self))

    def name(self, problem: Problem, node: int) -> Hashable:
        stop = self.copies.get(node, node)
        return problem.node_labels[stop] if problem.node_labels else stop


def depots_by_copy(problem: Problem) -> dict[int, int]:
    words = str(problem.metadata.get(DEPOT_COPIES, "")).split()
    if not all(word.isascii() and word.isdigit() and len(word) < 10 for word in words):
        return {}
    return dict(enumerate(map(int, words), problem.num_nodes - len(words)))


class Dial:
    """Shows times as the user gave them: as numbers, as times of day to the minute, or as date-times."""

    def __init__(self, problem: Problem) -> None:
        stated = str(problem.metadata.get(CLOCK, ""))
        self.is_time_of_day = stated == TIME_OF_DAY
        try:
            self.origin: datetime | None = datetime.fromisoformat(stated)
        except ValueError:
            self.origin = None

    @property
    def has_minutes(self) -> bool:
        return self.is_time_of_day or self.origin is not None

    def rounded(self, time: float) -> float:
        """To what `shown` keeps of it."""
        if self.is_time_of_day:
            return float(round(time))
        return time if self.origin is None else round(time * 60) / 60

    def shown(self, time: float) -> float | str | datetime:
        if self.origin is not None:
            return self.origin + timedelta(seconds=round(time * 60))
        if self.is_time_of_day:
            return "{:02}:{:02}".format(*divmod(round(time), 60))
        return time

    def text(self, time: float) -> str:
        shown = self.shown(time) if abs(time) < 1e9 else time
        return number_text(shown) if isinstance(shown, float) else str(shown)
