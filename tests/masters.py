"""Random duals and decisions, and the check of a `Pricer`'s calls against enumeration."""

import itertools
import math
from functools import partial

import numpy as np
import pytest

import ppcg

from .oracle import nodes_of, visits_of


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
        on_arcs, both_ways = rng.choice([0, 0.5, 1]), rng.random() < 0.6
        master["subset_rows"] = [
            with_memory_arcs(row, inner, both_ways, rng) if rng.random() < on_arcs else row
            for row in master["subset_rows"]
        ]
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


def with_memory_arcs(row, inner, both_ways, rng):
    """Few members, so that most arcs keep nothing unless they are listed. Tuples are read only once."""
    count = rng.integers(2, 4)
    arcs = [pair for pair in itertools.permutations(inner, 2) if rng.random() < 0.3]
    arcs += [pair[::-1] for pair in arcs if both_ways]
    nodes, memory = tuple(row.nodes[:count]), row.memory and tuple(row.memory[:1])
    weights = row.weights and tuple(row.weights[:count])
    return ppcg.SubsetRow(nodes, row.dual, memory, weights, row.divisor, memory_arcs=tuple(arcs))


def keeps_remainder(row, tail, head):
    if row.memory is None and row.memory_arcs is None:
        return True
    return {tail, head} <= {*row.nodes, *(row.memory or ())} or (tail, head) in (row.memory_arcs or ())


def reduced_cost(problem, arcs, cost, master):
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
    total = 0 if master["farkas"] else cost
    total -= master["duals"][visits_of(problem, arcs)].sum()
    total -= master.get("fleet_dual", 0)
    if "arc_duals" in master:
        total -= master["arc_duals"][list(arcs)].sum()
    for row in master.get("subset_rows", ()):
        weights, remainder = dict(zip(row.nodes, row.weights or itertools.repeat(1), strict=False)), 0
        for tail, head in itertools.pairwise(nodes):
            kept = remainder if remainder and keeps_remainder(row, tail, head) else 0
            times, remainder = divmod(kept + weights.get(head, 0), row.divisor)
            total -= row.dual * times
    return total


def checked_costs(problem, true_costs, values, found):
    assert len({tuple(path.arcs) for path in found.paths}) == len(found.paths)
    assert found.bound <= min(values.values(), default=math.inf) + 1e-9
    for path in found.paths:
        assert path.nodes == nodes_of(problem, path.arcs)
        assert abs(path.reduced_cost - values[tuple(path.arcs)]) < 1e-9
        assert abs(path.cost - true_costs[tuple(path.arcs)]) < 1e-9
    costs = [path.reduced_cost for path in found.paths]
    assert costs == sorted(costs)
    return costs


def in_order(nodes):
    return tuple(sorted(nodes))


def check_lists(pricer, true_costs, values, master, threshold, set_of=in_order):
    problem, paths = pricer.problem, list(true_costs)
    costs_of = partial(checked_costs, problem, true_costs, values)
    below = [value for value in sorted(values.values()) if value < threshold]
    listed = pricer.paths_below(gap=threshold, max_paths=12, **master)
    assert costs_of(listed) == pytest.approx(below[:12])
    assert listed.status == ("optimal" if len(below) <= 12 else "path_limit")
    table = pricer.paths_below(gap=threshold, max_paths=12, as_arrays=True, **master)
    in_table = [tuple(table.arcs[first:end].tolist()) for first, end in itertools.pairwise(table.starts)]
    assert (table.status, len(table), len(set(in_table))) == (listed.status, *[len(listed.paths)] * 2)
    assert table.reduced_costs.tolist() == pytest.approx(below[:12])
    assert table.reduced_costs.tolist() == pytest.approx([values[arcs] for arcs in in_table])
    assert table.costs.tolist() == pytest.approx([true_costs[arcs] for arcs in in_table])

    by_set = {}
    for arcs in sorted((arcs for arcs in paths if values[arcs] < threshold), key=values.get):
        by_set.setdefault(set_of(nodes_of(problem, arcs)), values[arcs])
    listed = pricer.paths_below(gap=threshold, max_paths=8, one_per_set=True, **master)
    assert costs_of(listed) == pytest.approx(list(by_set.values())[:8])
    assert len({set_of(path.nodes) for path in listed.paths}) == len(listed.paths)
    assert listed.status == ("optimal" if len(by_set) <= 8 else "path_limit")

    own_costs = {}
    for arcs in sorted((arcs for arcs in paths if values[arcs] < threshold), key=true_costs.get):
        own_costs.setdefault(set_of(nodes_of(problem, arcs)), true_costs[arcs])
    if not master["farkas"]:
        listed = pricer.paths_below(gap=threshold, max_paths=8, one_per_set="cost", **master)
        assert len(costs_of(listed)) == min(len(own_costs), 8)
        assert listed.status == ("optimal" if len(own_costs) <= 8 else "path_limit")
        if listed.status == "optimal":
            assert {set_of(p.nodes): p.cost for p in listed.paths} == pytest.approx(own_costs)
        check_tallies(pricer, true_costs, values, master, threshold, set_of)


def check_tallies(pricer, true_costs, values, master, threshold, set_of):
    problem, cheapest = pricer.problem, {}
    tallies = np.random.default_rng(len(true_costs)).choice([0, 0, 0, 1, -1, 2**50], problem.num_arcs)

    def kind(arcs):
        return set_of(nodes_of(problem, arcs)), tallies[list(arcs)].sum()

    for arcs in sorted((arcs for arcs in true_costs if values[arcs] < threshold), key=true_costs.get):
        cheapest.setdefault(kind(arcs), true_costs[arcs])
    listed = pricer.paths_below(gap=threshold, max_paths=60, one_per_set="cost", tallies=tallies, **master)
    assert listed.status == ("optimal" if len(cheapest) <= 60 else "path_limit")
    if listed.status == "optimal":
        assert {kind(path.arcs): path.cost for path in listed.paths} == pytest.approx(cheapest)


def check_calls(pricer, true_costs, rng, calls=5, set_of=in_order):
    """Several calls on one pricer, so that stale state shows. Returns how many found a path.

    `true_costs` has every feasible path, by its arcs.
    """
    problem, fruitful = pricer.problem, 0
    paths = list(true_costs)
    for _ in range(calls):
        master = random_master(problem, rng)
        values = {arcs: reduced_cost(problem, arcs, true_costs[arcs], master) for arcs in paths}
        ranked = sorted(value for value in values.values() if value < math.inf)
        best, threshold = min(ranked, default=math.inf), rng.choice([-1e-6, -8.0, 6.0])
        costs_of = partial(checked_costs, problem, true_costs, values)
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

        check_lists(pricer, true_costs, values, master, threshold, set_of)
        assert costs_of(pricer.k_best(k=7, **master)) == pytest.approx(ranked[:7])

        used = {arc for arcs in paths if values[arcs] < threshold for arc in arcs}
        useless = pricer.useless_arcs(gap=threshold, **master)
        assert used.isdisjoint(useless)
        assert used or len(useless) == problem.num_arcs
    return fruitful
