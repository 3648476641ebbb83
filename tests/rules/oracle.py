"""Plain enumeration of the paths of a problem with rules. It uses no code of ppcg's."""

import math
from itertools import pairwise

import numpy as np

from .. import oracle
from ..oracle import TOLERANCE, nodes_of
from . import schedules


def paths(problem, ng_sets=None):
    """The cost of every feasible path, by its arcs. With `ng_sets`, of every ng-route."""
    costs = {}
    for arcs in walks(problem, ng_sets):
        if oracle.is_feasible(problem, arcs, _reloads(problem)):
            extra = charges(problem, arcs)
            if extra < math.inf:
                costs[arcs] = oracle.cost_of(problem, arcs) + extra
    return costs


def charges(problem, arcs):
    """What the rules add to a walk's cost; infinity if one forbids it."""
    nodes = nodes_of(problem, arcs)
    clocks = schedules.clocks(problem)
    is_timed = [getattr(rule, "resource", None) in clocks for rule in problem.rules]
    total = sum(
        _CHARGES[rule.kind](problem, rule, nodes, arcs)
        for rule, is_own in zip(problem.rules, is_timed, strict=True)
        if not is_own
    )
    for name in clocks if total < math.inf else ():
        if (duration := schedules.least_duration(problem, name, arcs)) == math.inf:
            return math.inf
        total += sum(_for_duration(rule, duration) for rule in schedules.on_clock(problem, name, "Duration"))
    return total


def repeatable(problem):
    return {node for rule in problem.rules if rule.kind in ("Repeatable", "Reload") for node in rule.nodes}


def _reloads(problem):
    """By resource, the nodes that empty it."""
    own = [rule for rule in problem.rules if rule.kind == "Reload"]
    return [{v for rule in own if r.name in rule.resources for v in rule.nodes} for r in problem.resources]


def walks(problem, ng_sets=None):
    """A group is remembered as one node, unless it has a repeatable member."""
    again = repeatable(problem)
    groups = [group for rule in problem.rules if rule.kind == "Groups" for group in rule.groups]
    kin = {v: {v} for v in range(problem.num_nodes)}
    kin |= {v: set(group) for group in groups if again.isdisjoint(group) for v in group}
    leaving = [[] for _ in range(problem.num_nodes)]
    for arc, (tail, head) in enumerate(problem.arcs.tolist()):
        if tail != head:
            leaving[tail].append((arc, head))
    count = problem.resources[0] if ng_sets else None  # what keeps ng-routes finite

    def extend(node, arcs, banned):
        if count is not None and count.arc[list(arcs)].sum() > count.limit:
            return
        for arc, head in leaving[node]:
            if head == problem.target:
                yield (*arcs, arc)
            elif head not in banned and head != problem.source:
                kept = banned if head in again else banned - again
                if ng_sets:
                    kept = {v for v in kept if kin[v] & ng_sets[head] or v in again}
                yield from extend(head, (*arcs, arc), kept | kin[head])

    return extend(problem.source, (), set())


def _allowed(is_allowed):
    return 0 if is_allowed else math.inf


def _groups(problem, rule, nodes, arcs):
    """The walks keep to the groups that have no repeatable member."""
    groups = [set(group) for group in rule.groups if repeatable(problem) & set(group)]
    return _allowed(all(len(group & set(nodes)) <= 1 for group in groups))


def _pairs(problem, rule, nodes, arcs):
    """An ng-route may serve a request again, though not straight after its delivery."""
    if any((head, tail) in rule.pairs for tail, head in pairwise(nodes)):
        return math.inf
    visits = [([node for node in nodes if node in pair], list(pair)) for pair in rule.pairs]
    return _allowed(all(seen == pair * (len(seen) // 2) for seen, pair in visits))


def _mixed_load(problem, rule, nodes, arcs):
    """Goods are parcels, each of which is on board from one stop to a later one."""
    reloads = {v for own in problem.rules if own.kind == "Reload" and rule.reloads for v in own.nodes}
    depots = [0, *(stop for stop, node in enumerate(nodes) if node in reloads), len(nodes)]
    goal = dict(pair for own in problem.rules if own.kind == "Pairs" for pair in own.pairs)
    parcels = []
    for stop, node in enumerate(nodes):
        parcels.append((max(own for own in depots if own <= stop), stop, rule.delivery[node]))
        parcels.append((stop, min(own for own in depots if own > stop), rule.pickup[node]))
        if goal.get(node) in nodes[stop:]:
            parcels.append((stop, nodes.index(goal[node], stop), rule.carried[node]))
    loads = [sum(size for on, off, size in parcels if on <= stop < off) for stop in range(len(nodes))]
    return _allowed(max(loads) <= rule.limit + TOLERANCE)


def drive(problem, name, arcs, start):
    """The start of service at each stop and the final value, or None if a bound breaks."""
    (time,) = (resource for resource in problem.resources if resource.name == name)
    value, starts = start, []
    for step, node in enumerate(nodes_of(problem, arcs)):
        if step and time.arc is not None:
            value += time.arc[arcs[step - 1]]
        if time.windows is not None:
            if value > time.windows[node, 1] + TOLERANCE:
                return None
            value = max(value, time.windows[node, 0])
        starts.append(value)
        if time.node is not None and not (step and node == problem.source):
            value += time.node[node]
        if time.limit is not None and value > time.limit + TOLERANCE:
            return None
    return starts, value


def _source_window(problem, name):
    (time,) = (resource for resource in problem.resources if resource.name == name)
    return (0.0, 0.0) if time.windows is None else time.windows[problem.source]


def least_duration(problem, name, arcs):
    """A later start never lasts longer, so this bisects for the latest one."""
    early, late = _source_window(problem, name)
    late = min(late, early + 4096)
    if drive(problem, name, arcs, late):
        early = late
    while late - early > 1e-8:
        middle = (early + late) / 2
        early, late = (middle, late) if drive(problem, name, arcs, middle) else (early, middle)
    return round(drive(problem, name, arcs, early)[1] - early, 6)


def _duration(problem, rule, nodes, arcs):
    return _for_duration(rule, least_duration(problem, rule.resource, arcs))


def _for_duration(rule, duration):
    return rule.cost * duration + _allowed(rule.limit is None or duration <= rule.limit + TOLERANCE)


def _lateness(problem, rule, nodes, arcs):
    starts, _ = drive(problem, rule.resource, arcs, _source_window(problem, rule.resource)[0])
    return sum(
        rule.cost[v] * max(start - rule.due[v], 0) for v, start in zip(nodes[1:], starts[1:], strict=True)
    )


def _custom(problem, rule, nodes, arcs):
    extend, state, cost = getattr(rule.extend, "py_func", rule.extend), np.array(rule.start), 0
    for arc, tail, head in zip(arcs, nodes, nodes[1:], strict=False):
        cost += extend(state, arc, tail, head, rule.data)
        if cost == math.inf:
            break
    return cost


_CHARGES = {
    "Groups": _groups,
    "Repeatable": lambda *_: 0,
    "Reload": lambda *_: 0,
    "Pairs": _pairs,
    "MixedLoad": _mixed_load,
    "Duration": _duration,
    "Lateness": _lateness,
    "Custom": _custom,
}
