"""Where one pass of labeling does not end, branch-and-cut still gets its turns. No limit here should bind."""

import numpy as np
import pytest

import ppcg

pytestmark = pytest.mark.parametrize("threads", [1, 2])


def distances(rng, n):
    xy = rng.uniform(0, 100, (n, 2))
    return np.rint(np.linalg.norm(xy[:, None] - xy, axis=2))


def test_auto_proves_a_load_that_must_be_nearly_full(threads):
    rng = np.random.default_rng(2)
    distance, load = distances(rng, 20), rng.uniform(1, 10, 20)
    full = round(0.6 * load.sum())
    nearly_full = ppcg.Resource(node=load, limit=full, minimum=full - 1)
    problem = ppcg.Problem.from_matrix(distance, 0, 0, [nearly_full], -np.rint(rng.uniform(0, 30, 20)))
    result = ppcg.solve(problem, time_limit=100, threads=threads)
    assert (result.status, result.cost) == ("optimal", -1)


def test_a_pricer_proves_a_tour_through_all_nodes(threads):
    distance, visit_all = distances(np.random.default_rng(2), 32), ppcg.Resource(node=np.ones(32), minimum=32)
    problem = ppcg.Problem.from_matrix(distance, 0, 0, [visit_all])
    pricer, best = ppcg.Pricer(problem, threads=threads), ppcg.solve(problem, "branch_and_cut")
    found = pricer.price(np.full(32, 100), effort="exact", time_limit=100)
    assert (found.status, found.paths[0].cost, found.bound) == ("optimal", best.cost, best.cost - 3200)

    for threshold, exists in (best.cost - 0.5, False), (best.cost + 0.5, True):
        found = pricer.price({}, threshold=threshold, time_limit=100)
        assert (found.none_exists, bool(found.paths)) == (not exists, exists)

    first = best.path[:2]
    kept = ~np.isin(problem.arcs, first).all(axis=1)
    other = ppcg.solve(ppcg.Problem(32, problem.arcs[kept], problem.costs[kept], 0, 0, [visit_all]))
    master = {"threshold": np.inf, "forbidden_arcs": [first, first[::-1]], "fleet_dual": 7}
    found = pricer.price({}, effort="exact", time_limit=100, **master)
    assert (found.status, found.paths[0].reduced_cost) == ("optimal", other.cost - 7)
