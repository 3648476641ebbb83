"""A file as people save or type it gives the clean file's instance, or an error that names the cause."""

import random
import re

import pytest

import ppcg
from ppcg import vrp
from ppcg.formats import limits

from ...formats.test_untidy import ANY_FORMAT, TEXT_FORMATS, mutated
from ...samples import changed
from .samples import (
    CORDEAU,
    CORDEAU_WINDOWS,
    FLEET,
    GROUPS,
    GVRP,
    LI_LIM,
    LISTED_BACKHAULS,
    PDPTW,
    ROPKE_CORDEAU,
    SAMPLES,
    SARTORI,
    VRPB,
    VRPSPD,
    content_of,
)

CHANGES = ANY_FORMAT | TEXT_FORMATS


def unnamed(instance):
    """A title is the name of a file that has no keyword for it."""
    types = [
        vrp.VehicleType(t.problem.replace(name=""), t.vehicles, t.fixed_cost) for t in instance.vehicle_types
    ]
    return content_of(vrp.Instance(types, instance.optional))


@pytest.mark.parametrize("change", CHANGES)
def test_same_instance(read, change):
    for name, text in SAMPLES.items():
        assert unnamed(read(CHANGES[change](text))) == unnamed(read(text)), name


@pytest.mark.parametrize(("text", "header"), [(CORDEAU, 3), (LI_LIM, 1), (ROPKE_CORDEAU, 1)], ids=range(3))
def test_rows_of_a_table_out_of_order(read, text, header):
    lines = text.splitlines(True)
    assert content_of(read("".join(lines[:header] + lines[header:][::-1]))) == content_of(read(text))


@pytest.mark.parametrize("text", [FLEET, GVRP, PDPTW], ids=range(3))
def test_rows_of_sections_out_of_order(read, text):
    turned = re.sub(r"(?m)(^\d+ .*\n)+", lambda rows: "".join(rows[0].splitlines(True)[::-1]), text)
    assert turned != text
    assert content_of(read(turned)) == content_of(read(text))


FAULTS = [
    (CORDEAU, "2 2 3 2", "1 2 3 2", r"line 1: Cordeau's type 1 \(PVRP\) is not supported"),
    (CORDEAU, "2 2 3 2", "7 2 3 2", r"line 1: Cordeau's type 7 \(SDVRPTW\) is not supported"),
    (CORDEAU, "2 2 3 2", "0 2 3 2", "line 1: Cordeau's VRP has one depot and one day, not 2"),
    (CORDEAU, "2 2 3 2", "2 0 3 2", "line 1: the number of vehicles must be a whole number from 1"),
    (CORDEAU, "2 2 3 2", "2 2 9999 2", "10,001 nodes are beyond the limit"),
    (CORDEAU, "2 2 3 2", "2 2 2 2", "line 8: there is no node 5"),
    (CORDEAU, "30 10", "30", "line 2: a row of a depot's duration and capacity needs 2 numbers"),
    (CORDEAU, "0 8", "0 -8", "line 3: a depot's duration or capacity is negative"),
    (CORDEAU, "4 1 2 1 2", "4 1 1 2", "line 4: a customer that only some depots may serve"),
    (CORDEAU, "4 1 2 1 2", "4 2 2 1 2", "line 4: 2 visits to one customer"),
    (CORDEAU, "4 1 2 1 2", "4 1 2 1 2 0 9", "line 4: the row of this node needs 9 numbers, but it has 11"),
    (CORDEAU, "4 0 0 0 0", "4 0 0 0 3", "line 7: this node must be a depot, but its demand is 3"),
    (
        CORDEAU,
        "2 2 3 2",
        "MAX_STOPS 2\n2 2 3 2",
        "line 1: 'MAX_STOPS 2' is not supported in Cordeau's format",
    ),
    (CORDEAU_WINDOWS, "40 50", "50 40", "line 5: this time window closes at 40"),
    (LI_LIM, "2 10 1", "2 10 2", "line 1: a speed of 2 is not supported"),
    (LI_LIM, "50 1 3 0", "50 1 2 0", "line 3: node 1 has the pickup 2, whose delivery it is not"),
    (LI_LIM, "50 1 3 0", "50 1 0 0", "line 3: node 1 must name either its pickup or its delivery"),
    (LI_LIM, "-7", "-5", "line 6: pickup 2 and its delivery 4 have the loads 7 and -5"),
    (LI_LIM, "100 0 0 0", "100 0 0", "line 2: a row of the table of nodes needs 9 numbers"),
    (LI_LIM, "70 1", "70 -1", "line 6: a service time is negative"),
    (ROPKE_CORDEAU, "2 2 100", "2 3 100", "line 7: the table of nodes has 6 of 7 nodes"),
    (GVRP, "2 3 5 -1", "2 3 -1", "line 14: node 5 is no depot, but is not in GVRP_SET_SECTION"),
    (GVRP, "2 3 5 -1", "2 3 5 2 -1", "line 14: node 2 is in GVRP_SET_SECTION twice"),
    (GVRP, "2 3 5 -1", "2 3 5 1 -1", "line 14: node 1 is a depot"),
    (GVRP, "2 -1\n2 3 5 -1", "2 3 5 -1\n2 -1", "set 2 of GVRP_SET_SECTION has no nodes"),
    (GVRP, "2 4\n", "", "line 16: DEMAND_SECTION has 1 of 2 sets; set 2 is missing"),
    (GROUPS, "3 4\nEOF\n", "", "line 13: node 4 is no depot.*end it with EOF"),
    (GROUPS, "EOF", "PRIZE_SECTION\n1 0\n2 0\n3 1\n4 0\n5 0", "line 18: a prize for a node of a group"),
    (VRPSPD, "TYPE : VRPSPD\n", "", "line 12: PICKUP_AND_DELIVERY_SECTION needs a TYPE"),
    (VRPSPD, "TYPE : VRPSPD", "TYPE : 1-PDTSP", "line 1: TYPE 1-PDTSP is not supported"),
    (VRPSPD, "0 0 0\n", "0 0 2\n", "line 14: this node is a depot, but has a delivery of 2"),
    (VRPSPD, "8 1", "inf 1", "line 15: only the end of a window may be infinite"),
    (VRPSPD, "EOF", "DEMAND_SECTION", "DEMAND_SECTION beside PICKUP_AND_DELIVERY_SECTION is not supported"),
    (VRPSPD, "CAPACITY : 10\n", "", "PICKUP_AND_DELIVERY_SECTION needs CAPACITY"),
    (PDPTW, "CAPACITY", "SERVICE_TIME : 2\nCAPACITY", "line 3: SERVICE_TIME contradicts"),
    (PDPTW, "EOF", "PRIZE_SECTION", "PRIZE_SECTION beside pairs"),
    (VRPB, "2 0\n3 6", "2 1\n3 6", "line 19: in TYPE VRPB a customer has a demand or a backhaul"),
    (LISTED_BACKHAULS, "2 5 -1", "2 5", "line 18: BACKHAUL_SECTION needs a row for every node, or a list"),
    (LISTED_BACKHAULS, "2 5 -1", "2 6 -1", "line 18: there is no node 6"),
    (LISTED_BACKHAULS, "2 5 -1", "1 5 -1", "line 18: node 1 is a depot"),
    (LISTED_BACKHAULS, ": VRPB", ": CVRP", "line 17: BACKHAUL_SECTION as a list of nodes needs TYPE VRPB"),
    (VRPB, ": VRPB", ": VRPBTW", "line 1: TYPE VRPBTW needs TIME_WINDOW_SECTION"),
    (VRPSPD, "VEHICLES : 3", "VEHICLES : 3\nSALESMEN : 2", "VEHICLES is 3, but SALESMEN is 2"),
    (SARTORI, "PDPTW", "CVRP", "line 4: TYPE CVRP is not supported in Sartori and Buriol's format"),
    (SARTORI, "7 6 5 3 0", "7 6 5 3", "line 22: EDGES has 24 numbers, but SIZE 5 needs 25"),
    (SARTORI, "-7 0 60", "-5 0 60", "line 16: pickup 2 and its delivery 4 have the loads 7 and -5"),
    (SARTORI, "DEPOT: central", "MAX_RIDE: 3", "line 7: 'MAX_RIDE: 3' is not supported"),
    (SARTORI, "0 0 100 0", "0 101 200 0", "line 8: ROUTE_TIME ends every route before the depot opens"),
    (FLEET, "EOF", "PROFIT_SECTION", "'PROFIT_SECTION' is not supported"),
    (FLEET, "HFVRP", "TSP", "line 2: TYPE TSP is for one tour"),
    (FLEET, "HFVRP", "MDVRPTW", "line 2: TYPE MDVRPTW needs TIME_WINDOW_SECTION"),
    (FLEET, "VEHICLES : 3", "VEHICLES : 4", "CAPACITY_SECTION has 3 of 4 vehicles; vehicle 4 is missing"),
    (FLEET, "VEHICLES : 3", "CAPACITY : 4", "line 4: there is both CAPACITY and CAPACITY_SECTION"),
    (FLEET, "2 5\n3 1", "2 3\n3 1", "line 32: node 3 is a vehicle's depot, but is not in DEPOT_SECTION"),
    (FLEET, "VEHICLES_DEPOT_SECTION\n1 1\n2 5\n3 1\n", "", "several depots needs VEHICLES_DEPOT_SECTION"),
    (FLEET, "3 4 2\n", "3 4 6\n", "line 45: there is no node 6"),
    (FLEET, "1 5\n2 12\n3 5", "1 5 1\n2 12 1\n3 5 1", "there are 1 kinds of load, but capacities for 2"),
    (FLEET, "4 7.5", "4 -7.5", "line 24: a prize is negative"),
]


@pytest.mark.parametrize(("text", "old", "new", "message"), FAULTS, ids=[fault[3][:50] for fault in FAULTS])
def test_fault_is_named(read, text, old, new, message):
    with pytest.raises(ppcg.InputError, match=f"case.txt[,:] .*({message})"):
        read(changed(text, old, new))


# After these lines what is left is a whole file of its own.
INVISIBLE_CUTS = {
    "ropke and cordeau": ["4 5.5 0 1 -7 0 70"],
    "vrpspd": ["5 0 0 10000000 0 1 1", "1"],
    "fleet": ["3 5"],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_that_is_cut_short_is_refused(read, name):
    lines = SAMPLES[name].removesuffix("EOF\n").splitlines()
    for count in range(1, len(lines)):
        if lines[count - 1] not in INVISIBLE_CUTS.get(name, ()):
            with pytest.raises(ppcg.InputError, match=r"case\.txt"):
                read("\n".join(lines[:count]))


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_VEHICLE_TYPES", 1, "2 vehicle types are beyond the limit of 1"),
        ("MAX_FLEET_ARCS", 39, "40 arcs, over 2 vehicle types, are beyond the limit of 39"),
        ("MAX_BYTES", 100, "beyond the limit of 100 bytes"),
    ],
)
def test_limits_hold_for_reading_and_writing(read, tmp_path, monkeypatch, limit, value, message):
    instance = read(CORDEAU)
    vrp.write(instance, path := tmp_path / "saved")
    before = path.read_bytes()
    monkeypatch.setattr(limits, limit, value)
    for action in lambda: read(CORDEAU), lambda: vrp.read(path), lambda: vrp.write(instance, path):
        with pytest.raises(ppcg.InputError, match=message):
            action()
    assert path.read_bytes() == before


@pytest.mark.filterwarnings("error", "ignore:.*rounding:UserWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files_give_an_instance_or_our_error(read, name):
    outcomes = set()
    for seed in range(100):
        try:
            outcomes.add(type(read(mutated(SAMPLES[name], random.Random(seed)))))
        except ppcg.InputError as error:
            assert "case.txt" in str(error)
            outcomes.add(ppcg.InputError)
    assert outcomes == {vrp.Instance, ppcg.InputError}
