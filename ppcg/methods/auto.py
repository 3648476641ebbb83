"""The default method: labeling, and on hard cases branch-and-cut beside it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ..problem import Problem
from ..result import Status
from .base import Method
from .labeling import Labeling
from .race import HEAD_START, Race
from .search import Search


@dataclass(frozen=True)
class Auto(Method):
    """Labeling alone at first. If that takes long, branch-and-cut joins in, the two share paths, bounds and
    removed arcs, and the first proof ends both.

    With one thread they take turns by counts of work, so that the same path comes back every time.
    """

    name: ClassVar[str] = "auto"
    _head_start: int = HEAD_START

    def _run(self, problem: Problem, search: Search) -> None:
        if not Race.can_run(search.network):
            return Labeling()._run(problem, search)
        with Race(problem, search, self._head_start) as race:
            status = Labeling()._label(search, race.take_turn)
            if status is Status.MEMORY_LIMIT:
                race.let_a_leading_rival_finish()
            search.stop(status)
