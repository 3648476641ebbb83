"""Labeling on the whole problem."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from .._labeling import Engine, Found
from ..problem import Problem
from ..result import Status
from .base import Method
from .search import Search


@dataclass(frozen=True)
class Labeling(Method):
    """Bounded bidirectional labeling over relaxations that tighten until the best walk is a path."""

    name: ClassVar[str] = "labeling"
    # Speed-ups to leave out, by their names in `ppcg._labeling.TECHNIQUES`. For tests and benchmarks.
    _without: tuple[str, ...] = ()

    def _run(self, problem: Problem, search: Search) -> None:
        search.stop(self._label(search))

    def _label(self, search: Search, take_turn: Callable[[Engine, Found], None] | None = None) -> Status:
        """Returns why it ended. A proof is recorded in `search`; any other end is left to the caller."""

        def publish(found: Found) -> None:
            if len(found.costs):
                search.offer(found.arcs, float(found.costs[0]))
            search.raise_bound(found.bound)
            search.stats.labels = found.labels

        def exchange(found: Found) -> None:
            publish(found)
            if take_turn is not None:
                take_turn(engine, found)

        engine = Engine(
            search.network,
            threads=search.threads,
            memory_limit=search.memory_limit,
            without=self._without,
            stop_flag=search.stop_flag,
            time_limit=search.remaining(),
            monitor=search.should_stop,
        )
        try:
            found = engine.solve(exchange)
        except KeyboardInterrupt:
            publish(engine.progress())
            raise
        publish(found)
        if found.status == "optimal":
            search.prove(self.name)
        return Status(found.status)
