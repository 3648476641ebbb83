"""Every quantity and every family of cuts against all routes and plans of small fleets."""

import itertools
import math

import numpy as np
import pytest

from ppcg.vrp.branching.arcs import ArcFlow
from ppcg.vrp.branching.clusters import FlowBetween
from ppcg.vrp.branching.pairs import Together
from ppcg.vrp.branching.vehicles import RouteCount
from ppcg.vrp.branching.visits import Visits
from ppcg.vrp.cuts import steps as cut_steps
from ppcg.vrp.cuts.odd_sets import PortFlow
from ppcg.vrp.master.duals import Duals
from ppcg.vrp.master.inside_flow import InsideFlow
from ppcg.vrp.master.routes import Routes
from ppcg.vrp.master.rows import Row, Rows
from ppcg.vrp.pricing.enumeration import tallied
from ppcg.vrp.search.active import ActiveNode
from ppcg.vrp.search.node import Node
from ppcg.vrp.solve import run

from .mixed import crowded, mixed, two_way
from .roles import roles
from .searches import BRANCHING, case, changed, context_of

pytestmark = pytest.mark.property


def all_routes(fleet, routes):
    return Routes.of(fleet, (fleet.route(number, list(arcs)) for number, arcs in routes))


def random_quantities(fleet, routes, rng):
    types, served = range(len(fleet.problems)), np.flatnonzero(fleet.customer_of >= 0)
    return [
        InsideFlow.of(rng.choice(fleet.num_nodes, rng.integers(2, 6), replace=False).tolist()),
        RouteCount(tuple(types[: rng.integers(1, 3)])),
        Visits(int(rng.integers(fleet.size)), [None, 0][rng.integers(2)]),
        ArcFlow(int(rng.choice(routes.arcs))),
        Together(tuple(rng.choice(served, 2, replace=False).tolist())),
        FlowBetween(*map(InsideFlow.of, np.split(rng.permutation(fleet.num_nodes)[:5], [2]))),
        PortFlow(tuple(rng.choice(served, 3, replace=False).tolist())),
    ]


@pytest.mark.parametrize("seed", range(14))
def test_the_pricers_charge_what_a_branch_counts_and_keep_the_routes_that_fit_it(seed):
    make = [mixed, roles][seed % 2] if seed < 12 else two_way
    rng, (instance, routes, _) = np.random.default_rng(seed), case(make, seed // 2)
    context = context_of(instance)
    fleet = context.fleet
    every = all_routes(fleet, routes)
    every = every.take(fleet.most[every.types] > 0)
    for quantity, is_up in itertools.product(random_quantities(fleet, every, rng), [False, True]):
        row = Row(quantity, lower=1) if is_up else Row(quantity, upper=0)
        base = np.append(rng.uniform(0, 20, fleet.size), np.zeros(len(fleet.problems)))
        duals = Duals.of(fleet, fleet.least, Rows([row]), np.append(base, 7.0 if is_up else -7.0))
        allowed = ActiveNode(Node(decisions=(row,)), context).restrictions
        found = context.pricers.routes_below(duals, allowed, math.inf, 10**6, math.inf, False)
        counts = Rows([row]).count(found.routes, fleet).dot(duals.of_rows)
        assert found.reduced == pytest.approx(
            found.routes.costs - found.routes.visits(fleet).dot(base[: fleet.size]) - counts
        )
        # A route goes only if it breaks the row, or serves a customer that a route with the quantity must.
        lost = every.apart_from(found.routes)
        has_it = Rows([row]).count(lost, fleet).dot(np.ones(1)) > 0
        if not is_up:
            assert has_it.all()
        elif len(lost):
            nodes = quantity.nodes if isinstance(quantity, Together) else fleet.nodes_of([quantity.customer])
            assert not has_it.any()
            assert lost.with_any(np.isin(lost.heads, nodes)).all()


def test_a_list_has_the_cheapest_route_for_each_set_and_counts_in_the_branches_that_it_keeps():
    longer = 0
    for seed in range(18):
        rng, (instance, routes, _) = (
            np.random.default_rng(seed),
            case([mixed, roles, crowded][seed % 3], seed),
        )
        context = context_of(instance)
        fleet = context.fleet
        every = all_routes(fleet, routes)
        every = every.take(fleet.most[every.types] > 0)
        rows = [Row(own, lower=1) for _ in range(6) for own in random_quantities(fleet, every, rng)]
        kept, tallies = tallied(rows, fleet)
        assert bool(kept) != bool(fleet.stations)

        def cheapest(routes, kept=kept, fleet=fleet):
            counts, costs = Rows(kept).count(routes, fleet), {}
            totals = [counts.dot(unit) for unit in np.eye(len(kept))]
            serves = routes.with_any(fleet.customer_of[routes.heads] >= 0)
            for k in filter(serves.__getitem__, np.argsort(routes.costs)):
                kind = routes.types[k], frozenset(routes.nodes(k)), *(total[k] for total in totals)
                costs.setdefault(kind, routes.costs[k])
            return costs

        duals = Duals.of(fleet, fleet.least, Rows(), np.zeros(fleet.size + len(fleet.problems)))
        asked = duals, ActiveNode(Node(), context).restrictions, math.inf, 10**6, math.inf, "cost"
        listed = context.pricers.routes_below(*asked, tallies).routes
        assert cheapest(listed) == pytest.approx(cheapest(every))
        longer += len(listed) > len(context.pricers.routes_below(*asked).routes)
    assert longer >= 6


def test_no_plan_breaks_a_cut_of_any_family(monkeypatch):
    cuts, separated = [], cut_steps._separated
    monkeypatch.setattr(cut_steps, "_separated", lambda *given: cuts.extend(new := separated(*given)) or new)
    families = set()
    for make, seed, is_robust in itertools.product((crowded, roles), range(6), (True, False)):
        instance, routes, _ = case(make, seed)
        cuts.clear()
        kinds = {"robust": is_robust, "non_robust": True, "edge_memory_length": [0, math.inf][seed % 2]}
        kinds["edge_memory_work"] = 0
        context = context_of(instance, changed(BRANCHING, cuts=kinds))
        run(context)
        families |= {type(row.quantity) for row in cuts}
        fleet, rows = (
            context.fleet,
            Rows([*cuts, *(r._replace(quantity=r.quantity.for_list()) for r in cuts)]),
        )
        every = all_routes(fleet, routes)
        every = every.take(fleet.most[every.types] > 0)
        counts, visits = rows.count(every, fleet), every.visits(fleet)
        table = np.zeros((len(every), len(rows)))
        table[counts.entry_rows(), counts.indices] = counts.values
        masks = visits.dot(2.0 ** np.arange(fleet.size)).astype(int)
        assert (_most_of_any_plan(table, masks, fleet) <= rows.upper).all()
        assert (rows.lower == -math.inf).all()
    # Odd sets and switches need other fleets, and have their own tests.
    assert len(families) == len(cut_steps.ROBUST + cut_steps.NON_ROBUST) - 2


def _most_of_any_plan(table, masks, fleet):
    """Each column's largest total over the routes of a plan, by the sets of customers that are served."""
    most = np.full((2**fleet.size, table.shape[1]), -math.inf)
    most[0] = 0
    for mask in np.unique(masks).tolist():
        free = np.flatnonzero(np.arange(len(most)) & mask == 0)
        most[free | mask] = np.maximum(most[free | mask], most[free] + table[masks == mask].max(axis=0))
    needed = int(2 ** np.arange(fleet.size) @ ~fleet.is_optional)
    return most[np.arange(len(most)) & needed == needed].max(axis=0)
