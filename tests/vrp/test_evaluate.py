import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from ppcg import Column, InputError, Problem, Resource, rules, vrp
from ppcg.vrp import Instance, VehicleType
from ppcg.vrp.given.assignment import cheapest_types

from ..oracle import nodes_of
from ..rules import oracle
from ..rules.mixes import random_mix, seeds
from .mixed import mixed


def cheapest_by_nodes(problem):
    cheapest = {}
    for arcs, cost in oracle.paths(problem).items():
        nodes = tuple(nodes_of(problem, arcs))
        cheapest[nodes] = min(cost, cheapest.get(nodes, math.inf))
    return cheapest


def cost_or_inf(*arguments):
    try:
        return vrp.evaluate(*arguments)
    except InputError:
        return math.inf


def with_parallel_arcs(problem, rng):
    """A dearer twin with other consumption for some arcs. Custom rules keep data by arc."""
    has_stations = any(rule.kind == "Repeatable" for rule in problem.rules)  # and so far more paths
    twins = np.flatnonzero(rng.random(problem.num_arcs) < (0.15 if has_stations else 0.5))

    def doubled(values):
        return np.append(values, np.abs(values[twins]) * rng.choice([0, 0.5, 2], len(twins)))

    resources = [r if r.arc is None else replace(r, arc=doubled(r.arc)) for r in problem.resources]
    own = [
        replace(rule, data=(doubled(rule.data[0]), *rule.data[1:])) if rule.kind == "Custom" else rule
        for rule in problem.rules
    ]
    costs = np.append(problem.costs, problem.costs[twins] + rng.integers(0, 4, len(twins)))
    arcs = np.concatenate([problem.arcs, problem.arcs[twins]])
    return problem.replace(arcs=arcs, costs=costs, resources=resources, rules=own)


@pytest.mark.parametrize("seed", seeds(60))
def test_one_route_costs_what_enumeration_says(seed):
    rng = np.random.default_rng(seed)
    problem = with_parallel_arcs(random_mix(seed), rng)
    types = [VehicleType(problem, fixed_cost=7)]
    instance = Instance(types, dict.fromkeys(Instance(types).customers, 0))
    stations = {node for rule in problem.rules if rule.kind == "Repeatable" for node in rule.nodes}
    cheapest, inner = (
        cheapest_by_nodes(problem),
        set(range(problem.num_nodes)) - {problem.source, problem.target},
    )
    feasible = [list(cheapest)[index][1:-1] for index in rng.permutation(len(cheapest))[:12]]
    for nodes in [*feasible, *(rng.choice([*inner], rng.integers(1, 5)).tolist() for _ in range(12))]:
        stops = (problem.source, *nodes, problem.target)
        expected = math.inf if stations.issuperset(nodes) else 7 + cheapest.get(stops, math.inf)
        assert cost_or_inf(instance, [stops]) == pytest.approx(expected, abs=1e-5), stops


@pytest.mark.parametrize("seed", range(12))
def test_a_whole_solution_costs_what_its_best_types_do(seed):
    instance, rng = mixed(seed), np.random.default_rng(seed)
    types = instance.vehicle_types
    solved = [route.nodes[1:-1] for route in vrp.solve(instance, threads=1).routes or ()]
    shuffled = [np.array_split(rng.permutation(instance.customers)[rng.integers(2) :], 4) for _ in range(8)]

    def route_cost(nodes, kind):
        problem = types[kind].problem
        steps = itertools.pairwise([problem.source, *nodes, problem.target])
        choices = itertools.product(*(np.flatnonzero((problem.arcs == step).all(axis=1)) for step in steps))
        feasible = [arcs for arcs in choices if oracle.oracle.is_feasible(problem, arcs)]
        costs = [oracle.oracle.cost_of(problem, arcs) + oracle.charges(problem, arcs) for arcs in feasible]
        return types[kind].fixed_cost + min(costs, default=math.inf)

    for routes in [solved, *shuffled]:
        served = {2 if node == 3 and seed % 3 == 0 else node for route in routes for node in route}
        left_out = sum(instance.optional.get(node, math.inf) for node in set(instance.customers) - served)
        costs = {}
        for kinds in itertools.product(range(len(types)), repeat=len(routes)):
            fits = all(kind.least <= kinds.count(number) <= kind.most for number, kind in enumerate(types))
            costs[kinds] = left_out + sum(map(route_cost, routes, kinds)) if fits else math.inf
            assert cost_or_inf(instance, routes, kinds) == pytest.approx(costs[kinds])
        assert cost_or_inf(instance, routes) == pytest.approx(min(costs.values()))


def test_types_are_assigned_as_enumeration_would():
    rng, solvable = np.random.default_rng(0), 0
    for _ in range(300):
        costs = np.where(rng.random((5, 3)) < 0.8, rng.integers(-3, 9, (5, 3)) * 0.1, math.inf)
        least = rng.integers(0, 3, 3) * (rng.random(3) < 0.5)
        most = least + rng.integers(0, 4, 3)

        def cost_of(kinds, costs=costs, least=least, most=most):
            counts = np.bincount(kinds, minlength=3)
            fits = len(kinds) == 5 and (least <= counts).all() and (counts <= most).all()
            return costs[range(5), kinds].sum() if fits else math.inf

        best = min(map(cost_of, map(list, itertools.product(range(3), repeat=5))))
        options = [{kind: cost for kind, cost in enumerate(row) if cost < math.inf} for row in costs]
        assert cost_of(np.array(cheapest_types(options, least, most), int)) == pytest.approx(best)
        solvable += best < math.inf
    assert solvable > 100


def town(*resources, rules=(), ends=(0, 0)):
    """Every arc costs 1, and there is none from "c" to "a"."""
    costs = np.ones((5, 5))
    costs[3, 1] = math.inf
    return Problem.from_matrix(costs, *ends, resources, rules=rules, node_labels=["home", *"abcd"])


def tired(state, arc, tail, head, data):
    state[0] += 1.5
    return 0 if state[0] < 4 else math.inf


STEP = np.ones((5, 5))
TIME = Resource("time", arc=STEP)


@pytest.mark.parametrize(
    ("problem", "routes", "message"),
    [
        (town(), ["b", "dca"], "routes[1]: at stop 3, node 'a', there is no arc from 'c' to 'a'"),
        (
            town(Resource("time", arc=STEP, windows=[(0, 9), (4, 9), (0, 4.5), (0, 9), (0, 9)])),
            ["abcd"],
            "routes[0]: at stop 2, node 'b', resource 'time' is 5, which misses the window that ends at 4.5",
        ),
        (
            town(Resource("load", node=[0, 2, 2, 2, 2], limit=5)),
            ["abcd"],
            "at stop 3, node 'c', resource 'load' is 6, which passes the limit of 5",
        ),
        (
            town(Resource("load", node=[0, 2, 2, 2, 2], minimum=3)),
            ["abc", "d"],
            "routes[1]: at stop 2, node 'home', resource 'load' is 2, which stays below the minimum of 3",
        ),
        (town(), ["abacd"], "at stop 3, node 'a', the path repeats the node of stop 1"),
        (
            town(rules=[rules.Repeatable([1, 2])]),
            ["abacd"],
            "at stop 3, node 'a', the path repeats the node of stop 1, with only Repeatable nodes in between",
        ),
        (town(rules=[rules.Repeatable([1])]), ["a", "bcd"], "routes[0]: the route visits no customer"),
        (town(), ["abcd", ["home", "home"]], "routes[1]: the route visits no customer"),
        (
            town(rules=[rules.Groups([[1, 3]])]),
            ["abcd"],
            "at stop 3, node 'c', Groups forbids a second node of the group of node 'a' at stop 1",
        ),
        (
            town(rules=[rules.Groups([[1, 3]])]),
            ["ba", "cd"],
            "routes[1]: at stop 1, node 'c', the routes visit customer 'a' more than once: first at stop 2 "
            "of routes[0], by node 'a' of its group",
        ),
        (
            town(rules=[rules.Pairs([(2, 1)])]),
            ["abcd"],
            "at stop 1, node 'a', Pairs is broken: the pickup of the pair ('b', 'a') has not come before",
        ),
        (
            town(rules=[rules.Pairs([(2, 4)])]),
            ["abc", "d"],
            "at stop 2, node 'b', Pairs is broken: the pickup of the pair ('b', 'd') is not followed by",
        ),
        (
            town(rules=[rules.MixedLoad([0, 1, 1, 1, 1], [0, 1, 4, 3, 0], 6)]),
            ["abcd"],
            "at stop 2, node 'b', the MixedLoad on board is 7, which passes the limit of 6",
        ),
        (
            town(TIME, rules=[rules.Duration("time", 4)]),
            ["abcd"],
            "at stop 5, node 'home', the Duration of 'time' is 5, which passes the limit of 4",
        ),
        (
            town(TIME, rules=[rules.Duration("time"), rules.Custom([0], tired)]),
            ["abcd"],
            "3, node 'c', the Custom rule, rules[1], forbids the step here, by arc 10 from the state [3]",
        ),
        (
            town(),
            [["a", "home", "b"], "cd"],
            "at stop 2, node 'home', the route passes through its own depot",
        ),
        (town(), ["ab"], "the routes leave out customers 'c', 'd'"),
        (
            town(),
            ["abc", "db"],
            "routes[1]: at stop 2, node 'b', the routes visit customer 'b' more than once",
        ),
        (town(), ["abcx"], "routes[0]: 'x' is no node of the problem"),
    ],
)
def test_each_fault_is_named(problem, routes, message):
    with pytest.raises(InputError) as caught:
        vrp.evaluate(problem, map(list, routes))
    assert message in str(caught.value)


DEPOTS = Instance(
    [VehicleType(town(), 1, fixed_cost=10), VehicleType(town(ends=(4, 0)), (1, 1), fixed_cost=20)], {"c": 0.5}
)


@pytest.mark.parametrize(
    ("routes", "kinds", "message"),
    [
        ([["d", "a", "b"]], [0], "at stop 0, node 'd', the route must start at its source, node 'home'"),
        ([["a", "b", "d"]], None, "at stop 3, node 'd', the route must end at its target, node 'home'"),
        (
            [["a", "d", "b"]],
            [0],
            "at stop 2, node 'd', the route passes through another vehicle type's depot",
        ),
        ([["a"], ["b"]], [1, 1], "2 routes of vehicle type 1, but at most 1 may"),
        ([["home", "a", "b"]], None, "0 routes of vehicle type 1, but at least 1 must"),
        ([["a"], ["b"], ["c"]], None, r"routes\[2\]: there are too many routes"),
        ([["a"], ["b"]], [0], "2 routes, but vehicle_types has 1"),
        ([["a"], ["b"]], [0, 2], r"vehicle_types\[1\] is 2, but the types are 0 to 1"),
        ([["a"], ["b"]], [0, -1], r"vehicle_types\[1\]"),
        ([["a"], ["b"]], 1, "vehicle_types must be a list"),
        ([{"a", "b"}], None, "a route is a list of nodes"),
        (None, None, "must be a list of routes"),
    ],
)
def test_faults_of_a_fleet_are_named(routes, kinds, message):
    with pytest.raises(InputError, match=message):
        vrp.evaluate(DEPOTS, routes, kinds)


def test_fixed_costs_and_customers_left_out_count():
    assert vrp.evaluate(DEPOTS, [["a", "b"]]) == 20 + 3 + 0.5
    assert vrp.evaluate(DEPOTS, [["home", "a", "home"], ["b", "c", "home"]], np.array([0, 1])) == 35


def test_every_form_of_a_solution_is_a_start():
    result = vrp.solve(DEPOTS)
    assert vrp.evaluate(DEPOTS, result) == result.cost
    for initial in (result, vrp.solve_root(DEPOTS), result.routes, (result.routes, result.vehicle_types)):
        assert vrp.solve(DEPOTS, initial=initial, time_limit=0).cost == result.cost
    for initial in ((["a"], ["b"]), ([["a"], [], ["b"]], [1, 1, 0]), ((("a",), ("b",)), None)):
        assert vrp.solve(DEPOTS, initial=initial, time_limit=0).cost == 34.5
    with pytest.raises(InputError, match="initial is a result without routes"):
        vrp.solve(DEPOTS, initial=replace(result, routes=None))


def test_two_routes_of_tuple_labels_are_not_taken_for_routes_and_types():
    grid = town().replace(node_labels=[(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)])
    assert vrp.solve(grid, initial=([(0, 1), (1, 0)], [(1, 1), (2, 2)]), time_limit=0).cost == 6


def ferries(*resources):
    """A ring of 20 steps, each by a slow arc that is free or a quick one that costs more at each step."""
    arcs = np.repeat([(node, (node + 1) % 20) for node in range(20)], 2, axis=0)
    time = Resource("time", arc=[2, 1] * 20, limit=25)
    return Problem(20, arcs, np.outer(range(1, 21), [0, 1]).ravel(), 0, 0, [time, *resources])


def test_the_cheapest_of_a_million_choices_is_found_and_a_column_keeps_its_own():
    assert vrp.evaluate(ferries(), [range(1, 20)]) == sum(range(1, 16))
    quick = Column([*range(20), 0], list(range(1, 40, 2)), 0.0, 0.0)
    assert vrp.evaluate(ferries(), [quick]) == sum(range(1, 21))
    assert vrp.evaluate(ferries(), [replace(quick, arcs=[99])]) == sum(range(1, 16))
    with pytest.raises(InputError, match=r"stop 13, .* 'time' is 26"):
        vrp.evaluate(ferries(), [replace(quick, arcs=list(range(0, 40, 2)))])


def test_a_fault_that_other_arcs_would_mend_is_not_the_one_named():
    with pytest.raises(InputError, match=r"stop 18, .* 'load' is 19.* no other choice of parallel arcs"):
        vrp.evaluate(ferries(Resource("load", node=np.ones(20), limit=18)), [range(1, 20)])
