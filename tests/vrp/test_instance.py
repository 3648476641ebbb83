import dataclasses
import math
import pickle
import threading

import numpy as np
import pandas as pd
import pytest

from ppcg import InputError, Problem, Resource, rules, vrp
from ppcg.vrp.pricing import side_by_side

from .fleets import SQUARE, TWO_PER_ROUTE
from .mixed import ruled

VAN = Problem.from_matrix(SQUARE, 0, 0, [TWO_PER_ROUTE])
NAMED = VAN.replace(node_labels=["depot", "a", "b", "c"])


def fleet_of(*problems, **options):
    return vrp.Instance([vrp.VehicleType(problem) for problem in problems], **options)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: vrp.VehicleType(SQUARE), "needs a ppcg.Problem"),
        (lambda: vrp.VehicleType(VAN, -1), "vehicles must be at least 0"),
        (lambda: vrp.VehicleType(VAN, 1.5), "vehicles must be a whole number"),
        (lambda: vrp.VehicleType(VAN, (3, 2)), "the most vehicles must be at least 3"),
        (lambda: vrp.VehicleType(VAN, (1, 2, 3)), "a pair of the least and the most"),
        (lambda: vrp.VehicleType(VAN, fixed_cost=math.inf), "fixed_cost must be finite"),
        (lambda: vrp.VehicleType(VAN, fixed_cost="9"), "fixed_cost must be a number"),
        (lambda: vrp.Instance([]), "at least one VehicleType"),
        (lambda: vrp.Instance(vrp.VehicleType(VAN)), "must be a list"),
        (lambda: vrp.Instance([VAN]), r"vehicle_types\[0\] must be a VehicleType"),
        (lambda: fleet_of(VAN, Problem.from_matrix(np.ones((5, 5)), 0, 0)), r"\[1\] has 5 nodes"),
        (lambda: fleet_of(VAN, NAMED), r"\[1\] has other node labels"),
        (
            lambda: fleet_of(*(VAN.replace(rules=[rules.Groups([[1, v]])]) for v in (2, 3))),
            r"\[1\] has node 1 in another group",
        ),
        (lambda: fleet_of(VAN, optional=[1]), "a dict of costs by node"),
        (lambda: fleet_of(VAN, optional={4: 1}), "4 is no node"),
        (lambda: fleet_of(VAN, optional={True: 1}), "True is no node"),
        (lambda: fleet_of(NAMED, optional={1: 1}), "1 is no node"),
        (lambda: fleet_of(VAN, optional={0: 1}), "node 0 is no customer, since it is a source"),
        (lambda: fleet_of(VAN, optional={1: math.nan}), r"optional\[1\] must be a number"),
        (lambda: fleet_of(VAN.replace(rules=[rules.Repeatable([2])]), optional={2: 1}), "is repeatable"),
        (lambda: fleet_of(VAN.replace(rules=[rules.Groups([[1, 2]])]), optional={1: 1, 2: 2}), "two costs"),
        (lambda: vrp.solve(fleet_of(VAN, VAN), vehicles=2), "each VehicleType has its own"),
        (lambda: vrp.solve(VAN.replace(target=1)), "or a vrp.Instance"),
    ],
)
def test_bad_arguments_are_refused_by_name(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("vehicles", "limits"),
    [(None, (0, None)), (3, (0, 3)), ([1, 2], (1, 2)), ((2, None), (2, None)), ((2, math.inf), (2, None))],
)
def test_the_limits_of_a_type(vehicles, limits):
    kind = vrp.VehicleType(VAN, vehicles)
    assert (kind.least, kind.most) == limits


def test_a_type_takes_the_fleet_of_its_file():
    problem = VAN.replace(metadata={"vehicles": 1})
    assert vrp.solve(fleet_of(problem)).status == "infeasible"
    assert vrp.solve(fleet_of(problem), vehicles=2).cost == 23
    free = dataclasses.replace(vrp.VehicleType(problem, math.inf), fixed_cost=1)
    assert vrp.solve(vrp.Instance([free])).cost == 25


def test_a_worked_fleet():
    truck = NAMED.replace(costs=2 * VAN.costs, resources=[])
    types = [vrp.VehicleType(NAMED, vehicles=1, fixed_cost=3), vrp.VehicleType(truck, fixed_cost=1)]
    result = vrp.solve(vrp.Instance(types, optional=pd.Series({"c": 14.0})))
    assert (result.cost, result.vehicle_types, result.unserved) == (11 + 3 + 14, [0], ["c"])
    assert result.routes[0].cost == 11
    result = vrp.solve(vrp.Instance(types, optional={"c": 16}))
    assert (result.cost, result.vehicle_types, result.unserved) == (28 + 1, [1], [])


def test_all_may_be_left_out():
    result = vrp.solve(fleet_of(VAN, optional={1: 1, 2: 1, 3: 1}))
    assert (result.status, result.cost, result.routes, result.unserved) == ("optimal", 3, [], [1, 2, 3])


@pytest.mark.parametrize("least", [0, 1])
def test_no_customers(least):
    ends_only = Problem.from_matrix(np.ones((2, 2)), 0, 1)
    result = vrp.solve(vrp.Instance([vrp.VehicleType(ends_only, (least, 1))]))
    assert (result.status, result.cost) == (("infeasible", None) if least else ("optimal", 0))


def test_a_type_without_vehicles_still_has_its_depot():
    types = [vrp.VehicleType(VAN), vrp.VehicleType(VAN.replace(source=3, target=3), vehicles=0)]
    assert vrp.Instance(types).customers == [1, 2]
    assert vrp.solve(vrp.Instance(types)).cost == 11
    assert vrp.solve(vrp.Instance(types[1:])).status == "infeasible"


def test_an_instance_is_pickled_and_replaced():
    instance = dataclasses.replace(fleet_of(NAMED, NAMED, name="north"), optional={"c": 2})
    again = pickle.loads(pickle.dumps(instance))
    assert (again.name, again.optional, vrp.solve(again).cost) == ("north", {"c": 2}, 13)
    with pytest.raises(TypeError):
        instance.optional["a"] = 1


@pytest.mark.parametrize("seed", range(8))
def test_the_root_bound_of_a_fleet_is_below_its_routes(seed):
    instance = ruled(seed)
    root, best = vrp.solve_root(instance), vrp.solve(instance)
    assert root.bound <= best.bound + 1e-6
    if root.routes is not None:
        assert vrp.evaluate(instance, root.routes, root.vehicle_types) == pytest.approx(root.cost)


@pytest.fixture
def in_threads(monkeypatch):
    """Several types, which are always priced side by side."""
    monkeypatch.setattr(side_by_side, "_WORTH_A_THREAD", -1)
    rng = np.random.default_rng(0)
    points, demand = rng.uniform(0, 100, (25, 2)), np.append(0, rng.integers(1, 9, 24))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    problems = [
        Problem.from_matrix(distance * size**0.5, 0, 0, [Resource(node=demand, limit=size)])
        for size in (10, 16, 24)
    ]
    before = threading.active_count()
    yield fleet_of(*problems)
    assert threading.active_count() == before


def test_types_are_priced_in_threads_and_the_callback_stays_at_home(in_threads, monkeypatch):
    pricing, asking, price = set(), set(), vrp.pricing.pricers.Pricer.price
    both_are_there = threading.Barrier(2, timeout=60)

    def watched(*given, **named):
        if len(pricing) < 2:
            pricing.add(threading.get_ident())
            both_are_there.wait()
        return price(*given, **named)

    alone = vrp.solve(in_threads, threads=1)
    monkeypatch.setattr(vrp.pricing.pricers.Pricer, "price", watched)
    result = vrp.solve(in_threads, threads=2, callback=lambda _: asking.add(threading.get_ident()))
    assert (result.status, result.cost) == ("optimal", pytest.approx(alone.cost))
    assert (len(pricing), asking) == (2, {threading.get_ident()})


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_an_error_in_any_thread_ends_them_all(in_threads, error, monkeypatch):
    price = vrp.pricing.pricers.Pricer.price

    def failing(self, *given, **named):
        if self.problem is in_threads.vehicle_types[1].problem:
            raise error
        return price(self, *given, **named)

    monkeypatch.setattr(vrp.pricing.pricers.Pricer, "price", failing)
    with pytest.raises(error):
        vrp.solve(in_threads, threads=2)
