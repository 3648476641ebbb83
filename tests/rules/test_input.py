"""The ways to give rules, and the faults that are refused when a problem is built."""

import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ppcg
from ppcg.rules import Custom, Duration, Groups, Lateness, MixedLoad, Pairs, Repeatable

ONES = np.ones((5, 5))
AMOUNTS = [0, 1, 2, 3, 0]
TOWNS = ["home", "mill", "farm", "mine", "town"]


def free(*_):
    return 0


def build(*rules):
    resources = [ppcg.Resource("time", arc=ONES), ppcg.Resource("charge", arc=-ONES)]
    return ppcg.Problem.from_matrix(ONES, 0, 4, resources, rules=rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([Groups([[1, 2], [2, 3]])], r"rules\[0\], Groups: node 2 is in two groups"),
        ([Groups([[1, 2]]), Groups([[2, 3]])], r"rules\[1\], Groups: node 2 is in two groups"),
        ([Groups([[0, 1]])], "the source, node 0, cannot be in a group"),
        ([Groups([1, 2])], "each group must be a list"),
        ([Groups([[1, 5]])], "node 5, but the nodes are 0 to 4"),
        ([Groups([[1, -1]])], "node -1, but"),
        ([Groups([[1, 1.5]])], "node 1.5, but"),
        ([Groups([[1, 10**400]])], "but the nodes are"),
        ([Repeatable([4])], "the target, node 4, cannot be repeatable"),
        ([Repeatable([False, True, False, False, False])], "flatnonzero"),
        ([Repeatable(2)], "nodes must be a list"),
        ([Pairs([(1, 2), (2, 3)])], "Pairs: node 2 is in two pairs"),
        ([Pairs([(1, 1)])], "twice in one"),
        ([Pairs([(1, 2, 3)])], r"must be \(pickup, delivery\)"),
        ([Pairs([{1, 2}])], r"must be \(pickup, delivery\)"),
        ([Pairs([(1, 4)])], "the target, node 4, cannot be in a pair"),
        ([Pairs([(1, 2)]), Repeatable([2])], "node 2 cannot be both repeatable and in a pair"),
        ([MixedLoad([0, 1, 0], AMOUNTS, 5)], "MixedLoad: delivery .*5"),
        ([MixedLoad(AMOUNTS, [0, -1, 0, 0, 0], 5)], "pickup of node 1 is negative"),
        ([MixedLoad([1, 1, 1, 1, 0], AMOUNTS, 5)], "the source, node 0, cannot have a delivery"),
        ([MixedLoad(AMOUNTS, AMOUNTS, -1)], "limit"),
        ([MixedLoad(AMOUNTS, AMOUNTS, math.nan)], "limit"),
        ([Duration("tiem", 5)], r"unknown resource 'tiem'; the resources are named \['time', 'charge'\]"),
        ([Duration("time", -5)], "limit"),
        ([Duration("time", cost=-1)], "Duration: cost"),
        ([Duration("time", cost=math.inf)], "Duration: cost"),
        ([Duration("charge", cost=1)], "negative consumption"),
        ([Lateness("load", 0)], "unknown resource 'load'"),
        ([Lateness("time", [1, 2])], "Lateness: due .*5"),
        ([Lateness("time", math.nan)], "due"),
        ([Lateness("time", 0, [0, 1, -2, 1, 0])], "cost of node 2 is negative"),
        ([Duration("time", 5), Lateness("time", 0)], "cannot share the resource 'time'"),
        ([Custom([0], "free")], "extend must be a function"),
        ([Custom(0, free)], "start must be a list"),
        ([Custom([math.nan], free)], "start"),
        ([Custom([0, 0], free, ["less"])], "compare has 1 entries, but start has 2"),
        ([Custom([0], free, ["smaller"])], "compare holds 'smaller'"),
        ([Custom([0], free, data={"a": 1})], "data must be"),
        ([Groups], "rules must be a list of these"),
    ],
)
def test_a_fault_is_named(rules, message):
    with pytest.raises(ppcg.InputError, match=message):
        build(*rules)


def test_a_problem_keeps_its_own_copy():
    groups, due = [[1, 2]], np.zeros(5)
    problem = build(Groups(groups), Lateness("time", due))
    groups[0].append(3)
    due[1] = 7
    assert problem.rules[0].groups == ((1, 2),)
    assert not problem.rules[1].due.any() and not problem.rules[1].due.flags.writeable


def test_replace_checks_the_rules_again():
    with pytest.raises(ppcg.InputError, match="unknown resource 'time'"):
        build(Duration("time", 3)).replace(resources=[])


def test_a_graph_gives_labels_and_attributes():
    graph = nx.complete_graph(TOWNS, nx.DiGraph)
    nx.set_node_attributes(graph, {"mill": "north", "mine": "north"}, "region")
    nx.set_node_attributes(graph, {"farm": "mill"}, "sends_to")
    nx.set_node_attributes(graph, {"farm": 2, "mill": 3}, "parcels")
    rules = [Groups("region"), Pairs("sends_to"), MixedLoad("parcels", {"mine": 1}, 9)]
    rules += [Repeatable(["mine"]), Lateness("time", {"town": 2}, 0.5)]
    time, prizes = ppcg.Resource("time", arc=1), {"mill": -5, "farm": -5, "mine": -4}
    problem = ppcg.Problem.from_networkx(graph, "home", "town", [time], prizes, cost=1, rules=rules)
    result = ppcg.solve(problem)
    assert (result.path, result.cost) == (["home", "farm", "mill", "town"], -6.5)
    assert result.rules[1]["on_board"] == [[], ["farm"], [], []]
    assert result.rules[2]["load"] == [5, 3, 0, 0]
    with pytest.raises(ppcg.InputError, match="'moon' is not the label of a node"):
        ppcg.Problem.from_networkx(graph, "home", "town", cost=1, rules=[Repeatable(["moon"])])


def test_a_graphs_whole_numbers_are_labels():
    graph = nx.complete_graph([3, 2, 1, 0], nx.DiGraph)
    problem = ppcg.Problem.from_networkx(graph, 3, 0, cost=-1, rules=[Pairs([(1, 2)])])
    assert ppcg.solve(problem).path == ppcg.solve(problem.replace(name="copy")).path == [3, 1, 2, 0]


def test_a_table_goes_by_its_labels():
    delivery = pd.Series(AMOUNTS, TOWNS).sort_index()
    rules = [Pairs([("mine", "mill")]), MixedLoad(delivery, 0, 4)]
    problem = ppcg.Problem.from_matrix(pd.DataFrame(-ONES, TOWNS, TOWNS), "home", "town", rules=rules)
    assert ppcg.solve(problem).path == ["home", "mine", "mill", "town"]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"kind": "Group", "groups": []}, "kind"),
        ({"kind": "Custom"}, "kind"),
        ({"kind": ["Groups"]}, "kind"),
        ({"groups": []}, "kind"),
        ({"kind": "Pairs"}, '"pairs" is missing'),
        ({"kind": "Pairs", "pairs": [[1, 2]], "load": 3}, "load"),
        ({"kind": "Pairs", "pairs": [[1, {}]]}, "Pairs"),
        ({"kind": "Groups", "groups": [[1, 9]]}, "node 9"),
        ({"kind": "Lateness", "resource": "time", "due": ["soon"] * 5}, "due"),
        ({"kind": "Duration", "resource": "time", "limit": "8h"}, "limit"),
        (7, r"rules\[0\]"),
    ],
)
def test_a_fault_in_a_file_is_named(rule, message, tmp_path):
    file = tmp_path / "problem.json"
    ppcg.write(build(), file)
    file.write_text(json.dumps(json.loads(file.read_text()) | {"version": 2, "rules": [rule]}))
    with pytest.raises(ppcg.InputError, match=f"problem.json.*{message}"):
        ppcg.read(file)
