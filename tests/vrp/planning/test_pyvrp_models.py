"""`from_pyvrp` beside PyVRP itself. PPCG_RULE_SEEDS=0:200 runs more seeds."""

import numpy as np
import pytest

from ppcg import InputError, vrp

from ...rules.mixes import seeds
from .peers import pyvrp_data

pyvrp = pytest.importorskip("pyvrp")
pytestmark = pytest.mark.filterwarnings("ignore::pyvrp.exceptions.PenaltyBoundWarning")


def their_cost(data, solution):
    return pyvrp.CostEvaluator([0] * data.num_load_dimensions, 0, 0).cost(solution)


def random_solution(data, rng):
    """Of any types, perhaps with a reload, and without some of what is optional."""
    kinds, vehicles = (
        pyvrp.ActivityType,
        [k for k, own in enumerate(data.vehicle_types()) for _ in range(own.num_available)],
    )
    passed = {client for group in data.groups() for client in rng.permutation(group.clients)[1:]}
    routes = [([], []) for _ in vehicles]
    for k, own in enumerate(data.clients()):
        if k not in passed and rng.random() < (0.97 if own.required else 0.7):
            routes[rng.integers(len(routes))][rng.integers(2)].append(pyvrp.Activity(kinds.CLIENT, k))
    for k, own in enumerate(data.shipments()):
        if own.required or rng.random() < 0.5:
            trip = routes[rng.integers(len(routes))][rng.integers(2)]
            trip.insert(rng.integers(len(trip) + 1), pyvrp.Activity(kinds.PICKUP, k))
            trip.append(pyvrp.Activity(kinds.DELIVERY, k))
    driven = []
    for number, (first, second) in zip(vehicles, routes, strict=True):
        own = data.vehicle_type(number)
        reload = (
            [pyvrp.Activity(kinds.DEPOT, own.reload_depots[0])]
            if own.max_trips > 1 and rng.random() < 0.6
            else []
        )
        driven += [pyvrp.Route(data, first + reload + second, number)] if first or second else []
    return pyvrp.Solution(data, driven)


@pytest.mark.parametrize("seed", seeds(40))
def test_both_judge_plans_alike_and_ours_is_never_worse(seed):
    data, rng = pyvrp_data(seed), np.random.default_rng(seed)
    instance = vrp.from_pyvrp(data)
    theirs = pyvrp.solve(data, pyvrp.stop.MaxIterations(60), seed=seed, collect_stats=False, display=False)
    ours = vrp.solve(instance, threads=1, initial=theirs if theirs.is_feasible() and seed % 2 else None)
    assert ours.status in ("optimal", "infeasible")
    for solution in [theirs.best, *(random_solution(data, rng) for _ in range(8))]:
        assert (vrp.violations(instance, solution) == []) == solution.is_feasible()
        if solution.is_feasible():
            assert ours.cost <= vrp.evaluate(instance, solution) == their_cost(data, solution)
    if ours.routes is not None:
        solution = vrp.to_pyvrp(data, ours)
        assert solution.is_feasible()
        assert their_cost(data, solution) == ours.cost
        stops = [row for row in vrp.timetable(instance, ours) if row["kind"] != "end"]
        assert len(stops) == sum(len(route) - 1 for route in solution.routes())


def model(**vehicle):
    made = pyvrp.Model()
    places = [made.add_location(x, 0) for x in (0, 3, 5)]
    made.add_depot(places[0], name="Yard", tw_early=10)
    made.add_client(places[1], delivery=2, name="Mill")
    made.add_client(places[2], pickup=3, name="Farm")
    made.add_vehicle_type(1, capacity=4, name="van", **vehicle)
    for tail, head, length in (0, 1, 3), (1, 2, 2), (2, 0, 5), (0, 2, 1):
        made.add_edge(places[tail], places[head], length)
    return made


def test_names_carry_over_and_a_missing_edge_is_no_arc():
    result = vrp.solve(vrp.from_pyvrp(model()))
    assert (result.cost, result.routes[0].nodes, result.type_names) == (
        10,
        ["Yard", "Mill", "Farm", "Yard"],
        ["van"],
    )
    assert vrp.from_pyvrp(model()).vehicle_types[0].problem.num_arcs == 4


@pytest.mark.parametrize(
    ("vehicle", "words"),
    [
        ({"shift_duration": 5, "max_overtime": 5, "unit_overtime_cost": 1}, "unit_overtime_cost"),
        ({"start_late": 5}, "start_late before its depot opens"),
    ],
)
def test_what_cannot_be_stated_is_refused_by_name(vehicle, words):
    with pytest.raises(InputError, match=f"vehicle type 0 \\('van'\\): ppcg cannot state a {words}"):
        vrp.from_pyvrp(model(**vehicle))
    with pytest.raises(InputError, match=r"a pyvrp\.Model or"):
        vrp.from_pyvrp("day.vrp")
