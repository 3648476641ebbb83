"""Small fleets with their optima by enumeration, and one with a real tree."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
import pytest

import ppcg

from .. import oracle
from ..links import linked
from ..links import oracle as linked_oracle
from ..links.test_exact import separator
from ..mixed import crowded, mixed, ruled, shifts
from ..roles import roles
from ..searches import case as plain_case

MAKERS = crowded, mixed, crowded, ruled, shifts, roles


class Case(NamedTuple):
    instance: Any
    options: dict
    best: float
    cost_of: Any

    def check_bound(self, result):
        assert all(moment.bound <= self.best + 1e-4 for moment in result.history)

    def check_proof(self, result):
        self.check_bound(result)
        assert result.status == ("optimal" if self.best < math.inf else "infeasible")
        if self.best < math.inf:
            assert result.cost == pytest.approx(self.best, abs=1e-4)
            assert self.cost_of(result) == pytest.approx(result.cost, abs=1e-5)


def case(seed):
    """Every third has constraints between its routes, stated or lazy."""
    if seed % 3 == 2:
        instance, routes, lazy, best = linked.case(seed // 3)
        options = {"separate": separator(lazy)}
        return Case(instance, options, best, lambda own: linked_oracle.cost_of(instance, routes, own, lazy))
    instance, routes, best = plain_case(MAKERS[seed // 3 % len(MAKERS)], seed)
    return Case(instance, {}, best, lambda own: oracle.cost_of(instance, routes, own))


def use_settings(monkeypatch, settings):
    monkeypatch.setattr(sys.modules["ppcg.vrp.solve"], "Settings", lambda: settings)


def ring(customers=18, seed=4, limit=20, **more):
    """As it is by default, it takes some thirty nodes by branching alone."""
    rng = np.random.default_rng(seed)
    places = np.vstack([[0, 0], rng.uniform(-50, 50, (customers, 2))])
    costs = np.linalg.norm(places[:, None] - places, axis=2).round()
    load = ppcg.Resource(node=[0, *rng.integers(3, 8, customers)], limit=limit)
    return ppcg.Problem.from_matrix(costs, source=0, target=0, resources=[load], **more)
