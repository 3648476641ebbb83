"""The models in examples/, each against a plain statement of its problem."""

import functools
import itertools
import math
import runpy

import numpy as np
import pytest

from ppcg import vrp

from ..samples import ROOT
from . import oracle

MODELS = ["mixed_fleet", "electric_vans", "team_orienteering", "crew_scheduling"]


@functools.cache
def example(name):
    return runpy.run_path(ROOT / "examples" / f"{name}.py")


@pytest.mark.parametrize("name", MODELS)
def test_it_runs_as_a_script(name, capsys):
    runpy.run_path(ROOT / "examples" / f"{name}.py", run_name="__main__")
    assert capsys.readouterr().out.split()[:2] == ["status", "optimal"]


def test_the_delivery_day_stops_at_its_gap(capsys):
    runpy.run_path(ROOT / "examples" / "delivery_day.py", run_name="__main__")
    assert capsys.readouterr().out.split()[1] in ("gap_limit", "optimal")


@pytest.mark.parametrize("name", ["delivery_day", "mixed_fleet", "team_orienteering", "crew_scheduling"])
@pytest.mark.parametrize("seed", range(2))
def test_small_cases_against_enumeration(name, seed):
    instance = example(name)["made_up"](6, seed)
    assert vrp.solve(instance).bound == pytest.approx(oracle.optimum(instance, oracle.routes(instance)))


def test_a_van_charges_for_as_long_as_its_battery_needs():
    """The customer is 60 away and a station 40. The first charge takes 20, so it arrives at 80."""
    model, van = example("electric_vans")["model"], example("electric_vans")["Van"](50, 9, 1, 0.5, 1, 100)
    for latest, cost in [(80, 220), (79, None)]:
        places = np.array([(0, 0, 0, 0, 999, 0), (40, 0, 0, 0, 999, 0), (60, 0, 1, 0, latest, 0)], float)
        result = vrp.solve(model(places, [1], van))
        assert result.cost == cost
        assert cost is None or result.routes[0].nodes == [0, 1, 2, 1, 0]


def test_a_duty_lasts_from_its_first_start_to_its_last_finish():
    tasks, model = np.array([(10, 20), (30, 40), (50, 70.0)]), example("crew_scheduling")["model"]
    transitions = {(1, 2): 5, (2, 3): 7, (1, 3): 1}
    costs = [
        vrp.solve(model(tasks, transitions, *terms)).cost for terms in [(1, 60), (1, 59), (2, 60), (2, 59)]
    ]
    assert costs == [12, None, 1, 5]


def test_a_team_collects_the_best_scores_within_reach():
    rng = np.random.default_rng(1)
    points, scores = rng.uniform(0, 10, (7, 2)), np.array([0, 3, 5, 7, 11, 13, 0.0])
    paths = [
        set(order)
        for size in range(6)
        for order in itertools.permutations(range(1, 6), size)
        if sum(itertools.starmap(math.dist, itertools.pairwise(points[[0, *order, 6]]))) <= 14
    ]
    best = max(scores[list(a | b)].sum() for a in paths for b in paths)
    assert 0 < best < scores.sum()
    assert vrp.solve(example("team_orienteering")["model"](points, scores, 2, 14)).cost == -best
