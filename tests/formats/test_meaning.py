"""What each format means, against values that can be checked by hand."""

import math

import numpy as np
import pytest

import ppcg

from .. import oracle
from ..samples import (
    NATIVE,
    OPLIB,
    ORLIB,
    PATHWYSE,
    SOLOMON,
    SPPCC,
    VRPLIB,
    changed,
    content_of,
    matrix_of,
    saved,
)


def test_vrplib(read):
    problem = read(VRPLIB)
    load, time = problem.resources
    assert (problem.name, problem.comment, problem.source, problem.target) == (
        "Café",
        "four nodes, by hand",
        0,
        0,
    )
    assert (problem.metadata["vehicles"], problem.metadata["rounding"]) == (2, "nearest")
    assert matrix_of(problem).tolist() == [[0, 5, 10, 3], [5, 0, 5, 3], [10, 5, 0, 8], [3, 3, 8, 0]]
    assert problem.node_costs.tolist() == [0, -12.125, -15, -7.5]
    assert problem.coordinates[3].tolist() == [0, 2.5]
    assert (load.name, load.node.tolist(), load.limit) == ("load", [0, 4, 5, 3], 10)
    assert (time.name, time.node.tolist(), time.windows[2].tolist()) == ("time", [0, 2, 2, 1], [20, 60])
    assert (time.arc == problem.costs).all()


def test_sppcc(read):
    problem = read(SPPCC)
    assert "vehicles" not in problem.metadata
    assert oracle.optimum(problem) == 6 + 2 + 5 + 1 - 12 - 9


def test_node_weights_may_have_node_numbers(read):
    numbered = changed(SPPCC, "1 -12 -9", "2 -12\n1 1\n3 -9")
    assert content_of(read(numbered)) == content_of(read(SPPCC))


def test_oplib(read):
    problem = read(OPLIB)
    (length,) = problem.resources
    assert (length.name, length.limit, length.arc[:3].tolist()) == ("length", 12, [5, 10, 3])
    assert not problem.costs.any()
    assert problem.coordinates[2].tolist() == [6, 8]
    assert oracle.optimum(problem) == -(1 + 7 + 2.5)
    assert oracle.optimum(read(changed(OPLIB, "LIMIT : 12", "LIMIT : 0"))) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("COST_LIMIT : 12\n", "", "TYPE OP needs COST_LIMIT"),
        ("NODE_SCORE_SECTION", "PROFIT_SECTION", "COST_LIMIT needs NODE_SCORE_SECTION"),
        ("TYPE : OP", "TYPE : TSP", "NODE_SCORE_SECTION needs TYPE OP"),
        ("TYPE : OP", "TYPE : OP\nSERVICE_TIME : 1", "COST_LIMIT beside service times"),
    ],
)
def test_unclear_orienteering_is_refused(read, old, new, message):
    with pytest.raises(ppcg.InputError, match=message):
        read(changed(OPLIB, old, new))


def test_solomon(read):
    problem = read(SOLOMON)
    load, time = problem.resources
    assert (problem.name, problem.metadata["vehicles"], problem.metadata["rounding"]) == (
        "S4",
        2,
        "floor_tenth",
    )
    assert matrix_of(problem)[3].tolist() == [2.8, 2.2, 7.2, 0]
    assert (load.node.tolist(), load.limit) == ([0, 4, 5, 3], 10)
    assert (time.node.tolist(), time.windows[2].tolist()) == ([0, 2, 2, 1], [20, 60])


@pytest.mark.parametrize("fleet", ["VEHICLE NUMBER 2\nCAPACITY: 10", "CAPACITY NUMBER\n10 2"])
def test_solomon_fleet_goes_by_its_labels(read, fleet):
    text = changed(SOLOMON, "VEHICLE\nNUMBER     CAPACITY\n  2         10", fleet)
    assert content_of(read(text)) == content_of(read(SOLOMON))


def test_orlib(read):
    problem = read(ORLIB)
    first, second = problem.resources
    assert (problem.source, problem.target) == (0, 3)
    assert (first.minimum, first.limit, first.node.tolist()) == (None, 9, [0, 1, 2, 0])
    assert (second.minimum, second.arc.tolist()) == (3, [1, 2, 1, 1, 1])
    assert oracle.optimum(problem) == 5  # 1 2 3 4 passes the first limit


def test_pathwyse(read):
    problem = read(PATHWYSE)
    assert [resource.name for resource in problem.resources] == ["load", "nodes", "time"]
    tours = {tuple(oracle.nodes_of(problem, arcs)) for arcs in oracle.feasible_paths(problem)}
    assert tours == {(0, 1, 0), (0, 2, 0), (0, 2, 1, 0)}
    assert oracle.optimum(problem) == 13 - 21


def test_pathwyse_node_limit_counts_the_depot_twice(read):
    assert oracle.optimum(read(changed(PATHWYSE, "1 0 4\nEND", "1 0 3\nEND"))) == 8 - 10


def test_native(read):
    problem = read(NATIVE)
    assert problem.resources[0].windows[2].tolist() == [-math.inf, math.inf]
    assert oracle.optimum(problem) == -2.5


@pytest.mark.parametrize(
    ("rounding", "row"),
    [
        ("none", [2.5, math.sqrt(11.25), math.sqrt(66.25)]),
        ("nearest", [3, 3, 8]),
        ("floor", [2, 3, 8]),
        ("ceil", [3, 4, 9]),
        ("floor_tenth", [2.5, 3.3, 8.1]),
    ],
)
def test_rounding_is_applied_and_stated(read, rounding, row):
    problem = read(VRPLIB, rounding=rounding)
    assert matrix_of(problem)[3, :3].tolist() == row
    assert (problem.resources[1].arc == problem.costs).all()
    assert problem.metadata["rounding"] == rounding


def two_points(metric, first, second, more=""):
    return f"DIMENSION: 2\n{more}EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\n"


@pytest.mark.parametrize(
    ("metric", "first", "second", "distance"),
    [
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("EXACT_2D", "0 0", "1 1", math.sqrt(2)),
        ("MAN_2D", "0 0", "3 -4", 7),
        ("MAN_3D", "0 0 0", "3 -4 1", 8),
        ("MAX_2D", "0 0", "3 -4", 4),
        ("MAX_3D", "0 0 0", "3 -4 9", 9),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 0", "0 1.30", 167),  # a degree and a half of the equator is 166.99 km
        ("GEO", "60 0", "60 1", 56),
    ],
)
def test_metrics(read, metric, first, second, distance):
    assert read(two_points(metric, first, second)).costs.tolist() == [distance] * 2


def test_a_tenth_is_not_lost_to_binary_fractions(read):
    assert read(two_points("EUC_2D", "0.4 0", "0.7 0"), rounding="floor_tenth").costs[0] == 0.3


def test_scale_sets_the_precision(read):
    problem = read(two_points("EUC_2D", "0 0", "2 2", "SCALE: 100\n"))
    assert (problem.costs[0], problem.metadata["rounding"]) == (2.83, "nearest to 1/100")


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(read, layout, values):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}"
    assert matrix_of(read(text)).tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_distance_limit_counts_service_but_not_at_the_depot(read):
    text = two_points("EUC_2D", "0 0", "3 4", "DISTANCE: 13\nSERVICE_TIME: 3\n") + "DEPOT_SECTION\n2\n-1\n"
    problem = read(text)
    assert (problem.source, problem.target, problem.resources[0].node.tolist()) == (1, 1, [3, 0])
    assert oracle.optimum(problem) == 10
    assert oracle.optimum(read(changed(text, "13", "12.9"))) is None


@pytest.mark.parametrize(
    "duals",
    [
        "0\n1.5\n2\n-3\n",
        "0 1.5 2 -3",
        "[0,1.5,2,-3]",
        "dual\n0\n1,5\n2\n-3",
        "2 1.5\n4 -3\n3 2",
        "node,dual\n1,0\n2,1.5\n3,2\n4,-3",
        '"Dual","note","Node"\n"1.5","a, b","2"\n"2","","3"\n"-3","c","4"',
        "node;dual\n1;0\n2;1,5\n3;2\n4;-3",
        'node,address,dual\n1,Depot,0\n2,"Mill Lane 1\nLeeds",1.5\n3,"a\n\n# 7, ""b""\n5,6,7",2\n4,,-3',
        'Report, duals\n"full\nname",node,dual\n,,EUR\nMill,2,1.5\n9 Elms,3,2\n"Town",4,-3',
    ],
)
def test_duals_from_a_file(read, tmp_path, duals):
    problem = read(VRPLIB, duals=saved(tmp_path, duals, "duals.txt"))
    assert problem.node_costs.tolist() == [0, -13.625, -17, -4.5]
    assert content_of(problem) == content_of(read(VRPLIB, duals=[0, 1.5, 2, -3]))


@pytest.mark.parametrize(
    ("duals", "message"),
    [
        ("5\n2\n3", "line 3: there are 3 duals for 4 nodes"),
        ("1 5\n2 6\n3 7", "node 4 is missing"),
        ("0 5\n1 6\n2 7\n3 8", "line 1: there is no node 0"),
        ("2,5\n1,0\n4,8\n3,7", "commas could be decimal or not"),
        ("node,dual\n1,\n2,\n3,\n4,", "line 2: this row does not have a node and a dual"),
        (
            'node,dual,note\n2,1,\n3,1,\n4,1,"open\n1,5,',
            "line 4: a quotation mark in this row is never closed",
        ),
        ("node\n1\n2\n3\n4", "look like node numbers"),
        ("[1, 2, 3, 4", "cut short"),
        ("1\nnan\n3\n4", "line 2: 'nan' is not a number"),
        ("nan\n1\n2\n3\n4", "line 1: 'nan' is not a number"),
    ],
)
def test_bad_duals(read, tmp_path, duals, message):
    with pytest.raises(ppcg.InputError, match=f"duals.txt.*{message}"):
        read(VRPLIB, duals=saved(tmp_path, duals, "duals.txt"))


def test_the_depots_dual_is_read_from_a_row_that_starts_with_text(read, tmp_path):
    duals = saved(
        tmp_path, "address,node,dual\nDepot,1,5\n1 Elm St,2,0\n2 Elm St,3,0\n3 Elm St,4,0", "duals.csv"
    )
    assert read(VRPLIB, duals=duals).node_costs[0] == -5


def test_writing_loses_nothing(tmp_path, read):
    odd = read(VRPLIB, rounding="none").replace(
        node_labels=["a\n\udc80", ("b", (1, 2.5)), np.int64(7), None], costs=np.linspace(1e-300, 1e29, 12)
    )
    for problem in [odd, read(NATIVE), read(PATHWYSE), *map(oracle.random_problem, range(40))]:
        ppcg.write(problem, tmp_path / "out.json")
        assert "Infinity" not in (tmp_path / "out.json").read_text()
        assert content_of(ppcg.read(tmp_path / "out.json")) == content_of(problem)


def test_a_failed_write_keeps_the_old_file(tmp_path, read):
    problem, path = read(NATIVE), saved(tmp_path, "precious", "out.json")
    with pytest.raises(ppcg.InputError, match="label frozenset"):
        ppcg.write(problem.replace(node_labels=[0, 1, frozenset()]), path)
    assert path.read_text() == "precious"
    with pytest.raises(ppcg.InputError, match="cannot write it"):
        ppcg.write(problem, tmp_path / "missing" / "out.json")
