"""Schedules by enumeration of every choice, each solved as difference constraints. No code of ppcg's."""

import math
from itertools import pairwise

from ..oracle import TOLERANCE, nodes_of

KINDS = ("Release", "Windows", "Break", "RideTime")
ZERO = 0  # the variable that is the time 0; each event has the next one


def on_clock(problem, name, kind):
    return [rule for rule in problem.rules if rule.kind == kind and rule.resource == name]


def clocks(problem):
    return {rule.resource for rule in problem.rules if rule.kind in KINDS}


class Walk:
    """What one clock asks along some arcs, word for word."""

    def __init__(self, problem, name, arcs):
        (time,) = (resource for resource in problem.resources if resource.name == name)
        self.nodes = nodes = nodes_of(problem, arcs)
        self.travel = [0.0] + [0.0 if time.arc is None else float(time.arc[arc]) for arc in arcs]
        self.service = [0.0 if time.node is None else float(time.node[node]) for node in nodes]
        self.service[-1] *= problem.source != problem.target
        self.breaks = on_clock(problem, name, "Break")
        self.windows = []
        for node, service in zip(nodes, self.service, strict=True):
            opens, closes = (0, math.inf) if time.windows is None else time.windows[node].tolist()
            own = [(opens, min(closes, math.inf if time.limit is None else time.limit - service))]
            for rule in on_clock(problem, name, "Windows"):
                more = rule.windows.get(node, [(-math.inf, math.inf)])
                own = [(max(a, c), min(b, d)) for a, b in own for c, d in more]
            self.windows.append(own)
        reloads = {node for rule in problem.rules if rule.kind == "Reload" for node in rule.nodes}
        ends = [0, *(stop for stop, node in enumerate(nodes) if node in reloads), len(arcs)]
        self.released = [-math.inf] * len(nodes)
        for rule in on_clock(problem, name, "Release"):
            for first, last in pairwise(ends):
                self.released[first] = max(self.released[first], *rule.times[nodes[first : last + 1]])
        pairs = [pair for rule in problem.rules if rule.kind == "Pairs" for pair in rule.pairs]
        self.rides = []  # the stops of a pickup and its delivery, and the limit
        for rule in on_clock(problem, name, "RideTime"):
            for number, pair in enumerate(pairs):
                stops = [stop for stop, node in enumerate(nodes) if node in pair]
                limit = rule.limit if isinstance(rule.limit, float) else rule.limit[number]
                self.rides += [(*ride, limit) for ride in zip(stops[::2], stops[1::2], strict=False)]

    def orders(self, events=(), stop=0, left=None, free=-math.inf):
        """Of the services, each in one window, and the breaks; without those that plainly miss a window."""
        left = range(len(self.breaks)) if left is None else left
        if stop == len(self.nodes) and not left:
            yield events
        options = (
            [(stop, own, self.service[stop]) for own in self.windows[stop]] if stop < len(self.nodes) else []
        )
        options += [(~k, own, self.breaks[k].length) for k in left for own in _windows(self.breaks[k])]
        for what, (opens, closes), length in options:
            if (start := max(free, opens)) <= closes + TOLERANCE:
                rest = [k for k in left if k != ~what]
                event = what, opens, closes, length
                yield from self.orders((*events, event), stop + (what >= 0), rest, start + length)

    def least_duration(self, events):
        """Each constraint says that one variable is at least another plus an amount. Longest paths give the
        least difference of two, and a cycle of positive length means that there is no solution."""
        constraints, place, rested = [], {}, 0.0
        for k, (what, opens, closes, length) in enumerate(events, 1):
            constraints += [(ZERO, k, opens), (k, ZERO, -closes - TOLERANCE / 2)]
            if k < len(events):
                constraints.append((k, k + 1, length))
            if what > 0:
                constraints.append((place[what - 1], k, self.service[what - 1] + self.travel[what] + rested))
            if what >= 0:
                constraints.append((ZERO, k, self.released[what]))
                place[what] = k
            rested = rested + length if what < 0 else 0.0
        for pickup, delivery, limit in self.rides:
            constraints.append(
                (place[delivery], place[pickup], -limit - self.service[pickup] - TOLERANCE / 2)
            )
        constraints = [constraint for constraint in constraints if constraint[2] > -math.inf]
        anywhere = _longest(constraints, [0.0] * (len(events) + 1))
        if anywhere is None:
            return math.inf
        from_start = _longest(
            constraints, [0.0 if k == place[0] else -math.inf for k in range(len(events) + 1)]
        )
        return round(from_start[place[len(self.nodes) - 1]] + self.service[-1], 7)

    def assert_meets(self, starts, break_starts):
        """Of a reported schedule."""
        slack, ends = 1e-7, [start + service for start, service in zip(starts, self.service, strict=True)]
        rests = [(start, start + rule.length) for start, rule in zip(break_starts, self.breaks, strict=True)]
        for start, windows, released in zip(starts, self.windows, self.released, strict=True):
            assert any(opens - slack <= start <= closes + slack for opens, closes in windows)
            assert start >= released - slack
        for stop in range(1, len(starts)):
            inside = [b - a for a, b in rests if a >= ends[stop - 1] - slack and b <= starts[stop] + slack]
            assert starts[stop] >= ends[stop - 1] + self.travel[stop] + sum(inside) - slack
        for k, (rule, (start, end)) in enumerate(zip(self.breaks, rests, strict=True)):
            assert any(opens - slack <= start <= closes + slack for opens, closes in _windows(rule))
            others = [*zip(starts, ends, strict=True), *rests[:k]]
            assert all(end <= a + slack or start >= b - slack for a, b in others)
        for pickup, delivery, limit in self.rides:
            assert starts[delivery] - ends[pickup] <= limit + slack


def _windows(pause):
    return pause.window if isinstance(pause.window[0], tuple) else [pause.window]


def _longest(constraints, values):
    for _ in range(len(values) + 1):
        has_changed = False
        for before, after, amount in constraints:
            if values[before] + amount > values[after] + 1e-11:
                values[after], has_changed = values[before] + amount, True
        if not has_changed:
            return values
    return None


def least_duration(problem, name, arcs):
    """Infinity if there is no schedule. Without a Duration, any will do."""
    walk, least = Walk(problem, name, arcs), math.inf
    for events in walk.orders():
        least = min(least, walk.least_duration(events))
        if least < math.inf and not on_clock(problem, name, "Duration"):
            break
    return least


def assert_reports_one_schedule(problem, arcs, reports):
    for name in clocks(problem):
        own = [
            report
            for rule, report in zip(problem.rules, reports, strict=True)
            if getattr(rule, "resource", None) == name
        ]
        walk, starts = Walk(problem, name, arcs), own[0]["schedule"]
        assert all(report["schedule"] == starts for report in own)
        walk.assert_meets(starts, [report["start"] for report in own if report["kind"] == "Break"])
        for report in own:
            if report["kind"] == "Duration":
                assert math.isclose(
                    report["duration"], starts[-1] + walk.service[-1] - starts[0], abs_tol=1e-6
                )
            for pickup, delivery, _ in walk.rides if report["kind"] == "RideTime" else ():
                ride = starts[delivery] - starts[pickup] - walk.service[pickup]
                assert math.isclose(report["ride"][delivery], ride, abs_tol=1e-6)
