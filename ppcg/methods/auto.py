"""The default method: labeling, and on hard cases branch-and-cut beside it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .._labeling import Engine, Found
from ..problem import Problem
from ..result import Status
from .base import Method
from .branch_and_cut import BranchAndCut
from .labeling import Labeling
from .rival import Rival
from .search import Search

# The head start of labeling: about a fifth of a second, in which it proves most cases.
_HEAD_START_WORK = 6_000_000
# Beyond these, one step of branch-and-cut takes too long for a time limit to hold.
_MOST_LP_NODES, _MOST_LP_ARCS = 1000, 300_000
# With one thread, the rival gets one step for so much work of labeling: about equal shares of the time.
_WORK_PER_STEP = 50_000
# A rival that is behind after this long sits out until labeling has run this many times longer.
_TRIAL_SECONDS = 2.0
_PATIENCE = 10


@dataclass(frozen=True)
class Auto(Method):
    """Labeling alone at first. If that takes long, branch-and-cut joins in, the two share paths, bounds and
    removed arcs, and the first proof ends both.

    With one thread they take turns by counts of work, so that the same path comes back every time.
    """

    name: ClassVar[str] = "auto"
    _head_start: int = _HEAD_START_WORK

    def _run(self, problem: Problem, search: Search) -> None:
        race = _Race(Rival(BranchAndCut(), problem, search), search, self._head_start)
        try:
            status = Labeling()._label(search, race.between_passes)
            if status is Status.MEMORY_LIMIT and race.rival_leads:
                race.rival.run_to_end()
            search.stop(status)
        finally:
            search.stop(Status.INTERRUPTED)
            race.rival.dismiss()


class _Race:
    """Decides, between the passes of labeling, when the rival works."""

    def __init__(self, rival: Rival, search: Search, head_start: int) -> None:
        self.rival, self._search = rival, search
        self._work_paid = head_start
        self._next_trial = 0.0
        self.rival_leads = False

    def between_passes(self, engine: Engine, found: Found) -> None:
        search, rival = self._search, self.rival
        is_small = search.network.num_nodes <= _MOST_LP_NODES and search.network.num_arcs <= _MOST_LP_ARCS
        if engine.work() < self._work_paid or not is_small or search.should_stop():
            return
        search.keep_arcs(engine.live_arcs())
        self.rival_leads = rival.bound > found.bound
        if search.threads == 1:
            share = 1 if self.rival_leads or not rival.steps else 1 / 4
            rival.take_turn(1 + int(share * (engine.work() - self._work_paid) / _WORK_PER_STEP))
            self._work_paid = engine.work()
        else:
            self._share_cores(engine)
        alive = search.alive  # before the path: the arcs were removed against that path or a worse one
        engine.absorb(search.arcs, alive)

    def _share_cores(self, engine: Engine) -> None:
        """The second core goes to the rival, unless it is behind and labeling has a use for that core."""
        rival = self.rival
        now = self._search.elapsed()
        if not rival.is_working and now >= self._next_trial:
            rival.resume()
            self._next_trial = max(now + _TRIAL_SECONDS, 1.2 * now)
        elif rival.is_working and now >= self._next_trial and not self.rival_leads and engine.is_two_sided():
            rival.pause()
            self._next_trial = _PATIENCE * now
        engine.threads = 1 if rival.is_working else 2
