import itertools

import numpy as np
import pytest

from ppcg._sep import MinCut, heavy_triples
from ppcg.bcp._sparse import Sparse
from ppcg.methods.links._incidence import Incidence
from ppcg.methods.links._sets import odd_handles, thin_necks

NODES = 9
EVERY_SET = np.array([(False, *flags) for flags in itertools.product([False, True], repeat=NODES - 1)])[1:]


def mixed_cycles(rng):
    """Tails, heads, flows and visits of a few cycles, of which not all pass node 0."""
    flow = np.zeros((NODES, NODES))
    for weight in rng.dirichlet(np.ones(rng.integers(1, 4))):
        for cycle in np.split(rng.permutation(NODES), [rng.integers(3, NODES)]):
            if len(cycle) > 2:
                flow[cycle, np.roll(cycle, 1)] += weight
    tails, heads = np.array(np.triu(flow + flow.T).nonzero(), np.int32)
    return tails.copy(), heads.copy(), (flow + flow.T)[tails, heads], flow.sum(axis=1)


def test_the_most_violated_subtour_is_found():
    violated = 0
    for seed in range(200):
        tails, heads, flow, visited = mixed_cycles(np.random.default_rng(seed))
        anchors = (1 + np.argsort(-visited[1:])).astype(np.int32)
        sets, across, inside = thin_necks(tails, heads, flow, 2 * visited - 1e-6, anchors, 0, 3)
        assert across == pytest.approx((sets[:, tails] ^ sets[:, heads]) @ flow)
        assert sets[np.arange(len(sets)), inside].all() and not sets[:, 0].any()
        most = (
            2 * (EVERY_SET * visited).max(axis=1) - (EVERY_SET[:, tails] ^ EVERY_SET[:, heads]) @ flow
        ).max()
        assert (2 * visited[inside] - across).max(initial=0) == pytest.approx(max(most, 0), abs=1e-6)
        violated += most > 1e-3
    assert violated > 50


def test_two_triangles_joined_by_whole_links_are_blossoms():
    tails, heads = np.array([[0, 1, 2, 3, 4, 5, 0, 1, 2], [1, 2, 0, 4, 5, 3, 3, 4, 5]], np.int32)
    sets, distances, flipped = odd_handles(6, tails, heads, np.repeat([0.5, 1], [6, 3]), 0.9)
    assert [np.flatnonzero(handle).tolist() for handle in sets] == [[0, 1, 2], [3, 4, 5]]
    assert (distances.tolist(), flipped.tolist()) == ([0, 0], [-1, -1])


@pytest.mark.parametrize("seed", range(5))
def test_each_form_of_a_boundary_gives_the_flow_across(seed):
    tails, heads, flow, visited = mixed_cycles(np.random.default_rng(seed))
    everything = np.ones(len(flow), bool)
    entries = Incidence(NODES, tails, heads, everything).boundaries(EVERY_SET, everything, False)
    across = Sparse(*entries, NODES + len(flow)).dot(np.append(visited, flow))
    assert across == pytest.approx((EVERY_SET[:, tails] ^ EVERY_SET[:, heads]) @ flow)


@pytest.mark.parametrize("seed", range(20))
def test_minimum_cuts_are_the_lightest_sets(seed):
    rng = np.random.default_rng(seed)
    tails, heads = rng.integers(0, 7, (2, 12)).astype(np.int32)
    forward, backward = rng.random((2, 12))
    reward = rng.normal(size=7) * (seed % 2)

    def value(inside):
        out, back = inside[tails] > inside[heads], inside[heads] > inside[tails]
        return forward @ out + backward @ back - reward @ inside

    every_set = np.array([(False, *flags) for flags in itertools.product([False, True], repeat=6)])
    anchors = np.arange(1, 7, dtype=np.int32)
    least = np.array([min(map(value, every_set[every_set[:, anchor]])) for anchor in anchors])
    limits = least + rng.choice([-0.01, 0.01], 6)
    sets, values = MinCut(7, tails, heads, 0).light_sets(forward, backward, reward, anchors, limits)
    assert values == pytest.approx(least[least < limits])
    assert [value(inside) for inside in sets] == pytest.approx(values)


@pytest.mark.parametrize("seed", range(10))
def test_the_heaviest_triple_is_found(seed):
    rng = np.random.default_rng(seed)
    visits, weights = (rng.random((8, 12)) < 0.3).astype(np.uint8), rng.random(12)
    weight = {t: weights @ (visits[list(t)].sum(axis=0) > 1) for t in itertools.combinations(range(8), 3)}
    triples, totals = heavy_triples(visits, weights, 0.9 * max(weight.values()))
    assert totals == pytest.approx([weight[tuple(triple)] for triple in triples])
    assert totals.max() == pytest.approx(max(weight.values()))
