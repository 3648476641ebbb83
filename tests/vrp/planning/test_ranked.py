"""Prices that outweigh all costs, against enumeration."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ppcg import vrp
from ppcg.vrp.model.ranks import Ranks, most_cost
from ppcg.vrp.solve import run

from ...rules.mixes import seeds
from .. import oracle
from ..mixed import crowded, mixed, two_way
from ..searches import BRANCHING, changed, context_of


def short_of_vehicles(seed):
    """Some customers have no price, and some fleets have groups or two types."""
    instance, rng = [crowded(seed), two_way(seed, 4), mixed(2 * seed)][seed % 3], np.random.default_rng(seed)
    types = [replace(own, vehicles=1 + (len(instance.vehicle_types) == 1)) for own in instance.vehicle_types]
    instance = vrp.Instance(types)
    unit = math.ceil(min(most_cost(instance), 5000)) + 1
    return replace(instance, optional={c: unit * int(rng.integers(0, 4)) for c in instance.customers[1:]})


@pytest.mark.property
@pytest.mark.parametrize("seed", seeds(24))
def test_both_bounds_hold_wherever_the_search_stops(seed):
    instance = short_of_vehicles(seed)
    routes, skips = oracle.routes(instance), oracle.skip_costs(instance)
    best = oracle.optimum(instance, routes)
    for limit, settings in (0.01, None), (0.03, None), (math.inf, None), (math.inf, BRANCHING):
        settings = changed(settings, ranked={"wait": 0, "least_work": 0.005})
        result = run(context_of(instance, settings, work_limit=limit))
        assert all(now.bound <= best + 1e-5 for now in result.history)
        if limit == math.inf and best < math.inf:
            assert (result.status, oracle.cost_of(instance, routes, result)) == (
                "optimal",
                pytest.approx(best),
            )
        if result.cost_bound is not None:
            prices = sum(skips[customer] for customer in result.unserved)
            unit = Ranks.of(instance).unit
            assert result.cost_bound <= min(result.cost - prices, best % unit) + 1e-5


def test_the_costs_get_a_bound_before_the_whole_does():
    results = [
        run(context_of(short_of_vehicles(seed), changed(ranked={"wait": 0}))) for seed in range(0, 18, 3)
    ]
    assert any(result.cost_bound for result in results)
    assert all(result.status == "optimal" for result in results)
