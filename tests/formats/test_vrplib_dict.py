"""`from_vrplib` gives what `read` gives."""

import numpy as np
import pytest
import vrplib

import ppcg

from ..samples import EXAMPLE, OPLIB, SOLOMON, VRPLIB, changed, content_of, matrix_of, saved

MATRIX = "TYPE: ATSP\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"


def both_ways(tmp_path, text):
    path = saved(tmp_path, text)
    problem = ppcg.read(path)
    assert content_of(ppcg.Problem.from_vrplib(vrplib.read_instance(path))) == content_of(problem)
    return problem


def on_a_map(points, metric="EUC_2D"):
    rows = "".join(f"{k + 1} {x} {y}\n" for k, (x, y) in enumerate(points))
    return f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{rows}EOF\n"


@pytest.mark.parametrize("metric", ["EUC_2D", "FLOOR_2D", "CEIL_2D", "EXACT_2D", "FLOOR_2D\nSCALE : 10"])
def test_vrplib_dict_gives_the_same_problem(tmp_path, metric):
    path = saved(tmp_path, changed(EXAMPLE.read_text(), "EUC_2D", metric))
    for rounding in (None, "none"):
        converted = ppcg.Problem.from_vrplib(vrplib.read_instance(path), rounding=rounding)
        assert content_of(converted) == content_of(ppcg.read(path, rounding=rounding))


def test_solomon_dict_gives_the_same_problem(tmp_path):
    path, duals = saved(tmp_path, SOLOMON), [0, 1, 2, 3]
    converted = ppcg.Problem.from_vrplib(vrplib.read_instance(path, "solomon"), duals=duals)
    assert content_of(converted) == content_of(ppcg.read(path, duals=duals))


def test_oplib_dict_gives_the_same_problem(tmp_path):
    path = saved(tmp_path, OPLIB)
    assert content_of(ppcg.Problem.from_vrplib(vrplib.read_instance(path))) == content_of(ppcg.read(path))


def test_a_changed_matrix_is_kept_and_an_unknown_key_refused():
    instance = vrplib.read_instance(EXAMPLE)
    instance["edge_weight"] *= 1.5
    assert (matrix_of(ppcg.Problem.from_vrplib(instance)) == instance["edge_weight"]).all()
    with pytest.raises(ppcg.InputError, match="'release_time' is not supported"):
        ppcg.Problem.from_vrplib(instance | {"release_time": np.zeros(51)})


@pytest.mark.filterwarnings("ignore:invalid value encountered in sqrt")
@pytest.mark.parametrize("metric", ["EUC_2D", "FLOOR_2D", "CEIL_2D", "EXACT_2D"])
@pytest.mark.parametrize("origin", [(500_000, 6_100_000), (-2e7, 1e9)])
def test_map_coordinates(tmp_path, metric, origin):
    points = (np.random.default_rng(0).random((40, 2)) * 2000 + origin).round(1)
    both_ways(tmp_path, on_a_map([*points, *points[:9], *(points[:9] + np.array([3, 4]))], metric))


def test_one_changed_distance_on_a_map_is_kept(tmp_path):
    instance = vrplib.read_instance(
        saved(tmp_path, on_a_map([(500_000.1, 6_100_000), (500_300.2, 6_100_000)]))
    )
    instance["edge_weight"][0, 1] = 300.11
    assert ppcg.Problem.from_vrplib(instance).costs[0] == 300.11


@pytest.mark.parametrize("per_line", [1, 2, 4, 8, 16])
def test_a_matrix_with_other_line_breaks(tmp_path, per_line):
    lines = "\n".join(" ".join(map(str, row)) for row in np.arange(16).reshape(-1, per_line))
    problem = both_ways(tmp_path, f"{MATRIX.format(4)}EDGE_WEIGHT_SECTION\n{lines}\nEOF\n")
    assert problem.costs[:4].tolist() == [1, 2, 3, 4]


def test_inf_is_no_road(tmp_path):
    problem = both_ways(tmp_path, f"{MATRIX.format(3)}EDGE_WEIGHT_SECTION\ninf 1 9\n9 0 inf\n1 2 0\nEOF\n")
    assert problem.arcs.tolist() == [[0, 1], [0, 2], [1, 0], [2, 0], [2, 1]]
    assert ppcg.solve(problem.replace(node_costs=[0, -20, -20])).cost == -20


def test_inf_is_no_limit(tmp_path):
    text = changed(changed(VRPLIB, "3 20 60", "3 20 inf"), "CAPACITY : 10", "CAPACITY : inf")
    load, time = both_ways(tmp_path, text).resources
    assert (load.limit, time.windows[2].tolist()) == (None, [20, np.inf])


def test_remarks_and_whole_floats_in_the_header(tmp_path):
    both_ways(
        tmp_path, changed(changed(VRPLIB, "VRPTW", "VRPTW (by hand)"), "VEHICLES : 2", "VEHICLES : 2.0")
    )


@pytest.mark.parametrize("column", range(1, 7))
def test_a_decimal_that_vrplib_lost_is_refused(tmp_path, column):
    *head, last = SOLOMON.splitlines()
    cells = last.split()
    cells[column] += ".5"
    instance = vrplib.read_instance(saved(tmp_path, "\n".join([*head, " ".join(cells)])), "solomon")
    with pytest.raises(ppcg.InputError, match=r"holds -1, .* give the file to ppcg\.read"):
        ppcg.Problem.from_vrplib(instance)


def test_a_coordinate_of_minus_one_may_be_meant(tmp_path):
    instance = vrplib.read_instance(saved(tmp_path, SOLOMON), "solomon", compute_edge_weights=False)
    instance["node_coord"][1] = -1, -7
    with pytest.warns(UserWarning, match="node_coord holds -1"):
        assert ppcg.Problem.from_vrplib(instance).costs[0] == 7
    instance["node_coord"] = instance["node_coord"].astype(float)
    assert ppcg.Problem.from_vrplib(instance).costs[0] == 7


def test_node_weights_that_vrplib_took_for_node_numbers_are_refused(tmp_path):
    instance = vrplib.read_instance(
        saved(tmp_path, on_a_map([(0, 0), (3, 4)]).replace("EOF", "NODE_WEIGHT_SECTION\n5 6"))
    )
    with pytest.raises(ppcg.InputError, match=r"node_weight .* ppcg\.read"):
        ppcg.Problem.from_vrplib(instance)


@pytest.mark.parametrize("metric", ["EUC_2D", "CEIL_2D"])
def test_degrees_get_a_warning(tmp_path, metric):
    path = saved(tmp_path, on_a_map([(12.57, 55.68), (12.51, 55.71), (12.6, 55.62)], metric))
    for load in (ppcg.read, lambda path: ppcg.Problem.from_vrplib(vrplib.read_instance(path))):
        with pytest.warns(UserWarning, match='100% of the distances.*rounding="none"') as caught:
            load(path)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_no_warning_where_rounding_keeps_the_distances(tmp_path):
    ppcg.read(saved(tmp_path, on_a_map([(12.57, 55.68), (12.51, 55.71)])), rounding="none")
    both_ways(tmp_path, on_a_map([(0, 0)] * 9 + [(3, 4)]))
