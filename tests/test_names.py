"""Errors speak of nodes by the user's names, and None leaves a window open."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from ppcg import InputError, Problem, Resource, rules, vrp

NAMES = ["Depot", "Bakery", "Fish shop"]
ONES = np.ones((3, 3))
GAP = [0, 1, math.nan]
HOLE = np.array([[1, 1, 1], [1, 1, math.nan], [1, 1, 1]])
ARC = "on the arc from 'Bakery' to 'Fish shop'"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"resources": [Resource("kg", node=GAP)]}, "resource 'kg': node[2] is NaN, at node 'Fish shop'"),
        ({"resources": [Resource("kg", node=[0, 1, "9 kg"])]}, "entry 2 is '9 kg', at node 'Fish shop'"),
        ({"resources": [Resource(arc=HOLE)]}, f"resource 'resource 0': arc[1, 2] is NaN, {ARC}"),
        ({"resources": [Resource(windows=[(0, 1), (0, 1), (2, 1)])]}, "is empty: [2.0, 1.0], at node 'Fish"),
        ({"resources": [Resource(windows=[(0, 1), (0, 1), (2,)])]}, "entry 2 is (2,), at node 'Fish shop'"),
        ({"resources": [Resource(windows=[(0, 1), (0, 1), (2, math.nan)])]}, "NaN, at node 'Fish shop'"),
        ({"resources": [Resource(windows=[(None, 1)] * 3)]}, "where the resource starts, at node 'Depot'"),
        ({"cost": HOLE}, ARC),
        ({"node_costs": [0, 0, 1e31]}, "at node 'Fish shop'"),
        ({"coordinates": HOLE.T[:, :2]}, "at node 'Fish shop'"),
        ({"rules": [rules.MixedLoad(GAP, 0, 5)]}, "delivery[2] is NaN, at node 'Fish shop'"),
        ({"resources": [Resource("t")], "rules": [rules.Lateness("t", GAP)]}, "at node 'Fish shop'"),
    ],
)
@pytest.mark.parametrize("by_table", [False, True])
def test_an_input_error_names_the_stop(arguments, words, by_table):
    arguments = {"cost": ONES, "source": 0, "target": 0} | arguments
    table = {"cost": pd.DataFrame(arguments["cost"], NAMES, NAMES), "source": "Depot", "target": "Depot"}
    with pytest.raises(InputError) as caught:
        Problem.from_matrix(**arguments | (table if by_table else {"node_labels": NAMES}))
    assert words in str(caught.value)


def test_an_input_error_names_the_arc_of_a_list_or_a_graph():
    with pytest.raises(InputError, match=ARC):
        Problem(3, [(0, 1), (1, 2)], [1, math.nan], 0, 2, node_labels=NAMES)
    with pytest.raises(InputError, match=ARC):
        Problem.from_networkx(nx.DiGraph([NAMES[1:]]), "Bakery", "Fish shop", cost=math.inf)


WINDOWS = [(0, None), (5, None), (None, 9)]


@pytest.mark.parametrize(
    "windows",
    [
        WINDOWS,
        tuple(map(list, WINDOWS)),
        np.array(WINDOWS),
        list(np.array(WINDOWS)),
        pd.Series(WINDOWS, NAMES)[::-1],
        pd.DataFrame(WINDOWS, NAMES, ["earliest", "latest"], object)[::-1],
    ],
)
def test_none_is_an_open_end_of_a_window(windows):
    graph, by_name = nx.complete_graph(NAMES), dict(zip(NAMES, WINDOWS, strict=True))
    nx.set_node_attributes(graph, by_name, "hours")
    problem = Problem.from_matrix(ONES, 0, 0, [Resource(arc=ONES, windows=windows)], node_labels=NAMES)
    problems = [problem, problem.replace(resources=[Resource(windows=windows)])]
    for given in ("hours", windows if hasattr(windows, "iloc") else by_name):
        problems.append(Problem.from_networkx(graph, "Depot", "Depot", [Resource(windows=given)], cost=1))
    for own in problems:
        assert own.resources[0].windows.tolist() == [[0, math.inf], [5, math.inf], [-math.inf, 9]]
    assert vrp.solve(problem, threads=1).cost == 3


def test_none_is_never_due():
    problem = Problem.from_matrix(ONES, 0, 0, [Resource("t")], rules=[rules.Lateness("t", [None, 1, None])])
    assert problem.rules[0].due.tolist() == [math.inf, 1, math.inf]
