import json
import math

import pytest
import vrplib

import ppcg
import ppcg.vrp
from ppcg.cli import main
from ppcg.vrp import root as root_door
from ppcg.vrp.pricing.labeling import Labeling

from ..oracle import random_tour
from ..samples import ROOT
from .fleets import assert_is_solution, lp_value
from .searches import changed

ROUTING = ROOT / "examples" / "routing.txt"


def instance(seed, num_nodes=7):
    return random_tour(seed, num_nodes, windows=seed % 2).replace(node_costs=None)


def test_root_bound_equals_the_lp_over_all_routes():
    outcomes = set()
    for seed in range(40):
        problem, vehicles = instance(seed), [None, 2, 3][seed % 3]
        expected, rounds = lp_value(problem.replace(metadata={"vehicles": vehicles or 99})), []
        result = ppcg.vrp.solve_root(problem, vehicles=vehicles, callback=rounds.append)
        outcomes.add(result.status)
        if expected == math.inf:
            assert (result.status, result.routes) == ("infeasible", None)
            continue
        assert (result.status, result.bound) == ("optimal", pytest.approx(expected))
        assert all(now.bound <= expected + 1e-6 for now in rounds)
        if vehicles is None or result.routes is not None:
            assert_is_solution(problem, result.routes)
            assert len(result.routes) <= (vehicles or math.inf)
    assert outcomes == {"optimal", "infeasible"}


def test_ng_routes_give_a_weaker_bound_and_a_real_solution():
    problem = instance(2, 12)
    relaxed = ppcg.vrp.solve_root(problem, pricer=ppcg.Pricer(problem, ng_sets=1))
    assert relaxed.bound < ppcg.vrp.solve_root(problem).bound - 0.1
    assert_is_solution(problem, relaxed.routes)


def test_stopping_early_is_not_convergence():
    problem = ppcg.read(ROUTING)
    assert ppcg.vrp.solve_root(problem, time_limit=0).status == "time_limit"
    assert ppcg.vrp.solve_root(problem, callback=lambda now: now.number == 3).status == "interrupted"


def test_a_path_problem_is_refused():
    with pytest.raises(ppcg.InputError, match="depot"):
        ppcg.vrp.solve_root(ppcg.Problem(2, [(0, 1)], [1], 0, 1))


def test_command_writes_the_solution_and_the_rounds(tmp_path, capsys):
    solution, rounds = tmp_path / "routing.sol", tmp_path / "rounds"
    command = ["vrp", str(ROUTING), "--json", "--solution", str(solution), "--save-rounds", str(rounds)]
    assert main([*command, "--rounding", "nearest"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["rounding"]) == ("optimal", "nearest")
    assert vrplib.read_solution(solution) == {"routes": printed["routes"], "cost": printed["cost"]}
    assert len(list(rounds.iterdir())) == printed["rounds"]
    last = ppcg.read(rounds / f"routing-{printed['rounds']}.json")
    assert ppcg.solve(last).cost == pytest.approx(0, abs=1e-6)
    assert -last.node_costs.sum() == pytest.approx(printed["bound"])
    assert main(command) == 2
    assert "already holds" in capsys.readouterr().err


def test_searching_few_arcs_first_ends_at_the_same_bound(monkeypatch):
    plain = {seed: ppcg.vrp.solve_root(instance(seed, 22), integer=False).bound for seed in range(10)}
    searches, search = [], Labeling._search_few_arcs
    monkeypatch.setattr(Labeling, "_search_few_arcs", lambda *given: searches.append(1) or search(*given))
    early = {"first_radius": 0.03}  # so that exact searches come early
    settings = changed(
        root_door._SETTINGS, pricing={"cheap_work": 0, "few_arcs": (2, 6)}, stabilisation=early
    )
    monkeypatch.setattr(root_door, "_SETTINGS", settings)
    for seed, bound in plain.items():
        rounds = []
        root = ppcg.vrp.solve_root(instance(seed, 22), integer=False, callback=rounds.append)
        assert root.bound == pytest.approx(bound)
        assert all(now.bound <= bound + 1e-6 for now in rounds)
    assert searches


def test_ng_sets_give_the_bound_of_a_pricer_with_them():
    problem = ppcg.read(ROUTING)
    relaxed = ppcg.vrp.solve_root(problem, pricer=ppcg.Pricer(problem, ng_sets=1), integer=False).bound
    assert ppcg.vrp.solve_root(problem, ng_sets=1, integer=False).bound == pytest.approx(relaxed)
    assert relaxed < ppcg.vrp.solve_root(problem, integer=False).bound - 1e-3
    with pytest.raises(ppcg.InputError, match="either pricer or ng_sets"):
        ppcg.vrp.solve_root(problem, pricer=ppcg.Pricer(problem), ng_sets=1)
