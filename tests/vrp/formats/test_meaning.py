"""What each format means, on files whose answers are worked out by hand."""

import numpy as np
import pytest

import ppcg
from ppcg import vrp

from ... import samples as plain
from ...samples import changed, saved
from .samples import (
    CORDEAU,
    CORDEAU_WINDOWS,
    FLEET,
    GROUPS,
    GVRP,
    LI_LIM,
    PDPTW,
    ROPKE_CORDEAU,
    SAMPLES,
    SARTORI,
    VRPB,
    VRPSPD,
    content_of,
)

ONE_DEPOT = "0 2 2 1\n0 10\n0 0 0 0 0 0 0\n1 2 0 1 6 1 1 1\n2 5 0 1 6 1 1 1\n"
VRPSPDTW = changed(changed(VRPSPD, "VRPSPD", "VRPSPDTW"), "2 0 0 10000000", "2 0 0 2")
OPTIMA = {
    "each route returns to its own depot": (CORDEAU, 11 + 6),
    "a duration counts service": (changed(CORDEAU, "30 10", "13.5 10"), 4 + 11 + 6),
    "a depot's own capacity": (changed(CORDEAU, "30 10\n0 8", "0 10\n0 5"), 34 + 11),
    "a duration counts waiting": (CORDEAU_WINDOWS, 4 + 11 + 6),
    "a route may start late": (changed(CORDEAU_WINDOWS, "1 2 0 5", "1 2 0 25"), 11 + 6),
    "Cordeau's single depot comes first": (ONE_DEPOT, 4 + 10),
    "two loads do not fit at once": (LI_LIM, 15),
    "two loads fit": (changed(LI_LIM, "2 10 1", "2 13 1"), 11),
    "the same in the other format": (ROPKE_CORDEAU, 15),
    "T splits the route": (changed(ROPKE_CORDEAU, "2 2 100", "2 2 14"), 8 + 11),
    "a last row elsewhere is the target": (changed(ROPKE_CORDEAU, "5 0 0", "5 6 0"), 10),
    "every vehicle of a gvrp file drives": (GVRP, 4 + 10),
    "the fleet of PyVRP's groups is a limit": (GROUPS, 16),
    "deliveries first make room": (VRPSPD, 24),
    "a window puts the pickup first": (VRPSPDTW, 24 + 4),
    "DISTANCE": (changed(VRPSPD, "DISTANCE : 0", "DISTANCE : 17"), None),
    "pairs in VRPLIB": (PDPTW, 24),
    "backhauls come last": (VRPB, 24),
    "no route has only backhauls": (changed(changed(VRPB, "4 4\n", "4 0\n"), "4 0\n5 5", "4 4\n5 5"), None),
    "Sartori and Buriol's matrix goes from row to column": (SARTORI, 1 + 3 + 3 + 4 + 7),
    "ROUTE-TIME splits the route": (changed(SARTORI, "TIME: 100", "TIME: 21"), (1 + 3 + 5) + (2 + 4 + 7)),
    "a prize that does not pay": (FLEET, (20 + 2 * 7.5) + (3 + 4) + 7.5),
    "a prize that pays": (
        changed(FLEET, "4 7.5", "4 99").replace("\n1 5\n2 12\n3 5", "\n1 6\n2 12\n3 6"),
        (20 + 2 * 7.5) + (3 + 4) + (3 + 6),
    ),
}


@pytest.mark.parametrize("case", OPTIMA)
def test_optimum(read, case):
    text, cost = OPTIMA[case]
    result = vrp.solve(read(text), threads=1)
    assert (result.status, result.cost) == ("infeasible" if cost is None else "optimal", cost)


def test_nodes_keep_the_order_of_the_file(read):
    first, second = (kind.problem for kind in read(CORDEAU).vehicle_types)
    assert (first.source, first.target, second.source, second.target) == (3, 3, 4, 4)
    assert first.coordinates[:, 0].tolist() == [2, 5.5, 17, 0, 20]
    assert first.metadata == {"rounding": "none", "first_node": 1, "vehicles": 2}
    assert read(LI_LIM).vehicle_types[0].problem.metadata["first_node"] == 0


def test_latitude_and_longitude_are_drawn_as_a_map(read):
    problem = read(SARTORI).vehicle_types[0].problem
    assert problem.coordinates[0].tolist() == [-51.25, -30.5]
    assert problem.metadata == {"rounding": "none", "first_node": 0}


def test_rounding_changes_costs_and_times(read):
    problem = read(LI_LIM, rounding="ceil").vehicle_types[0].problem
    assert problem.metadata["rounding"] == "ceil"
    assert plain.matrix_of(problem)[0, 4] == 6
    assert problem.resources[1].arc.tolist() == problem.costs.tolist()
    assert read(GVRP).vehicle_types[0].problem.metadata["rounding"] == "nearest"


def test_equal_vehicles_are_one_type(read):
    types = read(FLEET).vehicle_types
    assert [(t.vehicles, t.fixed_cost, t.problem.metadata["file_vehicles"]) for t in types] == [
        (2, 3, "1 3"),
        (1, 20, "2"),
    ]
    assert content_of(read(changed(FLEET, "VEHICLES : 3\n", ""))) == content_of(read(FLEET))


def test_a_fleet_that_is_not_listed_is_not_enumerated(read):
    (kind,) = read(changed(GROUPS, "VEHICLES : 2", "VEHICLES : 1000000000000")).vehicle_types
    assert kind.vehicles == 10**12
    assert "file_vehicles" not in kind.problem.metadata


def test_a_depot_without_vehicles_is_no_customer(read):
    instance = read(changed(FLEET, "2 5\n3 1", "2 1\n3 1"))
    assert instance.customers == [1, 2, 3]
    assert vrp.solve(instance, threads=1).cost == 20 + 2 * 10.5 + 7.5


def test_rules_are_used_only_where_a_resource_will_not_do(read):
    def rules(text):
        return [[rule.kind for rule in kind.problem.rules] for kind in read(text).vehicle_types]

    assert rules(CORDEAU) == [[], []]
    assert rules(CORDEAU_WINDOWS) == [["Duration"], []]  # the second limit is the depot's whole day
    assert rules(changed(CORDEAU_WINDOWS, "40 50", "0 50")) == [[], []]  # nobody waits
    assert rules(VRPB) == [[]]
    assert rules(changed(VRPB, "VRPB", "VRPMPD")) == [["MixedLoad"]]


def test_only_the_filler_of_lkh_is_no_window(read):
    assert read(VRPSPD).vehicle_types[0].problem.resources == ()
    assert vrp.solve(read(VRPSPD.replace("10000000", "17")), threads=1).status == "infeasible"


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (ROPKE_CORDEAU, "5 0 0 0 0 0 100\n", ""),
        (ROPKE_CORDEAU, "2 2 100", "2 4 100"),  # the count of nodes
        (ROPKE_CORDEAU, "10 100", "10 69"),  # no ride can take longer
        (LI_LIM, "2 10 1", "2 10 0"),
        (LI_LIM, "1 2 0\n", "1 2 0\n-1\n"),
        (CORDEAU, " 1 2 1 2\n", "\n"),
        (VRPB, "DEMAND_SECTION", "LINEHAUL_SECTION"),
        (FLEET, "VEHICLES_MAX_DURATION : 50", "DISTANCE : 50"),
        (GROUPS, "2 3 5", "2 3 5 -1"),
    ],
    ids=range(9),
)
def test_other_ways_to_say_the_same(read, text, old, new):
    assert content_of(read(changed(text, old, new))) == content_of(read(text))


def test_types_share_their_arrays(read, tmp_path):
    vrp.write(read(CORDEAU_WINDOWS), tmp_path / "saved")
    for instance in read(CORDEAU_WINDOWS), vrp.read(tmp_path / "saved"):
        first, second = (kind.problem for kind in instance.vehicle_types)
        assert np.shares_memory(first.arcs, second.arcs)
        assert np.shares_memory(first.costs, second.resources[1].arc)
        assert not second.costs.flags.writeable


@pytest.mark.parametrize("name", plain.SAMPLES)
def test_a_plain_file_means_what_it_does_to_read(read, tmp_path, name):
    problem = ppcg.read(saved(tmp_path, plain.SAMPLES[name]))
    if problem.source == problem.target:
        assert content_of(read(plain.SAMPLES[name])) == content_of(vrp.Instance([vrp.VehicleType(problem)]))
    else:
        with pytest.raises(ppcg.InputError, match=r"no routing problem; ppcg\.read takes it"):
            read(plain.SAMPLES[name])


@pytest.mark.parametrize("name", SAMPLES)
def test_the_reader_of_paths_points_here(tmp_path, name):
    with pytest.raises(ppcg.InputError, match=r"case.txt, line \d+: .*ppcg\.vrp\.read.*ppcg vrp"):
        ppcg.read(saved(tmp_path, SAMPLES[name]))


def test_nine_resources_of_the_or_library_are_not_li_and_lim(tmp_path):
    nine = " ".join("0" * 9) + "\n"
    assert ppcg.read(saved(tmp_path, f"2 1 9\n{nine * 4}1 2 5 {nine}")).costs.tolist() == [5]
