"""Routes given by their stops, where the choice among parallel arcs is a hard knapsack."""

import numpy as np
import pytest

from ppcg import InputError, Problem, Resource, vrp
from ppcg.vrp.evaluate import evaluated_routes
from ppcg.vrp.given import stops
from ppcg.vrp.given.routes import given_routes
from ppcg.vrp.model.fleet import Fleet

SIZE = 60
ROUTE = list(range(1, SIZE))


def toll_roads(*, exactly=False, share=0.5, size=SIZE):
    """Each leg has a slow free road and a quick toll road. With `exactly`, the toll has a limit too."""
    hours = np.random.default_rng(0).random(size) * 10
    time, toll = np.c_[hours, 0 * hours].ravel(), np.c_[0 * hours, hours].ravel()
    resources = [Resource("time", arc=time, limit=hours.sum() * share)]
    resources += [Resource("toll", arc=toll, limit=hours.sum() * 0.5)] * exactly
    return Problem(size, [(v, (v + 1) % size) for v in range(size) for _ in "ab"], toll, 0, 0, resources)


def fleet_of(*problems):
    return Fleet(vrp.Instance(map(vrp.VehicleType, problems)))


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setattr(stops, "FULL_WORK", 0.02)
    monkeypatch.setitem(evaluated_routes.__globals__, "FULL_WORK", 0.02)


def test_a_small_knapsack_is_exact():
    problem = toll_roads(size=14)
    hours, sums = problem.costs[1::2], np.zeros(1)
    for leg in hours:
        sums = np.append(sums, sums + leg)
    assert vrp.evaluate(problem, [range(1, 14)]) == pytest.approx(sums[sums >= hours.sum() / 2].min())


def test_a_hard_one_gets_a_good_choice_and_a_warning(little_work):
    with pytest.warns(UserWarning, match="could not prove .* pass Columns"):
        cost = vrp.evaluate(problem := toll_roads(), [ROUTE])
    assert 0.5 <= cost / problem.costs.sum() < 0.505


def test_a_route_is_not_called_infeasible_without_a_proof(little_work):
    with pytest.raises(InputError, match=r"routes\[0\]: ppcg could not decide .* Column"):
        vrp.evaluate(toll_roads(exactly=True), [ROUTE])
    with pytest.raises(InputError, match="no other choice of parallel arcs is feasible"):
        vrp.evaluate(toll_roads(share=-0.1), [ROUTE])
    hard, easy = vrp.VehicleType(toll_roads(exactly=True)), vrp.VehicleType(toll_roads(share=1), 0)
    with pytest.raises(InputError, match="with vehicle type 0, ppcg could not decide"):
        vrp.evaluate(vrp.Instance([hard, easy]), [ROUTE])


def test_a_fault_of_the_stops_is_named_however_hard_the_arcs_are(little_work):
    problem = toll_roads(exactly=True)
    problem = problem.replace(resources=[*problem.resources, Resource("kg", node=np.ones(SIZE), limit=9)])
    with pytest.raises(InputError, match="'kg' is 10"):
        vrp.evaluate(problem, [ROUTE])


def test_the_word_to_stop_keeps_a_choice_in_hand_and_raises_without_one():
    (route,) = given_routes(fleet_of(problem := toll_roads()), [ROUTE], "initial", lambda: True)
    assert route.path.cost >= problem.costs.sum() / 2
    fleet = fleet_of(toll_roads(exactly=True))
    with pytest.raises(stops.Stopped):
        given_routes(fleet, [ROUTE], "initial", lambda: True)
    with pytest.raises(stops.Stopped):
        stops.route_through(fleet, 0, ROUTE, should_stop=lambda: True)


def test_a_start_over_parallel_arcs_ends():
    assert vrp.solve(toll_roads(), initial=[ROUTE], time_limit=0, threads=1).routes
