"""Reloading and release times in PyVRP's dialect, and Cordeau's dial-a-ride files."""

from dataclasses import replace

import pytest

from ppcg import InputError, vrp
from ppcg.rules import Reload

TRIPS = """TYPE: MTVRPTWR
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 1
CAPACITY: 10
SERVICE_TIME: 1
NODE_COORD_SECTION
1 0 0
2 10 0
3 11 0
4 0 5
DEMAND_SECTION
1 0
2 5
3 5
4 8
TIME_WINDOW_SECTION
1 0 200
2 0 200
3 0 200
4 0 200
RELEASE_TIME_SECTION
1 0
2 0
3 50
4 0
VEHICLES_RELOAD_DEPOT_SECTION
1 1
DEPOT_SECTION
1
EOF
"""
RIDES = """1 4 100 2 {}
0 0 0 0 0 0 100
1 1 0 1 1 0 100
2 2 0 1 1 0 100
3 4 0 1 -1 0 100
4 3 0 1 -1 0 100
"""


@pytest.fixture
def read(tmp_path):
    def of_text(text):
        (tmp_path / "case.txt").write_text(text)
        return vrp.read(tmp_path / "case.txt")

    return of_text


def test_a_vehicle_reloads_at_a_copy_of_its_depot_which_files_show_as_the_depot(read, tmp_path):
    instance = read(TRIPS.replace("4 0 200", "4 0 20"))
    result = vrp.solve(instance)
    (route,) = result.routes
    assert (result.cost, route.nodes[:3], route.rules[0]["schedule"][2]) == (32, [0, 3, 4], 50)
    vrp.write_solution(instance, result, tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text().startswith("Route #1: 3 0 ")
    vrp.write(instance, tmp_path / "case.json")
    for own in instance, vrp.read(tmp_path / "case.json"):
        assert vrp.read_solution(own, tmp_path / "plan.sol") == ([route.nodes], [0])


@pytest.mark.parametrize("stops", ["3 0 1 2", "0 3 0 1 2 0", "3 0 0 1 2", "0 0 3 0 1 2 0 0", "3 | 1 2"])
def test_solutions_may_list_the_ends_and_empty_trips(read, tmp_path, stops):
    (tmp_path / "plan.sol").write_text(f"Route #1: {stops}\n")
    assert vrp.read_solution(read(TRIPS), tmp_path / "plan.sol") == ([[0, 3, 4, 1, 2, 0]], [0])


def test_release_times_and_the_most_reloads_bind(read):
    assert vrp.solve(read(TRIPS.replace("2 0 200", "2 0 20"))).cost == 52
    assert (
        vrp.solve(read(TRIPS.replace("VEHICLES: 1", "VEHICLES: 1\nVEHICLES_MAX_RELOADS: 0"))).routes is None
    )


def test_only_some_vehicles_may_reload(read):
    fleet = read(TRIPS.replace("VEHICLES: 1", "VEHICLES: 2").replace("SECTION\n1 1\n", "SECTION\n1\n2 1\n"))
    assert vrp.evaluate(fleet, [[0, 3, 4, 1, 2, 0]], [1]) == 32
    with pytest.raises(InputError, match="no arc from 3 to 4"):
        vrp.evaluate(fleet, [[0, 3, 4, 1, 2, 0]], [0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "SECTION\n1 1\n",
            "SECTION\n1 2\n",
            "line 28: node 2 is where a vehicle reloads, but is not in DEPOT",
        ),
        ("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n", "", "needs VEHICLES_RELOAD_DEPOT_SECTION"),
        ("RELEASE_TIME_SECTION\n1 0\n2 0\n3 50\n4 0\n", "", "needs RELEASE_TIME_SECTION"),
        ("3 50", "3 -50", "line 25: a release time"),
        ("EOF", "BACKHAUL_SECTION\n1 0\n2 1\n3 0\n4 0", "BACKHAUL_SECTION beside VEHICLES_RELOAD"),
    ],
)
def test_faults(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TRIPS.replace(old, new))


@pytest.mark.parametrize(("longest", "cost"), [(5, 8), (3, 10), (0, 8)])
def test_the_longest_ride_of_a_dial_a_ride_file(read, longest, cost):
    assert vrp.solve(read(RIDES.format(longest))).cost == cost


@pytest.mark.parametrize("name", ["load", "tuple", "float", "dict"])
def test_a_saved_result_keeps_each_trips_load_whatever_its_name(read, tmp_path, name):
    problem = read(TRIPS).vehicle_types[0].problem
    resources = [replace(problem.resources[0], name=name), problem.resources[1]]
    result = vrp.solve(problem.replace(resources=resources, rules=[problem.rules[0], Reload([4], name)]))
    vrp.write_result(result, tmp_path / "result.json")
    (route,) = vrp.read_result(tmp_path / "result.json").routes
    assert route.rules == result.routes[0].rules
    assert sorted(route.rules[1]["loads"][name]) == [8, 10]
