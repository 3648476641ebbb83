import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ppcg
from ppcg._labeling import Engine

from .masters import check_calls, check_lists, random_master, reduced_cost
from .oracle import cost_of, feasible_paths, is_feasible, random_problem, random_tour


def ng_routes(problem, sets):
    """Every feasible ng-route of a tour problem whose load rules out endless walks."""
    load = problem.resources[0]

    def extend(node, arcs, remembered, used):
        for arc in np.flatnonzero(problem.arcs[:, 0] == node).tolist():
            head = int(problem.arcs[arc, 1])
            if head == problem.target:
                yield (*arcs, arc)
            elif head not in remembered and used + load.node[head] <= load.limit:
                kept = remembered & set(sets[head]) | {head}
                yield from extend(head, (*arcs, arc), kept, used + load.node[head])

    return [arcs for arcs in extend(problem.source, (), set(), 0) if is_feasible(problem, arcs)]


def costed(problem, paths=None):
    return {arcs: cost_of(problem, arcs) for arcs in (feasible_paths(problem) if paths is None else paths)}


@pytest.mark.property
def test_elementary_pricing_agrees_with_enumeration():
    rng = np.random.default_rng(0)
    problems = [random_problem(seed, max_nodes=7) for seed in range(100)]
    problems += [random_tour(seed, 7, windows=seed % 2) for seed in range(12)]
    assert sum(check_calls(ppcg.Pricer(p), costed(p), rng) for p in problems) > 150


@pytest.mark.property
def test_pricing_with_penalties_and_several_threads_agrees_with_enumeration():
    """Small problems reach neither by themselves."""
    rng = np.random.default_rng(2)
    for seed in range(50):
        problem = random_problem(seed, max_nodes=7) if seed % 2 else random_tour(seed, 6, windows=seed % 4)
        pricer = ppcg.Pricer(problem)
        pricer._engine = Engine(pricer._network, threads=2 + seed % 3, without=("patience", "heuristics"))
        check_calls(pricer, costed(problem), rng, calls=3)


@pytest.mark.property
def test_ng_pricing_agrees_with_enumeration():
    rng, cyclic = np.random.default_rng(1), 0
    for seed in range(40):
        tour = random_tour(seed, 6, windows=seed % 2)
        load = ppcg.Resource("load", node=[0, *rng.integers(3, 7, 5)], limit=19)
        problem = ppcg.Problem(6, tour.arcs, tour.costs, 0, 0, [load, *tour.resources[1:]], tour.node_costs)
        sets = [rng.choice(6, rng.integers(0, 5), replace=False).tolist() for _ in range(6)]
        routes = ng_routes(problem, sets)
        cyclic += len(routes) > len(feasible_paths(problem))
        check_calls(ppcg.Pricer(problem, ng_sets=sets), costed(problem, routes), rng, calls=3)
    assert cyclic > 20


class ListsElementaryPaths(ppcg.Pricer):
    def paths_below(self, **arguments):
        return super().paths_below(elementary=True, **arguments)


@pytest.mark.property
def test_a_pricer_of_ng_routes_lists_elementary_paths_on_request():
    rng = np.random.default_rng(5)
    for seed in range(30):
        problem = random_tour(seed, 7, windows=seed % 2)
        pricer, costs = ListsElementaryPaths(problem, ng_sets=1 + seed % 3), costed(problem)
        for _ in range(3):
            master = random_master(problem, rng)
            values = {arcs: reduced_cost(problem, arcs, cost, master) for arcs, cost in costs.items()}
            check_lists(pricer, costs, values, master, rng.choice([-1e-6, -8.0, 6.0]))


@pytest.mark.property
def test_ng_sets_that_grow_and_shrink_in_place_agree_with_enumeration():
    rng = np.random.default_rng(3)
    for seed in range(15):
        tour = random_tour(seed, 6, windows=seed % 2)
        load = ppcg.Resource("load", node=[0, *rng.integers(3, 7, 5)], limit=19)
        problem = ppcg.Problem(6, tour.arcs, tour.costs, 0, 0, [load, *tour.resources[1:]], tour.node_costs)
        pricer = ppcg.Pricer(problem, ng_sets=2, time_limit=0 if seed % 3 == 0 else None)
        for size in (2, 6, 0, 4, 1):
            sets = [rng.choice(6, size, replace=False).tolist() for _ in range(6)]
            pricer.set_ng_sets(sets)
            pricer.price(rng.uniform(0, 200, 6), effort="exact")  # so that it learns cycles
            check_calls(pricer, costed(problem, ng_routes(problem, sets)), rng, calls=1)
        assert pickle.loads(pickle.dumps(pricer)).__getstate__()["settings"]["ng_sets"] == sets
    with pytest.raises(ppcg.InputError, match="build it with ng_sets"):
        ppcg.Pricer(problem).set_ng_sets(sets)


@pytest.mark.property
def test_a_number_of_neighbours_takes_the_cheapest_arcs_either_way():
    rng = np.random.default_rng(4)
    for size in [*range(1, 11)] * 5:
        arcs, costs, target = rng.integers(0, 8, (50, 2)), rng.integers(-3, 4, 50), rng.integers(2)
        problem = ppcg.Problem(8, arcs, costs, 0, target, [ppcg.Resource(node=np.ones(8), limit=5)])
        nearest = [{v: None} for v in range(8)]
        for tail, head in arcs[np.argsort(costs, kind="stable")].tolist():
            if {tail, head}.isdisjoint({0, target}):
                nearest[tail][head] = nearest[head][tail] = None
        sets = ppcg.Pricer(problem, ng_sets=size).__getstate__()["settings"]["ng_sets"]
        assert sets == [list(members)[:size] for members in nearest]


@pytest.fixture
def triangle():
    cost = [[0, 5, 5], [5, 0, 1], [5, 1, 0]]
    return ppcg.Problem.from_matrix(cost, 0, 0, [ppcg.Resource("load", node=[0, 1, 1], limit=3)])


def test_ng_columns_report_visit_counts(triangle):
    best = ppcg.Pricer(triangle, ng_sets=1).price([0, 9, 8], effort="exact").paths[0]
    assert (best.nodes, best.visits, best.reduced_cost) == ([0, 1, 2, 1, 0], {0: 1, 1: 2, 2: 1}, -14)
    assert ppcg.Pricer(triangle, ng_sets=2).price([0, 9, 8], effort="exact").bound == -6


def test_arcs_and_nodes_go_by_pairs_and_labels(triangle):
    labelled = ppcg.Problem(3, triangle.arcs, triangle.costs, 0, 0, node_labels=["depot", "a", "b"])
    pricer = ppcg.Pricer(labelled)
    found = pricer.k_best({"a": 9, "b": 8}, 9, forced_arcs=[("a", "b")])
    assert [path.nodes for path in found.paths] == [["depot", "a", "b", "depot"]]
    bonus = np.zeros((3, 3))
    bonus[2, 1] = 4
    found = pricer.price({"a": 9, "b": 8}, arc_duals=bonus, forbidden_arcs={("a", "b")})
    assert (found.paths[0].nodes, found.paths[0].reduced_cost) == (["depot", "b", "a", "depot"], -10)


def test_weights_go_by_order_or_by_node(triangle):
    for nodes, weights in ([2, 1], [3, 1]), ({1, 2}, {2: 3, 1: 1}):
        row = ppcg.SubsetRow(nodes, -1, weights=weights, divisor=3)
        found = ppcg.Pricer(triangle).paths_below([0, 20, 20], 0, one_per_set=True, subset_rows=[row])
        costs = {tuple(sorted(path.visits)): path.reduced_cost for path in found.paths}
        assert costs == {(0, 1, 2): -28, (0, 1): -10, (0, 2): -9}


def test_a_memory_on_arcs_has_a_direction_and_may_change_between_calls():
    load = ppcg.Resource(node=[0, 1, 1, 1], limit=3)
    pricer = ppcg.Pricer(ppcg.Problem.from_matrix(np.zeros((4, 4)), 0, 0, [load], node_labels=list("dabc")))

    def charged(row):
        paths = pricer.paths_below({}, math.inf, subset_rows=[row]).paths
        return {"".join(path.nodes[1:-1]) for path in paths if path.reduced_cost}

    side_by_side, turn = {"ac", "ca", "acb", "cab", "bac", "bca"}, ["b", "c"]
    assert charged(ppcg.SubsetRow(("a", "c"), -1, memory_arcs=())) == side_by_side
    row = ppcg.SubsetRow(("a", "c"), -1, memory_arcs=(("a", "b"), turn))
    assert charged(row) == side_by_side | {"abc"}
    turn.reverse()
    assert charged(row) == side_by_side


def test_arc_fixing_proves_most_of_what_there_is_to_prove():
    useless = proven = 0
    for seed in range(10):
        pricer, duals = ppcg.Pricer(random_tour(seed, 14, windows=seed % 2)), np.zeros(14)
        gap = pricer.k_best(duals, 1).bound + 15
        used = {arc for path in pricer.paths_below(duals, gap).paths for arc in path.arcs}
        useless += pricer.problem.num_arcs - len(used)
        proven += len(pricer.useless_arcs(duals, gap))
        assert used.isdisjoint(pricer.useless_arcs(duals, gap, time_limit=0))
    assert 0.98 * useless < proven <= useless


def test_the_orders_of_a_set_are_merged_and_not_listed():
    """There are 14! paths through all the nodes."""
    pricer = ppcg.Pricer(ppcg.Problem.from_matrix(np.ones((15, 15)), 0, 0))
    found = pricer.paths_below(np.full(15, 2.0), -13.5, one_per_set=True)
    assert [path.reduced_cost for path in found.paths] == [-15] + [-14] * 14


def test_stop_ends_a_long_call():
    pricer = ppcg.Pricer(ppcg.Problem.from_matrix(np.ones((40, 40)), 0, 0))
    for one_per_set in False, True:
        found = pricer.paths_below(np.zeros(40), 30, 10**9, one_per_set=one_per_set, stop=lambda: True)
        assert found.status == "interrupted"


def test_a_call_out_of_time_is_no_proof(triangle):
    pricer = ppcg.Pricer(triangle)
    for call in (pricer.price, lambda duals, **more: pricer.paths_below(duals, 0, **more)):
        found = call([0, 0, 0], time_limit=0)
        assert (found.status, found.none_exists, found.bound) == ("time_limit", False, -math.inf)
        assert call([0, 0, 0]).none_exists


def test_pickled_pricers_keep_what_they_learned_and_share_nothing():
    pricer, duals = ppcg.Pricer(random_tour(5, 30), threads=1), np.full(30, 3.0)
    best = pricer.price(duals, effort="exact").bound
    copies = [pickle.loads(pickle.dumps(pricer)) for _ in range(4)]
    assert any(pricer.__getstate__()["learned"])
    assert copies[0].__getstate__()["learned"] == pricer.__getstate__()["learned"]
    with ThreadPoolExecutor(4) as executor:
        bounds = list(executor.map(lambda p: p.price(duals, effort="exact").bound, copies + [pricer] * 4))
    assert bounds == pytest.approx([best] * 8)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"duals": [1, 2]}, "duals must have shape"),
        ({"duals": [1, 2, math.nan]}, "NaN"),
        ({"max_paths": 0}, "max_paths"),
        ({"effort": "hard"}, "unknown effort"),
        ({"fleet_dual": math.inf}, "fleet_dual"),
        ({"arc_duals": np.zeros((2, 2))}, "arc_duals"),
        ({"forbidden_arcs": [6]}, "arc 6"),
        ({"forced_arcs": [(1, 1)]}, "no arc"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], 3.0)]}, "at most zero"),
        ({"subset_rows": [ppcg.SubsetRow([0, 1, 2], -3.0)]}, "source"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, weights=[1])]}, "1 weights for 2 nodes"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, weights=[1, -1])]}, "weights"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, weights=[1, 0.5])]}, "weights"),
        ({"subset_rows": [ppcg.SubsetRow({1, 2}, -3.0, weights=[1, 2])]}, "no order"),
        ({"subset_rows": [ppcg.SubsetRow([1, 1], -3.0, weights=[1, 2])]}, "twice"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, weights={1: 1})]}, "not those of the row"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, divisor=0)]}, "divisor"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, memory_arcs=3)]}, "memory_arcs must be a collection"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, memory_arcs=[1, 2])]}, "tail, head"),
        ({"subset_rows": [ppcg.SubsetRow([1, 2], -3.0, memory_arcs=[(1, 9)])]}, "memory_arcs"),
        ({"together": [(1, 1)]}, "two different nodes"),
        ({"together": (1, 2)}, r"together\[0\]"),
        ({"apart": [(0, 1)]}, "source"),
        ({"apart": [(1, 3)]}, "node 3"),
        ({"farkas": "yes"}, "farkas"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_arguments_name_their_cause(triangle, arguments, cause):
    with pytest.raises(ppcg.InputError, match=cause):
        ppcg.Pricer(triangle).price(**{"duals": [0, 0, 0], **arguments})


def test_a_misspelt_decision_is_not_dropped(triangle):
    with pytest.raises(TypeError, match="forbiden_arcs"):
        ppcg.Pricer(triangle).k_best([0, 0, 0], 1, forbiden_arcs=[0])


def test_ng_routes_that_could_circle_for_ever_are_refused(triangle):
    with pytest.raises(ppcg.InputError, match="every cycle"):
        ppcg.Pricer(ppcg.Problem(3, triangle.arcs, triangle.costs, 0, 0), ng_sets=1)


def test_repeat_calls_keep_returning_many_columns():
    pricer = ppcg.Pricer(random_tour(0, 20))
    assert [len(pricer.price(np.full(20, 5.0), 30).paths) for _ in range(3)] == [30] * 3


@pytest.mark.parametrize("seed", range(6))
def test_a_symmetric_problem_is_labeled_one_way_whatever_edges_are_closed(seed):
    """Also those at the depot, by which the nodes' shares of the costs are most easily told."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 50, (16, 2))
    distance, duals = np.linalg.norm(points[:, None] - points, axis=2), rng.uniform(5, 40, 16)
    load = ppcg.Resource("load", node=np.append(0, rng.integers(1, 6, 15)), limit=24)
    problem = ppcg.Problem.from_matrix(distance, 0, 0, [load])
    edges = [(0, v) for v in range(1, 10)] + [tuple(rng.choice(16, 2, replace=False)) for _ in range(30)]
    closed = [arc for u, v in edges for arc in ((u, v), (v, u))]
    alike, tilted = ppcg.Pricer(problem, threads=1), ppcg.Pricer(problem, threads=1)
    best = alike.price(duals, 1, effort="exact", forbidden_arcs=closed).paths[0]
    tilt = 1e-5 * rng.random((16, 16))
    other = tilted.price(duals, 1, effort="exact", forbidden_arcs=closed, arc_duals=tilt).paths[0]
    assert best.reduced_cost == pytest.approx(other.reduced_cost, abs=2e-4)
    assert alike.labels < 0.8 * tilted.labels
