"""Seeded random problems with reloads and the rules that need a schedule, in any mix."""

import math

import numpy as np

import ppcg
from ppcg import rules

KINDS = ("Reload", "Release", "Windows", "Break", "RideTime", "Duration")


def random_day(seed, kinds=None, n=6, *, parallel=0.05):
    rng = np.random.default_rng([seed, 23])
    if kinds is None:
        kinds = [kind for kind in KINDS if rng.random() < 0.5] or ["Break"]
    unit = rng.choice([1, 1, 0.37])
    start = rng.choice([0, 0, 0, 0, -40, 50_000])
    problem = _base(rng, n, unit, start, rng.random() < 0.6, parallel)
    return with_day_rules(problem, rng, kinds, unit, start * (problem.resources[0].windows is not None))


def _base(rng, n, unit, start, is_tour, parallel):
    arcs = np.argwhere(rng.random((n, n)) < rng.choice([0.75, 0.9]))
    arcs = np.concatenate([arcs, arcs[rng.random(len(arcs)) < parallel]])
    target = 0 if is_tour else n - 1
    opens = rng.integers(0, 45, n) * (rng.random(n) < 0.6)
    windows = np.column_stack([opens, opens + rng.integers(0, 80, n)]).astype(float)
    windows[target] = rng.choice([0, 0, 50]), rng.choice([90, 130, math.inf])
    windows[0] = rng.choice([0, 3]), windows[0, 1] if is_tour else rng.choice([3, 30, math.inf])
    windows[1:][rng.random(n - 1) < 0.1] = -math.inf, math.inf
    travel = rng.integers(rng.choice([0, 1]), 14, len(arcs))
    service = rng.integers(0, rng.choice([1, 4, 9]), n)
    has_windows = rng.random() < 0.9
    limit = start * has_windows + unit * rng.integers(60, 100) if rng.random() < 0.2 else None
    windows = start + unit * windows if has_windows else None
    time = ppcg.Resource("time", unit * travel, unit * service, limit, windows=windows)
    prizes = rng.integers(0, 45, n) * rng.choice([1, 0.9])
    return ppcg.Problem(n, arcs, rng.integers(0, 20, len(arcs)), 0, target, [time], -prizes)


def with_day_rules(problem, rng, kinds, unit=1, start=0, inner=None):
    """On its resource "time". A reload takes the first of the `inner` nodes, and the pairs the last."""
    n, added, resources = problem.num_nodes, [], list(problem.resources)
    if inner is None:
        inner = [v for v in rng.permutation(n).tolist() if v not in (problem.source, problem.target)]

    def twice_at_times():
        return range(1 + (rng.random() < 0.25))

    def window(width):
        opens = rng.integers(0, 60)
        return start + unit * opens, start + unit * (opens + rng.integers(0, width))

    if "Reload" in kinds:
        resources.append(_load(problem, rng, inner[0]))
        added.append(rules.Reload(inner[: 1 + (rng.random() < 0.15 and len(inner) < 5)], ["load"]))
    for _ in twice_at_times() if "Release" in kinds else ():
        times = np.where(rng.random(n) < 0.5, start + unit * rng.integers(0, 35, n), -math.inf)
        added.append(rules.Release("time", times))
    for _ in twice_at_times() if "Windows" in kinds else ():
        nodes = rng.permutation(n)[: rng.integers(1, 4)].tolist()
        ends = (problem.source, problem.target)
        own = {
            v: [window(14) for _ in range(rng.integers(1, 4))] + [(start + unit * 70, None)] * (v in ends)
            for v in nodes
        }
        added.append(rules.Windows("time", own))
    for _ in twice_at_times() if "Break" in kinds else ():
        opens, closes = window(rng.choice([1, 8, 30]))
        ends = None if rng.random() < 0.05 else opens, None if rng.random() < 0.05 else closes
        if (style := round((closes - start) / unit) % 4) == 0:  # with a hole
            ends = [(ends[0], opens), (closes, ends[1])]
        elif style == 1 and closes - opens < 4 * unit:  # with a second chance
            ends = [(closes + 9 * unit, closes + 11 * unit), ends]
        added.append(rules.Break("time", ends, unit * rng.integers(0, 16)))
    if "RideTime" in kinds:
        free = inner[2 * ("Reload" in kinds) :][::-1]
        pairs = list(zip(free[::2], free[1::2], strict=False))
        limits = np.where(rng.random(len(pairs)) < 0.1, math.inf, unit * rng.integers(2, 20, len(pairs)))
        added += [rules.Pairs(pairs), rules.RideTime("time", limits if rng.random() < 0.5 else unit * 9.0)]
    for _ in twice_at_times() if "Duration" in kinds else ():
        cost = rng.choice([0, 1, 2, 0.3]) / unit
        limit = unit * rng.integers(25, 70) if not cost or rng.random() < 0.5 else None
        added.append(rules.Duration("time", limit, cost))
    order = rng.permutation(len(added))
    return problem.replace(resources=resources, rules=[*problem.rules, *(added[k] for k in order)])


def _load(problem, rng, reload):
    """Mostly a plain load. Or a battery, which arcs drain; or one that also falls, waits or has a minimum."""
    n, style = problem.num_nodes, rng.choice(["load", "load", "battery", "odd"])
    if style == "load":
        return ppcg.Resource(
            "load", node=rng.integers(1, 7, n) * (np.arange(n) != reload), limit=rng.integers(6, 13)
        )
    if style == "battery":
        return ppcg.Resource(
            "load", arc=0.1 * rng.integers(1, 7, problem.num_arcs), limit=0.1 * rng.integers(6, 14)
        )
    opens = rng.integers(-3, 3, n)
    return ppcg.Resource(
        "load",
        rng.integers(-2, 4, problem.num_arcs),
        rng.integers(-1, 3, n),
        limit=rng.integers(4, 9) if rng.random() < 0.7 else None,
        minimum=rng.integers(-2, 4) if rng.random() < 0.5 else None,
        windows=np.column_stack([opens, opens + rng.integers(4, 12, n)]) if rng.random() < 0.4 else None,
    )
