"""Seeded random problems with up to three rules. PPCG_RULE_SEEDS=1000:3000 runs the tests on other seeds."""

import math
import os

import numpy as np

import ppcg
from ppcg import rules

from ..oracle import random_problem, random_tour


def seeds(count):
    return range(*map(int, os.environ.get("PPCG_RULE_SEEDS", f"0:{count}").split(":")))


def random_mix(seed, kinds=None):
    rng = np.random.default_rng([seed, 12])
    if kinds is None:
        kinds = rng.choice(list(_ADDERS), rng.integers(1, 4)).tolist()
    problem = _base(seed, rng, most_nodes=6 if "Repeatable" in kinds else 7)
    for kind in kinds:
        problem = _ADDERS[kind](problem, rng)
    return problem


def with_rules(problem, rng, kinds, chance):
    for kind in kinds:
        problem = _ADDERS[kind](problem, rng) if rng.random() < chance else problem
    return problem


def _base(seed, rng, most_nodes):
    if rng.random() < 0.25:
        return random_tour(seed, most_nodes, windows=rng.random() < 0.6)
    problem = random_problem(seed, most_nodes)
    if rng.random() < 0.3:
        return problem
    # Wide windows and prizes, so that many paths are feasible and the rules decide.
    n, unit = most_nodes, rng.choice([1, 1, 0.37])
    arcs = np.argwhere(rng.random((n, n)) < 0.8)
    arcs = np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.05]])
    target = int(rng.choice([0, n - 1]))
    opens = rng.integers(0, 45, n) * (rng.random(n) < 0.8)
    windows = np.column_stack([opens, opens + rng.integers(0, 50, n)])
    windows[target], windows[0] = (rng.choice([0, 60]), 110), (rng.choice([0, 3]), 110 if target == 0 else 25)
    travel, service = rng.integers(rng.choice([0, 1]), 14, len(arcs)), rng.integers(0, 4, n)
    limit = unit * rng.integers(60, 100) if rng.random() < 0.2 else None
    time = ppcg.Resource("time", unit * travel, unit * service, limit, windows=unit * windows)
    costs = rng.integers(0, 20, len(arcs))
    return ppcg.Problem(n, arcs, costs, 0, target, [time], -rng.integers(0, 45, n) * rng.choice([1, 0.9]))


def _of_kind(problem, *kinds):
    return [rule for rule in problem.rules if rule.kind in kinds]


def _free_nodes(problem, rng, *kinds):
    """The inner nodes that no rule of these kinds names, shuffled."""
    taken = {problem.source, problem.target}
    for rule in _of_kind(problem, *kinds):
        named = getattr(rule, "groups", None) or getattr(rule, "pairs", None) or [getattr(rule, "nodes", ())]
        taken.update(*named)
    return [v for v in rng.permutation(problem.num_nodes).tolist() if v not in taken]


def _with(problem, rule, *resources):
    return problem.replace(rules=[*problem.rules, rule], resources=[*problem.resources, *resources])


def _amounts(problem, rng):
    amounts = rng.integers(0, 7, problem.num_nodes)
    amounts[[problem.source, problem.target]] = 0
    return amounts


def _groups(problem, rng):
    nodes, cut = _free_nodes(problem, rng, "Groups"), rng.integers(2, 4)
    return _with(problem, rules.Groups([nodes[:cut], nodes[cut : cut + rng.integers(0, 3)]]))


def _repeatable(problem, rng):
    room = 2 - sum(len(rule.nodes) for rule in _of_kind(problem, "Repeatable"))
    nodes = _free_nodes(problem, rng, "Pairs", "Repeatable")[: min(room, rng.choice([1, 1, 2]))]
    return _with(problem, rules.Repeatable(nodes))


def _pairs(problem, rng):
    nodes = _free_nodes(problem, rng, "Pairs", "Repeatable")
    pairs = list(zip(nodes[::2], nodes[1::2], strict=False))[: rng.integers(1, 4)]
    load, unit = np.zeros(problem.num_nodes), rng.choice([1, 0.1])
    for pair in pairs:
        load[list(pair)] = unit * rng.integers(1, 6) * np.array([1, -1])
    resource = ppcg.Resource(f"load {len(problem.rules)}", node=load, limit=unit * rng.integers(3, 9))
    return _with(problem, rules.Pairs(pairs), *[resource][: rng.integers(0, 2)])


def _mixed_load(problem, rng):
    unit = rng.choice([1, 0.1])
    delivery, pickup = unit * _amounts(problem, rng), unit * _amounts(problem, rng)
    return _with(problem, rules.MixedLoad(delivery, pickup, unit * rng.integers(5, 16)))


def _clock(problem, rng, rival):
    """A resource for a rule on time, which may be a new one."""
    taken = {rule.resource for rule in _of_kind(problem, rival)}
    free = [resource for resource in problem.resources if resource.name not in taken]
    free = [resource for resource in free if resource.windows is not None] or free
    if free:
        return free[rng.integers(len(free))], []
    resource = ppcg.Resource(f"clock {len(problem.rules)}", arc=rng.integers(0, 9, problem.num_arcs))
    return resource, [resource]


def _horizon(resource):
    return 20 if resource.windows is None else resource.windows[:, 1].max()


def _duration(problem, rng):
    time, new = _clock(problem, rng, "Lateness")
    falls = any(use is not None and (use < 0).any() for use in (time.arc, time.node))
    cost = 0 if falls else rng.choice([0, 0, 1, 2, 0.3])
    limit = round(rng.uniform(0.2, 0.7) * _horizon(time)) if not cost or rng.random() < 0.5 else None
    return _with(problem, rules.Duration(time.name, limit, cost), *new)


def _lateness(problem, rng):
    (time, new), n = _clock(problem, rng, "Duration"), problem.num_nodes
    due = np.where(rng.random(n) < 0.15, np.inf, np.rint(rng.uniform(0, 0.5 * _horizon(time), n)))
    return _with(problem, rules.Lateness(time.name, due, rng.integers(0, 3, n) * rng.choice([1, 0.3])), *new)


def tire_drain_and_turn(state, arc, tail, head, data):
    """One entry for each way to compare: fatigue, charge and a colour. Only an even colour may finish."""
    effort, refill, colour, target = data
    state[0] += effort[arc]
    state[1] = min(state[1] - effort[arc] + refill[head], 12.0)
    turn = 3.0 if state[2] != colour[tail] else 0.0
    state[2] = (state[2] + colour[head]) % 3
    if state[1] < 0 or (head == target and state[2] == 1):
        return math.inf
    return turn + 0.25 * max(state[0] - 8, 0.0)


def drive_in_traffic(state, arc, tail, head, data):
    """Values alone, so the engine surveys it: a clock that runs slow in the rush hour, and perhaps fuel."""
    travel, opens, closes, price = data
    state[0] = max(state[0] + travel[arc] * min(max(state[0] / 10, 1.0), 2.0), opens[head])
    if len(state) > 1:
        state[1] -= 0.3 * travel[arc] + 0.02 * state[0] * (head % 2)
    return price * state[0] if state[0] <= closes[head] and state[-1] >= 0 else math.inf


def _traffic(problem, rng):
    n, size = problem.num_nodes, rng.integers(1, 3)
    travel = rng.integers(rng.choice([0, 1, 4]), 12, problem.num_arcs) * rng.choice([1, 0.83])
    opens = rng.integers(0, 25, n) * (rng.random(n) < 0.6)
    data = travel, opens, opens + rng.integers(5, 60, n), rng.choice([0, 0, 0.1])
    return _with(problem, rules.Custom([2, 8][:size], drive_in_traffic, ["less", "more"][:size], data))


def _custom(problem, rng):
    n = problem.num_nodes
    if rng.random() < 0.5:
        return _traffic(problem, rng)
    data = rng.integers(0, 7, problem.num_arcs), rng.integers(0, 4, n), rng.integers(0, 3, n), problem.target
    return _with(problem, rules.Custom([0, 10, 0], tire_drain_and_turn, ["less", "more", "equal"], data))


_ADDERS = {
    "Groups": _groups,
    "Repeatable": _repeatable,
    "Pairs": _pairs,
    "MixedLoad": _mixed_load,
    "Duration": _duration,
    "Lateness": _lateness,
    "Custom": _custom,
}


def delivery_tour(seed, n, width=60):
    """A pricing problem with a load and windows, too large for enumeration."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 40, (n, 2))
    distance = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    opens, is_customer = rng.integers(30, 200, n), np.arange(n) > 0
    windows = np.where(is_customer[:, None], np.column_stack([opens, opens + width]), [0, 260 + width])
    load = ppcg.Resource("load", node=rng.integers(5, 15, n) * is_customer, limit=120)
    time = ppcg.Resource("time", arc=distance, node=10 * is_customer, windows=windows)
    prizes = rng.uniform(5, 25, n) * is_customer
    return ppcg.Problem.from_matrix(distance, 0, 0, [load, time], -prizes, coordinates=points)
