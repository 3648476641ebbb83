"""Small random fleets with variables, constraints and several visits."""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppcg import Problem, Resource
from ppcg.vrp import Instance, Total, Variable, VehicleType

from .. import oracle as plain
from ..mixed import crowded, mixed, ruled
from . import oracle


class Case(NamedTuple):
    instance: Instance
    routes: dict
    lazy: list  # the constraints that only `separate` knows
    best: float


def depots(seed):
    """Two or three depots with a switch each, in one of the ways that users state it."""
    rng = np.random.default_rng([seed, 1])
    count = 2 + seed % 2
    points, demand = rng.uniform(0, 40, (8, 2)), np.pad(rng.integers(seed % 5 > 0, 7, 8 - count), (count, 0))
    distance = np.linalg.norm(points[:, None] - points, axis=2).round(seed % 3)
    load, types, constraints = Resource("load", node=demand, limit=9), [], []
    for depot in range(count):
        types.append(
            VehicleType(Problem.from_matrix(distance, depot, depot, [load]), fixed_cost=seed % 4 * 5)
        )
        is_open = Variable(upper=[1, 1, math.inf][seed % 3], cost=rng.integers(5, 90), integer=True)
        total, room = [
            (Total(node=demand, types=[depot]), int(demand.sum() * rng.uniform(0.5, 0.9))),
            (Total(route=1, types=[depot]), int(rng.integers(1, 4))),
            (Total(arc=distance + 1, types=[depot]), int(rng.integers(80, 200))),
            (Total(node=demand * (rng.random(len(demand)) < 0.6), types=[depot]), 1e7),
        ][max(rng.integers(-2, 4), 0)]
        constraints.append(total <= room * is_open if rng.random() < 0.5 else room * is_open >= total)
    return Instance(types, {count: 30} if seed % 7 == 0 else None, constraints=constraints)


def with_visits(instance, rng):
    """Some types lose their limit where no route gains."""
    ranges = [(2, 2), (2, 3), (1, None), (0, 1), (0, 2), (2, None), (0, 0), (3, 3), (1, 2)]
    share = rng.choice([0.3, 0.6, 1])
    visits = {own: ranges[rng.integers(len(ranges))] for own in instance.customers if rng.random() < share}
    may_gain = any(own.problem.costs.min() <= 0 for own in instance.vehicle_types)
    most = None if not may_gain and rng.random() < 0.5 else 6
    types = [replace(own, vehicles=(own.least, most)) for own in instance.vehicle_types]
    optional = {own: abs(cost) for own, cost in instance.optional.items()}
    return replace(instance, vehicle_types=types, visits=visits, optional=optional)


def random_total(instance, rng, on_arcs):
    problem, count = instance.vehicle_types[0].problem, len(instance.vehicle_types)
    n, names = problem.num_nodes, problem.node_labels or range(problem.num_nodes)
    types = None if rng.random() < 0.5 else [int(rng.integers(count))]
    low = rng.choice([0, -4])

    def amounts(*shape):
        return rng.integers(low, 7, shape) * (rng.random(shape) < rng.choice([0.4, 1]))

    kinds = [
        {"route": 1},
        {"node": amounts(n)},
        {"node": {names[node]: 1 for node in rng.choice(n, 3, replace=False)}, "route": low},
        {"arc": amounts(n, n)},
        {"arc": {(names[tail], names[head]): 1 for tail, head in rng.integers(0, n, (20, 2))}},
        {"arc": amounts(problem.num_arcs), "node": amounts(n)},
    ]
    kind = int(rng.integers(6 if on_arcs else 3))
    is_by_arc = kind == 5 and count > 1
    return Total(**kinds[kind], types=[0] if is_by_arc else types)


def random_variable(rng):
    """None has a cost that could fall without end."""
    lower, upper, cost = [
        (0, 1, rng.integers(-20, 40)),
        (-3, 4.5, rng.integers(-8, 9)),
        (0, math.inf, rng.integers(0, 9)),
        (-math.inf, 2, -rng.uniform(0, 4)),
    ][rng.integers(4)]
    return Variable(lower, upper, cost, integer=bool(rng.random() < 0.5))


def random_constraints(instance, routes, rng):
    """Rows of each sense and sign. Most hold at some plan, and many not at the best."""
    _, driven, _ = oracle.solved(instance, routes, noise=rng)
    variables = [random_variable(rng) for _ in range(rng.integers(0, 4))]
    values = [round(float(np.clip(rng.integers(-2, 3), own.lower, own.upper))) for own in variables]
    on_arcs, known, constraints = (
        rng.random() < 0.6,
        replace(instance, variables=variables, constraints=()),
        [],
    )
    for _ in range(rng.integers(1, 4)):
        expression = sum(
            rng.choice([1, 1, -1, 0.5]) * random_total(instance, rng, on_arcs)
            for _ in range(rng.integers(1, 3))
        )
        expression += sum(rng.choice([-5, -1, 1, 2.5]) * own for own in variables if rng.random() < 0.6)
        side, shift = oracle.value(known, expression, driven or [], values), rng.choice([0] * 8 + [0.3, -2])
        # An equation that no whole total meets takes a search through all plans.
        senses = expression <= side + shift, expression >= side + shift, expression == side
        constraints.append(senses[rng.choice([0, 0, 1, 1, 2])])
    return variables, constraints


@functools.cache
def case(seed):
    rng = np.random.default_rng([seed, 22])
    instance = [crowded, mixed, ruled, depots][seed % 4](seed // 4)
    routes, lazy, kind = plain.routes(instance), [], seed // 4 % 5
    if kind in (1, 3):
        instance = with_visits(instance, rng)
    if kind != 1 and (seed % 4 < 3 or kind > 2):
        variables, constraints = random_constraints(instance, routes, rng)
        lazy = constraints if kind == 2 or (kind > 2 and rng.random() < 0.3) else []
        stated = [*instance.constraints, *([] if lazy else constraints)]
        instance = replace(instance, constraints=stated, variables=variables)
    return Case(instance, routes, lazy, oracle.solved(instance, routes, lazy)[0])
