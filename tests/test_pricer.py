import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ppcg
from ppcg._labeling import Engine

from .oracle import cost_of, feasible_paths, is_feasible, nodes_of, random_problem, random_tour, visits_of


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


def random_master(problem, rng):
    """Duals and decisions as a branch-cut-and-price code might pass them."""
    n, m = problem.num_nodes, problem.num_arcs
    inner = [v for v in range(n) if v not in (problem.source, problem.target)]
    master = {"duals": rng.normal(2, 5, n)}
    if rng.random() < 0.5:
        master["fleet_dual"] = rng.normal(0, 5)
    if rng.random() < 0.4:
        master["arc_duals"] = rng.normal(0, 2, m)
    for decision in ("forbidden_arcs", "forced_arcs"):
        if m and rng.random() < 0.3:
            master[decision] = rng.choice(m, 2).tolist()
    if len(inner) >= 3 and rng.random() < 0.6:
        count, share = rng.choice([1, 3, 6, 70]), rng.choice([0, 0.5, 1])
        master["subset_rows"] = [random_row(inner, count, rng.random() < share, rng) for _ in range(count)]
    for decision in ("together", "apart"):
        if len(inner) >= 2 and rng.random() < 0.25:
            pairs = [rng.choice(inner, 2, replace=False).tolist() for _ in range(rng.integers(1, 3))]
            master[decision] = pairs[:1] * rng.choice([0, 70]) + pairs  # more than one word holds
    master["farkas"] = rng.random() < 0.15
    return master


def random_row(inner, count, is_weighted, rng):
    nodes = rng.choice(inner, rng.integers(3, len(inner) + 1), replace=False).tolist()
    memory = rng.choice(inner, 2).tolist() if rng.random() < 0.5 else None
    dual = -rng.uniform(0, 9) / (1 + count // 8)
    if not is_weighted:
        return ppcg.SubsetRow(nodes, dual, memory)
    divisor = int(rng.choice([1, 2, 3, 3, 4, 5, 8, 1000]))
    return ppcg.SubsetRow(nodes, dual, memory, rng.integers(0, divisor + 2, len(nodes)).tolist(), divisor)


def reduced_cost(problem, arcs, master):
    nodes = nodes_of(problem, arcs)
    if set(arcs) & set(master.get("forbidden_arcs", ())):
        return math.inf
    forced = master.get("forced_arcs", ())
    for arc, other in itertools.product(arcs, forced):
        (tail, head), (forced_tail, forced_head) = problem.arcs[arc], problem.arcs[other]
        meets = tail == forced_tail != problem.source or head == forced_head != problem.target
        if meets and (arc not in forced or (tail, head) != (forced_tail, forced_head)):
            return math.inf
    if any((u in nodes) != (v in nodes) for u, v in master.get("together", ())):
        return math.inf
    if any(u in nodes and v in nodes for u, v in master.get("apart", ())):
        return math.inf
    total = 0 if master["farkas"] else cost_of(problem, arcs)
    total -= master["duals"][visits_of(problem, arcs)].sum()
    total -= master.get("fleet_dual", 0)
    if "arc_duals" in master:
        total -= master["arc_duals"][list(arcs)].sum()
    for row in master.get("subset_rows", ()):
        weights, remainder = dict(zip(row.nodes, row.weights or itertools.repeat(1), strict=False)), 0
        for node in nodes:
            if node in weights:
                times, remainder = divmod(remainder + weights[node], row.divisor)
                total -= row.dual * times
            elif row.memory is not None and node not in row.memory:
                remainder = 0
    return total


def check_calls(pricer, paths, rng, calls=5):
    """Several calls on one pricer, so that stale state shows. Returns how many found a path."""
    problem, fruitful = pricer.problem, 0
    for _ in range(calls):
        master = random_master(problem, rng)
        values = {arcs: reduced_cost(problem, arcs, master) for arcs in paths}
        ranked = sorted(value for value in values.values() if value < math.inf)
        best, threshold = min(ranked, default=math.inf), rng.choice([-1e-6, -8.0, 6.0])

        def costs_of(found, values=values, best=best):
            assert len({tuple(path.arcs) for path in found.paths}) == len(found.paths)
            assert found.bound <= best + 1e-9
            for path in found.paths:
                assert path.nodes == nodes_of(problem, path.arcs)
                assert abs(path.reduced_cost - values[tuple(path.arcs)]) < 1e-9
                assert abs(path.cost - cost_of(problem, path.arcs)) < 1e-9
            costs = [path.reduced_cost for path in found.paths]
            assert costs == sorted(costs)
            return costs

        for effort in rng.permutation(["auto", "exact", "heuristic"]):
            found = pricer.price(max_paths=3, effort=effort, threshold=threshold, **master)
            costs = costs_of(found)
            assert len(costs) <= 3 and all(cost < threshold for cost in costs)
            if effort == "heuristic":
                assert not found.none_exists
            else:
                assert found.none_exists == (best >= threshold) == (not costs)
            if effort == "exact" or found.status == "optimal":
                assert found.status == "optimal"
                assert found.bound == pytest.approx(min(best, threshold))
        fruitful += best < threshold

        below = [value for value in ranked if value < threshold]
        listed = pricer.paths_below(gap=threshold, max_paths=12, **master)
        assert costs_of(listed) == pytest.approx(below[:12])
        assert listed.status == ("optimal" if len(below) <= 12 else "path_limit")
        assert costs_of(pricer.k_best(k=7, **master)) == pytest.approx(ranked[:7])

        by_set = {}
        for arcs in sorted((arcs for arcs in paths if values[arcs] < threshold), key=values.get):
            by_set.setdefault(tuple(sorted(nodes_of(problem, arcs))), values[arcs])
        listed = pricer.paths_below(gap=threshold, max_paths=8, one_per_set=True, **master)
        assert costs_of(listed) == pytest.approx(list(by_set.values())[:8])
        assert len({tuple(sorted(path.nodes)) for path in listed.paths}) == len(listed.paths)
        assert listed.status == ("optimal" if len(by_set) <= 8 else "path_limit")

        used = {arc for arcs in paths if values[arcs] < threshold for arc in arcs}
        useless = pricer.useless_arcs(gap=threshold, **master)
        assert used.isdisjoint(useless)
        assert used or len(useless) == problem.num_arcs
    return fruitful


@pytest.mark.property
def test_elementary_pricing_agrees_with_enumeration():
    rng = np.random.default_rng(0)
    problems = [random_problem(seed, max_nodes=7) for seed in range(150)]
    problems += [random_tour(seed, 7, windows=seed % 2) for seed in range(30)]
    assert sum(check_calls(ppcg.Pricer(p), feasible_paths(p), rng) for p in problems) > 300


@pytest.mark.property
def test_pricing_with_penalties_and_two_threads_agrees_with_enumeration():
    """Small problems reach neither by themselves."""
    rng = np.random.default_rng(2)
    for seed in range(70):
        problem = random_problem(seed, max_nodes=7) if seed % 2 else random_tour(seed, 6, windows=seed % 4)
        pricer = ppcg.Pricer(problem)
        pricer._engine = Engine(pricer._network, threads=2, without=("patience", "heuristics"))
        check_calls(pricer, feasible_paths(problem), rng, calls=3)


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
        check_calls(ppcg.Pricer(problem, ng_sets=sets), routes, rng, calls=3)
    assert cyclic > 20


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


def test_arc_fixing_proves_most_of_what_there_is_to_prove():
    useless = proven = 0
    for seed in range(10):
        pricer, duals = ppcg.Pricer(random_tour(seed, 14, windows=seed % 2)), np.zeros(14)
        gap = pricer.k_best(duals, 1).bound + 15
        used = {arc for path in pricer.paths_below(duals, gap).paths for arc in path.arcs}
        useless += pricer.problem.num_arcs - len(used)
        proven += len(pricer.useless_arcs(duals, gap))
        assert used.isdisjoint(pricer.useless_arcs(duals, gap, time_limit=0))
    assert 0.9 * useless < proven <= useless


def test_the_orders_of_a_set_are_merged_and_not_listed():
    """There are 14! paths through all the nodes."""
    pricer = ppcg.Pricer(ppcg.Problem.from_matrix(np.ones((15, 15)), 0, 0))
    found = pricer.paths_below(np.full(15, 2.0), -13.5, one_per_set=True)
    assert [path.reduced_cost for path in found.paths] == [-15] + [-14] * 14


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
