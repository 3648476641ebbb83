"""The local search's plans pass the path check, and on small fleets are nearly always the best."""

import math
import threading

import numpy as np
import pytest

from benchmarks.support import days
from examples import electric_vans
from ppcg import Problem, Resource, rules
from ppcg.vrp import Instance, VehicleType
from ppcg.vrp.model.fleet import Fleet
from ppcg.vrp.primal.local_search import LocalSearch

from . import fleets, mixed, oracle

pytestmark = pytest.mark.property


def started(instance, seed=0):
    fleet = Fleet(instance)
    return fleet, LocalSearch(fleet, seed, lambda: False)


def checked_cost(fleet, search):
    """Of its best plan. That and all other routes must pass the checks."""
    routes = [fleet.route(*route) for route in search.take_routes(200)]
    assert all(0 < len(own) == len(set(own)) for own in map(fleet.customers, routes))
    assert len({(route[0], tuple(route.path.arcs)) for route in routes}) == len(routes)
    if (best := search.best()) is None:
        assert search.cost == math.inf
        return math.inf
    cost = fleet.cost([fleet.route(*route) for route in best])
    assert search.cost == pytest.approx(cost, rel=1e-9, abs=1e-9)
    return cost


def sparse(seed):
    """Few arcs, and a resource of either sign with a minimum: few customers can be inserted on their own."""
    rng = np.random.default_rng([seed, 3])
    n = 8
    arcs = np.argwhere(rng.random((n, n)) < 0.5)
    level = Resource("level", arc=rng.integers(-3, 5, len(arcs)), limit=6, minimum=int(rng.integers(-2, 3)))
    load = Resource("load", node=np.append(0, rng.integers(1, 5, n - 1)), limit=12, minimum=seed % 4)
    problem = Problem(n, arcs, rng.integers(-5, 30, len(arcs)), 0, 0, [level, load])
    return Instance([VehicleType(problem, 3)], dict.fromkeys(range(1, 1 + seed % 3), 40))


def one_type(seed):
    return Instance([VehicleType(fleets.random_fleet(seed))])


def town(customers=60, rule=None):
    rng = np.random.default_rng(customers)
    distance = days.distances(rng.uniform(0, 100, (customers + 1, 2)))
    load = Resource("load", node=np.append(0, rng.integers(1, 10, customers)), limit=40)
    return Instance([VehicleType(Problem.from_matrix(distance, 0, 0, [load], rules=[rule] if rule else []))])


@pytest.mark.parametrize(
    ("make", "count"), [(mixed.crowded, 6), (mixed.mixed, 6), (mixed.ruled, 14), (sparse, 40), (one_type, 20)]
)
def test_small_fleets_nearly_always_get_their_optimum(make, count):
    feasible = missed = 0
    for seed in range(count):
        instance = make(seed)
        optimum = oracle.optimum(instance, oracle.routes(instance))
        fleet, search = started(instance, seed)
        search.run(0.015)
        cost = checked_cost(fleet, search)
        assert cost >= optimum - 1e-6
        assert (cost == math.inf) == (optimum == math.inf)
        feasible += optimum < math.inf
        missed += cost > optimum + 1e-6
    assert feasible >= count / 3
    assert missed <= 1


@pytest.mark.parametrize("make", [mixed.mixed, mixed.ruled, sparse])
def test_any_hint_at_any_time_leaves_the_plans_sound(make):
    for seed in range(100, 125):
        rng = np.random.default_rng(seed)
        fleet, search = started(make(seed), seed)
        cost = math.inf
        for _ in range(5):
            walks = [(number, random_walk(problem, rng)) for number, problem in enumerate(fleet.problems)]
            search.suggest(walks + search.take_routes(3))
            search.run(rng.choice([1e-6, 1e-4, 2e-3]))
            cost, before = checked_cost(fleet, search), cost
            assert cost <= before + 1e-9


def random_walk(problem, rng):
    node, arcs = problem.source, []
    while len(arcs) < 9 and (not arcs or node != problem.target):
        if not len(leaving := np.flatnonzero(problem.arcs[:, 0] == node)):
            break
        arcs.append(int(rng.choice(leaving)))
        node = problem.arcs[arcs[-1], 1]
    return arcs


def test_each_kind_of_day_soon_has_a_plan():
    for name, instance in [*days.instances(1), ("vans", electric_vans.made_up())]:
        fleet, search = started(instance)
        search.run(0.1)
        assert checked_cost(fleet, search) < math.inf, name


def test_dear_vehicles_are_saved_first():
    """Twelve bins that are filled nearly to the brim."""
    rng = np.random.default_rng(0)
    first, second = rng.integers(25, 45, 12), rng.integers(25, 35, 12)
    sizes = np.r_[0, first, second, 100 - first - second]
    weight = Resource(
        arc=sizes + 1e-3 * rng.random((37, 37)), limit=102.5
    )  # by arc, so it is never overloaded
    problem = Problem.from_matrix(rng.integers(1, 20, (37, 37)), 0, 0, [weight])
    fleet, search = started(Instance([VehicleType(problem, fixed_cost=1e5)]))
    search.run(0.2)
    assert checked_cost(fleet, search) // 1e5 == 12


def test_no_customers_need_no_routes():
    _, search = started(Instance([VehicleType(Problem.from_matrix([[0, 1], [1, 0]], 0, 1))]))
    search.run(0.01)
    assert (search.best(), search.cost) == ([], 0)


def test_a_seed_repeats_in_any_thread_and_however_the_work_is_sliced():
    instance = days.delivery_day(np.random.default_rng(0), 80)
    whole, sliced, other = (started(instance, seed)[1] for seed in (5, 5, 6))
    whole.run(0.04)
    other.run(0.04)
    thread = threading.Thread(target=lambda: [sliced.run(0.005, lambda: False) for _ in range(8)])
    thread.start()
    thread.join()
    assert (whole.work, whole.work_at_best, whole.best()) == (sliced.work, sliced.work_at_best, sliced.best())
    assert whole.take_routes(50) == sliced.take_routes(50)
    assert whole.best() != other.best()
    assert 0 < whole.work_at_best <= whole.work == pytest.approx(0.04, rel=0.05)


def test_a_better_plan_is_taken_at_once_and_a_part_of_one_is_completed():
    fleet, long = started(town())
    long.run(0.1)
    for left_out in (0, 1):
        _, short = started(town(), 1)
        short.run(0.0002)
        assert short.cost > 1.02 * long.cost
        short.suggest(long.best()[left_out:] * 2)
        short.run(0.005 * left_out)
        assert checked_cost(fleet, short) <= long.cost * (1 + 0.01 * left_out) + 1e-9


def test_routes_are_given_once_and_those_of_the_best_plan_first():
    _, search = started(town())
    search.run(0.02)
    best, routes = search.best(), search.take_routes(40)
    assert len(routes) == 40
    assert sorted(len(arcs) for _, arcs in routes[: len(best)]) == sorted(len(arcs) for _, arcs in best)
    assert search.take_routes(40) == []


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_what_a_rule_raises_comes_out_and_the_search_can_go_on(error):
    steps_left = [math.inf]

    def count(state, arc, tail, head, data):
        steps_left[0] -= 1
        if steps_left[0] == 0:
            raise error
        state[0] += 1
        return 0.0 if state[0] <= 6 else math.inf

    for steps in (5, 3000):
        fleet, search = started(town(20, rules.Custom([0], count, ["less"])))
        steps_left[0] = steps
        with pytest.raises(error):
            search.run(1)
        search.run(0.02)
        assert checked_cost(fleet, search) < math.inf


def test_it_stops_when_told():
    fleet, search = started(town())
    answers = iter([False, True])
    search.run(math.inf, lambda: next(answers))
    search.run(0.01)
    assert checked_cost(fleet, search) < math.inf

    stopped = LocalSearch(fleet, 0, lambda: True)
    stopped.suggest(search.best())
    stopped.run(0.01)
    assert (stopped.best(), stopped.cost, stopped.take_routes(5)) == (None, math.inf, [])
