"""A file that is known and not supported is refused as what it is, by both readers."""

import pytest

import ppcg
from ppcg import vrp

from ..samples import saved
from .test_untidy import ANY_FORMAT

POINTS = "DIMENSION: 2; EDGE_WEIGHT_TYPE: EUC_2D; NODE_COORD_SECTION; 1 0 0; 2 3 4"
FILES = {
    "team orienteering": "n 3; m 2; tmax 7.5; 1 1 0; 2 2 5; 3 3 0",
    "electric vehicle": "StringID Type x y demand ReadyTime DueDate ServiceTime; D0 d 4 5 0 0 99 0",
    "heterogeneous fleet": "2; 0 0 0 0; 1 3 4 5; 2 6 8 5; 2; 10 0 1.0 0 9; 20 5 1.4 0 9",
    "arc routing": "3; 2; 0 1 4 1; 1 2 5 1; 2; 9; 18; 18",
    "bin packing": "3; 10; 4; 5; 6",
    "crew scheduling": "2 480; 10 20; 30 40; 1 2 5",
    "generalised assignment": "2 3; 1 2 3; 4 5 6; 1 1 1; 2 2 2; 5 5",
    "problem in VROOM": '{"vehicles": [{"id": 1}], "jobs": []}',
    "solution in VROOM": '{"code": 0, "summary": {}, "routes": []}',
    "TYPE OVRP .* open routes": f"TYPE: OVRP; {POINTS}",
    "TYPE CCVRP .* arrival times": f"TYPE: CCVRP; {POINTS}",
    "TYPE RCTVRP .* risk": f"RISK_THRESHOLD: 5; TYPE: RCTVRP; {POINTS}",
    "TYPE PDTSPL .* last in": f"TYPE: PDTSPL; {POINTS}; PICKUP_AND_DELIVERY_SECTION",
    "TYPE HCP .* Hamiltonian": "TYPE: HCP; DIMENSION: 2; EDGE_DATA_SECTION; 1 2; -1",
    "this is a solution, and": "Route #1: 1 2; Cost 5",
    "this is a solution.*read_solution": "TYPE: TOUR; DIMENSION: 3; TOUR_SECTION; 1 2 3; -1",
}


@pytest.mark.parametrize("message", FILES)
def test_refused_by_name(tmp_path, message):
    text = FILES[message].replace("; ", "\n") + "\n"
    for content in text, *(change(text) for change in ANY_FORMAT.values()):
        for read in ppcg.read, vrp.read:
            with pytest.raises(ppcg.InputError, match=message):
                read(saved(tmp_path, content))


def test_a_dict_of_vrplib_is_refused_alike():
    with pytest.raises(ppcg.InputError, match=r"TYPE OVRP .* open routes"):
        ppcg.Problem.from_vrplib({"type": "OVRP", "edge_weight": [[0, 1], [1, 0]]})


def test_an_unknown_type_gets_the_list_of_its_reader(tmp_path):
    path = saved(tmp_path, f"TYPE: XVRP; {POINTS}".replace("; ", "\n"))
    with pytest.raises(ppcg.InputError, match=r"TYPE XVRP is not supported; the types are .*TSP.*VRPB"):
        vrp.read(path)
