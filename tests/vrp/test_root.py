import json
import runpy

import numpy as np
import pytest
import vrplib
from scipy.optimize import LinearConstraint, milp

import ppcg
import ppcg.vrp
from ppcg.cli import main

from ..oracle import cost_of, feasible_paths, is_feasible, random_tour, visits_of
from ..samples import ROOT

ROUTING = ROOT / "examples" / "routing.txt"


def instance(seed, num_nodes=7):
    return random_tour(seed, num_nodes, windows=seed % 2).replace(node_costs=None)


def partition(problem, vehicles):
    """The optimum of set partitioning over all feasible routes, by another solver; None if there is none."""
    routes = feasible_paths(problem)
    matrix = np.zeros((problem.num_nodes, len(routes)))
    for column, arcs in enumerate(routes):
        matrix[visits_of(problem, arcs), column] = 1
    ones = [1] * (problem.num_nodes - 1)
    rows = LinearConstraint(matrix, [0, *ones], [vehicles, *ones])
    return milp([cost_of(problem, arcs) for arcs in routes], constraints=rows).fun


def assert_is_solution(problem, routes):
    assert sorted(v for route in routes for v in route.nodes[1:-1]) == list(range(1, problem.num_nodes))
    assert all(is_feasible(problem, route.arcs) for route in routes)


def test_root_bound_equals_the_lp_over_all_routes():
    outcomes = set()
    for seed in range(40):
        problem, vehicles = instance(seed), [None, 2, 3][seed % 3]
        expected, rounds = partition(problem, vehicles or np.inf), []
        result = ppcg.vrp.solve_root(problem, vehicles=vehicles, callback=rounds.append)
        outcomes.add(result.status)
        if expected is None:
            assert (result.status, result.routes) == ("infeasible", None)
            continue
        assert (result.status, result.bound) == ("optimal", pytest.approx(expected))
        assert all(now.bound <= expected + 1e-6 for now in rounds)
        if vehicles is None or result.routes is not None:
            assert_is_solution(problem, result.routes)
            assert len(result.routes) <= (vehicles or np.inf)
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


def test_the_highs_example_finds_the_root_bound():
    root_bound = runpy.run_path(ROOT / "examples" / "highs_column_generation.py")["root_bound"]
    problem = ppcg.read(ROUTING)
    assert root_bound(problem) == pytest.approx(ppcg.vrp.solve_root(problem, integer=False).bound)


def test_the_scip_example_branches_to_the_optimum():
    optimal_routes = runpy.run_path(ROOT / "examples" / "scip_branch_and_price.py")["optimal_routes"]
    problem = ppcg.read(ROUTING)
    routes, nodes = optimal_routes(problem)
    assert nodes > 1
    assert_is_solution(problem, routes)
    every_route = ppcg.Pricer(problem).paths_below(np.zeros(problem.num_nodes), np.inf)
    assert every_route.status == "optimal"
    matrix = [[v in route.nodes for route in every_route.paths] for v in range(1, problem.num_nodes)]
    best = milp(
        [r.cost for r in every_route.paths], constraints=LinearConstraint(matrix, 1, 1), integrality=1
    )
    assert sum(route.cost for route in routes) == pytest.approx(best.fun)
