"""Bounds on one resource at each node, which hold on every route of one type of vehicle.

They come from walks, which may repeat nodes, under that resource alone. So what they rule out is impossible.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support.validate import Floats
from ...problem import Problem, Resource
from ...rules.together import relaxed_resources

_BLOCK = 1 << 16  # arcs at a time: they stay in the cache, and the memory is small
_ARCS_BETWEEN_ASKING = 2e6
_ROUND = 4000  # what a round's overhead is worth in arcs
# Far wider than the path check's tolerance, to cover the rounding of these sums too.
_ABSOLUTE_SLACK, _RELATIVE_SLACK = 1e-8, 1e-11


@dataclass
class Scans:
    """Goes through arcs, up to a number of them in all or until it is told to stop."""

    should_stop: Callable[[], bool]
    arcs_left: float
    _since_asking: float = 0

    def afford(self, arcs: float) -> bool:
        if arcs + _ROUND > self.arcs_left:
            return False
        self.arcs_left -= arcs + _ROUND
        self._since_asking += arcs + _ROUND
        if self._since_asking > _ARCS_BETWEEN_ASKING:
            self._since_asking = 0
            self.arcs_left *= not self.should_stop()
        return self.arcs_left > 0


def blocks(count: int) -> Iterator[slice]:
    return (slice(first, first + _BLOCK) for first in range(0, count, _BLOCK))


class Reach:
    """`what` names the resource in messages. `ends` are those of all types, which no route passes through."""

    def __init__(self, what: str, resource: Resource, problem: Problem, ends: Sequence[int]) -> None:
        self.what, self.resource, self.problem, self._ends = what, resource, problem, list(ends)
        n, source, target = problem.num_nodes, problem.source, problem.target
        self.node: Floats = np.zeros(n) if resource.node is None else resource.node
        windows = np.tile([-math.inf, math.inf], (n, 1)) if resource.windows is None else resource.windows
        self.opens, self.closes = windows.T
        least_arc = 0.0 if resource.arc is None else resource.arc.min(initial=0)
        self._lasting = self._without_carried_loads()
        self.only_grows = bool(least_arc == 0 and self._lasting.min() >= 0)
        opening = np.abs(self.opens[np.isfinite(self.opens)]).max(initial=0)
        self._size = opening - n * (least_arc + self.node.min(initial=0))
        self.limit = math.inf if resource.limit is None else resource.limit
        self.wide_closes, self.wide_limit = self.widened(self.closes), self.widened(self.limit)
        self.start = (0.0 if resource.windows is None else self.opens[source]) + self.node[source]
        self.at_target = self.node[target] * (source != target)
        self.finish = min(self.closes[target], self.limit - self.at_target)  # the most on arrival there
        self.wide_finish = min(self.wide_closes[target], self.wide_limit - self.at_target)

    def widened(self, bound: Any) -> Any:
        return bound + _ABSOLUTE_SLACK + _RELATIVE_SLACK * (np.abs(bound) + self._size)

    def plain_bounds(self) -> tuple[Floats, Floats]:
        """By node, the least on arrival and the most on leaving, without a look at the arcs."""
        least, most = (self.start, self.wide_finish) if self.only_grows else (-math.inf, math.inf)
        return np.full(len(self.node), least), np.full(len(self.node), most)

    def least_on_arrival(self, arcs: Any, scans: Scans) -> Any:
        """By node, along `arcs` (None for all) from the source. None if that takes too long."""
        return self._settled(arcs, 0, (self.problem.source, self.start), self.least_on_leaving, scans)

    def least_after(self, start: tuple[int, float], node: int, ceiling: float, scans: Scans) -> float | None:
        """On arrival at `node`, from another that is left with a value. Above `ceiling` it is less sharp."""
        ceiling = ceiling if self.only_grows else math.inf

        def serve(arrival: Floats) -> Floats:
            leaving = self.least_on_leaving(arrival)
            return np.where(leaving > ceiling, math.inf, leaving)

        if (arrival := self._settled(None, 0, start, serve, scans)) is None:
            return None
        leaving = self.least_on_leaving(arrival)
        return float(leaving[leaving > ceiling].min(initial=arrival[node]))

    def most_on_leaving(self, arcs: Any, scans: Scans) -> Any:
        """By node, the most with which the target can still be reached. None if that takes too long."""
        end = self.problem.target, -self.wide_finish
        negated = self._settled(arcs, 1, end, lambda most: -self.most_on_arrival(-most), scans)
        return None if negated is None else -negated

    def least_on_leaving(self, arrival: Floats) -> Floats:
        """`inf` where the node cannot be served."""
        served = np.maximum(arrival, self.opens)
        fits = (arrival <= self.wide_closes) & (served + self.node <= self.wide_limit)
        fits[self._ends] = False
        return np.where(fits, served + self._lasting, math.inf)

    def most_on_arrival(self, leaving: Floats) -> Floats:
        """`-inf` where the node cannot be served."""
        served = np.minimum(leaving - self._lasting, self.wide_limit - self.node)
        fits = served >= self.opens
        fits[self._ends] = False
        return np.where(fits, np.minimum(served, self.wide_closes), -math.inf)

    def _settled(
        self, arcs: Any, side: int, start: tuple[int, float], serve: Callable[[Floats], Floats], scans: Scans
    ) -> Floats | None:
        """Bellman and Ford's rounds. `side` is the column of the arcs that they set out from."""
        pairs, use = self.problem.arcs, self.resource.arc
        if arcs is not None:
            pairs, use = pairs[arcs], None if use is None else use[arcs]
        arrival, leaving = np.full((2, len(self.node)), math.inf)
        leaving[start[0]] = start[1]
        is_new = leaving < math.inf
        for _ in range(len(arrival) + 1):
            if not is_new.any():
                return arrival
            if not scans.afford(len(pairs) * (0.25 + np.count_nonzero(is_new) / len(is_new))):
                break
            for block in blocks(len(pairs)):
                chosen = is_new.take(pairs[block, side]).nonzero()[0]
                steps = pairs[block].take(chosen, axis=0)
                values = leaving.take(steps[:, side]) + (0 if use is None else use[block].take(chosen))
                better = (values < arrival.take(steps[:, 1 - side])).nonzero()[0]
                better = better[steps[better, 0] != steps[better, 1]]
                np.minimum.at(arrival, steps[better, 1 - side], values[better])
            served = serve(arrival)
            is_new = served < leaving
            leaving = np.minimum(leaving, served)
        return None

    def _without_carried_loads(self) -> Floats:
        """By node, with what a request picks up and later drops counted at neither of its nodes."""
        requests = [pair for rule in self.problem.rules for pair in rule._requests()]
        if not requests or self.resource.windows is not None:  # waiting would swallow a load
            return self.node
        lasting, (pickups, deliveries) = self.node.copy(), np.transpose(requests)
        carried = np.minimum(lasting[pickups], -lasting[deliveries]).clip(0)
        lasting[pickups] -= carried
        lasting[deliveries] += carried
        return lasting


def reaches_of(problem: Problem, ends: Sequence[int], scans: Scans) -> list[Reach]:
    """For each resource with an upper bound, and each total that a rule limits."""

    def is_affordable(resource: Resource) -> bool:
        return resource.arc is None or scans.afford(problem.num_arcs / 10)  # to find its least

    bounded = [r for r in relaxed_resources(problem) if r.limit is not None or r.windows is not None]
    reaches = [Reach(f"resource {r.name!r}", r, problem, ends) for r in bounded if is_affordable(r)]
    for rule in problem.rules:
        for name, amounts, limit in rule._loads():
            load = Resource(node=amounts, limit=limit)
            reaches.append(Reach(f"the sum of the {rule.kind}'s {name}", load, problem, ends))
        for resource, limit in rule._spans(problem):
            if not is_affordable(resource):
                continue
            span = Resource(arc=resource.arc, node=resource.node, limit=limit)
            reach = Reach(f"the {rule.kind} of {resource.name!r}", span, problem, ends)
            # The limit is on the whole path, so it holds on the way only if nothing comes off again.
            reaches += [reach] * bool(reach.only_grows and reach.node.min() >= 0)
    return reaches
