"""A resource that constrains next to nothing does not become the axis."""

import numpy as np
import pytest

import ppcg
from ppcg import Resource, rules

SIZE = 13
ONE_NODE = np.arange(SIZE) == 5
DEGENERATE = {
    "never used": Resource("odd", node=np.zeros(SIZE), limit=0),
    "closes a node": Resource("odd", node=1.0 * ONE_NODE, limit=0),
    "closes a node by a fraction": Resource("odd", node=0.5 * ONE_NODE, limit=0),
    "pinned by windows": Resource("odd", node=np.zeros(SIZE), windows=[(7, 7)] * SIZE),
    "no limit": Resource("odd", node=np.zeros(SIZE), limit=1e-12),
}


@pytest.mark.parametrize("own_rules", [[], [rules.Repeatable([2])]], ids=["plain", "repeatable"])
@pytest.mark.parametrize("odd", DEGENERATE)
def test_a_degenerate_resource_costs_few_labels(odd, own_rules):
    cost = np.random.default_rng(0).integers(0, 3, (SIZE, SIZE))
    steps = Resource("steps", arc=np.ones((SIZE, SIZE)), limit=7)
    duals = np.where(ONE_NODE, -1000, 10)
    plain, more = (
        ppcg.Pricer(ppcg.Problem.from_matrix(cost, 0, 0, resources, rules=own_rules), threads=1)
        for resources in ([steps], [DEGENERATE[odd], steps])
    )
    assert more.price(duals, effort="exact").bound == plain.price(duals, effort="exact").bound
    assert more.labels < 2 * plain.labels
