from dataclasses import replace

import pytest
import vrplib

from ppcg import InputError, vrp

from ..samples import saved
from .mixed import mixed, ruled
from .samples import CORDEAU, FLEET


@pytest.fixture
def read(tmp_path):
    """Reads an instance and a solution from their texts."""

    def both(instance, solution):
        instance = vrp.read(saved(tmp_path, instance))
        return instance, *vrp.read_solution(instance, saved(tmp_path, solution, "case.sol"))

    return both


def test_any_solution_comes_back_and_vrplib_reads_it(tmp_path):
    solved, path = 0, tmp_path / "case.sol"
    for instance in [*map(mixed, range(6)), *map(ruled, range(0, 32, 4))]:
        if (result := vrp.solve(instance, threads=1)).routes is not None:
            vrp.write_solution(instance, result, path)
            routes, kinds = vrp.read_solution(instance, path)
            assert (routes, kinds) == ([route.nodes for route in result.routes], result.vehicle_types)
            assert vrp.evaluate(instance, routes, kinds) == pytest.approx(result.cost)
            theirs = vrplib.read_solution(path)
            assert [len(route) + 2 for route in theirs["routes"]] == list(map(len, routes))
            assert theirs["cost"] == pytest.approx(result.cost)
            solved += 1
    assert solved > 8


def test_where_the_file_lists_vehicles_route_k_is_vehicle_k(read, tmp_path):
    instance, routes, kinds = read(FLEET, "Route #1:\nRoute #2: 1\nRoute #3: 2\nCost: 72000\n")
    assert (routes, kinds) == ([[0, 1, 0], [0, 2, 0]], [1, 0])
    assert vrp.evaluate(instance, routes, kinds) == 72
    vrp.write_solution(instance, vrp.solve(instance, initial=[[1, 2]]), path := tmp_path / "best.sol")
    assert path.read_text() == "Route #1:\nRoute #2: 1 2\nRoute #3:\nCost 52\n"
    assert vrplib.read_solution(path)["routes"] == [[], [1, 2], []]


@pytest.mark.parametrize("kinds", [(1, 0), (0, 0), (1,), (1, 1)])
def test_a_changed_fleet_still_gets_its_types_back(kinds, tmp_path):
    types = vrp.read(saved(tmp_path, FLEET)).vehicle_types
    instance = vrp.Instance([replace(types[kind], vehicles=3) for kind in kinds])
    result = vrp.solve(instance)
    vrp.write_solution(instance, result, path := tmp_path / "case.sol")
    routes, read_kinds = vrp.read_solution(instance, path)
    expected = zip([route.nodes for route in result.routes], result.vehicle_types, strict=True)
    assert sorted(zip(routes, read_kinds, strict=True)) == sorted(expected)


def test_a_solution_without_routes_comes_back(tmp_path):
    instance = replace(vrp.read(saved(tmp_path, FLEET)), optional={1: 1, 2: 1, 3: 1})
    for own in instance, replace(instance, vehicle_types=instance.vehicle_types[1:]):
        vrp.write_solution(own, vrp.solve(own), path := tmp_path / "case.sol")
        assert vrp.read_solution(own, path) == ([], [])


@pytest.mark.parametrize(
    "text",
    [
        "100.00\n1 1 40.00 8 0 1 2 0\n1 2 0.00 0 0 0\n2 1 60.00 8 0 3 4 0\n",
        "Best known\n100\n1 1 40 8 5 (0.0) 1(10.0) 2(20.0) 5(40.0)\n2 1 60 8 6 3 4 6\n",
        "Route #1: 0 1\nRoute #2: 2 3\nVehicle types: 0 1\n",
        '\ufeffVehicle_types;0;1\r\n"Route #1:";0.0;1.0;;\r\nROUTE 2\t2\t3\r\n',
        "route #0: [4, 0, 1, 4]\nRoute #1: 5 -> 2 -> 3 -> 5\nRoute #2: 5 5\nvehicle types: 0 1 1\nRoutes: 2",
    ],
)
def test_layouts(read, text):
    assert read(CORDEAU, text)[1:] == ([[4, 0, 1, 4], [5, 2, 3, 5]], [0, 1])


def test_types_that_the_file_does_not_state_are_left_to_evaluate(read):
    instance, routes, kinds = read(CORDEAU, "Date : 11-mar-03\nSolution\nRoute 1 : 2 3\nRoute 2 : 0 1\n")
    assert (routes, kinds) == ([[2, 3], [0, 1]], None)
    assert vrp.evaluate(instance, routes, kinds) == 100


@pytest.mark.parametrize(
    ("instance", "text", "message"),
    [
        (FLEET, "Route #1: 1 4", "line 1: there is no node 4; counted from 0, the last is 3"),
        (FLEET, "Route #1: 1 -2", "line 1: '-2' is not a whole number"),
        (FLEET, "Route #1: 1.5", "line 1: '1.5' is not a whole number"),
        (FLEET, "Route #1: " + "9" * 5000, "line 1: '999.* is not a whole number"),
        (FLEET, "Route #2: 1\n2\nCost 52", "line 2: '2' is no route"),
        (FLEET, "Route #1: 1\nRoute: 2", "line 2: 'Route: 2' is no route"),
        (FLEET, "Route #1: 1\nTruck #2: 2", "line 2: 'Truck #2: 2' is no route"),
        (FLEET, '{"routes": [[1]]}', "this is no result"),
        (FLEET, "Route #4: 1", "line 1: route 4 belongs to vehicle 4, which the instance lacks"),
        (FLEET, "Route #1: 1\nRoute #1: 2", "line 2: vehicle 1 has a route on line 1 already"),
        (FLEET, "Route #1: 1\nVehicle types: 0 1", "line 2: there are 1 routes, but 2 vehicle types"),
        (FLEET, "Route #1: 1\nVehicle types: 2", "line 2: there is no vehicle type 2"),
        (FLEET, "Route #1: 1\nVehicle types: 1\nVehicle types: 0", "line 3: the vehicle types are on line 2"),
        (FLEET, FLEET, "case.sol: this is no solution"),
        (FLEET, "52", "case.sol: this is no solution"),
        (FLEET, "", "case.sol: the file is empty"),
        (CORDEAU, "100\n3 1 40 8 0 1 2 0", "line 2: there is no depot 3"),
        (CORDEAU, "100\n1 1 40 8 0 1 2", "line 2: a row of Cordeau's layout"),
    ],
    ids=lambda text: text[:24],
)
def test_faults_of_a_file_are_named(read, instance, text, message):
    with pytest.raises(InputError, match=message):
        read(instance, text)


def test_another_problem_s_result_is_not_written(tmp_path):
    result = vrp.solve(vrp.read(saved(tmp_path, CORDEAU)))
    with pytest.raises(InputError, match="not of this problem"):
        vrp.write_solution(vrp.read(saved(tmp_path, FLEET)), result, tmp_path / "case.sol")
