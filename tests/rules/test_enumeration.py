"""Random mixes of rules against enumeration, through `solve` and over sequences of calls on one `Pricer`."""

import csv
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import ppcg
from ppcg._labeling import TECHNIQUES, Engine
from ppcg.methods.labeling import Labeling

from ..oracle import nodes_of, visits_of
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
    assert all(moment.bound <= result.cost + 1e-7 for moment in result.history)


@pytest.mark.parametrize("case", STORED, ids=lambda c: c["instance"])
def test_stored_cases(case):
    problem = ppcg.read(CASES / f"{case['instance']}.json")
    assert ppcg.solve(problem).cost == min(oracle.paths(problem).values()) == float(case["optimal"])
    assert ppcg.solve(problem.replace(rules=problem.rules[:-1])).cost == float(case["without_last_rule"])


@pytest.mark.parametrize("seed", seeds(150))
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


def random_master(problem, rng):
    """Duals, and the other arguments of a pricing call."""
    n, m = problem.num_nodes, problem.num_arcs
    inner = [v for v in range(n) if v not in (problem.source, problem.target)]
    rows = []
    for _ in range(rng.integers(0, 4) if inner else 0):
        memory = rng.permutation(inner)[:2].tolist() if rng.random() < 0.4 else None
        rows.append(ppcg.SubsetRow(rng.permutation(inner)[:3].tolist(), -rng.uniform(0, 12), memory))
    master = {"fleet_dual": rng.uniform(-5, 5), "subset_rows": rows}
    master["arc_duals"] = rng.uniform(-4, 4, m) * (rng.random() < 0.3)
    master["forbidden_arcs"] = np.flatnonzero(rng.random(m) < rng.choice([0, 0.15])).tolist()
    master["forced_arcs"] = rng.permutation(m)[: rng.choice([0, 0, 1])].tolist()
    return rng.uniform(-8, 25, n), master


def reduced_costs(problem, costs, duals, master):
    reduced = {}
    for arcs, cost in costs.items():
        nodes = nodes_of(problem, arcs)
        if set(arcs) & set(master["forbidden_arcs"]) or any(
            arc != forced and problem.arcs[arc, side] == problem.arcs[forced, side] != free
            for forced in master["forced_arcs"]
            for arc in arcs
            for side, free in enumerate((problem.source, problem.target))
        ):
            continue
        cost -= duals[visits_of(problem, arcs)].sum() + master["arc_duals"][list(arcs)].sum()
        for row in master["subset_rows"]:
            is_odd = False
            for node in nodes:
                if node in row.nodes:
                    cost, is_odd = cost - row.dual * is_odd, not is_odd
                elif row.memory is not None and node not in row.memory:
                    is_odd = False
        reduced[arcs] = cost - master["fleet_dual"]
    return reduced


def check_calls(pricer, costs, rng):
    for _ in range(4):
        duals, master = random_master(pricer.problem, rng)
        reduced = reduced_costs(pricer.problem, costs, duals, master)
        ranked = sorted(reduced.values())
        calls = {
            effort: pricer.price(duals, 5, effort=effort, **master)
            for effort in ("heuristic", "auto", "exact")
        }
        gap = ranked[min(len(ranked) - 1, 25)] - 1e-4 if ranked else 0
        calls["below"] = pricer.paths_below(duals, gap, **master)
        calls["best"] = pricer.k_best(duals, 3, **master)
        for column in (column for found in calls.values() for column in found.paths):
            arcs = tuple(column.arcs)
            assert (column.cost, column.reduced_cost) == close((costs[arcs], reduced[arcs]))
        found = {name: [column.reduced_cost for column in call.paths] for name, call in calls.items()}
        negative = [cost for cost in ranked if cost < -1e-6]
        assert found["exact"][:1] == close(negative[:1])
        assert calls["auto"].none_exists == calls["exact"].none_exists == (not negative)
        assert found["below"] == close([cost for cost in ranked if cost < gap])
        assert found["best"] == close(ranked[:3])
        assert all(call.bound <= ranked[0] + 1e-7 for call in calls.values() if ranked)
        if rng.random() < 0.2:
            pricer = pickle.loads(pickle.dumps(pricer))


@pytest.mark.parametrize("seed", seeds(120))
def test_sequences_of_pricing_calls(seed, monkeypatch):
    problem, rng = random_mix(seed), np.random.default_rng(seed)
    without = [name for name in TECHNIQUES if rng.random() < 0.3 * (seed % 3)]
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=without))
    check_calls(ppcg.Pricer(problem, threads=1 + seed % 2), oracle.paths(problem), rng)


@pytest.mark.parametrize("seed", seeds(60))
def test_sequences_of_calls_for_ng_routes(seed, monkeypatch):
    problem, rng = random_mix(seed), np.random.default_rng(seed)
    steps = ppcg.Resource("steps", arc=np.ones(problem.num_arcs), limit=6)
    problem, n = problem.replace(resources=[steps, *problem.resources]), problem.num_nodes
    sets = [{v, *rng.permutation(n)[: rng.integers(0, 4)].tolist()} for v in range(n)]
    without = [name for name in TECHNIQUES if rng.random() < 0.3 * (seed % 3)]
    monkeypatch.setattr("ppcg.pricer.Engine", partial(Engine, without=without))
    check_calls(ppcg.Pricer(problem, ng_sets=sets, threads=1), oracle.paths(problem, sets), rng)


@pytest.mark.parametrize("seed", seeds(100))
def test_a_survey_loses_no_path(seed):
    problem = random_mix(seed, ["Custom"])
    listed = ppcg.Pricer(problem, threads=1).paths_below(np.zeros(problem.num_nodes), 1e9).paths
    assert {tuple(column.arcs): column.cost for column in listed} == close(oracle.paths(problem))
