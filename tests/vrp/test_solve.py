"""`vrp.solve` and `ppcg vrp --exact` as a user meets them."""

import json
import math
import pickle
import signal
import threading

import numpy as np
import pytest
import vrplib

import ppcg
from ppcg import InputError, Problem, Resource, rules, vrp
from ppcg.cli import main
from ppcg.vrp.primal.improver import Improver
from ppcg.vrp.search import budget
from ppcg.vrp.search.incumbent import Incumbent
from ppcg.vrp.solve import run

from ..oracle import random_tour
from ..samples import ROOT
from .fleets import SQUARE, TWO_PER_ROUTE, assert_is_solution, integer_value, with_fixed_cost
from .searches import changed, context_of

ROUTING = ROOT / "examples" / "routing.txt"
SMALL = Problem.from_matrix(SQUARE, 0, 0, [TWO_PER_ROUTE])


def larger(seed=0, num_nodes=30, **settings):
    return random_tour(seed, num_nodes, **settings).replace(node_costs=None)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_optimum_with_one_thread_or_two(threads):
    problem, before = ppcg.read(ROUTING), set(threading.enumerate())
    result = vrp.solve(problem, threads=threads)
    assert (result.status, result.cost, result.gap) == ("optimal", pytest.approx(597.2), 0)
    assert (result.vehicle_types, result.unserved) == ([0] * 4, [])
    assert_is_solution(problem, result.routes)
    assert set(threading.enumerate()) <= before
    assert pickle.loads(pickle.dumps(result)) == result
    assert "cost      597.2\n" in str(result)


@pytest.mark.parametrize(("vehicles", "cost"), [(None, 23), (2, 23), ((3, 3), 32), ((0, 3), 23)])
def test_the_least_and_the_most_vehicles(vehicles, cost):
    assert vrp.solve(SMALL, vehicles=vehicles).cost == cost


def test_infeasible_fleets_are_named():
    assert vrp.solve(SMALL, vehicles=1).cause == (
        "a fleet of 1 is too small to serve every customer: "
        "in all, resource 'resource 0' comes to at least 3, but there is room for 2"
    )
    result = vrp.solve(SMALL, vehicles=(4, 5))
    assert (result.status, result.bound, result.cause) == (
        "infeasible",
        math.inf,
        "4 routes need more than 3 customers",
    )


def test_the_costs_of_rules_do_not_pass_for_infeasibility():
    time = Resource("time", arc=SQUARE)
    late = Problem.from_matrix(
        SQUARE, 0, 0, [TWO_PER_ROUTE, time], rules=[rules.Lateness("time", 0, [0, 1e6, 1e6, 1e6])]
    )
    assert vrp.solve(late, vehicles=2).cost == 17e6 + 23
    assert vrp.solve_root(late, vehicles=2).status == "optimal"
    assert vrp.solve(late, vehicles=1).status == "infeasible"


def test_a_depot_alone_needs_no_routes():
    result = vrp.solve(Problem(1, [], [], 0, 0))
    assert (result.status, result.cost, result.routes) == ("optimal", 0, [])


@pytest.mark.parametrize("fixed_cost", [0, 1e6])
def test_dives_find_routes_without_local_search(fixed_cost):
    problem = with_fixed_cost(larger(num_nodes=24), fixed_cost)
    result = run(context_of(problem, changed(primal={"local_search": False, "pyvrp": False}), gap=math.inf))
    assert result.stats.nodes == 1
    assert_is_solution(problem, result.routes)


def test_no_routes_with_a_large_fixed_cost_is_mended(without_pyvrp):
    xy = np.array([[81, 8], [17, 23], [18, 80], [86, 58], [3, 9], [33, 43], [62, 47]])
    distance = np.rint(np.linalg.norm(xy[:, None] - xy, axis=2))
    problem = Problem.from_matrix(
        distance, 0, 0, [Resource(node=[0, 1, 3, 3, 1, 1, 2], limit=9)], [1e6] + [0] * 6
    )
    assert vrp.solve(problem).cost == vrp.solve_root(problem).cost == 2_000_362


@pytest.mark.parametrize("seed", range(4))
def test_pyvrp_is_told_the_same_problem(seed):
    pytest.importorskip("pyvrp")
    problem = with_fixed_cost(larger(seed, 8, windows=seed % 2), [0, 0, 300, -20][seed])
    context = context_of(problem, changed(primal={"local_search": False}))
    Improver(context).work_until(0.01)
    assert context.incumbent.cost == pytest.approx(integer_value(problem))


def test_a_stopped_search_has_a_valid_bound_and_its_routes(monkeypatch):
    monkeypatch.setattr(budget, "_CALLBACK_INTERVAL", 0)
    problem = ppcg.read(ROUTING)
    singles = [[v] for v in range(1, problem.num_nodes)]
    for calls in (1, 150, 200, 260):
        moments = []
        result = vrp.solve(
            problem,
            vehicles=99,
            initial=singles,
            threads=1,
            callback=lambda now: moments.append(now) or len(moments) >= calls,  # noqa: B023
        )
        assert result.status == ("interrupted" if result.gap else "optimal")
        assert -math.inf < result.bound <= 597.2 + 1e-9 <= result.cost + 2e-9
        assert [m.bound for m in moments] == sorted(m.bound for m in moments)
    assert vrp.solve(problem, time_limit=0).status == "time_limit"
    result = vrp.solve(problem, vehicles=99, initial=singles, memory_limit=1)
    assert result.status == "memory_limit"
    assert result.bound <= 597.2 <= result.cost


def test_initial_routes_in_any_form():
    named = SMALL.replace(node_labels="dabc")
    for initial in (["ab", "c"], [["d", "a", "b", "d"], ["d", "d"], ["c", "d"]], vrp.solve(named).routes):
        initial = [list(route) if isinstance(route, str) else route for route in initial]
        assert vrp.solve(named, initial=initial, time_limit=0).cost == 23


def test_an_initial_route_takes_the_parallel_arc_that_fits():
    time = Resource(arc=[9, 1, 1], limit=5)
    problem = Problem(2, [(0, 1), (0, 1), (1, 0)], [1, 7, 1], 0, 0, [time])
    assert vrp.solve(problem, initial=[[1]], time_limit=0).routes[0].arcs == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"initial": [[1, 2, 3]]}, r"initial\[0\]: .* passes the limit"),
        ({"initial": [[1, 2]]}, "leave out customer 3"),
        ({"initial": [[1, 2], [2, 3]]}, "visit customer 2 more than once"),
        ({"initial": [[1], [2], [3]], "vehicles": 2}, "3 routes, but at most 2"),
        ({"initial": [[1], [2, 9]]}, r"initial\[1\]: 9 is no node"),
        ({"initial": [[1, 1]]}, "no arc from 1 to 1"),
        ({"initial": [1, 2, 3]}, "a route is a list of nodes"),
        ({"initial": "routes.sol"}, "must be a list of routes"),
        ({"vehicles": (3, 2)}, "the most vehicles"),
        ({"vehicles": (1, 2, 3)}, "a pair"),
        ({"vehicles": 0}, "vehicles"),
        ({"callback": 3}, "callback"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        vrp.solve(SMALL, **arguments)


def test_the_command_writes_json_a_solution_and_a_plot(tmp_path, capsys):
    solution, image = tmp_path / "routing.sol", tmp_path / "routing.svg"
    outputs = ["--json", "--solution", str(solution), "--plot", str(image)]
    assert main(["vrp", str(ROUTING), "--exact", "--min-vehicles", "5", *outputs]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["gap"], len(printed["routes"])) == ("optimal", 0, 5)
    assert vrplib.read_solution(solution) == {
        "routes": printed["routes"],
        "cost": pytest.approx(printed["cost"]),
    }
    assert "routing: optimal, cost" in image.read_text()
    assert main(["vrp", str(ROUTING), "--exact", "--ng", "8"]) == 2
    assert "does not go with --exact" in capsys.readouterr().err


def test_ctrl_c_prints_the_routes_so_far(monkeypatch, capsys):
    offer = Incumbent.offer

    def offer_and_press(state, routes):
        is_first = state.routes is None
        if offer(state, routes) and is_first:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(budget, "_CALLBACK_INTERVAL", 0)
    monkeypatch.setattr(Incumbent, "offer", offer_and_press)
    assert main(["vrp", str(ROUTING), "--exact", "--json", "--threads", "1"]) == 130
    printed = json.loads(capsys.readouterr().out)
    assert printed["status"] == "interrupted"
    assert printed["routes"]
    assert printed["bound"] <= 597.2 <= printed["cost"] + 1e-9


def test_a_plot_needs_coordinates_and_its_own_result():
    with pytest.raises(InputError, match="coordinates"):
        vrp.plot(SMALL, vrp.solve(SMALL))
    with pytest.raises(InputError, match="not of this problem"):
        vrp.plot(ppcg.read(ROUTING), vrp.solve(SMALL))
