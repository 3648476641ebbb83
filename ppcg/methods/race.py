"""Shares the cores among labeling, local search and branch-and-cut."""

from __future__ import annotations

import math

import numpy as np

from .._engine.preprocessing.network import Network
from .._labeling import Engine, Found
from .._support.validate import Ints
from ..problem import Problem
from ..result import Status
from .branch_and_cut import BranchAndCut
from .rival import Rival
from .search import Search

# Work is the engine's count, of about 50 million a second.
HEAD_START = 12_000_000  # in which labeling proves most cases
_RIVAL = BranchAndCut(completion_bounds=False)  # labeling hands it better ones
_WORK_PER_STEP = 50_000  # of the rival
_SECONDS_PER_STEP = 1e-3
_TRIAL = 60_000_000  # after which it shows whether the rival is of use
# Beyond these, one step of branch-and-cut takes too long for a time limit to hold.
_MOST_LP_NODES, _MOST_LP_ARCS = 5000, 300_000
# For each unit of labeling's work, so many go to the others.
_RIVAL_WHEN_AHEAD, _RIVAL_WHEN_BEHIND = 3.0, 0.25
_LOCAL_SHARE = 1.0


class Race:
    """Labeling calls `take_turn` after every so much work, also in the middle of a pass.

    The rival is ahead if it has the better bound, or if labeling's has not risen in the later two thirds of
    its work. It then gets most of the time, and labeling's thread may help it with local search.
    """

    def __init__(self, problem: Problem, search: Search, head_start: int, arcs: Ints | None = None) -> None:
        """`arcs` are the engine's numbers for those of the search, in order, where it has only some."""
        self._arcs = np.arange(search.network.num_arcs, dtype=np.int32) if arcs is None else arcs
        self._rival, self._search = Rival(_RIVAL, problem, search), search
        self._head_start = self._work_paid = head_start
        self._bound, self._bound_rose_at = -math.inf, 0
        self._cost, self._cost_fell_at = math.inf, 0
        self._is_rival_ahead = False
        self._steps_counted = 0

    @staticmethod
    def can_run(network: Network) -> bool:
        is_small = network.num_nodes <= _MOST_LP_NODES and network.num_arcs <= _MOST_LP_ARCS
        return is_small and not network.has_rules

    def __enter__(self) -> Race:
        return self

    def __exit__(self, *_: object) -> None:
        self._search.stop(Status.INTERRUPTED)
        self._rival.dismiss()

    def take_turn(self, engine: Engine, found: Found) -> None:
        search, work = self._search, engine.work()
        if found.bound > self._bound:
            self._bound, self._bound_rose_at = found.bound, work
        if search.cost < self._cost:
            self._cost, self._cost_fell_at = search.cost, work
        if work < self._work_paid or search.should_stop():
            return
        live = engine.live_arcs()
        search.keep_arcs(live[self._arcs])
        self._share(engine, work, work - self._work_paid)
        self._work_paid = work
        live[self._arcs] = search.alive  # before the path: arcs were removed against that one or a worse
        path = search.arcs
        engine.absorb(None if path is None else self._arcs[path], live)

    def let_a_leading_rival_finish(self) -> None:
        if self._is_rival_ahead:
            self._rival.run_to_end()

    def _share(self, engine: Engine, work: int, new_work: int) -> None:
        rival = self._rival
        leads = rival.bound > self._bound
        has_stalled = work > 3 * self._bound_rose_at + _TRIAL
        self._is_rival_ahead = leads or has_stalled
        is_wanted = self._is_rival_ahead or work < self._head_start + _TRIAL
        if self._search.threads == 1:
            share = _RIVAL_WHEN_AHEAD if leads else 1.0 if is_wanted else _RIVAL_WHEN_BEHIND
            steps = min(share * new_work / _WORK_PER_STEP, engine.watch.work_left / _SECONDS_PER_STEP)
            rival.take_turn(1 + int(max(steps, 0)))
        else:
            if is_wanted or not engine.is_two_sided():
                rival.resume()
            else:
                rival.pause()
            engine.threads = max(engine.most_threads - rival.is_working, 1)
        steps_before, self._steps_counted = self._steps_counted, rival.steps
        engine.watch.add_work(_SECONDS_PER_STEP * (self._steps_counted - steps_before))
        # Otherwise labeling helps the rival more, by the arcs that it removes.
        if leads and self._search.status is None and (has_stalled or work < 2 * self._cost_fell_at):
            engine.search_locally(int(new_work * _LOCAL_SHARE))
