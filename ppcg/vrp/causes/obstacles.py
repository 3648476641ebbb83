"""What plainly keeps one type of vehicle from a node, in words."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._support.printing import number_text
from ..._support.validate import Bools, Floats
from ...problem import Resource
from ..model.fleet import Fleet
from .reach import Reach, Scans, blocks, reaches_of


class Obstacles:
    """No route of the type visits a node that `is_barred`. Of the others nothing is known.

    Most nodes pass on a trip of their own, so all arcs are looked at only where such a trip fails.
    """

    def __init__(self, fleet: Fleet, type_number: int, scans: Scans) -> None:
        self._fleet, self._scans = fleet, scans
        self._problem = problem = fleet.problems[type_number]
        self._requests = [pair for rule in problem.rules for pair in rule._requests()]
        self._reasons: list[tuple[Bools, Callable[[int], str]]] = []
        self.is_barred: Bools = np.zeros(fleet.num_nodes, bool)
        self.reaches = reaches_of(problem, fleet.ends, scans)
        self.direct_arcs = self._direct_arcs()
        if self.direct_arcs is not None:
            self._follow_arcs()
        for reach in self.reaches:
            self._follow(reach)
        partner = np.arange(fleet.num_nodes)
        for pickup, delivery in self._requests:
            partner[[pickup, delivery]] = delivery, pickup
        self._bar(self.is_barred[partner], lambda node: self._by_partner(int(partner[node])))

    def reason(self, node: int) -> str:
        return next(words(node) for is_barred, words in self._reasons if is_barred[node])

    def _bar(self, is_barred: Bools, words: Callable[[int], str]) -> None:
        self._reasons.append((is_barred, words))
        self.is_barred = self.is_barred | is_barred

    def _is_news(self, is_barred: Bools) -> bool:
        return bool((is_barred & ~self.is_barred & (self._fleet.customer_of >= 0)).any())

    def _direct_arcs(self) -> Any:
        """Those from the source, to the target, and from a pickup to its delivery."""
        problem, found = self._problem, [np.zeros(0, int)]
        if not self._scans.afford(problem.num_arcs * (0.5 if self._requests else 0.25)):
            return None
        delivery_of = np.full(problem.num_nodes, -1)
        for pickup, delivery in self._requests:
            delivery_of[pickup] = delivery
        for block in blocks(problem.num_arcs):
            tails, heads = problem.arcs[block].T
            is_direct = (tails == problem.source) | (heads == problem.target)
            if self._requests:
                is_direct |= delivery_of.take(tails) == heads
            found.append(block.start + is_direct.nonzero()[0])
        return np.concatenate(found)

    def _follow_arcs(self) -> None:
        problem, name = self._problem, self._fleet.name
        tails, heads = problem.arcs[self.direct_arcs].T
        is_entered, is_left = np.zeros((2, problem.num_nodes), bool)
        is_entered[heads[tails == problem.source]] = is_left[tails[heads == problem.target]] = True
        if not self._is_news(~(is_entered & is_left)):
            return
        # Any finite limit will do, where nothing is consumed.
        free = Reach("", Resource(limit=1), problem, self._fleet.ends)
        if self._is_news(~is_entered) and (least := free.least_on_arrival(None, self._scans)) is not None:
            self._bar(least == math.inf, lambda v: f"no arcs lead from {name(problem.source)} to {name(v)}")
        if self._is_news(~is_left) and (most := free.most_on_leaving(None, self._scans)) is not None:
            self._bar(most == -math.inf, lambda v: f"no arcs lead from {name(v)} to {name(problem.target)}")

    def _follow(self, reach: Reach) -> None:
        least, most = reach.plain_bounds()
        self._bar(_fails(reach, least, most), partial(self._by_resource, reach, least, most))
        self._bar_requests(reach, least, most)
        if self.direct_arcs is None:
            return
        direct_least = reach.least_on_arrival(self.direct_arcs, self._scans)
        direct_most = reach.most_on_leaving(self.direct_arcs, self._scans)
        if direct_least is None or direct_most is None:
            return
        if self._is_news(_fails(reach, direct_least, direct_most)):
            least = _or_else(reach.least_on_arrival(None, self._scans), least)
            if self._is_news(_fails(reach, least, direct_most) & ~_fails(reach, least, most)):
                most = _or_else(reach.most_on_leaving(None, self._scans), most)
            self._bar(_fails(reach, least, most), partial(self._by_resource, reach, least, most))
        if self._requests:
            self._follow_requests(reach, least, most, (direct_least, direct_most))

    def _follow_requests(
        self, reach: Reach, least: Floats, most: Floats, direct: tuple[Floats, Floats]
    ) -> None:
        """Sets out from each pickup whose delivery fails if it comes next."""
        arcs, (pickups, deliveries) = self.direct_arcs, np.transpose(self._requests)
        tails, heads = self._problem.arcs[arcs].T
        is_inner = (tails != self._problem.source) & (heads != self._problem.target)
        arrival = reach.least_on_leaving(direct[0])[tails]
        arrival += 0 if reach.resource.arc is None else reach.resource.arc[arcs]
        at_once = np.full(len(least), math.inf)
        np.minimum.at(at_once, heads[is_inner], arrival[is_inner])
        fails_at_once = _fails(reach, at_once, direct[1])[deliveries]
        for is_tightened in (False, True):  # the bounds in hand often do, and cost nothing
            is_doubted = fails_at_once & ~self.is_barred[pickups] & ~self.is_barred[deliveries]
            if not is_doubted.any():
                return
            if is_tightened:
                least = _or_else(reach.least_on_arrival(None, self._scans), least)
                most = _or_else(reach.most_on_leaving(None, self._scans), most)
            leaving, latest, after = reach.least_on_leaving(least), reach.most_on_arrival(most), least.copy()
            for pickup, delivery in zip(pickups[is_doubted], deliveries[is_doubted], strict=True):
                start = pickup, leaving[pickup]
                if not math.isfinite(start[1]):
                    continue
                if (onward := reach.least_after(start, delivery, latest[delivery], self._scans)) is None:
                    break
                after[delivery] = onward
            self._bar_deliveries(reach, after, most)

    def _bar_requests(self, reach: Reach, least: Floats, most: Floats) -> None:
        if self._requests and reach.only_grows:
            after, (pickups, deliveries) = least.copy(), np.transpose(self._requests)
            leaving = reach.least_on_leaving(least)[pickups]
            after[deliveries] = np.where(leaving < math.inf, leaving, least[deliveries])
            self._bar_deliveries(reach, after, most)

    def _bar_deliveries(self, reach: Reach, after: Floats, most: Floats) -> None:
        """`after` is the least on arrival at each delivery by way of its pickup."""
        pickup_of = {delivery: pickup for pickup, delivery in self._requests}

        def words(node: int) -> str:
            fault = self._by_resource(reach, after, most, node)
            return f"after the pickup at {self._fleet.name(pickup_of[node])}, {fault}"

        self._bar(_fails(reach, after, most) & np.isin(np.arange(len(after)), list(pickup_of)), words)

    def _by_partner(self, partner: int) -> str:
        return f"it is one request with {self._fleet.name(partner)}, and {self.reason(partner)}"

    def _by_resource(self, reach: Reach, least: Floats, most: Floats, node: int) -> str:
        name, arrival = self._fleet.name(node), float(least[node])
        served = max(arrival, reach.opens[node]) + reach.node[node]
        if arrival == math.inf:
            return f"no way to {name} stays within the bounds of {reach.what}"
        if arrival > reach.wide_closes[node]:
            value, fault = arrival, f"which misses the window that ends at {number_text(reach.closes[node])}"
        elif served > reach.wide_limit:
            value, fault = served, f"which passes the limit of {number_text(reach.limit)}"
        else:
            end = self._fleet.name(self._problem.target)
            value, fault = served, f"and no way on to {end} stays within its bounds"
            if not math.isfinite(value):
                return f"no way from {name} to {end} stays within the bounds of {reach.what}"
        return f"{reach.what} is at least {number_text(value)} at {name}, {fault}"


def _fails(reach: Reach, least: Floats, most: Floats) -> Bools:
    leaving = reach.least_on_leaving(least)
    fails: Bools = (leaving > most) | (leaving == math.inf) | (most == -math.inf)
    return fails


def _or_else(bounds: Floats | None, weaker: Floats) -> Floats:
    return weaker if bounds is None else bounds
