"""The tour files of TSPLIB and LKH-3, as solutions."""

import json

import pytest

import ppcg
from ppcg import vrp
from ppcg.cli import main

from ...formats.test_untidy import ANY_FORMAT, TEXT_FORMATS
from ...samples import changed, saved
from .samples import CORDEAU, LISTED_BACKHAULS

TOUR = """\
NAME : line.24000.tour
COMMENT : Cost = 0_24000
TYPE : TOUR
DIMENSION : 7
TOUR_SECTION
1
3
5
2
7
6
4
-1
EOF
"""
ROUTES = [[0, 2, 4, 1, 0], [0, 3, 0]]
CHANGES = ANY_FORMAT | TEXT_FORMATS


@pytest.fixture
def routes_of(read, tmp_path):
    return lambda text, instance=LISTED_BACKHAULS: vrp.read_solution(
        read(instance), saved(tmp_path, text, "a.tour")
    )


@pytest.mark.parametrize(
    "text",
    [
        TOUR,
        changed(TOUR, "-1\nEOF\n", ""),
        changed(TOUR, "-1", "1\n-1\n-1"),
        "TOUR_SECTION\n4 1 3 5 2 6 -1",
        "TOUR_SECTION\n5 2 6 4 1 3 5 -1",
        "TOUR_SECTION\n0 2 4 1 5 3 -1",
    ],
    ids=range(6),
)
def test_numbers_above_the_nodes_are_the_depot_again(routes_of, text):
    routes, kinds = routes_of(text)
    assert (sorted(routes), kinds) == (ROUTES, [0, 0])


@pytest.mark.parametrize("change", CHANGES)
def test_untidy_tours(routes_of, change):
    assert routes_of(CHANGES[change](TOUR)) == (ROUTES, [0, 0])


def test_the_depot_need_not_be_the_first_node(routes_of):
    instance = changed(changed(LISTED_BACKHAULS, "4 4", "4 0"), "EOF", "DEPOT_SECTION\n4")
    assert routes_of("TOUR_SECTION\n1 2 4 3 5 6 -1", instance)[0] == [[3, 2, 4, 3], [3, 0, 1, 3]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4\n-1\nEOF\n", "", "line 11: the tour does not end with -1"),
        ("\n6\n", "\n8\n", "line 11: there is no node 8"),
        ("\n6\n", "\n2.5\n", "line 11: there is no node 2.5"),
        ("-1", "-1\n1 2 3 4 5 -1", "line 14: a second tour starts here"),
        ("1\n3\n5\n2\n7\n6\n", "", "line 5: the tour does not pass the depot, node 1"),
        (TOUR[TOUR.index("TOUR_S") :], "", "TOUR_SECTION is missing"),
    ],
    ids=range(6),
)
def test_fault_is_named(routes_of, old, new, message):
    with pytest.raises(ppcg.InputError, match=f"a.tour[,:] {message}"):
        routes_of(changed(TOUR, old, new))


def test_a_tour_cannot_tell_depots_apart(routes_of):
    with pytest.raises(ppcg.InputError, match="knows one depot, but the instance has 2"):
        routes_of(TOUR, CORDEAU)


def test_a_tour_is_checked_and_started_from(tmp_path, capsys):
    instance, tour = str(saved(tmp_path, LISTED_BACKHAULS)), str(saved(tmp_path, TOUR, "a.tour"))
    assert main(["vrp", instance, "--check", tour, "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["status"], record["cost"], record["stated_cost"]) == ("feasible", 24, 24000)
    assert main(["vrp", instance, "--exact", "--initial", tour, "--threads", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 24
