"""Branch-cut-and-price against enumeration, with each technique made to do the work."""

import functools
import math
from collections import Counter

import numpy as np
import pytest

import ppcg
from ppcg import vrp
from ppcg.vrp import exact, tree
from ppcg.vrp.columns import neighbourhoods, pairs, pricers
from ppcg.vrp.cuts import rank_one
from ppcg.vrp.cuts.capacity import CapacityCuts
from ppcg.vrp.fleet import Fleet
from ppcg.vrp.primal import effort
from ppcg.vrp.search import Search
from ppcg.vrp.settings import Settings
from ppcg.vrp.solve import run

from . import fleets, oracle
from .mixed import crowded, mixed, ruled

BRANCHING = Settings(False, False, False, False, False, 0)
# With what each must be seen to do.
SETTINGS = {
    "branching": (BRANCHING, {"branch"}),
    "capacity cuts": (BRANCHING._replace(capacity_cuts=True), {"capacity cut"}),
    "rank-1 cuts": (BRANCHING._replace(rank_one_cuts=True), {"rank-1 cut"}),
    "arc fixing": (BRANCHING._replace(dives=True, arc_fixing=True), {"fixing", "branch"}),
    "enumeration": (BRANCHING._replace(dives=True, most_listed=40), {"list", "branch"}),
    "ng-routes": (BRANCHING._replace(elementary_seconds=0), {"growing ng-sets", "branch"}),
    "cuts on ng-routes": (
        BRANCHING._replace(rank_one_cuts=True, arc_fixing=True, most_listed=20, elementary_seconds=0),
        {"growing ng-sets", "rank-1 cut"},
    ),
    "all": (Settings(), {"list"}),
}


@pytest.fixture
def seen(monkeypatch):
    """Counts the calls of each technique that had an effect."""
    counts = Counter()

    def watch(owner, name, technique, had_effect=bool):
        original = getattr(owner, name)

        def watched(*given, **named):
            result = original(*given, **named)
            counts[technique] += bool(had_effect(result))
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(tree.RouteTree, "branch", "branch")
    watch(CapacityCuts, "separate", "capacity cut", len)
    watch(rank_one.RankOneCuts, "separate", "rank-1 cut")
    watch(rank_one.RankOneCuts, "take_back", "taking back", lambda _: True)
    watch(pricers.Pricers, "useful_flows", "fixing", lambda useful: not useful.all())
    watch(exact, "search_list", "list")
    watch(pairs.NodePairs, "split", "pair")
    watch(neighbourhoods.Neighbourhoods, "forbid", "growing ng-sets")
    monkeypatch.setattr(exact, "_NG_SIZES", (1,))
    return counts


@functools.cache
def case(make, seed):
    instance = make(seed)
    routes = oracle.routes(instance)
    return instance, routes, oracle.optimum(instance, routes)


def assert_solves(instance, routes, best, settings, threads=1):
    result = run(Search(Fleet(instance)), settings, threads)
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    assert all(moment.bound <= best + 1e-5 for moment in result.history)
    if best < math.inf:
        assert result.bound == result.cost == pytest.approx(best, abs=1e-5)
        assert oracle.cost_of(instance, routes, result) == pytest.approx(best, abs=1e-5)
    return result


@pytest.mark.parametrize("name", SETTINGS)
def test_one_type(name, seen):
    settings, techniques = SETTINGS[name]
    for seed in range(60):
        if seed >= 16 and techniques <= set(+seen):
            break
        assert_solves(*case(crowded, seed), settings)
    assert techniques <= set(+seen)


@pytest.mark.parametrize("name", ["branching", "rank-1 cuts", "enumeration", "all"])
def test_types_rules_and_optional_customers(name):
    for seed in range(12):
        assert_solves(*case(mixed, seed), SETTINGS[name][0])


@pytest.mark.parametrize("name", ["branching", "arc fixing", "enumeration", "cuts on ng-routes", "all"])
def test_fleets_with_any_rules(name):
    results = [assert_solves(*case(ruled, seed), SETTINGS[name][0], 1 + seed % 2) for seed in range(24)]
    assert {result.status for result in results} == {"optimal", "infeasible"}


@pytest.mark.property
@pytest.mark.parametrize("seed", range(16, 22))
def test_the_kernels_within_a_search(seed):
    assert_solves(*case(crowded, seed), BRANCHING._replace(capacity_cuts=True, rank_one_cuts=True))


@pytest.mark.parametrize("seed", range(8))
def test_any_graph_at_any_size_of_costs(seed):
    for problem, _, error in fleets.variants(seed):
        best, result = fleets.integer_value(problem), vrp.solve(problem, threads=1)
        assert result.status == ("optimal" if best < math.inf else "infeasible")
        assert result.bound == pytest.approx(best, rel=1e-10, abs=10 * error)
        if result.routes is not None:
            fleets.assert_is_solution(problem, result.routes)


def test_a_full_fleet_gets_dives_beside_local_search(monkeypatch):
    pytest.importorskip("pyvrp")
    dives, run_dives = [], effort.Diver.run
    monkeypatch.setattr(effort.Diver, "run", lambda *given: dives.append(run_dives(*given)))
    monkeypatch.setattr(effort, "_FIRST_PACKING_SECONDS", 1e-9)
    cost, load = np.random.default_rng(0).integers(1, 50, (7, 7)), [0, 2, 3, 4, 5, 5, 1]
    problem = ppcg.Problem.from_matrix(cost, 0, 0, [ppcg.Resource(node=load, limit=10)])
    for vehicles in (3, 2):
        instance = vrp.Instance([vrp.VehicleType(problem, vehicles)])
        routes = oracle.routes(instance)
        assert_solves(instance, routes, oracle.optimum(instance, routes), Settings())
        assert bool(dives) == (vehicles == 2)


def test_the_depots_of_other_types_are_no_cycle_for_ng_routes():
    load = ppcg.Resource(node=[0, 0, 0, 1, 1], limit=2)
    types = [vrp.VehicleType(ppcg.Problem.from_matrix(np.ones((5, 5)), v, v, [load])) for v in range(3)]
    assert len(neighbourhoods.Neighbourhoods(Fleet(vrp.Instance(types)), ppcg.Pricer).start(8)) == 3


def test_pairs_settle_routes_that_cross_at_a_station(seen):
    assert_solves(*case(mixed, 77), BRANCHING)
    assert seen["pair"]


def test_cuts_that_make_pricing_slow_are_taken_back(seen, monkeypatch):
    price = pricers.Pricers.price

    def slow_with_cuts(self, question, effort, threshold, seconds=math.inf, farkas=False):
        if seconds < math.inf:
            return pricers.Answer([], np.array([-math.inf]), False)
        return price(self, question, effort, threshold, seconds, farkas)

    monkeypatch.setattr(pricers.Pricers, "price", slow_with_cuts)
    for seed in range(8):
        assert_solves(*case(crowded, seed), SETTINGS["rank-1 cuts"][0])
    assert seen["taking back"]
