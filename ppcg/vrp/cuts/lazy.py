"""The step that adds the user's own cuts and lazy constraints."""

from __future__ import annotations

from ..master.linear import row_of
from ..master.point import is_fractional
from ..search.active import ActiveNode
from ..search.step import Outcome, Result
from .steps import add_cuts

_LEAST_EXCESS = 1e-6  # beyond CLP's tolerance
_STALLED_ROUNDS, _STALLED_RISE = 20, 1e-4  # as a share of the objective
_WORK_PER_LINK = 2e-5


class AddLazyConstraints:
    """Those that came for other nodes and plans are tried first. Where the cuts stall at fractional points, a
    branch does more. No proof needs that they be complete, since `separate` sees every plan too."""

    name = "separate"

    def __init__(self) -> None:
        self._objectives: list[float] = []

    def __call__(self, node: ActiveNode) -> Outcome:
        referee, point, objectives = node.context.incumbent.referee, node.point, self._objectives
        is_stalled = len(objectives) >= _STALLED_ROUNDS and (
            point.objective - objectives[-_STALLED_ROUNDS] <= _STALLED_RISE * abs(point.objective)
        )
        if is_stalled and is_fractional(point.values).any():
            return Result.NOTHING
        objectives.append(point.objective)
        usage, present = point.usage, set(node.lp.rows)
        node.context.budget.spend(_WORK_PER_LINK * len(referee.lazy))
        for find in (lambda: referee.lazy, lambda: referee.ask(usage, point.variables, is_plan=False)):
            broken = (link for link in find() if link.need(usage).excess(point.variables) > _LEAST_EXCESS)
            if cuts := [row for link in broken if (row := row_of(link, node.fleet)) not in present]:
                return add_cuts(node, cuts)
        return Result.NOTHING
