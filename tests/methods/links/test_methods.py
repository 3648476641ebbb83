"""Both methods against enumeration, with every setting and under hard numerics."""

import csv
from pathlib import Path

import numpy as np
import pytest

import ppcg
from ppcg import BranchAndCut, PartialPath, Problem, Resource
from ppcg._engine.preprocessing.network import Network
from ppcg.bcp.lp import LinearProgram, LpStatus
from ppcg.methods.links.incumbent import Incumbent
from ppcg.methods.search import Search

from ...oracle import assert_right, optimum, random_problem, random_tour
from ...samples import SHARED, needs_shared
from .settings import SETTINGS, fitted, random_trip

SMALL = sorted((Path(__file__).parents[2] / "data" / "small").glob("*.json"))
each_setting = pytest.mark.parametrize("name", SETTINGS)
each_formulation = pytest.mark.parametrize(
    "method", ["branch_and_cut", PartialPath(max_size=3), PartialPath()], ids=["links", "pieces", "halves"]
)


def check(problem, method):
    if (method := fitted(method, problem)) is not None:
        assert_right(problem, ppcg.solve(problem, method), optimum(problem))


def with_costs(problem, costs, node_costs=None):
    ends = problem.source, problem.target
    return Problem(problem.num_nodes, problem.arcs, costs, *ends, problem.resources, node_costs)


@each_setting
def test_agrees_with_enumeration(name, no_heuristics):
    first = 1000 * list(SETTINGS).index(name)
    problems = [random_problem(first + k) for k in range(25)]
    problems += [random_tour(first + k, 7, windows=k % 2) for k in range(4)]
    problems += [random_trip(first + k) for k in range(6)]
    for problem in [*problems, *map(ppcg.read, SMALL)]:
        check(problem, SETTINGS[name])


@pytest.mark.parametrize("seed", [25, 51])
def test_a_piece_with_three_visits_pays_one_subset_row_penalty(seed, no_heuristics):
    check(random_tour(seed, 7, windows=True), SETTINGS["length-2-3-rows"])


@each_formulation
@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1e12, 1e27])
def test_the_unit_of_cost_does_not_matter(method, factor, no_heuristics):
    for seed in range(4):
        problem = random_problem(seed, 7) if seed % 2 else random_tour(seed, 7)
        scaled = with_costs(problem, problem.costs * factor, problem.node_costs * factor)
        best, result = optimum(problem), ppcg.solve(scaled, method)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert best is None or result.cost / factor == pytest.approx(best, abs=1e-9)


@each_formulation
@pytest.mark.parametrize("huge", [1e13, -1e13, 1e30])
def test_a_few_huge_costs_do_not_hide_the_small_ones(method, huge, no_heuristics):
    for seed in range(10):
        problem = random_problem(seed, 6)
        chosen = np.random.default_rng(seed).random(problem.num_arcs) < 0.15
        problem = with_costs(problem, np.rint(problem.costs) + huge * chosen)
        best, result = optimum(problem), ppcg.solve(problem, method)
        assert_right(problem, result, best)
        assert best is None or abs(best) > 1e20 or result.cost == best


@each_formulation
@pytest.mark.parametrize(("cost", "use"), [(0, 1e18), (-1e18, 0), (-1e30, 0)])
def test_huge_values_on_arcs_that_no_path_takes_leave_the_tree_small(method, cost, use, no_heuristics):
    """Each stage of the detour uses one of two resources, which have room for one stage each."""
    tour = random_tour(1, 12)
    n, none, load = tour.num_nodes, np.zeros(tour.num_arcs), tour.resources[0]
    arcs = np.vstack([tour.arcs, np.repeat([(1, n), (n, n + 1), (n + 1, 2)], 2, axis=0)])
    resources = [
        Resource("load", arc=[*none, *[use] * 6], node=[*load.node, 0, 0], limit=load.limit),
        Resource("left", arc=[*none, *[1, 0] * 3], limit=1),
        Resource("right", arc=[*none, *[0, 1] * 3], limit=1),
    ]
    problem = Problem(n + 2, arcs, [*tour.costs, *[cost] * 6], 0, 0, resources, [*tour.node_costs, 0, 0])
    result = ppcg.solve(problem, method)
    assert result.cost == pytest.approx(ppcg.solve(tour, "labeling").cost)
    assert result.stats.nodes < 100


@each_formulation
def test_a_huge_gain_in_a_dead_end_leaves_the_tree_small(method, no_heuristics):
    costs = np.full((14, 14), np.inf)
    costs[:12, :12] = np.random.default_rng(0).integers(1, 10, (12, 12))
    costs[3, 12], costs[12, 13], costs[13, 12], costs[12, 3] = 1, -1e30, 5, 1
    problem = Problem.from_matrix(costs, 0, 11)
    result = ppcg.solve(problem, method, time_limit=20)
    assert (result.status, result.cost) == ("optimal", ppcg.solve(problem, "labeling").cost)
    assert result.stats.nodes < 20


@each_formulation
def test_free_paths_among_real_costs_are_not_enumerated(method, no_heuristics):
    costs = 0.1 * np.random.default_rng(0).integers(0, 2, (12, 12))
    result = ppcg.solve(Problem.from_matrix(costs, 0, 11), method, time_limit=20)
    assert (result.status, result.cost) == ("optimal", 0)
    assert result.stats.nodes < 20


@each_formulation
def test_bounds_are_rounded_to_the_costs_common_divisor(method, no_heuristics):
    for seed in range(6):
        tour = random_tour(seed, 7)
        problem = with_costs(tour, 35 * np.rint(tour.costs), 35 * np.rint(tour.node_costs))
        result = ppcg.solve(problem, method)
        assert_right(problem, result, optimum(problem))
        assert all(moment.bound % 35 == 0 for moment in result.history if np.isfinite(moment.bound))


@pytest.mark.parametrize("method", [BranchAndCut(), PartialPath()], ids=["links", "pieces"])
@pytest.mark.parametrize("margin", [-0.5, 0, 0.001, 0.5])
def test_a_cost_without_a_path_is_a_threshold(method, margin, no_heuristics):
    for seed in range(6):
        problem = random_tour(seed, 6)
        if seed % 2:
            problem = with_costs(problem, np.rint(problem.costs), np.rint(problem.node_costs))
        best = optimum(problem)
        search = Search(problem, priced=Network.of(problem), threshold=best + (margin or -1e-9))
        method._run(problem, search)
        assert search.status == ("optimal" if margin > 0 else "infeasible")
        assert margin <= 0 or search.cost == pytest.approx(best)


@each_formulation
def test_a_node_that_a_minimum_forces_is_visited_at_the_root(method, no_heuristics):
    costs = np.ones((5, 5)) + 10 * (np.arange(5) == 2)
    result = ppcg.solve(
        Problem.from_matrix(costs, 0, 4, [Resource(node=[0, 1, 50, 1, 0], minimum=3)]), method
    )
    assert (result.path, result.stats.nodes) == ([0, 2, 4], 1)


@each_formulation
def test_huge_real_costs_that_cancel_do_not_hide_a_small_gain(method, monkeypatch, no_heuristics):
    problem = Problem(4, [(0, 1), (1, 3), (1, 2), (2, 3)], [4e12, -4e12 + 0.5, 0.25, -4e12], 0, 3)
    monkeypatch.setattr(Incumbent, "start", lambda incumbent: incumbent.offer([0, 1]))
    assert ppcg.solve(problem, method).cost == 0.25


@each_formulation
@pytest.mark.parametrize("fault", ["infeasible", "noise", "nan"])
def test_a_faulty_lp_solver_costs_time_but_not_the_optimum(method, fault, monkeypatch, no_heuristics):
    rng = np.random.default_rng(0)

    def garbage(size):
        return np.full(size, np.nan) if fault == "nan" else rng.normal(size=size)

    if fault == "infeasible":
        monkeypatch.setattr(LinearProgram, "solve", lambda *_, **__: LpStatus.INFEASIBLE)
    monkeypatch.setattr(LinearProgram, "duals", lambda lp: 100 * garbage(lp.num_rows))
    monkeypatch.setattr(LinearProgram, "values", lambda lp: garbage(lp.num_columns))
    for seed in range(4):
        for problem in random_problem(seed, 4), random_tour(seed, 4):
            assert_right(problem, ppcg.solve(problem, method), optimum(problem))


@each_formulation
@pytest.mark.parametrize("windows", [None, [(0, 9)] * 9])
def test_a_minimum_above_the_limit_needs_no_tree(method, windows):
    load = Resource(arc=np.ones((9, 9)), limit=4, minimum=5, windows=windows)
    result = ppcg.solve(Problem.from_matrix(-np.ones((9, 9)), 0, 8, [load]), method)
    assert (result.status, result.stats.nodes) == ("infeasible", 1)


@needs_shared
@pytest.mark.parametrize("name", ["P-n45-k5-5", "E-n30-k3-5"])
@pytest.mark.parametrize("method", [BranchAndCut(capacity_cuts=False), PartialPath(capacity_cuts=False)])
def test_public_cases_and_their_subtour_bounds(name, method):
    with (SHARED / "paper" / "optimal.csv").open() as table:
        row = next(row for row in csv.DictReader(table) if row["instance"] == name)
    result = ppcg.solve(ppcg.read(SHARED / "paper" / f"{name}.vrp"), method)
    assert result.cost == pytest.approx(float(row["optimal"]))
    assert result.stats.root_bound >= float(row["gsec_bound"]) - 1e-3


@each_formulation
def test_a_stop_at_any_moment_leaves_a_valid_bound(method, monkeypatch, no_heuristics):
    problem = random_tour(3, 16)
    best = ppcg.solve(problem, "labeling").cost
    statuses = set()
    for patience in (0, 1, 2, 4, 8, 16, 32, 10**6):
        calls = iter(range(patience))

        def should_stop(search, calls=calls):
            if next(calls, None) is None:
                search.stop(ppcg.Status.INTERRUPTED)
            return search.status is not None

        monkeypatch.setattr(Search, "should_stop", should_stop)
        result = ppcg.solve(problem, method)
        statuses.add(result.status)
        assert all(moment.bound <= best + 1e-9 for moment in result.history)
    assert statuses == {"interrupted", "optimal"}


@pytest.mark.parametrize("method", ["branch_and_cut", "partial_path"])
@pytest.mark.parametrize("windows", [False, True])
def test_larger_tours_agree_with_labeling_and_repeat(method, windows):
    for seed in range(2):
        problem = random_tour(seed, 14 if windows else 20, windows)
        first, second = (ppcg.solve(problem, method, threads=1) for _ in range(2))
        assert_right(problem, first, ppcg.solve(problem, "labeling").cost)
        assert (first.arcs, first.stats) == (second.arcs, second.stats)
