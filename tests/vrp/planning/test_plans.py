"""Violations, repair and fixed routes, against enumeration."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ppcg import InputError, Problem, Resource, rules, vrp

from ...oracle import nodes_of
from ...rules import oracle as paths
from ...rules.days import random_day
from ...rules.mixes import random_mix, seeds
from .. import oracle
from ..mixed import crowded, mixed, ruled, shifts


def close(value):
    return pytest.approx(value, abs=1e-5)


def fleet_of(seed):
    return [crowded, mixed, ruled, shifts][seed % 4](seed // 4)


def names_along(problem, arcs):
    return [problem.node_labels[v] if problem.node_labels else v for v in nodes_of(problem, arcs)]


@pytest.mark.parametrize("seed", seeds(40))
def test_a_walk_has_a_fault_of_its_own_just_where_enumeration_finds_it_infeasible(seed):
    problem = random_day(seed, n=5, parallel=0) if seed % 2 else random_mix(seed)
    types = [vrp.VehicleType(problem)]
    instance = vrp.Instance(types, dict.fromkeys(vrp.Instance(types).customers, 0))
    feasible = {tuple(nodes_of(problem, arcs)) for _, arcs in oracle.routes(instance)}
    for stops in list(dict.fromkeys(tuple(nodes_of(problem, arcs)) for arcs in paths.walks(problem)))[:25]:
        found = vrp.violations(instance, [stops])
        assert (found == []) == (stops in feasible)
        assert not any("at stop" in own.message and own.stop == 0 for own in found)  # the check's last resort


def test_every_violation_is_listed_with_its_amount():
    line = abs(np.arange(7) - np.arange(7)[:, None]).astype(float)
    windows = [(0, 99), (0, 99), (0, 3), (0, 4), (0, 99), (0, 99), (0, 99)]
    resources = [Resource("kg", node=[0, 2, 2, 2, 0, 0, 0], limit=3), Resource("time", line, windows=windows)]
    own = [rules.Pairs([(1, 4)]), rules.Duration("time", 9), rules.RideTime("time", 1)]
    van = vrp.VehicleType(Problem.from_matrix(line, 0, 0, resources, rules=own), 1)
    instance = vrp.Instance([van], constraints=[vrp.Total(arc=line) <= 15])
    found = vrp.violations(instance, [[5, 1, 2, 3, 4], [5]])
    assert [(own.kind, own.route, own.node, own.amount) for own in found] == [
        ("window", 0, 2, 7),
        ("limit", 0, 3, 3),
        ("window", 0, 3, 7),
        ("ride", 0, 4, 2),
        ("duration", 0, 0, 7),
        ("duration", 1, 0, 1),
        ("visits", None, 5, 1),
        ("unserved", None, 6, 1),
        ("vehicles", None, None, 1),
        ("constraint", None, None, 11),
    ]
    assert str(found[0]) == "routes[0], stop 3, node 2: it is served at 10, 7 after its window closes at 3"


@pytest.mark.parametrize("seed", seeds(48))
def test_every_plan_has_the_fixed_routes_and_the_rest_is_the_best(seed):
    instance, rng = fleet_of(seed), np.random.default_rng(seed)
    routes = oracle.routes(instance)
    if not routes:
        return
    (number, arcs), (served, _) = list(routes.items())[rng.integers(len(routes))]
    problem = instance.vehicle_types[number].problem
    stops = names_along(problem, arcs)
    same = [key for key in routes if key[0] == number and names_along(problem, key[1]) == stops]
    left = {key: own for key, own in routes.items() if key in same or served.isdisjoint(own[0])}
    first = oracle.customer_of(instance)
    names = problem.node_labels or range(problem.num_nodes)
    optional = {
        name: cost for name, cost in instance.optional.items() if first[names.index(name)] not in served
    }
    best = oracle.optimum(replace(instance, optional=optional), left)
    result = vrp.solve(instance, fixed=([stops], [number]), threads=1)
    if best == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, result.routes[0].nodes) == ("optimal", stops)
    assert [result.cost, result.bound, oracle.cost_of(instance, routes, result)] == close([best] * 3)
    assert all(now.bound <= best + 1e-5 <= (now.cost or best) + 2e-5 for now in result.history)
    assert vrp.solve(instance, fixed=([stops], [number]), cutoff=best - 0.01, threads=1).status == "cutoff"
    again = vrp.solve(instance, fixed=([stops], [number]), initial=result, work_limit=0, threads=1)
    assert again.cost == close(best)


LINE = abs(np.arange(5) - np.arange(5)[:, None])
VAN = vrp.VehicleType(Problem.from_matrix(LINE, 0, 0, [Resource("load", node=[0, 1, 1, 1, 1], limit=2)]))


def test_constraints_visits_and_hooks_count_the_fixed_routes():
    routes, seen = vrp.Total(route=1), []
    assert vrp.solve(vrp.Instance([VAN]), fixed=[[1, 4]]).cost == 8 + 6
    assert vrp.solve(vrp.Instance([VAN]), fixed=[[1, 4], [2, 3]]).cost == 8 + 6
    assert vrp.solve(vrp.Instance([VAN], constraints=[routes >= 3]), fixed=[[1, 4]]).cost == 8 + 4 + 6
    assert vrp.solve(vrp.Instance([VAN], visits={1: 2}), fixed=[[1, 4]]).cost == 8 + 6 + 2

    def separate(point):
        seen.append(point.flows[1, 4])
        return routes >= 3

    result = vrp.solve(vrp.Instance([VAN]), fixed=[[1, 4]], separate=separate, branch_on=[routes])
    assert (result.cost, result.value(routes), set(seen)) == (18, 3, {1})
    few = vrp.solve(vrp.Instance([replace(VAN, vehicles=2)]), fixed=[[4]])
    assert few.cause.startswith("beside the fixed routes, a fleet of 1 is too small")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"fixed": [[1, 2, 3]]}, r"fixed\[0\]: at stop 3"),
        ({"fixed": [[1], [2], [3]], "vehicles": 2}, "fixed: there are 3 routes, but at most 2"),
        ({"fixed": [[1, 4]], "initial": [[1, 2], [3, 4]]}, r"initial\[0\].*first at stop 1 of fixed\[0\]"),
        ({"initial": [[1, 2]]}, "leave out"),
        ({"repair": True}, "repair needs initial"),
    ],
)
def test_what_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        vrp.solve(vrp.Instance([VAN]), **arguments)


@pytest.mark.parametrize("seed", seeds(24))
def test_any_lists_of_nodes_are_repaired_and_the_optimum_stays(seed):
    instance, rng = fleet_of(seed), np.random.default_rng(seed)
    problem = instance.vehicle_types[0].problem
    names = problem.node_labels or range(problem.num_nodes)
    routes = [[names[v] for v in rng.integers(0, len(names), rng.integers(0, 7))] for _ in range(4)]
    best, result = (
        oracle.optimum(instance, oracle.routes(instance)),
        vrp.solve(instance, initial=routes, repair=True, threads=1),
    )
    assert (math.inf if result.cost is None else result.cost) == close(best)
    assert vrp.violations(instance, routes)


def test_a_short_search_gains_by_what_is_left_of_a_good_plan():
    rng, n = np.random.default_rng(0), 150
    points, load = (
        rng.uniform(0, 100, (n + 1, 2)),
        Resource("load", node=[0, *rng.integers(1, 9, n)], limit=50),
    )
    problem = Problem.from_matrix(np.linalg.norm(points[:, None] - points, axis=2), 0, 0, [load])
    first, second, *others = (
        own.nodes[1:-1] for own in vrp.solve(problem, threads=1, work_limit=0.15).routes
    )
    broken = [first + second[:3], *others]
    assert {own.kind for own in vrp.violations(problem, broken)} == {"limit", "unserved"}
    cold = vrp.solve(problem, threads=1, work_limit=0.005)
    assert (
        vrp.solve(problem, initial=broken, repair=True, threads=1, work_limit=0.005).cost < 0.98 * cold.cost
    )
