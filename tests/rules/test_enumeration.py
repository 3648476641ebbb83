"""Random mixes of rules against enumeration, through `solve` and over sequences of calls on one `Pricer`."""

import csv
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import ppcg
from ppcg._labeling import TECHNIQUES, Engine
from ppcg.methods.labeling import Labeling

from ..masters import check_calls
from . import oracle
from .mixes import random_mix, seeds

pytestmark = pytest.mark.property
close = partial(pytest.approx, abs=1e-7)

CASES = Path(__file__).parent / "cases"
STORED = list(csv.DictReader((CASES / "optimal.csv").read_text().splitlines()))
# Without these, the main search has to find and prove everything itself.
SHORTCUTS = ("heuristics", "best_first", "patience")


def assert_optimal(result, costs):
    if not costs:
        assert (result.status, result.path, result.rules) == ("infeasible", None, ())
        return
    assert result.status == "optimal"
    assert [result.cost, result.bound, costs[tuple(result.arcs)]] == close([min(costs.values())] * 3)
    for moment in result.history:
        assert moment.bound <= result.cost + 1e-7
        assert moment.cost is None or min(abs(moment.cost - cost) for cost in costs.values()) < 1e-6


@pytest.mark.parametrize("case", STORED, ids=lambda c: c["instance"])
def test_stored_cases(case):
    problem = ppcg.read(CASES / f"{case['instance']}.json")
    assert ppcg.solve(problem).cost == min(oracle.paths(problem).values()) == float(case["optimal"])
    assert ppcg.solve(problem.replace(rules=problem.rules[:-1])).cost == float(case["without_last_rule"])


@pytest.mark.parametrize("seed", seeds(80))
def test_solve_with_each_technique_on_and_off(seed):
    problem = random_mix(seed)
    costs = oracle.paths(problem)
    assert_optimal(ppcg.solve(problem), costs)
    for without in [SHORTCUTS, TECHNIQUES, *((name,) for name in TECHNIQUES)]:
        assert_optimal(ppcg.solve(problem, Labeling(without), threads=1), costs)
    for name in TECHNIQUES:
        assert_optimal(ppcg.solve(problem, Labeling((name, *SHORTCUTS)), threads=1 + seed % 2), costs)


def test_each_rule_often_decides_the_optimum():
    for kind in "Groups", "Repeatable", "Pairs", "MixedLoad", "Duration", "Lateness", "Custom":
        problems = [random_mix(seed, [kind]) for seed in range(30)]
        assert sum(ppcg.solve(p).arcs != ppcg.solve(p.replace(rules=[])).arcs for p in problems) >= 6, kind


@pytest.mark.parametrize("seed", seeds(70))
def test_sequences_of_pricing_calls(seed, monkeypatch):
    problem, rng = random_mix(seed), np.random.default_rng(seed)
    without = [name for name in TECHNIQUES if rng.random() < 0.3 * (seed % 3)]
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=without))
    check_calls(ppcg.Pricer(problem, threads=1 + seed % 2), oracle.paths(problem), rng, 3, frozenset)


@pytest.mark.parametrize("seed", seeds(25))
def test_sequences_of_calls_for_ng_routes(seed, monkeypatch):
    problem, rng = random_mix(seed), np.random.default_rng(seed)
    steps = ppcg.Resource("steps", arc=np.ones(problem.num_arcs), limit=6)
    problem, n = problem.replace(resources=[steps, *problem.resources]), problem.num_nodes
    sets = [{v, *rng.permutation(n)[: rng.integers(0, 4)].tolist()} for v in range(n)]
    without = [name for name in TECHNIQUES if rng.random() < 0.3 * (seed % 3)]
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=without))
    once = {v for rule in problem.rules if rule.kind == "Repeatable" for v in rule.nodes}

    def set_of(nodes):
        return tuple(sorted([v for v in nodes if v not in once] + list(once.intersection(nodes))))

    check_calls(ppcg.Pricer(problem, ng_sets=sets, threads=1), oracle.paths(problem, sets), rng, 2, set_of)


@pytest.mark.parametrize("seed", seeds(70))
def test_a_survey_loses_no_path(seed):
    problem = random_mix(seed, ["Custom"])
    listed = ppcg.Pricer(problem, threads=1).paths_below(np.zeros(problem.num_nodes), 1e9).paths
    assert {tuple(column.arcs): column.cost for column in listed} == close(oracle.paths(problem))
