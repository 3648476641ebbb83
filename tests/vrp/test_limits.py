"""What a routing solve refuses at once, and that its limits count from its first line."""

import numpy as np
import pytest

from benchmarks.support import days
from ppcg import InputError, Problem, Resource, rules, vrp
from ppcg.vrp.model.fleet import MOST_NODES


@pytest.mark.parametrize("solve", [vrp.solve, vrp.solve_root])
def test_an_instance_beyond_the_largest_is_refused(solve):
    with pytest.raises(InputError, match="250,001 nodes, and routing solves up to 250,000"):
        solve(Problem(MOST_NODES + 1, [(0, 1), (1, 0)], [1, 1], 0, 0))


def test_a_callback_is_asked_before_any_work():
    result = vrp.solve(days.town(300), callback=lambda now: True)
    assert (result.status, result.stats.work) == ("interrupted", 0)


def test_what_the_memory_has_no_room_for_is_left_out():
    """Local search fits where the pricers do not."""
    problem = days.town(400)
    nothing, a_plan = (vrp.solve(problem, memory_limit=limit, threads=1) for limit in (1e6, 3.2e7))
    assert (nothing.status, nothing.routes, a_plan.status) == ("memory_limit", None, "memory_limit")
    assert 0 < nothing.bound <= a_plan.bound < vrp.evaluate(problem, a_plan)


def test_a_load_of_twice_the_fleet_is_refused_without_a_search():
    result = vrp.solve(days.town(400), vehicles=20, threads=1)
    assert (result.status, result.stats.work) == ("infeasible", 0)
    assert "'load'" in result.cause


@pytest.mark.parametrize("name", ["customers on a route", "ends of other types"])
def test_the_solvers_own_resources_never_meet_a_users(name):
    resources = [Resource(own, node=[0, 1, 1, 0, 0], limit=2) for own in (name, name + "'")]
    problems = [
        Problem.from_matrix(np.ones((5, 5)), v, v, resources, rules=[rules.Repeatable([3])]) for v in (0, 4)
    ]
    assert (
        vrp.solve(vrp.Instance([vrp.VehicleType(problems[0], (1, 2)), vrp.VehicleType(problems[1])])).cost
        == 3
    )
