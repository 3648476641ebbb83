"""Odd-set cuts against dynamic programming over all plans. Only larger fleets than the oracle's need any."""

import numpy as np
import pytest

from ppcg.vrp.cuts.odd_sets import OddSetCuts
from ppcg.vrp.solve import run

from .mixed import two_way
from .searches import BRANCHING, changed, context_of

pytestmark = pytest.mark.property

STREETS = 7


def least_of_any_plan(instance, costs, skip_cost):
    """With these costs. Only the first street can be optional, and a second type has one vehicle."""
    customer = np.array([*range(STREETS), *range(STREETS), STREETS])[: len(costs) - 1]
    bits, sets = 1 << customer, np.arange(2 << customer.max())
    ending = np.full((len(sets), len(bits)), np.inf)
    ending[bits, np.arange(len(bits))] = costs[0, 1:]
    for served in sets:
        onward, (free,) = (
            (ending[served, :, None] + costs[1:, 1:]).min(axis=0),
            np.nonzero(served & bits == 0),
        )
        np.minimum.at(ending, (served | bits[free], free), onward[free])
    loads = [own.problem.resources[0] for own in instance.vehicle_types]
    weights = (sets[:, None] & bits > 0) @ (loads[0].node[1:] / np.bincount(customer)[customer])
    tours = [np.where(weights <= own.limit, (ending + costs[1:, 0]).min(axis=1), np.inf) for own in loads]
    best = np.minimum.reduce([np.where(sets, np.inf, 0), *tours[1:]])
    for served in sets[1:]:
        parts = sets[sets & served == sets]
        best[served] = min(best[served], (tours[0][parts] + best[served ^ parts]).min())
    return min(best[-1], best[-2] + skip_cost if instance.optional else np.inf)


def test_no_plan_breaks_a_cut_and_the_optimum_stays(monkeypatch):
    found, separate, cut_seeds = [], OddSetCuts.separate, []
    monkeypatch.setattr(OddSetCuts, "separate", lambda *given: found.extend(cuts := separate(*given)) or cuts)
    for seed in range(24):
        instance, lists = two_way(seed, STREETS), {"most_routes": 40 * (seed % 2)}
        found.clear()
        context = context_of(instance, changed(BRANCHING, cuts={"robust": True}, enumeration=lists))
        problem, result = instance.vehicle_types[0].problem, run(context)
        costs = np.zeros((problem.num_nodes,) * 2)
        costs[tuple(problem.arcs.T)] = problem.costs
        assert (result.status, result.cost) == (
            "optimal",
            pytest.approx(least_of_any_plan(instance, costs, 40)),
        )
        for row in found[:3]:
            is_port = np.isin(np.arange(problem.num_nodes), row.quantity.ports)
            inside = np.outer(is_port[context.fleet.twins], is_port)
            assert -least_of_any_plan(instance, -1.0 * inside, 0) <= row.upper
        cut_seeds += [seed] * bool(found)
    assert len(cut_seeds) >= 10
