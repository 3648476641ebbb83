"""Arc fixing by level keeps every path below its gap, whatever duals and pricer come next."""

import math
import pickle

import numpy as np
import pytest

import ppcg
from ppcg._labeling import Engine

from .masters import random_master, random_row, reduced_cost
from .oracle import random_problem, random_tour
from .rules import oracle
from .rules.mixes import random_mix


def with_real_loads(problem, rng):
    """The axis then has no cell for each value, and may lie far from zero."""
    load, start = problem.resources[0], rng.choice([0, 1e6])
    node = load.node * rng.uniform(0.9, 1.1, problem.num_nodes)
    windows = [(start, start + load.limit)] * problem.num_nodes if start else None
    load = ppcg.Resource("load", node=node, windows=windows, limit=None if start else load.limit)
    resources = [load, *problem.resources[1:]]
    return ppcg.Problem(problem.num_nodes, problem.arcs, problem.costs, 0, 0, resources, problem.node_costs)


MAKERS = {
    "symmetric": lambda seed, rng: random_tour(seed, 7),
    "windows": lambda seed, rng: random_tour(seed, 7, windows=True),
    "real loads": lambda seed, rng: with_real_loads(random_tour(seed, 7, windows=seed % 3 == 0), rng),
    "any graph": lambda seed, rng: random_problem(seed, max_nodes=7),
    "any rules": lambda seed, rng: random_mix(seed),
}


def master_of(problem, rng):
    """Half of them leave a symmetric problem so."""
    master = random_master(problem, rng)
    if rng.random() < 0.5:
        master = {name: master[name] for name in ("duals", "farkas", "subset_rows") if name in master}
    return master


def pricers_of(problem, has_ng_routes):
    sweeping = ppcg.Pricer(problem)
    sweeping._engine = Engine(sweeping._network, threads=3, without=("patience", "heuristics", "best_first"))
    return [ppcg.Pricer(problem), sweeping, *([ppcg.Pricer(problem, ng_sets=3)] if has_ng_routes else [])]


@pytest.mark.property
@pytest.mark.parametrize("kind", MAKERS)
def test_a_chain_of_fixings_keeps_the_paths_below_all_its_gaps(kind):
    rng, skipped = np.random.default_rng(0), 0
    for seed in range(24):
        problem = MAKERS[kind](seed, rng)
        costs = oracle.paths(problem)
        pricers, kept, fixing = pricers_of(problem, not kind.startswith("any")), set(costs), None
        for _ in range(4):
            master, pricer = master_of(problem, rng), pricers[rng.integers(len(pricers))]
            values = {arcs: reduced_cost(problem, arcs, costs[arcs], master) for arcs in costs}
            ranked = sorted(values[arcs] for arcs in kept if values[arcs] < math.inf)
            if not ranked:
                continue
            best = pricer.price(effort="exact", threshold=1e6, fixing=fixing, **master)
            assert best.status == "optimal" and best.bound <= ranked[0] + 1e-9
            gap = ranked[int(len(ranked) * rng.choice([0.05, 0.3, 0.7]))] + 1e-6
            kept = {arcs for arcs in kept if values[arcs] < gap}
            listed = pricer.paths_below(gap=gap, elementary=True, fixing=fixing, **master).paths
            listed = {tuple(path.arcs) for path in listed}
            assert kept <= listed <= {arcs for arcs in costs if values[arcs] < gap}
            left = set(range(problem.num_arcs) if fixing is None else fixing.arcs.tolist())
            skipped += any(values[arcs] < gap and left >= set(arcs) for arcs in costs.keys() - listed)
            fixing = pickle.loads(pickle.dumps(pricer.fix_arcs(gap=gap, fixing=fixing, **master)))
            assert {arc for arcs in kept for arc in arcs} <= set(fixing.arcs.tolist()) <= left
    assert skipped or kind.startswith("any")


@pytest.mark.parametrize("windows", [False, True])
def test_levels_save_labels_beyond_the_arcs_and_the_pricer_keeps_none(windows):
    rng, problem = np.random.default_rng(0), random_tour(4, 22, windows)
    master = {
        "duals": np.zeros(22),
        "subset_rows": [random_row(range(1, 22), 20, False, rng) for _ in range(20)],
    }

    def labels(**more):
        pricer = ppcg.Pricer(problem, threads=1)
        pricer.price(effort="exact", **master, **more)
        return pricer.labels

    pricer = ppcg.Pricer(problem, threads=1)
    best = pricer.k_best(k=1, **master).bound
    fixing = pricer.fix_arcs(gap=best + 30, **master)
    closed = np.setdiff1d(np.arange(problem.num_arcs), fixing.arcs)
    assert labels(fixing=fixing) < labels(forbidden_arcs=closed)
    duals = rng.normal(0, 30, 22)
    assert pricer.k_best(duals, 5).paths == ppcg.Pricer(problem).k_best(duals, 5).paths


def test_a_fixing_that_is_cut_short_keeps_every_path_too():
    problem, duals = random_tour(2, 12), np.zeros(12)
    gap = ppcg.Pricer(problem).k_best(duals, 30).paths[-1].reduced_cost + 1e-6
    wanted = {tuple(path.arcs) for path in ppcg.Pricer(problem).paths_below(duals, gap).paths}
    sizes = set()
    for limit in (0, *np.geomspace(1e-4, 1e-2, 30)):
        pricer = ppcg.Pricer(problem, threads=1)
        fixing = pricer.fix_arcs(duals, gap, work_limit=limit)
        assert {tuple(path.arcs) for path in pricer.paths_below(duals, gap, fixing=fixing).paths} == wanted
        sizes.add(len(fixing.arcs))
    assert len(sizes) > 1


def test_a_fixing_of_another_problem_is_refused():
    fixing = ppcg.Pricer(random_tour(0, 6)).fix_arcs(np.zeros(6), 0)
    with pytest.raises(ppcg.InputError, match="fixing is for a problem with 30 arcs, and this one has 42"):
        ppcg.Pricer(random_tour(0, 7)).price(np.zeros(7), fixing=fixing)
