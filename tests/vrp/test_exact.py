"""Branch-cut-and-price against enumeration, with each technique made to do the work."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import ppcg
from ppcg import vrp
from ppcg.vrp.bounds.step import FixArcsEarly
from ppcg.vrp.branching import steps as branching
from ppcg.vrp.branching.split import Split
from ppcg.vrp.branching.strong import branched_on
from ppcg.vrp.cuts.capacity import CapacityCuts
from ppcg.vrp.cuts.rank_one import RankOneCuts
from ppcg.vrp.master.inside_flow import InsideFlow
from ppcg.vrp.master.lp import MasterLp
from ppcg.vrp.master.point import Point
from ppcg.vrp.master.routes import NO_ROUTES
from ppcg.vrp.pricing import enumeration, ng_sets, pricers
from ppcg.vrp.pricing.climb import ClimbBound
from ppcg.vrp.pricing.source import Found
from ppcg.vrp.primal import dives, short_list
from ppcg.vrp.search.settings import Settings
from ppcg.vrp.search.step import Branched, Listed, Postponed
from ppcg.vrp.solve import run

from ..rules.mixes import seeds
from . import fleets, oracle
from .mixed import crowded, mixed, ruled, shifts
from .roles import roles, through_a_station
from .searches import BRANCHING, assert_solves, case, changed, context_of

NG_ROUTES = {"elementary_work": 0, "ng_sizes": (1,)}
ON_SETS = {"long_route": 0, "long_listed": 0}
DIVES = changed(BRANCHING, primal={"dives": True})
# With what each must be seen to do.
SETTINGS = {
    "branching": (BRANCHING, {"InsideFlow"}),
    "capacity cuts": (changed(BRANCHING, cuts={"robust": True}), {"capacity cut"}),
    "rank-1 cuts": (changed(BRANCHING, cuts={"non_robust": True}), {"rank-1 cut"}),
    "memories on edges": (
        changed(BRANCHING, cuts={"non_robust": True, "edge_memory_length": 0, "edge_memory_work": 0}),
        {"rank-1 cut", "memory on edges"},
    ),
    "branching on sets": (changed(DIVES, branching=ON_SETS), {"InsideFlow"}),
    "arc fixing": (changed(DIVES, pricing={"fixes_arcs": True}), {"fixing", "InsideFlow"}),
    "early arc fixing": (
        changed(
            BRANCHING, primal={"local_search": True}, early_bound={"share": 1, "wait": 0, "lead_per_arc": 1}
        ),
        {"early fixing"},
    ),
    "enumeration": (changed(DIVES, enumeration={"most_routes": 40}), {"list", "InsideFlow"}),
    "short lists": (
        changed(
            DIVES, primal={"short_list": 300, "first_short_list_work": 0}, enumeration={"most_routes": 40}
        ),
        {"short list"},
    ),
    "ng-routes": (changed(BRANCHING, pricing=NG_ROUTES), {"growing ng-sets", "InsideFlow"}),
    "cuts on ng-routes": (
        changed(
            BRANCHING,
            cuts={"non_robust": True},
            pricing={"fixes_arcs": True, **NG_ROUTES},
            enumeration={"most_routes": 20},
        ),
        {"growing ng-sets", "rank-1 cut"},
    ),
    "all": (Settings(), {"list"}),
}


@pytest.fixture
def seen(monkeypatch):
    """Counts the calls of each technique that had an effect. A branch goes by the class of its quantity."""
    counts = Counter()

    def watch(owner, name, technique):
        original = getattr(owner, name)

        def watched(*given, **named):
            result = original(*given, **named)
            counts[technique(result, *given)] += 1
            return result

        monkeypatch.setattr(owner, name, watched)

    def branch(outcome, *_):
        return isinstance(outcome, Branched) and type(outcome.rows[0].quantity).__name__

    def takes_back(_, lp, doomed):
        return doomed.any() and not lp.is_solved and "taking back"

    watch(branching.Branch, "__call__", branch)
    watch(branching.BranchEarly, "__call__", lambda outcome, *_: type(outcome))
    watch(CapacityCuts, "separate", lambda cuts, *_: bool(cuts) and "capacity cut")
    watch(RankOneCuts, "separate", lambda cuts, *_: bool(cuts) and "rank-1 cut")
    watch(RankOneCuts, "_row", lambda row, *_: bool(row.quantity.memory.edges) and "memory on edges")
    watch(MasterLp, "delete_rows", takes_back)
    watch(pricers.Pricers, "fixings", lambda fixings, *_: any(f and f._levels for f in fixings) and "fixing")
    watch(FixArcsEarly, "__call__", lambda _, step, node: not node.restrictions.arcs.all() and "early fixing")
    watch(enumeration.Enumerate, "__call__", lambda outcome, *_: isinstance(outcome, Listed) and "list")
    watch(short_list, "search_short_list", lambda *_: "short list")
    watch(ng_sets.NgSetStore, "forbid", lambda *_: "growing ng-sets")
    return counts


@pytest.mark.parametrize("name", SETTINGS)
def test_one_type(name, seen):
    settings, techniques = SETTINGS[name]
    for seed in range(60):
        if seed >= 16 and techniques <= set(seen):
            break
        assert_solves(*case(crowded, seed), settings)
    assert techniques <= set(seen)


@pytest.mark.parametrize("name", ["branching", "rank-1 cuts", "memories on edges", "enumeration", "all"])
def test_types_rules_and_optional_customers(name):
    for seed in range(12):
        assert_solves(*case(mixed, seed), SETTINGS[name][0])


@pytest.mark.parametrize("name", ["branching", "arc fixing", "enumeration", "cuts on ng-routes", "all"])
def test_fleets_with_any_rules(name):
    results = [assert_solves(*case(ruled, seed), SETTINGS[name][0], 1 + seed % 2) for seed in range(24)]
    assert {result.status for result in results} == {"optimal", "infeasible"}


@pytest.mark.parametrize("name", SETTINGS)
def test_fleets_with_trips_breaks_and_rides(name):
    results = [assert_solves(*case(shifts, seed), SETTINGS[name][0], 1 + seed % 2) for seed in seeds(24)]
    assert {result.status for result in results} == {"optimal", "infeasible"}


@pytest.mark.parametrize("name", SETTINGS)
def test_types_that_differ_in_their_roles(name):
    results = [assert_solves(*case(roles, seed), SETTINGS[name][0]) for seed in range(30)]
    assert {result.status for result in results} == {"optimal", "infeasible"}


@pytest.mark.parametrize("keeps_branches", [True, False])
def test_lists_below_branches_on_arcs(keeps_branches, monkeypatch):
    enumerate_, plan, kept = enumeration.Enumerate.__call__, Point.plan, []

    def below_any_two_branches(_, node):
        if len(node.data.decisions) < 2:
            nodes = np.random.default_rng(node.data.number).permutation(node.fleet.num_nodes)[:5]
            return branched_on(node.saved(), Split(InsideFlow.of(nodes.tolist()), 1, 1.5))
        outcome = enumerate_(enumeration.Enumerate(), node)
        kept.append(len(outcome.node.decisions))
        return outcome

    monkeypatch.setattr(enumeration.Enumerate, "__call__", below_any_two_branches)
    settings = changed(BRANCHING, enumeration={"most_routes": 10_000, "keeps_branches": keeps_branches})
    for seed in range(12):
        instance, _, best = case(crowded, seed)
        kept_before = len(kept)
        # Only the lists may give plans.
        monkeypatch.setattr(
            Point, "plan", lambda point, k=kept_before: plan(point) if len(kept) > k else None
        )
        if best < math.inf:
            result = run(context_of(instance, settings, cutoff=best + 0.1 * abs(best)))
            assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    assert len(kept) > 10
    assert set(kept) == {2 * keeps_branches}


def test_pairs_settle_routes_that_cross_at_a_station(seen):
    assert_solves(*case(mixed, 77), BRANCHING)
    assert seen["Together"]


@pytest.mark.parametrize("last_resort", ["arc_splits", "pair_splits"])
def test_routes_that_cross_at_a_station_of_another_type(last_resort, seen, monkeypatch):
    monkeypatch.setattr(branching, "TIERS", (branching.TIERS[0], (getattr(branching, last_resort),)))
    for seed in range(8):
        assert_solves(*case(through_a_station, seed), BRANCHING)
    assert seen[{"arc_splits": "ArcFlow", "pair_splits": "Together"}[last_resort]]


def test_branches_on_vehicles_and_visits(seen):
    for seed in range(40):
        assert_solves(*case(mixed, seed), BRANCHING)
        if seed >= 12 and {"Visits", Branched, Postponed} <= set(seen):
            return
    pytest.fail(f"only {set(seen)} were seen")


@pytest.mark.parametrize("tier", ["arc_splits", "pair_splits"])
def test_the_lower_tiers_branch_rightly_wherever_they_are_tried(tier, seen, monkeypatch):
    monkeypatch.setattr(branching, "TIERS", ((getattr(branching, tier),), *branching.TIERS))
    for seed in range(1, 12, 2):
        assert_solves(*case(mixed, seed), BRANCHING)
    assert seen[{"arc_splits": "ArcFlow", "pair_splits": "Together"}[tier]]


@pytest.mark.parametrize("kind", ["cutset_splits", "cluster_splits"])
def test_sets_branch_rightly_wherever_they_are_tried(kind, monkeypatch):
    offered, find = set(), getattr(branching, kind)

    def watched(node):
        splits = find(node)
        for split in splits:
            counts = type(split.quantity).count([split.quantity], node.point.routes, node.fleet)
            assert counts.combine(node.point.values)[0] == pytest.approx(split.value)
            offered.add((type(split.quantity).__name__, node.data.listed is None))
        return splits

    monkeypatch.setattr(branching, "TIERS", ((watched,), *branching.TIERS))
    settings = changed(BRANCHING, branching=ON_SETS)
    for seed, make in itertools.product(range(10), (crowded, mixed, roles)):
        assert_solves(*case(make, seed), settings)
        assert_solves(
            *case(make, seed), changed(settings, primal={"dives": True}, enumeration={"most_routes": 60})
        )
    quantities = ["InsideFlow", "FlowBetween"][: 1 + (kind == "cluster_splits")]
    assert offered == set(itertools.product(quantities, (True, False)))


def test_running_out_of_candidates_is_an_error_and_no_proof(monkeypatch):
    monkeypatch.setattr(branching, "TIERS", ())
    with pytest.raises(ppcg.SolverError, match="nothing is left to branch on"):
        run(context_of(through_a_station(2), BRANCHING))


@pytest.mark.parametrize("seed", range(4))
def test_a_whole_point_is_pinned_where_huge_costs_cancel(seed, seen):
    (own,) = crowded(6 * seed).vehicle_types
    best = case(crowded, 6 * seed)[2]
    shift = np.zeros(own.problem.num_nodes)
    shift[1:3] = 2.0**44, -(2.0**44)
    result = run(
        context_of(vrp.Instance([vrp.VehicleType(own.problem.replace(node_costs=shift), own.vehicles)]))
    )
    assert (result.status, result.cost) == (("optimal", best) if best < math.inf else ("infeasible", None))


@pytest.mark.property
@pytest.mark.parametrize("seed", range(16, 22))
def test_the_kernels_within_a_search(seed):
    settings = changed(BRANCHING, cuts={"robust": True, "non_robust": True}, pricing=NG_ROUTES)
    assert_solves(*case(crowded, seed), settings)


@pytest.mark.parametrize("seed", range(8))
def test_any_graph_at_any_size_of_costs(seed):
    for problem, _, error in fleets.variants(seed):
        best, result = fleets.integer_value(problem), vrp.solve(problem, threads=1)
        assert result.status == ("optimal" if best < math.inf else "infeasible")
        assert result.bound == pytest.approx(best, rel=1e-10, abs=10 * error)
        if result.routes is not None:
            fleets.assert_is_solution(problem, result.routes)


def test_a_full_fleet_gets_dives_beside_local_search(monkeypatch):
    dived, dive = [], dives.dive_from
    monkeypatch.setattr(dives, "dive_from", lambda *given: dived.append(dive(*given)))
    cost, load = np.random.default_rng(0).integers(1, 50, (7, 7)), [0, 2, 3, 4, 5, 5, 1]
    problem = ppcg.Problem.from_matrix(cost, 0, 0, [ppcg.Resource(node=load, limit=10)])
    for vehicles in (3, 2):
        instance = vrp.Instance([vrp.VehicleType(problem, vehicles)])
        routes = oracle.routes(instance)
        assert_solves(
            instance, routes, oracle.optimum(instance, routes), changed(primal={"first_packing_work": 0})
        )
        assert bool(dived) == (vehicles == 2)


def test_the_depots_of_other_types_are_no_cycle_for_ng_routes():
    load = ppcg.Resource(node=[0, 0, 0, 1, 1], limit=2)
    types = [vrp.VehicleType(ppcg.Problem.from_matrix(np.ones((5, 5)), v, v, [load])) for v in range(3)]
    assert context_of(vrp.Instance(types)).labeling.relax()


@pytest.mark.parametrize("make", [crowded, mixed, ruled, roles])
def test_each_step_of_the_early_and_the_smoothed_bounds(make, monkeypatch):
    """The search pauses after every round of pricing, and the history has each bound of the climb."""
    settings = changed(
        BRANCHING,
        pricing={"slice_work": 0, "routes_per_round": 1},
        early_bound={"wait": 0, "slice_work": 0, "smoothing_wait": 0, "smoothing_share": 3},
        cuts={"robust": True},
    )
    gains, climb = [], ClimbBound._climb

    def watched(self, node, *given):
        bound = node.bound
        climb(self, node, *given)
        gains.append(node.bound > bound)

    monkeypatch.setattr(ClimbBound, "_climb", watched)
    for seed in range(12):
        assert_solves(*case(make, seed), changed(settings, early_bound={"share": seed % 2}))
    assert any(gains)


def test_ng_sets_do_not_depend_on_the_order_of_the_types():
    def sets(types):
        store = context_of(vrp.Instance(types)).ng_sets
        store.start(3)
        return store.sets

    for types in (roles(seed).vehicle_types for seed in range(10)):
        assert sets(types) == sets(types[::-1])


def test_cuts_that_make_pricing_slow_are_taken_back(seen, monkeypatch):
    price = pricers.Pricers.price

    def slow_with_cuts(self, duals, allowed, effort, threshold, most, work=math.inf):
        if duals.charges().subset_rows:
            return Found.unproven(NO_ROUTES, 1)
        return price(self, duals, allowed, effort, threshold, most, work)

    monkeypatch.setattr(pricers.Pricers, "price", slow_with_cuts)
    for seed in range(8):
        assert_solves(*case(crowded, seed), SETTINGS["rank-1 cuts"][0])
    assert seen["taking back"]
