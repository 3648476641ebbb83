"""Whether the fleet has room for all that its customers consume of a resource."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._support.printing import number_text
from ..._support.validate import Bools, Floats
from ...errors import BrokenPathError
from ..model.fleet import Fleet
from .obstacles import Obstacles
from .reach import Reach, Scans, blocks

_MOST_SETS_OF_TYPES = 50
_MOST_NAMED_TYPES = 4
_ROUNDING = 1e-11


class _Share(NamedTuple):
    """Of one resource and one type."""

    needs: Floats  # by customer, the least that a visit consumes
    room: float  # for all visits of one route
    wide_room: float  # the same with the tolerance


def lack_of_room(fleet: Fleet, obstacles: Sequence[Obstacles], serves: Bools, scans: Scans) -> str | None:
    """`serves` says by type and customer where a visit is not ruled out.

    The customers that only some types can serve must fit into the vehicles of those types.
    """
    is_scarce = fleet.most < fleet.size
    if not (is_scarce & (fleet.most > 0)).any():
        return None
    own_sets = {column.tobytes(): column for column in serves.T[~fleet.is_optional]}
    sets = [serves.any(axis=1), *list(own_sets.values())[:_MOST_SETS_OF_TYPES]]
    by_name = [{reach.what: reach for reach in reversed(own.reaches)} for own in obstacles]
    for what in dict.fromkeys(reach.what for own in obstacles for reach in own.reaches):
        shares = {
            number: share
            for number, reaches in enumerate(by_name)
            if what in reaches and is_scarce[number] and serves[number].any()
            if (share := _share(fleet, reaches[what], serves[number], scans))
        }
        has_share = np.isin(np.arange(len(serves)), list(shares))
        for types in {(some & has_share).tobytes(): some & has_share for some in sets}.values():
            numbers = np.flatnonzero(types).tolist()
            is_theirs = ~serves[~types].any(axis=0) & ~fleet.is_optional
            if not is_theirs.any():
                continue
            needs = np.min([shares[number].needs for number in numbers], axis=0)
            needs = np.where(is_theirs, needs, needs.clip(max=0))  # the others count where they make room
            total = math.fsum(needs)
            wide_room = sum(fleet.most[number] * shares[number].wide_room for number in numbers)
            if total - _ROUNDING * np.abs(needs).sum() > wide_room:
                room = sum(fleet.most[number] * shares[number].room for number in numbers)
                amounts = f"at least {number_text(total)}, but there is room for {number_text(room)}"
                verdict = "is too small to" if _more_vehicles_would_do(fleet, obstacles, scans) else "cannot"
                return f"{_words(fleet, numbers, is_theirs, verdict)}: in all, {what} comes to {amounts}"
    return None


def _share(fleet: Fleet, reach: Reach, serves: Bools, scans: Scans) -> _Share | None:
    problem, use = reach.problem, reach.resource.arc
    entering = np.zeros(fleet.num_nodes)
    if reach.finish == math.inf:
        return None
    if use is not None and scans.afford(problem.num_arcs / 2):
        entering[:] = math.inf
        for block in blocks(problem.num_arcs):
            tails, heads = problem.arcs[block].T
            lower = ((use[block] < entering.take(heads)) & (tails != heads)).nonzero()[0]
            np.minimum.at(entering, heads[lower], use[block][lower])
        entering[entering == math.inf] = 0
    elif use is not None and not reach.only_grows:
        return None
    by_node = entering + reach.node
    if (by_node[fleet.stations] < 0).any():
        return None
    needs = np.full(fleet.size + 1, math.inf)
    np.minimum.at(needs, fleet.customer_of, by_node)
    at_ends = reach.start + entering[problem.target]
    room, wide_room = reach.finish - at_ends, reach.wide_finish - at_ends + _ROUNDING * abs(at_ends)
    return _Share(np.where(serves, needs[:-1], math.inf), max(room, 0), max(wide_room, 0))


def _words(fleet: Fleet, numbers: list[int], is_theirs: Bools, verdict: str) -> str:
    vehicles = f"a fleet of {fleet.most[numbers].sum():.0f}"
    if len(fleet.problems) > 1 or fleet.instance.vehicle_types[0].name:
        counts = [f"{fleet.most[number]:.0f} of {fleet.instance._type_name(number)}" for number in numbers]
        vehicles += f" ({', '.join(counts[:_MOST_NAMED_TYPES])}{', ...' * (len(counts) > _MOST_NAMED_TYPES)})"
    whom = "every customer"
    if (~is_theirs & ~fleet.is_optional).any():
        whom = f"{fleet.named(np.flatnonzero(is_theirs))}, which no other vehicle can reach"
    return f"{vehicles} {verdict} serve {whom}"


def _more_vehicles_would_do(fleet: Fleet, obstacles: Sequence[Obstacles], scans: Scans) -> bool:
    """Whether a trip for each required customer is a plan."""
    is_left, trips = np.append(~fleet.is_optional, False), np.zeros(len(obstacles))
    for number, (problem, own) in enumerate(zip(fleet.problems, obstacles, strict=True)):
        if own.direct_arcs is None or any(rule._runs_python for rule in problem.rules):
            continue
        arcs = list(zip(own.direct_arcs.tolist(), problem.arcs[own.direct_arcs].tolist(), strict=True))
        back = {tail: arc for arc, (tail, head) in arcs if head == problem.target}
        for arc, (tail, head) in arcs:
            if tail == problem.source and head in back and is_left[customer := fleet.customer_of[head]]:
                if not scans.afford(0):
                    return False
                try:
                    fleet.route(number, [arc, back[head]])
                except BrokenPathError:
                    continue
                is_left[customer] = False
                trips[number] += 1
    return not is_left.any() and bool((trips >= fleet.least).all())
