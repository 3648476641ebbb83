"""What guides the choice of a branch."""

import numpy as np
import pytest

import ppcg
from ppcg.vrp.branching.arcs import ArcFlow
from ppcg.vrp.branching.pseudo_costs import PseudoCosts
from ppcg.vrp.branching.split import Split

from .searches import context_of


def clusters_of(cost):
    return context_of(ppcg.Problem.from_matrix(cost, 0, 0)).clusters


def test_clusters_are_the_towns_on_a_road():
    places = np.array([0, 100, 101, 102, 200, 201, 202, 203, 310, 311, 312])
    clusters = clusters_of(np.abs(places[:, None] - places))
    assert clusters.of_customer.tolist() == [0, 0, 0, 1, 1, 1, 1, 2, 2, 2]
    isolation = dict(zip(map(tuple, clusters.nested), clusters.isolation, strict=True))
    assert (isolation[0, 1, 2], isolation[3, 4, 5, 6], isolation[7, 8, 9]) == (98, 98, 107)
    assert clusters.distances[0, 1:].tolist() == [98, 208, 100]


@pytest.mark.parametrize("cost", [0, -5, 1e15, np.inf])
def test_clusters_bear_any_costs(cost):
    costs = np.full((6, 6), float(cost))
    costs[0], costs[:, 0] = 1, 1
    clusters = clusters_of(costs)
    assert np.isfinite(clusters.distances).all()
    assert len(clusters.of_customer) == 5


def test_pseudo_costs_scale_with_the_way_that_a_side_moves():
    costs = PseudoCosts()
    costs.note(Split(ArcFlow(0), 0, 0.5), 1, 4)
    costs.note(Split(ArcFlow(0), 1, 1.25), 1, 3)
    assert not costs.knows(Split(ArcFlow(1), 0, 0.5))
    assert costs.rises(Split(ArcFlow(0), 0, 0.8)) == pytest.approx([3 * 0.8, 6 * 0.2])


def test_anothers_pseudo_costs_replace_one_observation_but_not_several():
    own, other = PseudoCosts(), PseudoCosts()
    splits = [Split(ArcFlow(arc), 0, 0.5) for arc in range(4)]
    for arc in 1, 1, 2:
        own.note(splits[arc], 1, 1)
    for split in splits:
        other.note(split, 5, 7)
    own.adopt(other.latest(3))
    assert not own.knows(splits[0])
    assert [own.rises(split) for split in splits[1:]] == [[1, 1], [5, 7], [5, 7]]
