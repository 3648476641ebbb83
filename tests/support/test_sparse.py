"""Every SciPy sparse format means what its owner meant, or is refused with the way out."""

import numpy as np
import pytest
from scipy import sparse

import ppcg
from ppcg import Problem, Resource

from ..samples import content_of

FORMATS = ("coo", "csr", "csc", "lil", "dok", "bsr", "dia")
KINDS = [getattr(sparse, f"{name}_{family}") for name in FORMATS for family in ("array", "matrix")]
FULL = 7 - 7 * np.eye(6)


@pytest.mark.parametrize("kind", KINDS)
def test_entries_are_arcs_consumptions_and_duals(kind):
    cost, fuel = np.array([[3, 4, 5], [0, 0, 1], [0, 0, 0]]), np.array([[0, 2, 0], [0, 0, 3], [9, 0, 0]])
    problem = Problem.from_matrix(kind(cost), 0, 2, [Resource(arc=kind(fuel)), Resource(arc=fuel)])
    assert (problem.arcs.tolist(), problem.costs.tolist()) == ([[0, 1], [0, 2], [1, 2]], [4, 5, 1])
    assert [resource.arc.tolist() for resource in problem.resources] == [[2, 0, 3]] * 2
    dense = Problem.from_matrix(np.where(cost, cost, np.inf), 0, 2, [Resource(arc=kind(fuel))] * 2)
    assert content_of(dense) == content_of(problem)
    found = ppcg.Pricer(problem).k_best([0, 0, 0], 2, arc_duals=kind(fuel))
    assert [path.reduced_cost for path in found.paths] == [0, 5]


@pytest.mark.parametrize("name", ["coo", "csr", "csc", "lil", "dok"])
def test_a_stored_zero_is_an_arc(name):
    cost = sparse.coo_array(([5, 0, 1], ([0, 0, 1], [2, 1, 2])), shape=(3, 3)).asformat(name)
    assert Problem.from_matrix(cost, 0, 2).costs.tolist() == [0, 5, 1]


@pytest.mark.parametrize("kind", [sparse.bsr_array, sparse.bsr_matrix, sparse.dia_array, sparse.dia_matrix])
def test_padding_is_no_free_arc(kind):
    dense = FULL.copy()
    assert Problem.from_matrix(kind(dense), 0, 5).num_arcs == 30
    dense[0, 5] = dense[1, 2] = 0
    with pytest.raises(ppcg.InputError, match=r"padding.*eliminate_zeros"):
        Problem.from_matrix(kind(dense), 0, 5)
    cost = kind(dense).tocsr()
    cost.eliminate_zeros()
    assert ppcg.solve(Problem.from_matrix(cost, 0, 5)).cost == 14


@pytest.mark.parametrize(
    "make",
    [
        lambda: sparse.coo_array(([3.0, 4.0], ([0, 0], [1, 1])), shape=(2, 2)),
        lambda: sparse.csr_matrix(([3.0, 4.0], [1, 1], [0, 2, 2]), shape=(2, 2)),
        lambda: sparse.csc_array(([3.0, 4.0], [0, 0], [0, 0, 2]), shape=(2, 2)),
        lambda: sparse.bsr_array(([[[3.0]], [[4.0]]], [1, 1], [0, 2, 2]), shape=(2, 2)),
    ],
)
def test_repeated_entries_are_not_added_unasked(make):
    twice, once = make(), [[0, 1], [np.inf, 0]]
    for attempt in (
        lambda: Problem.from_matrix(twice, 0, 1),
        lambda: Problem.from_matrix(once, 0, 1, [Resource(arc=twice)]),
        lambda: ppcg.Pricer(Problem.from_matrix(once, 0, 1)).price([0, 0], arc_duals=twice),
    ):
        with pytest.raises(ppcg.InputError, match=r"\(0, 1\) more than once.*sum_duplicates"):
            attempt()
    twice.sum_duplicates()
    assert Problem.from_matrix(twice, 0, 1).costs.tolist() == [7]


def test_a_large_graph_is_never_made_dense():
    n = 100_000
    chain = sparse.diags_array(np.arange(1.0, n), offsets=1)
    assert Problem.from_matrix(chain, 0, n - 1, [Resource(arc=chain)]).resources[0].arc[-1] == n - 1


def test_misuse_is_named():
    with pytest.raises(ppcg.InputError, match=r"matrix of shape \(6, 6\)"):
        Problem.from_matrix(FULL, 0, 2, [Resource(arc=sparse.eye_array(5))])
    with pytest.raises(ppcg.InputError, match=r"node_costs cannot be sparse.*toarray"):
        Problem.from_matrix(FULL, 0, 2, node_costs=sparse.coo_array(np.ones(6)))
    with pytest.raises(ppcg.InputError, match=r"cost\[0, 1\] is NaN"):
        Problem.from_matrix(sparse.csr_array([[0, np.nan], [0, 0]]), 0, 1)
