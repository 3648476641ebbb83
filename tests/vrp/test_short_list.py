"""Dives on a short list, against enumeration."""

import math

import numpy as np
import pytest

from ppcg.bcp._sparse import Sparse
from ppcg.vrp.master.routes import Routes
from ppcg.vrp.pricing.price import PriceExactly
from ppcg.vrp.primal.partitioning import Dives, Partitioning
from ppcg.vrp.primal.short_list import search_short_list
from ppcg.vrp.search.active import ActiveNode
from ppcg.vrp.search.budget import Budget
from ppcg.vrp.search.node import Node

from .mixed import crowded, mixed
from .roles import roles
from .searches import case, context_of

pytestmark = pytest.mark.property


def random_partitioning(rng, size, count):
    """With a last row that limits the number of columns."""
    table = np.column_stack([rng.random((count, size)) < 3 / size, np.ones(count, bool)])
    table = table[table[:, :size].any(axis=1)]
    columns = Sparse.from_entries(*np.nonzero(table), np.ones(table.sum()), *table.shape)
    costs, ones = rng.integers(-2, 6, len(table)) + 5.0 * table.sum(axis=1), np.ones(size)
    limits = np.append(ones, rng.integers(0, 5)), np.append(ones, rng.integers(4, 7))
    return table, Partitioning(columns, costs, *limits, size, np.full(size + 1, 1e3))


def cheapest(table, problem, totals):
    if totals[: problem.size].all():
        return 0 if problem.lower[-1] <= totals[-1] else math.inf
    fits = table[:, totals.argmin()] & (totals + table <= problem.upper).all(axis=1)
    costs = (problem.costs[k] + cheapest(table, problem, totals + table[k]) for k in np.flatnonzero(fits))
    return min(costs, default=math.inf)


def test_dives_give_only_solutions_that_beat_the_cutoff_and_in_the_end_the_best():
    reached = []
    for seed in range(40):
        table, problem = random_partitioning(np.random.default_rng(seed), 10, 70)
        costs = [math.inf]
        for columns in Dives(problem, lambda own=costs: own[-1] - 0.5, Budget(), 5).solutions(problem.costs):
            totals = table[columns].sum(axis=0)
            assert (problem.lower <= totals).all()
            assert (totals <= problem.upper).all()
            assert problem.costs[columns].sum() < costs[-1]
            costs.append(problem.costs[columns].sum())
        if (best := cheapest(table, problem, np.zeros(11))) < math.inf:
            reached.append(costs[-1] == best)
    assert sum(reached) == len(reached) > 25


def test_dives_keep_to_their_work_within_a_long_solve():
    _, problem = random_partitioning(np.random.default_rng(0), 1500, 9000)
    budget = Budget()
    assert not list(Dives(problem, lambda: math.inf, budget, 0.02).solutions(problem.costs))
    assert 0.02 < budget.work < 0.15


@pytest.mark.parametrize("make", [crowded, mixed, roles])
def test_a_short_list_of_all_routes_nearly_always_gives_the_optimum(make):
    reached = []
    for instance, routes, best in (case(make, seed) for seed in range(12)):
        if best == math.inf:
            continue
        context = context_of(instance)
        fleet, node, price = context.fleet, ActiveNode(Node(), context), PriceExactly()
        context.pool.add(Routes.of(fleet, (fleet.route(number, list(arcs)) for number, arcs in routes)))
        while not (node.is_done or (node.is_solved and node.point.is_proven)):
            price(node)
        if context.incumbent.routes is None:
            search_short_list(node, 1)
            reached.append(context.incumbent.cost == pytest.approx(best))
    assert sum(reached) >= max(0.8 * len(reached), 1)
