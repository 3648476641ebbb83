"""Building problems from arrays, matrices and graphs, and how results print."""

import copy
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import ppcg
from ppcg import Problem, Resource

from . import oracle
from .samples import EXAMPLE, content_of

LINE = {"num_nodes": 3, "arcs": [(0, 1), (1, 2)], "costs": [1, 2], "source": 0, "target": 2}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"num_nodes": 2.5}, "num_nodes must be a whole number"),
        ({"num_nodes": 10**12}, "the limit is"),
        ({"target": 3}, "target is 3"),
        ({"arcs": [(0, 1), (1, 3)]}, r"arcs\[1\] names node 3"),
        ({"arcs": [(0, 1), (1, 1.5)]}, r"arcs\[1\] names node 1.5"),
        ({"arcs": [(0, 1, 5), (1, 2, 2)]}, r"arcs must be \(tail, head\) pairs"),
        ({"arcs": [(0, 1), (1,)]}, "rows of equal length"),
        ({"costs": [1]}, r"costs must have shape \(2,\)"),
        ({"costs": [1, math.nan]}, r"costs\[1\] is NaN"),
        ({"costs": [1, math.inf]}, r"costs\[1\] is inf"),
        ({"costs": ["1", "2"]}, "costs must be numbers"),
        ({"costs": np.ma.array([1, 2], mask=[0, 1])}, r"costs\[1\] is NaN"),
        ({"resources": Resource()}, "list of ppcg.Resource"),
        ({"resources": [Resource("a"), Resource("a")]}, "two resources are named 'a'"),
        ({"resources": [Resource("a", node=[1, 2])]}, "resource 'a': node must have shape"),
        ({"resources": [Resource("a", limit=math.nan)]}, "limit must be a number"),
        ({"resources": [Resource("a", windows=[(0, 1), (3, 2), (0, 1)])]}, r"windows\[1\] is empty"),
        ({"node_labels": "aab"}, "3 distinct values"),
        ({"metadata": {"vehicles": "many"}}, "whole number"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ppcg.InputError, match=message):
        Problem(**(LINE | change))


@pytest.mark.parametrize(
    "duplicate", [lambda p: pickle.loads(pickle.dumps(p)), copy.deepcopy, Problem.replace]
)
def test_copies_are_equal_and_as_unchangeable(duplicate):
    original = ppcg.read(EXAMPLE)
    problem = duplicate(original)
    assert content_of(problem) == content_of(original)
    with pytest.raises(ValueError, match="read-only"):
        problem.resources[0].node[0] = 1
    with pytest.raises(AttributeError, match="replace"):
        problem.source = 99


def test_masked_entries_are_no_arcs():
    cost = np.ma.masked_equal([[0, 1, -1], [-1, 0, 2], [-1, -1, 0]], -1)
    assert content_of(Problem.from_matrix(cost, 0, 2)) == content_of(Problem(**LINE))


def roads(kind=nx.DiGraph):
    graph = kind()
    graph.add_edge("home", ("mill", 1), weight=1, hours=4)
    graph.add_edge(("mill", 1), "town", weight=1, hours=4)
    graph.add_edge("home", "town", weight=5, hours=1)
    graph.nodes["mill", 1]["toll"] = 0.5
    return graph


@pytest.mark.parametrize(
    ("resource", "path"),
    [
        (Resource(arc="hours", limit=8), ["home", ("mill", 1), "town"]),
        (Resource(arc="hours", node="toll", limit=8), ["home", "town"]),
        (Resource(arc=1, limit=1), ["home", "town"]),
        (Resource(arc=lambda tail, head, data: data["hours"], windows={"town": (0, 7)}), ["home", "town"]),
    ],
)
def test_networkx_paths_come_back_in_the_graphs_labels(resource, path):
    assert ppcg.solve(Problem.from_networkx(roads(), "home", "town", [resource]), "labeling").path == path


def test_undirected_and_parallel_edges():
    graph = roads(nx.MultiGraph)
    assert oracle.optimum(Problem.from_networkx(graph, "town", "home", node_costs="toll")) == 2.5
    graph.add_edge("home", "town", weight=-1)
    assert oracle.optimum(Problem.from_networkx(graph, "town", "home")) == -1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": "city"}, "'city', which is not a node"),
        ({"cost": "wieght"}, "from 'home' to .* has no attribute 'wieght'"),
        ({"node_costs": "tol"}, "no node has the attribute 'tol'"),
        ({"node_costs": {"city": 1}}, "'city' is not a node"),
        ({"resources": [Resource(arc=[1, 2, 3])]}, "must be an attribute's name"),
        ({"graph": {}}, "must be a NetworkX graph"),
    ],
)
def test_bad_graphs(change, message):
    with pytest.raises(ppcg.InputError, match=message):
        Problem.from_networkx(**({"graph": roads(), "source": "home", "target": "town"} | change))


def test_a_result_prints_its_path_and_usage():
    fuel = Resource("fuel", arc=[0.1, 0.2], limit=0.3)
    result = ppcg.solve(Problem(**LINE, resources=[fuel], node_labels=["a", "b\x1b", "c"]), "labeling")
    assert str(result).splitlines()[1:] == [
        "cost    3",
        "bound   3",
        r"path    a -> b\x1b -> c",
        "",
        " node  fuel",
        "    a     0",
        r"b\x1b   0.1",
        "    c   0.3",
    ]
    assert pickle.loads(pickle.dumps(result)) == result
