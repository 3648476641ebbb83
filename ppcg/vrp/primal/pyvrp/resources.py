"""Loads and times in PyVRP's whole numbers, rounded so that what fits there fits here.

A unit of each is made worth about a unit of cost, which suits the first penalties.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...._support.validate import Floats
from ....bcp.numerics import Indices
from ....problem import Problem, Resource
from ....rules import Duration, MixedLoad, Pairs, Release, Windows
from ....rules.together import emptied_at, scheduled_clocks
from ...model.fleet import Fleet, only_grows

TYPICAL = 1000  # what a cheap arc's cost becomes
HUGE = 10**10
_FULL_LOAD = 20 * TYPICAL


class UnsupportedError(Exception):
    """PyVRP cannot express the problem. The message says what it lacks."""


def shared_pairs(fleet: Fleet, problems: Sequence[Problem]) -> list[tuple[int, int]]:
    """The pickups with their deliveries, on which all types must agree."""
    by_type = [
        sorted((int(a), int(b)) for rule in problem.rules if isinstance(rule, Pairs) for a, b in rule.pairs)
        for problem in problems
    ]
    barred = {*fleet.ends, *fleet.stations, *(node for group in fleet.groups for node in group)}
    if any(own != by_type[0] for own in by_type) or any(barred.intersection(pair) for pair in by_type[0]):
        raise UnsupportedError("pairs that differ by type, or that hold a depot, a station or a group's node")
    return by_type[0]


def time_of(problem: Problem) -> Resource | None:
    """The one resource that is no load."""
    timed = {rule.resource for rule in problem.rules if isinstance(rule, (Duration, Release, Windows))}
    times = [r for r in problem.resources if r.arc is not None or r.windows is not None or r.name in timed]
    if len(times) > 1 or not all(r.minimum is None and only_grows(r) for r in times):
        names = ", ".join(repr(resource.name) for resource in times)
        raise UnsupportedError(
            f"more than one resource with arcs or windows, or one that falls or has a minimum ({names})"
        )
    if times and times[0].name in emptied_at(problem):
        raise UnsupportedError(f"a Reload of {times[0].name!r}, which has arcs or windows")
    return times[0] if times else None


def reloads_of(problem: Problem) -> list[int]:
    """PyVRP's vehicles reload everything, and go on at once to the next trip."""
    nodes = sorted({node for rule in problem.rules for node in rule._trip_ends()})
    emptied, time = emptied_at(problem), time_of(problem)
    loads = [r for r in problem.resources if r is not time and r.limit is not None and r.node is not None]
    if nodes and any(isinstance(rule, (MixedLoad, Pairs)) for rule in problem.rules):
        raise UnsupportedError("a Reload beside a MixedLoad or Pairs")
    for load in loads if nodes else ():
        is_emptied = set(emptied.get(str(load.name), ())) == set(nodes) and not load.node[nodes].any()
        if not (is_emptied or _counts_reloads(load, problem)):
            raise UnsupportedError(f"resource {load.name!r}, which is not a load that every reload empties")
    return nodes


def most_reloads(problem: Problem) -> int:
    limits = [r.limit for r in problem.resources if r.limit is not None and _counts_reloads(r, problem)]
    return int(np.clip(min(limits, default=HUGE), 0, problem.num_nodes))


def _counts_reloads(resource: Resource, problem: Problem) -> bool:
    nodes = [node for rule in problem.rules for node in rule._trip_ends()]
    if not nodes or resource.node is None or resource.name in emptied_at(problem):
        return False
    is_reload = np.isin(np.arange(problem.num_nodes), nodes)
    return resource is not time_of(problem) and bool((resource.node == is_reload).all())


class Loads:
    """PyVRP's amounts do not depend on the type, so each distinct list of them is a dimension of its own.

    `deliveries` and `pickups` are by node, and `capacities` by type.
    """

    def __init__(self, problems: Sequence[Problem], pairs: Sequence[tuple[int, int]]) -> None:
        amounts: dict[bytes, Floats] = {}
        rooms: dict[bytes, Floats] = {}
        for place, problem in enumerate(problems):
            for amount, room in _loads(problem, pairs):
                amounts[key := amount.tobytes()] = amount
                by_type = rooms.setdefault(key, np.full(len(problems), np.inf))
                by_type[place] = min(by_type[place], max(room, 1e-300))
        scales = {key: _scale(_FULL_LOAD / room[room < np.inf].max()) for key, room in rooms.items()}
        scaled = np.reshape([amounts[k] * s for k, s in scales.items()], (-1, 2, problems[0].num_nodes))
        self.deliveries, self.pickups = _rounded_up(scaled).transpose(1, 2, 0).tolist()
        limits = np.reshape([rooms[key] * scale for key, scale in scales.items()], (-1, len(problems)))
        self.capacities: list[list[int]] = _rounded_down(limits).T.tolist()


def _loads(problem: Problem, pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[Floats, float]]:
    """Each as two rows, what nodes are brought and what they hand in, with the room on board."""
    time, (pickups, deliveries) = time_of(problem), np.reshape(pairs, (-1, 2)).T.astype(int)
    for resource in problem.resources:
        if resource.minimum is not None:
            raise UnsupportedError(f"the minimum of resource {resource.name!r}")
        if resource is time or resource.limit is None or resource.node is None:
            continue
        if _counts_reloads(resource, problem):
            continue
        amount, ends = resource.node.copy(), list({problem.source, problem.target})
        room, amount[ends] = resource.limit - amount[ends].sum(), 0
        amount[deliveries] += amount[pickups]
        if amount[deliveries].any() or (amount < 0).any():
            raise UnsupportedError(f"resource {resource.name!r}, which falls other than by a pair's delivery")
        yield np.array([0 * amount, amount] if pairs else [amount, 0 * amount]), room
    for rule in problem.rules:
        if isinstance(rule, MixedLoad):
            if pairs:
                raise UnsupportedError("a MixedLoad beside Pairs")
            yield np.array([rule.delivery, rule.pickup]), rule.limit


class Shift(NamedTuple):
    opens: int
    last_start: int
    closes: int
    longest: int
    cost: float  # of one of PyVRP's units of time


class Clock:
    """A trip's duration has the service at its tail, which so may depend on the type. A customer's window
    cannot, so it is what the types' windows have in common.

    `windows`, of which a node may have several, and `releases` are by node; `durations`, for the given
    arcs, and `shifts` are by type.
    """

    def __init__(self, problems: Sequence[Problem], arcs: Sequence[Indices]) -> None:
        trips, windows = zip(*map(_times, problems, arcs), strict=True)
        zero = min(own[problem.source, 0] for own, problem in zip(windows, problems, strict=True))
        lengths = np.concatenate(trips)
        scale = _scale(TYPICAL / (np.median(lengths[lengths > 0]) / 4 if lengths.any() else 1.0))
        self.durations = [_rounded_up(own * scale) for own in trips]
        self.shifts: list[Shift] = []
        earliest, latest = np.zeros(problems[0].num_nodes, np.int64), np.full(problems[0].num_nodes, HUGE)
        for problem, usable, own in zip(problems, arcs, windows, strict=True):
            opens, closes = _rounded_up((own[:, 0] - zero) * scale), _rounded_down((own[:, 1] - zero) * scale)
            self.shifts.append(_shift(problem, opens, closes, scale))
            reached = np.unique(problem.arcs[usable, 1])
            earliest[reached] = np.maximum(earliest, opens)[reached]
            latest[reached] = np.minimum(latest, closes)[reached]
        self.windows = [[own] for own in np.column_stack([np.minimum(earliest, latest), latest]).tolist()]
        releases = np.zeros(len(latest), np.int64)
        for demands in (own for problem in problems for own in scheduled_clocks(problem).values()):
            if demands.releases is not None:
                releases = np.maximum(releases, _rounded_up((demands.releases - zero) * scale))
            for node, own in demands.windows.items():
                shifted = (np.reshape(own, (-1, 2)) - zero) * scale
                more = np.column_stack([_rounded_up(shifted[:, 0]), _rounded_down(shifted[:, 1])]).tolist()
                common = [[max(a, c), min(b, d)] for a, b in self.windows[node] for c, d in more]
                self.windows[node] = [own for own in common if own[0] <= own[1]] or self.windows[node][:1]
        self.releases: list[int] = releases.tolist()


def _times(problem: Problem, arcs: Indices) -> tuple[Floats, Floats]:
    """Of the trips, and the windows."""
    time, nodes = time_of(problem) or Resource(), problem.num_nodes
    service = np.zeros(nodes) if time.node is None else time.node
    windows = np.tile([0.0, np.inf], (nodes, 1)) if time.windows is None else time.windows.copy()
    if time.limit is not None:
        windows[:, 1] = np.minimum(windows[:, 1], time.limit - service)
    return service[problem.arcs[arcs, 0]] + (0 if time.arc is None else time.arc[arcs]), windows


def _shift(problem: Problem, opens: Any, closes: Any, scale: float) -> Shift:
    rules = [rule for rule in problem.rules if isinstance(rule, Duration)]
    longest = min((rule.limit for rule in rules if rule.limit is not None), default=np.inf)
    start = int(opens[problem.source])
    end = max(start, int(closes[problem.target]))
    last_start = min(max(start, int(closes[problem.source])), end)
    cost = sum(rule.cost for rule in rules) / scale
    return Shift(start, last_start, end, int(_rounded_down(longest * scale)), cost)


def _scale(wanted: float) -> float:
    """A power of ten, so that decimal data stay exact."""
    return float(10.0 ** np.clip(np.ceil(np.log10(wanted)), -30, 30))


def _rounded_up(values: Any) -> Any:
    return np.ceil(np.clip(values, 0, HUGE) - 1e-6).astype(np.int64)


def _rounded_down(values: Any) -> Any:
    return np.floor(np.clip(values, 0, HUGE) + 1e-6).astype(np.int64)
