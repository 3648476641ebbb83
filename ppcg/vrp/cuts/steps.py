"""The steps that cut, and the families that each calls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..master.point import Point
from ..master.routes import Routes
from ..master.rows import Row, Rows
from ..search.active import ActiveNode
from ..search.context import Context
from ..search.settings import Stalling, TailingOff
from ..search.step import Outcome, Result
from .capacity import CapacityCuts
from .odd_sets import OddSetCuts
from .rank_one import RankOneCuts
from .separator import Request, Separator
from .switches import SwitchCuts
from .tailing_off import Progress

Family = Callable[[Context], Separator]

# A robust cut reaches pricing as duals on arcs and nodes. The others need state in every label.
ROBUST: tuple[Family, ...] = (CapacityCuts, SwitchCuts, OddSetCuts)
NON_ROBUST: tuple[Family, ...] = (RankOneCuts,)

_ROBUST_PER_ROUND = 40
_TRAIL_WEIGHT, _LEAST_TRAIL = 0.75, 0.003
_LEAST_VIOLATION = 0.02
_THOROUGH_GAIN = 0.12  # of the gap, below which the quick ways no longer do


def has_only_robust_rows(node: ActiveNode) -> bool:
    return all(row.quantity.is_robust for row in node.lp.rows)


class AddRobustCuts:
    """The LP dodges a cut by small changes, so some are sought at the average of its last points, whose cuts
    close several ways out at once."""

    name = "robust cuts"

    def __init__(self, separators: Sequence[Separator], stalling: Stalling) -> None:
        self._separators, self._stalling = separators, stalling
        self._objectives: list[float] = []
        self._last: Point | None = None
        self._trail: Point | None = None

    def __call__(self, node: ActiveNode) -> Outcome:
        point = node.point
        if not self._separators or (self._last is not None and self._last.objective == point.objective):
            return Result.NOTHING
        self._last, trail = point, self._trail and _averaged(self._trail, point)
        self._trail = trail or point
        request = Request(self._least_violation(node), _ROBUST_PER_ROUND, node.cuts)
        cuts = _violated(_separated(self._separators, point, request), point, request.least_violation)
        if cuts and trail:
            more = _separated(self._separators, trail, request._replace(present=[*request.present, *cuts]))
            cuts += _violated(more, point, request.least_violation)
        return add_cuts(node, cuts)

    def _least_violation(self, node: ActiveNode) -> float:
        stalling, objectives = self._stalling, self._objectives
        objectives.append(node.point.objective)
        rise = (
            objectives[-1] - objectives[-1 - stalling.rounds] if len(objectives) > stalling.rounds else np.inf
        )
        gap = min(node.context.incumbent.cutoff - objectives[-1], 0.1 * abs(objectives[-1]))
        return stalling.stalled_violation if rise <= stalling.progress * gap else stalling.least_violation


class AddNonRobustCuts:
    """Until they tail off, or pricing is slow, or the last ones were taken back."""

    name = "non-robust cuts"

    def __init__(self, separators: Sequence[Separator], settings: TailingOff, is_thorough: bool) -> None:
        self._separators, self._settings, self._is_thorough = separators, settings, is_thorough
        self._progress = Progress(settings)
        self._newest: list[Row] = []

    def __call__(self, node: ActiveNode) -> Outcome:
        settings, present = node.context.settings, node.cuts
        if (
            not self._progress.goes_on(node)
            or node.source.exact_work > settings.cuts.slow_work
            or (self._newest and set(self._newest).isdisjoint(present))
        ):
            return Result.NOTHING
        self._is_thorough |= self._progress.gain <= _THOROUGH_GAIN
        most = self._settings.cuts_per_round
        request = Request(_LEAST_VIOLATION, most, present, self._is_thorough, node.source.exact_work)
        cuts = _separated(self._separators, node.point, request)
        if not (cuts or self._is_thorough):
            self._is_thorough = True
            cuts = _separated(self._separators, node.point, request._replace(is_thorough=True))
        if node.data.listed is not None:
            cuts = [row._replace(quantity=row.quantity.for_list()) for row in cuts]
        if cuts:
            box, self._newest = settings.stabilisation, cuts
            node.lp.box.restart(box.narrow_radius if node.data.listed is None else box.wide_radius)
        return add_cuts(node, cuts)


def _separated(separators: Sequence[Separator], point: Point, request: Request) -> list[Row]:
    """A row that is violated although the LP has it means that CLP has failed; branching still works."""
    present = set(request.present)
    found = (row for separator in separators for row in separator.separate(point, request))
    return [row for row in dict.fromkeys(found) if row not in present]


def add_cuts(node: ActiveNode, cuts: list[Row]) -> Outcome:
    if not cuts:
        return Result.NOTHING
    # A non-robust cut that is idle for want of columns would only have to be found again.
    lasting, is_proven = node.lasting_rows, node.point.is_proven
    may_go = [row not in lasting and (is_proven or row.quantity.is_robust) for row in node.lp.rows]
    node.lp.delete_rows(node.lp.idle_rows & np.array(may_go, bool))
    node.lp.add_rows(cuts)
    node.context.stats.cuts += len(cuts)
    return Result.CHANGED


def _violated(cuts: list[Row], point: Point, least: float) -> list[Row]:
    rows = Rows(cuts)
    totals = rows.count(point.routes, point.fleet).combine(point.values)
    totals += rows.on_variables(point.fleet).dot(point.variables)
    violations = np.maximum(rows.lower - totals, totals - rows.upper)
    return [row for row, violation in zip(cuts, violations, strict=True) if violation > least]


def _averaged(trail: Point, point: Point) -> Point:
    routes = Routes.join([point.routes, trail.routes])
    _, firsts, numbers = np.unique(routes.keys, return_index=True, return_inverse=True)
    values = np.bincount(
        numbers, np.append((1 - _TRAIL_WEIGHT) * point.values, _TRAIL_WEIGHT * trail.values)
    ).astype(float)
    return replace(
        point, routes=routes.take(firsts[values > _LEAST_TRAIL]), values=values[values > _LEAST_TRAIL]
    )
