"""Turns the engine's paths into checked columns, and its arcs into a list, within the limits of the call."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._support.path_check import PathCheck
from ..._support.validate import Ints
from ...pricing import Column, PathArrays, Pricing
from ...problem import Problem
from ...rules import Custom
from ..found import Found
from ..watch import Watch

_WORK_PER_PATH, _WORK_PER_ARC = 3e-6, 1.5e-7
_WORK_PER_REPORT, _WORK_PER_REPORTED_ARC, _WORK_PER_CUSTOM_STEP = 1e-5, 1e-6, 4e-6
_BYTES_PER_PATH, _BYTES_PER_ARC = 300, 100
_CHECKING_SHARE = 0.4  # of the work of a column without rules
_BYTES_PER_REPORT, _BYTES_PER_REPORTED_ARC = 500, 100
# A batch is finished whatever the limits, so that a search which was cut short still gives its best paths.
_WORK_PER_BATCH, _MOST_PER_BATCH = 0.02, 1000
_WORK_PER_INDEX, _INDICES_PER_BATCH = 4e-8, 1_000_000
_ENDED = ("optimal", "heuristic")


class ColumnMaker:
    def __init__(self, problem: Problem, origin: Ints, ng_sets: list[list[int]] | None) -> None:
        self._labels, self._origin = problem.node_labels, origin
        self._check = PathCheck(problem, ng_sets)
        rules, customs = len(problem.rules), [rule for rule in problem.rules if isinstance(rule, Custom)]
        self._path_work = _WORK_PER_PATH + rules * _WORK_PER_REPORT
        self._arc_work = _WORK_PER_ARC + rules * _WORK_PER_REPORTED_ARC + len(customs) * _WORK_PER_CUSTOM_STEP
        self._report_bytes = rules * _BYTES_PER_REPORT
        self._reported_arc_bytes = rules * _BYTES_PER_REPORTED_ARC
        self._reported_arc_bytes += sum(32 * len(rule.start) for rule in customs)

    def pricing(self, found: Found, watch: Watch, has_reports: bool) -> Pricing:
        """If a limit cuts it short, that is the status, and the paths are the first of those found."""
        path_bytes = _BYTES_PER_PATH + has_reports * self._report_bytes
        arc_bytes = _BYTES_PER_ARC + has_reports * self._reported_arc_bytes
        if found.status != "interrupted":  # a race ends labeling by a halt too
            watch.resume()
        paths: list[Column] = []
        while (first := len(paths)) < len(found.costs):
            if first:
                watch.hold(first * path_bytes + int(found.starts[first]) * arc_bytes)
                if reason := watch.reason_to_stop():
                    return Pricing(reason if found.status in _ENDED else found.status, paths, found.bound)
            watch.add_work(self._add_batch(found, paths, has_reports))
        return Pricing(found.status, paths, found.bound)

    def arrays(self, found: Found, watch: Watch) -> PathArrays:
        """As `pricing`."""
        if found.status != "interrupted":
            watch.resume()
        starts, arcs, costs = found.starts, self._origin[found.arcs], np.empty(len(found.costs))
        watch.hold(arcs.nbytes + costs.nbytes)
        path_work = self._path_work - (1 - _CHECKING_SHARE) * _WORK_PER_PATH
        arc_work = self._arc_work - (1 - _CHECKING_SHARE) * _WORK_PER_ARC
        per_batch = 1 + int(_WORK_PER_BATCH / (path_work + arc_work * len(arcs) / max(len(costs), 1)))
        status, done = found.status, 0
        while (first := done) < len(costs):
            if first and (reason := watch.reason_to_stop()):
                status = reason if status in _ENDED else status
                break
            done = min(first + per_batch, len(costs))
            self._check.write_costs(starts[first : done + 1], arcs, costs[first:done])
            watch.add_work(path_work * (done - first) + arc_work * (starts[done] - starts[first]))
        return first_paths(PathArrays(status, starts, arcs, costs, found.costs, found.bound), done, status)

    def _add_batch(self, found: Found, paths: list[Column], has_reports: bool) -> float:
        """Returns its work."""
        labels, first, work = self._labels, len(paths), 0.0
        starts = found.starts[first : first + _MOST_PER_BATCH + 1].tolist()
        costs = found.costs[first : first + _MOST_PER_BATCH].tolist()
        offset = starts[0]
        arcs = self._origin[found.arcs[offset : starts[-1]]].tolist()
        for start, end, reduced_cost in zip(starts, starts[1:], costs, strict=False):
            own_arcs = arcs[start - offset : end - offset]
            reports: list[dict[str, Any]] = []
            nodes, cost = self._check.follow(own_arcs, None, reports if has_reports else None)
            named: list[Any] = [labels[v] for v in nodes] if labels else nodes
            paths.append(Column(named, own_arcs, cost, reduced_cost, tuple(reports)))
            work += self._path_work + self._arc_work * (end - start)
            if work > _WORK_PER_BATCH:
                break
        return work


def first_paths(paths: PathArrays, count: int, status: str) -> PathArrays:
    starts = paths.starts[: count + 1]
    costs = paths.costs[:count], paths.reduced_costs[:count]
    return PathArrays(status, starts, paths.arcs[: starts[-1]], *costs, paths.bound)


def no_paths(status: str) -> PathArrays:
    return PathArrays(status, np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0), np.zeros(0), -np.inf)


def index_list(indices: Ints, watch: Watch) -> list[int]:
    """Only the first of them, if a limit comes before the rest."""
    listed: list[int] = []
    for first in range(0, len(indices), _INDICES_PER_BATCH):
        if first and watch.reason_to_stop():
            break
        listed += indices[first : first + _INDICES_PER_BATCH].tolist()
        watch.add_work(_WORK_PER_INDEX * (len(listed) - first))
    return listed
