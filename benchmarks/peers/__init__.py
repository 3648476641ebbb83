"""The solvers that ppcg is compared with. Each loads a problem once and is timed on solving alone."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import ppcg

from .cspy import Cspy
from .isolation import Stopwatch, isolated
from .pathwyse import PathWyse

PEERS = {"pathwyse": PathWyse, "cspy": Cspy}


@dataclass(frozen=True)
class Attempt:
    setting: str
    seconds: float
    failure: str | None = None  # what to show in place of the time

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g} ({self.setting})"


class Peer:
    """A solver that has the benefit of its best setting on each case."""

    def __init__(self, name: str) -> None:
        self.name, self._solver = name, PEERS[name]
        self.wins: Counter[str] = Counter()

    def best_attempt(
        self, task: Callable[[Any, Stopwatch], Any], fault: Callable[[Any], str | None], limit: float
    ) -> Attempt:
        """The fastest right run of `task`, or else the first that failed.

        `task` gets a function from a problem to the loaded solver, and `fault` gets what `task` returned.
        A setting is stopped at the best time so far, so those that have won most often go first.
        """
        attempts = []
        for setting in sorted(self._solver.SETTINGS, key=lambda setting: -self.wins[setting]):
            attempts.append(self._attempt(setting, task, fault, limit))
            if not attempts[-1].failure:
                limit = min(limit, attempts[-1].seconds)
        right = [attempt for attempt in attempts if not attempt.failure]
        if not right:
            return attempts[0]
        best = min(right, key=lambda attempt: attempt.seconds)
        self.wins[best.setting] += 1
        return best

    def _attempt(self, setting: str, task: Callable, fault: Callable, limit: float) -> Attempt:
        try:
            seconds, answer = isolated(partial(task, partial(self._solver, setting=setting)), limit)
        except ChildProcessError as error:
            return Attempt(setting, limit, str(error))
        if answer is None:
            return Attempt(setting, limit, f"> {limit:g}")
        wrong = fault(answer)
        return Attempt(setting, seconds, wrong and f"{seconds:.3g}, but {wrong}")


def arcs_along(problem: ppcg.Problem, nodes: list[int]) -> list[int]:
    keys = problem.arcs @ np.array([problem.num_nodes, 1])
    order = np.argsort(keys)
    return order[
        np.searchsorted(keys[order], np.multiply(nodes[:-1], problem.num_nodes) + nodes[1:])
    ].tolist()
