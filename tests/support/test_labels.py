"""A pandas Series or DataFrame goes by its labels, wherever an array is taken."""

import io
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import vrplib

import ppcg
from ppcg import Pricer, Problem, Resource, SubsetRow

from ..samples import VRPLIB, content_of, saved

NAMES, SHUFFLE = ["depot", "b", "a", "c"], [2, 0, 3, 1]
COST = np.array([[0, 5, 6, 7], [4, 0, 1, 3], [8, 2, 0, 9], [10, 11, 12, 0]])
COLUMNS = {"prize": [0, -9, -8, -7], "load": [0, 1, 2, 3], "x": [1, 2, 3, 4], "y": [8, 7, 6, 5]}
COLUMNS |= {"earliest": [0, 1, 2, 3], "latest": [90, 80, 70, 60]}
SQUARE = Problem.from_matrix(COST, 0, 0)
EDGES = pd.DataFrame({"u": [0, 0, 1, 2], "v": [1, 2, 2, 3], "cost": [4, 1, 3, 2], "toll": [5, 6, 7, 8]})


def build(cost, time, nodes, end=0, **details):
    resource = Resource(arc=time, node=nodes["load"], windows=nodes[["earliest", "latest"]])
    return Problem.from_matrix(
        cost, end, end, [resource], nodes["prize"], coordinates=nodes[["x", "y"]], **details
    )


PLAIN = build(COST, 2 * COST, pd.DataFrame(COLUMNS))


def frame(values, index):
    return pd.DataFrame(values, index, index)


def reduced_costs(problem, duals, **master):
    return {tuple(path.arcs): path.reduced_cost for path in Pricer(problem).k_best(duals, 99, **master).paths}


@pytest.mark.parametrize("index", [range(4), NAMES, [1, 2, 3, 4], [40, 10, 30, 20]])
def test_everything_follows_the_rows_of_the_cost_matrix(index):
    nodes, time = pd.DataFrame(COLUMNS, index).iloc[SHUFFLE], frame(2 * COST, index).iloc[SHUFFLE, ::-1]
    problem = build(frame(COST, index).iloc[:, SHUFFLE], time, nodes)
    assert content_of(problem) == content_of(PLAIN)
    for later in (problem, problem.replace(name="x"), pickle.loads(pickle.dumps(problem))):
        assert later.replace(node_costs=nodes["load"]).node_costs.tolist() == [0, 1, 2, 3]
        right = reduced_costs(PLAIN, [0, 1, 2, 3], arc_duals=2 * COST)
        assert reduced_costs(later, nodes["load"], arc_duals=time) == right


def test_node_labels_set_the_order():
    shuffled = frame(COST, NAMES).iloc[SHUFFLE, ::-1]
    problem = build(shuffled, 2 * shuffled, pd.DataFrame(COLUMNS, NAMES).sort_index(), node_labels=NAMES)
    assert content_of(problem) == content_of(PLAIN.replace(node_labels=NAMES))
    assert SQUARE.replace(node_labels=pd.Series(NAMES).sort_values()).node_labels == tuple(NAMES)


@pytest.mark.parametrize("index", [NAMES, [40, 10, 30, 20]])
def test_ends_that_are_labels_give_paths_in_labels(index):
    assert ppcg.solve(Problem.from_matrix(frame(COST, index), index[0], index[2])).cost == 6
    assert ppcg.solve(Problem.from_matrix(frame(COST, index), index[1], index[2])).path == index[1:3]


def test_node_numbers_in_any_order():
    shuffled = pd.DataFrame(COST).iloc[SHUFFLE, ::-1]
    assert content_of(build(shuffled, 2 * shuffled, pd.DataFrame(COLUMNS))) == content_of(PLAIN)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (",8,7\n7,1,0\n8,0,2", {"index_col": 0}),
        (",1,0\n0,1,0\n1,0,2", {"index_col": 0}),
        ("b,a\n0,1\n2,0", {}),
    ],
)
def test_matrices_from_csv(text, options):
    assert Problem.from_matrix(pd.read_csv(io.StringIO(text), **options), 0, 1).costs.tolist() == [1, 2]


@pytest.mark.parametrize("index", [range(4), NAMES, [1, 2, 3, 4], [0, 2, 5, 9], [17, 3, 9, 5], [0, 0, 1, 2]])
def test_columns_of_one_table_stay_in_its_order(index):
    assert content_of(build(COST, 2 * COST, pd.DataFrame(COLUMNS, index))) == content_of(PLAIN)
    edges = EDGES.set_axis(index)
    for arcs in (edges[["u", "v"]], list(zip(edges.u, edges.v, strict=True))):
        problem = Problem(4, arcs, edges.cost, 0, 3, [Resource(arc=edges.toll)])
        assert (problem.costs.tolist(), problem.resources[0].arc.tolist()) == ([4, 1, 3, 2], [5, 6, 7, 8])
        assert problem.replace(costs=edges.toll).costs.tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize("index", [range(4), [0, 2, 5, 9]])
def test_row_numbers_beside_names_go_by_position(index):
    problem = build(frame(COST, NAMES), 2 * COST, pd.DataFrame(COLUMNS, index), node_labels=NAMES)
    assert content_of(problem) == content_of(PLAIN.replace(node_labels=NAMES))


def test_values_follow_the_table_of_arcs():
    edges = EDGES.sort_values("cost")
    problem = Problem(4, edges[["u", "v"]], edges.cost, 0, 3, [Resource(arc=EDGES.toll[::-1])])
    assert (problem.costs.tolist(), problem.resources[0].arc.tolist()) == ([1, 2, 3, 4], [6, 8, 7, 5])
    assert reduced_costs(problem, {}, arc_duals=EDGES.toll[::-1]) == {(0, 1): 3 - 14, (3, 2, 1): 9 - 20}
    assert Problem(4, EDGES[["u", "v"]], edges.cost, 0, 3).costs.tolist() == [4, 1, 3, 2]


def test_values_by_tail_and_head():
    by_pair = EDGES.set_index(["u", "v"]).sort_values("cost")
    problem = Problem(4, EDGES[["u", "v"]].to_numpy(), by_pair.cost, 0, 3)
    assert problem.costs.tolist() == [4, 1, 3, 2]
    named = problem.replace(node_labels=NAMES)
    assert reduced_costs(named, {}, arc_duals=pd.Series({("b", "a"): 5})) == {(1, 3): 3, (0, 2, 3): 4}


def test_columns_go_by_their_names():
    nodes = pd.DataFrame(COLUMNS)
    windows = Resource(windows=nodes[["latest", "earliest"]])
    problem = SQUARE.replace(resources=[windows], coordinates=nodes[["y", "x"]])
    assert (problem.resources[0].windows[0].tolist(), problem.coordinates[0].tolist()) == ([0, 90], [1, 8])


def test_a_series_of_duals():
    right = reduced_costs(SQUARE, [0, 12, 0, 0])
    assert reduced_costs(SQUARE, pd.Series({1: 12, 0: 0, 2: 0, 3: 0})) == right
    assert reduced_costs(SQUARE, pd.Series({1: 12})) == right
    for labels in (NAMES, [3, 0, 1, 2], [("n", v) for v in range(4)]):
        duals = pd.Series([0, 12, 0, 0], labels).iloc[SHUFFLE]
        assert reduced_costs(SQUARE.replace(node_labels=labels), duals) == right


def test_tables_of_arcs_and_of_neighbours():
    right = reduced_costs(SQUARE, {}, forbidden_arcs=[(1, 2), (3, 0)])
    assert reduced_costs(SQUARE, {}, forbidden_arcs=pd.DataFrame([(1, 2), (3, 0)])) == right
    assert reduced_costs(SQUARE, {}, forbidden_arcs=pd.Series([4, 9], [7, 1])) == right
    right = reduced_costs(SQUARE, {}, subset_rows=[SubsetRow([1, 3], -5, [2])])
    assert reduced_costs(SQUARE, {}, subset_rows=[SubsetRow(pd.Series([1, 3]), -5, pd.Series([2]))]) == right
    problem = SQUARE.replace(resources=[Resource(node=[0, 1, 1, 1], limit=4)])
    sets = {3: [3, 1], 1: [1, 2], 0: [0, 1], 2: [2, 3]}
    for form in (sets, pd.Series(sets), pd.DataFrame(sets).T):
        assert Pricer(problem, ng_sets=form).__getstate__()["settings"]["ng_sets"] == [
            sets[v] for v in range(4)
        ]


@pytest.mark.parametrize("first", [0, 1])
def test_duals_for_a_file_go_by_its_numbers_or_ours(tmp_path, first):
    path, duals = saved(tmp_path, VRPLIB), pd.Series([0, 1, 2, 3], range(first, first + 4)).iloc[SHUFFLE]
    right, instance = content_of(ppcg.read(path, duals=[0, 1, 2, 3])), vrplib.read_instance(path)
    assert content_of(ppcg.read(path, duals=duals)) == right
    instance["demand"] = pd.Series(instance["demand"], range(first, first + 4)).iloc[SHUFFLE]
    assert content_of(Problem.from_vrplib(instance, duals=duals)) == right


def test_networkx_takes_tables_by_node():
    graph, nodes = nx.path_graph(NAMES), pd.DataFrame(COLUMNS, NAMES).sort_index()
    resource = Resource(node=nodes.load[:2], windows=nodes[["latest", "earliest"]])
    problem = Problem.from_networkx(
        graph, "depot", "c", [resource], nodes.prize, cost=1, coordinates=nodes[["x", "y"]]
    )
    assert (problem.node_costs.tolist(), problem.resources[0].node.tolist()) == (
        [0, -9, -8, -7],
        [0, 1, 2, 0],
    )
    assert (problem.resources[0].windows[1].tolist(), problem.coordinates[1].tolist()) == ([1, 80], [2, 7])
    with pytest.raises(ppcg.InputError, match="'a' twice"):
        Problem.from_networkx(graph, "depot", "c", node_costs=pd.Series([1, 2], ["a", "a"]), cost=1)


def ones(index):
    return pd.Series(1.0, index)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Pricer(SQUARE).price(ones([1, 2, 3, 4])), "duals: the label 4 names no node"),
        (lambda: Pricer(SQUARE).price(ones([0, 1, 1, 3])), "the label 1 is there twice"),
        (lambda: Pricer(SQUARE).price(ones(NAMES)), "'depot' names no node.*to_numpy"),
        (lambda: Pricer(SQUARE).price(ones(range(3))), "must have shape"),
        (lambda: Pricer(SQUARE.replace(node_labels=SHUFFLE)).price(ones(range(4))), "in two ways"),
        (lambda: Pricer(Problem.from_matrix(frame(COST, NAMES), 0, 0)).price({"a": 1}), "node_labels"),
        (lambda: Problem.from_matrix(COST, 0, 0, [], ones([4, 2, 1, 3])), "4 names no node"),
        (lambda: Problem.from_matrix(COST, 0, 0, [], ones(list("abcd")), node_labels=NAMES), "'d' names no"),
        (lambda: Problem.from_matrix(frame(COST, NAMES), 0, 0, [], ones(SHUFFLE)), "2 names no node"),
        (lambda: Problem.from_matrix(pd.DataFrame(COST, NAMES, list("abcd")), 0, 0), r"\(columns\).*'d'"),
        (lambda: Problem.from_matrix(frame(COST, [1, 2, 3, 4]), 1, 1), "labels of cost or numbers"),
        (lambda: Problem.from_matrix(frame(COST, NAMES), "depot", 2), "target is 2, which is no label"),
        (lambda: Problem.from_matrix(frame(COST, SHUFFLE), 0, 0, [], [1, 2, 3, 4]), "could follow either"),
        (lambda: Problem(4, EDGES[["u", "v"]].to_numpy(), ones(SHUFFLE), 0, 3), "sorted table"),
        (lambda: Problem(4, EDGES[["u", "v"]][1:], EDGES.cost.drop(2), 0, 3), "0 names no arc"),
        (lambda: Problem(2, pd.DataFrame({"head": [1], "tail": [0]}), [1], 0, 1), "tail comes first"),
    ],
)
def test_labels_that_do_not_fit_are_refused(attempt, message):
    with pytest.raises(ppcg.InputError, match=message):
        attempt()


def test_pandas_is_not_imported():
    program = (
        "import ppcg, sys; ppcg.Pricer(ppcg.Problem.from_matrix([[0, 1], [1, 0]], 0, 0)).price([0, 5]); "
    )
    subprocess.run(
        [sys.executable, "-c", program + "assert 'pandas' not in sys.modules"], check=True, timeout=60
    )
