"""Rules in results, files, other methods, the command line and plots."""

import json
import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import ppcg
from ppcg import rules
from ppcg._support.path_check import PathCheck
from ppcg.cli import main

from . import oracle
from .mixes import delivery_tour, random_mix

BUILT_IN = ["Groups", "Repeatable", "Pairs", "MixedLoad", "Duration", "Lateness"]


def line(*given):
    """0 -> 1 -> 2 -> 3 is the only path. Whoever leaves at once waits at 1, and anyone waits at 2."""
    time = ppcg.Resource("time", [2, 2, 2], [0, 1, 1, 0], windows=[(0, 50), (10, 12), (20, 30), (0, 50)])
    places = [(0, 0), (1, 1), (2, 1), (3, 0)]
    return ppcg.Problem(4, [(0, 1), (1, 2), (2, 3)], [1, 1, 1], 0, 3, [time], rules=given, coordinates=places)


def count(state, arc, tail, head, data):
    state[0] += 1
    return 0.5


SHIFT = rules.Duration("time", 13, cost=2)
LOADS = rules.MixedLoad([0, 4, 1, 0], [0, 2, 5, 0], 7)
REPORTS = [
    (SHIFT, {"cost": 26, "duration": 13, "departure": 10, "schedule": [10, 12, 20, 23]}),
    (rules.Lateness("time", [0, 7, math.inf, 21], [9, 1, 1, 3]), {"cost": 9, "lateness": [0, 3, 0, 2]}),
    (LOADS, {"load": [5, 3, 7, 7]}),
    (rules.Pairs([(1, 2)]), {"on_board": [[], [1], [], []]}),
    (rules.Custom([1], count), {"cost": 1.5, "state": [[1], [2], [3], [4]]}),
    (rules.Groups([[1], [2]]), {}),
]


@pytest.mark.parametrize(("rule", "report"), REPORTS)
def test_results_and_columns_have_the_rules_report(rule, report):
    result, (column,) = ppcg.solve(line(rule)), ppcg.Pricer(line(rule)).k_best(np.zeros(4), 2).paths
    for found in result, column, *pickle.loads(pickle.dumps([result, column])):
        assert found.rules == ({"kind": rule.kind, **report},)
        assert found.cost == 3 + report.get("cost", 0)


def test_a_printed_result():
    assert str(ppcg.solve(line(SHIFT, LOADS))).splitlines()[4:8] == [
        "rule    Duration: cost 26, duration 13, departure 10",
        "",
        "node  time  schedule  load",
        "   0     0        10     5",
    ]


@pytest.mark.parametrize("seed", range(40))
def test_the_plain_check_takes_just_the_paths_of_enumeration(seed):
    problem = random_mix(seed)
    costs, check = oracle.paths(problem), PathCheck(problem)
    loose = problem.replace(rules=[rule for rule in problem.rules if rule.kind == "Repeatable"])
    for arcs in list(oracle.paths(loose))[:60]:
        if arcs in costs:
            assert check.follow(list(arcs))[1] == pytest.approx(costs[arcs])
        else:
            with pytest.raises(ppcg.SolverError):
                check.follow(list(arcs))


def test_a_long_search_ranks_its_paths_with_the_rules_costs():
    """The engine reports paths along the way, and those whose arcs are cheapest are not the best."""
    problem = delivery_tour(0, 50, width=200)
    due = problem.resources[1].windows[:, 0] + 30
    problem = problem.replace(rules=[rules.Lateness("time", due, 0.2)])
    result = ppcg.solve(problem, threads=1)
    costs = [moment.cost for moment in result.history if moment.cost is not None]
    assert len(costs) > 3 and min(costs) == pytest.approx(result.cost)
    assert result.cost == pytest.approx(ppcg.Pricer(problem).price(np.zeros(50), effort="exact").bound)


@pytest.mark.parametrize("method", ["branch_and_cut", "partial_path", ppcg.BranchAndCut()])
def test_the_lp_methods_refuse_by_name(method):
    with pytest.raises(ppcg.InputError, match="cannot honour the rules Duration, MixedLoad"):
        ppcg.solve(line(SHIFT, LOADS), method)


@pytest.mark.parametrize("kind", BUILT_IN)
def test_a_file_loses_nothing(kind, tmp_path):
    file = tmp_path / "problem.json"
    for seed in range(8):
        problem = random_mix(seed, [kind])
        ppcg.write(problem, file)
        text = file.read_text()
        assert json.loads(text)["version"] == 2 and "Infinity" not in text
        assert oracle.paths(ppcg.read(file)) == oracle.paths(problem)


def test_what_a_file_cannot_or_need_not_hold(tmp_path):
    file = tmp_path / "problem.json"
    ppcg.write(line(), file)
    with pytest.raises(ppcg.InputError, match=r"rules\[1\] is a Custom rule"):
        ppcg.write(line(SHIFT, rules.Custom([0], count)), file)
    document = json.loads(file.read_text())
    assert document["version"] == 1 and "rules" not in document


def test_rules_travel_to_another_process():
    problems = [random_mix(1, [kind]) for kind in [*BUILT_IN, "Custom"]]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = ppcg.solve_many(problems, executor=pool)
    assert [(r.cost, r.rules) for r in results] == [(r.cost, r.rules) for r in map(ppcg.solve, problems)]


def test_the_command_line(tmp_path, capsys):
    file = str(tmp_path / "line.json")
    ppcg.write(line(SHIFT, LOADS), file)
    assert main(["solve", file]) == 0
    text = capsys.readouterr().out
    assert "rules Duration, MixedLoad" in text and "departure 10" in text
    assert main(["solve", file, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rules"][1] == {"kind": "MixedLoad", "load": [5, 3, 7, 7]}
    assert main(["solve", file, "--method", "branch_and_cut"]) != 0
    assert "Duration" in capsys.readouterr().err


def test_a_plot_has_a_panel_for_each_report():
    problem = line(*(rule for rule, _ in REPORTS if rule.kind != "Lateness"))
    panels = {axes.get_ylabel(): axes for axes in ppcg.plot(problem, ppcg.solve(problem)).axes}
    drawn = {name: [list(curve.get_ydata()) for curve in axes.lines] for name, axes in panels.items()}
    assert drawn["shortest shift"] == [[10, 12, 20, 23], [23, 23]]
    assert drawn["load on board"] == [[5, 3, 7, 7], [7, 7]]
    assert drawn["requests on board"] == [[0, 1, 0, 0]]
    assert drawn["custom state"] == [[1, 2, 3, 4]]
    late = line(REPORTS[1][0])
    assert [bar.get_height() for bar in ppcg.plot(late, ppcg.solve(late)).axes[2].patches] == [0, 3, 0, 2]
    with pytest.raises(ppcg.InputError, match="not of this problem"):
        ppcg.plot(problem, ppcg.solve(late))
