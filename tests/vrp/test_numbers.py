"""Large numbers beside small ones, against the LP over all routes."""

import dataclasses
import math

import numpy as np
import pytest

import ppcg
from ppcg import Problem, Resource, vrp
from ppcg.vrp import solve_root
from ppcg.vrp.model.fleet import Fleet

from ..oracle import random_tour
from . import fleets
from .fleets import SQUARE, TWO_PER_ROUTE, assert_is_solution, lp_value, random_fleet


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_the_lp_value_at_any_size_of_costs(seed):
    for problem, value, error in fleets.variants(seed):
        rounds = []
        root = solve_root(problem, callback=rounds.append)
        assert root.status == ("optimal" if value < math.inf else "infeasible")
        assert root.bound == pytest.approx(value, rel=0, abs=error)
        assert all(now.bound <= value + error for now in rounds)
        if root.routes is not None:
            assert_is_solution(problem, root.routes)
            assert root.bound <= root.cost


@pytest.mark.parametrize("seed", range(12))
def test_numbering_and_the_start_of_the_clock_do_not_matter(seed):
    problem = random_fleet(seed)
    new = np.random.default_rng(seed).permutation(problem.num_nodes)
    old, depot = np.argsort(new), new[problem.source]
    resources = [
        dataclasses.replace(r, node=r.node[old])
        if r.windows is None
        else dataclasses.replace(r, windows=r.windows[old] + 1_700_000_000)
        for r in problem.resources
    ]
    moved = problem.replace(
        arcs=new[problem.arcs],
        source=depot,
        target=depot,
        resources=resources,
        node_costs=problem.node_costs[old],
    )
    assert solve_root(moved, integer=False).bound == pytest.approx(lp_value(problem), abs=1e-6)


def test_rounds_are_in_the_users_units():
    problem, rounds = Problem.from_matrix(SQUARE * 1e-8, 0, 0, [TWO_PER_ROUTE]), []
    solve_root(problem, callback=rounds.append)
    last = rounds[-1]
    assert [last.objective, last.bound, last.duals.sum()] == pytest.approx([19e-8] * 3, rel=1e-9, abs=0)


def test_a_marker_on_every_road_to_a_customer():
    distance = SQUARE.copy()
    distance[:, 1] = 2**63 - 1
    root = solve_root(Problem.from_matrix(distance, 0, 0))
    assert (root.status, root.bound, root.cost) == ("optimal", pytest.approx(2**63), pytest.approx(2**63))


def test_a_hugely_negative_arc_that_no_route_can_use():
    distance = SQUARE.copy()
    distance[1, 2] = -1e15
    problem = Problem.from_matrix(distance, 0, 0, [Resource(node=[0, 2, 2, 1], limit=3)])
    assert solve_root(problem).bound == pytest.approx(lp_value(problem), abs=1e-6)


def test_the_largest_marker_is_avoided_or_refused_by_name():
    distance = SQUARE.copy()
    distance[0, 1] = 1e30
    problem = Problem.from_matrix(distance, 0, 0, [TWO_PER_ROUTE])
    assert solve_root(problem).bound == pytest.approx(19)
    assert solve_root(problem, vehicles=1).status == "infeasible"
    distance[:, 1] = 1e30
    with pytest.raises(ppcg.InputError, match="scale them down"):
        solve_root(Problem.from_matrix(distance, 0, 0))


def test_tiny_costs_on_a_graph_too_large_to_enumerate():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 100, (16, 2))
    distance, load = np.rint(np.linalg.norm(xy[:, None] - xy, axis=2)), rng.integers(1, 10, 16)
    load[0] = 0
    problem = Problem.from_matrix(distance, 0, 0, [Resource(node=load, limit=25)])
    plain, tiny = solve_root(problem), solve_root(fleets.scaled(problem, 1e-8))
    assert plain.bound < 542.001
    assert tiny.bound * 1e8 == pytest.approx(plain.bound)
    assert tiny.cost * 1e8 < 1.1 * plain.cost


def test_no_gap_at_cost_zero():
    root = solve_root(Problem.from_matrix(np.zeros((4, 4)), 0, 0, [TWO_PER_ROUTE]))
    assert (root.cost, str(root.bound), root.gap) == (0, "0.0", 0)


def test_two_vehicles_do_at_a_large_fixed_cost():
    xy = np.array([[81, 8], [17, 23], [18, 80], [86, 58], [3, 9], [33, 43], [62, 47]])
    distance = np.rint(np.linalg.norm(xy[:, None] - xy, axis=2))
    load = Resource(node=[0, 1, 3, 3, 1, 1, 2], limit=9)
    assert 2_000_362 <= solve_root(Problem.from_matrix(distance, 0, 0, [load], [1e6] + [0] * 6)).cost < 2.1e6


@pytest.mark.parametrize("seed", range(3))
def test_a_roomy_fleet_gets_routes_where_more_routes_would_pay(seed):
    tours = random_tour(seed, 24).replace(node_costs=None, metadata={"vehicles": 12})
    problem = fleets.with_fixed_cost(tours, -1e3)
    assert_is_solution(problem, solve_root(problem).routes)


@pytest.mark.parametrize("seed", range(8))
def test_a_free_fleet_gets_routes_at_any_fixed_cost(seed):
    tours = random_tour(seed, 10).replace(node_costs=None)
    problem = fleets.with_fixed_cost(tours, [1e3, 1e6, 1e12][seed % 3])
    root = solve_root(problem, pricer=ppcg.Pricer(problem, ng_sets=1 if seed % 2 else None))
    assert_is_solution(problem, root.routes)


@pytest.mark.parametrize(
    ("rule", "travel", "step"),
    [
        (ppcg.rules.Lateness("time", 1, 3), 2, 1),
        (ppcg.rules.Lateness("time", 1, 0.3), 2, 0),
        (ppcg.rules.Lateness("time", 0.3, 3), 2, 0),
        (ppcg.rules.Lateness("time", 1, 3), 1.7, 0),
        (ppcg.rules.Duration("time", cost=3), 2, 1),
        (ppcg.rules.Duration("time", cost=0.7), 2, 0),
        (ppcg.rules.Duration("time", limit=9), 1.7, 10),
    ],
)
def test_a_rule_keeps_the_step_of_the_costs_only_if_it_charges_whole_numbers(rule, travel, step):
    time = ppcg.Resource("time", arc=np.full((4, 4), travel), limit=20)
    problem = ppcg.Problem.from_matrix(np.full((4, 4), 10), 0, 0, [time], rules=[rule])
    assert Fleet(vrp.Instance([vrp.VehicleType(problem)])).costs.step == step
