"""The bounds that need no column generation, and their cuts, against enumeration."""

import functools
import math
from collections import Counter
from itertools import groupby

import numpy as np
import pytest

from ppcg import Problem, Resource, rules
from ppcg.vrp import Instance, VehicleType
from ppcg.vrp.bounds import CapacitySets, EarlyBounds, cutting, flows, lagrangian, load_routes
from ppcg.vrp.bounds.graphs import graphs_of
from ppcg.vrp.bounds.trips import trips_of
from ppcg.vrp.model.fleet import Fleet

from ..oracle import nodes_of
from ..rules.days import KINDS, random_day
from ..rules.mixes import seeds
from ..rules.oracle import paths
from . import oracle
from .mixed import crowded, mixed, ruled, shifts


def _distances(rng, n, addresses):
    points = rng.uniform(0, 40, (addresses, 2))[rng.integers(0, addresses, n)]
    return np.linalg.norm(points[:, None] - points, axis=2).round()


def falling(seed):
    """Three requests, often from one warehouse. Some loads are not the pairs' own, and go below zero."""
    rng = np.random.default_rng([seed, 1])
    cost, amounts = _distances(rng, 7, 12), rng.integers(1, 4, 3) * 0.1
    if seed % 2:
        cost = cost[np.ix_(*[[0, 0, 0, 0, 4, 5, 6]] * 2)]
    delivered = amounts + 0.1 * rng.integers(-1, 2, 3) * (seed % 3 == 0)
    load = Resource("load", node=np.r_[0, amounts, -delivered], limit=0.3)
    pairs = [rules.Pairs([(1, 4), (2, 5), (3, 6)])] * (seed % 5 != 0)
    return Instance([VehicleType(Problem.from_matrix(cost, 0, 0, [load], rules=pairs), 2, seed % 4)])


def resets(seed):
    """A tip, node 5, empties the truck wholly or in part, on the way in or at the node."""
    rng = np.random.default_rng([seed, 2])
    cost, emptied, demand = _distances(rng, 6, 12), np.zeros((6, 6)), np.r_[0, rng.integers(2, 7, 4), 0]
    (emptied[:, 5] if seed % 2 else demand[5:])[:] = -rng.choice([8, 4])
    windows = [(0, 8)] * 6 if seed % 5 else None
    load = Resource("load", arc=emptied, node=demand, windows=windows, limit=8)
    problem = Problem.from_matrix(cost, 0, 0, [load], rules=[rules.Repeatable([5])])
    return Instance([VehicleType(problem, int(rng.integers(1, 4)), rng.choice([0, 30]))])


def reloads(seed):
    """The same with a Reload. Some tips add to the load before they empty it, and some types pass them by."""
    rng = np.random.default_rng([seed, 6])
    cost, demand = _distances(rng, 6, 12), np.r_[0, rng.integers(2, 7, 4), seed % 3 == 0]
    problem = Problem.from_matrix(cost, 0, 0, [Resource("load", node=demand, limit=8)])
    reloading = VehicleType(
        problem.replace(rules=[rules.Reload([5], "load")]), 1 + seed % 2, rng.choice([0, 30])
    )
    return Instance([reloading, VehicleType(problem, 1)][: 1 + (seed % 4 == 3)])


def ties(seed):
    """Shared addresses, orders of nothing, least loads, costs at nodes, and sometimes no resource."""
    rng = np.random.default_rng([seed, 3])
    load = Resource("load", node=rng.integers(0, 3, 7), limit=5, minimum=3 if seed % 3 == 0 else None)
    cost = _distances(rng, 7, 4) - 5 * (seed % 7 == 0)
    problem = Problem.from_matrix(cost, 0, seed % 2, [load] * (seed % 5 != 0), rng.integers(-3, 9, 7))
    return Instance([VehicleType(problem)], {6: 25} if seed % 4 == 0 else None)


def paid_hours(seed, clock=0):
    """Two types with windows, of which only the larger can serve some customers."""
    rng = np.random.default_rng([seed, 4])
    km, opens = _distances(rng, 7, 12) // 3, clock + np.r_[0, rng.integers(0, 30, 6)]
    windows = np.column_stack([opens, opens + np.r_[70, rng.integers(20, 40, 6)]])
    time = Resource("time", arc=km, node=rng.integers(1, 16, 7), windows=windows)
    demand, types = np.r_[0, rng.integers(1, 4, 6)], []
    for room, rate, barred in [(5, 1, slice(4, 7)), (6 + seed % 3 * 9, 2, slice(0))]:
        cost = rate * km
        cost[:, barred] = np.inf
        resources = [Resource("load", node=demand, limit=room), time]
        problem = Problem.from_matrix(cost, 0, 0, resources, rules=[rules.Duration("time", cost=0.5)])
        types.append(VehicleType(problem, 3, 5 * rate))
    return Instance(types)


def loaded(seed):
    """Up to three types whose loads end their routes, with own ends, counts, prizes, groups and gains."""
    rng = np.random.default_rng([seed, 5])
    cost = _distances(rng, 8, 30) + rng.integers(-9, 9, (8, 8)) * (seed % 2)
    shared, types = [rules.Groups([[2, 3]])] * (seed % 3 == 0), []
    for _ in range(1 + seed % 3):
        demand = np.r_[0, 0, rng.integers(2, 6, 6)]
        loads = [Resource("load", node=demand + rng.integers(-1, 2) * (demand == 0), limit=9)] * (
            seed % 4 > 0
        )
        own = shared + [rules.MixedLoad(demand, 0, 8)] * (not loads)
        ends, node_costs = rng.integers(0, 2, 2), rng.integers(-4, 9, 8)
        problem = Problem.from_matrix(cost * rng.choice([1, 1.5]), *ends, loads, node_costs, rules=own)
        types.append(
            VehicleType(problem, (int(rng.integers(2)), int(rng.integers(3, 7))), rng.choice([-20, 9]))
        )
    return Instance(types, {v: float(rng.integers(-5, 60)) for v in range(4, 8) if rng.random() < 0.3})


GENERATORS = crowded, mixed, ruled, falling, resets, reloads, ties, paid_hours, loaded, shifts


def _seeds(make, most=12):
    """Fewer where enumeration is slow."""
    return range(min(most, {crowded: 4, mixed: 4, ruled: 8}.get(make, most)))


@functools.cache
def _solved(make, seed):
    instance = make(seed)
    routes = oracle.routes(instance)
    return instance, routes, oracle.optimum(instance, routes)


def _finished(pieces):
    while True:
        try:
            next(pieces)
        except StopIteration as end:
            return end.value


def _climb(instance, should_stop=lambda: False):
    early, bounds = EarlyBounds(Fleet(instance), should_stop), []
    while early.step():
        bounds.append(early.bound)
    return early, [*bounds, early.bound]


def _fewest_entries(instance, routes, holds, kinds):
    """Over all plans, of the routes of these types into these nodes."""
    free = Instance(
        [VehicleType(kind.problem, kind.vehicles) for kind in instance.vehicle_types],
        dict.fromkeys(instance.optional, 0),
    )
    counted = {}
    for (kind, arcs), (customers, _) in routes.items():
        inside = holds[instance.vehicle_types[kind].problem.arcs[list(arcs)]]
        counted[kind, arcs] = customers, (kind in kinds) * int((inside[:, 1] > inside[:, 0]).sum())
    return oracle.optimum(free, counted)


@pytest.mark.property
@pytest.mark.parametrize("is_layered", [True, False])
@pytest.mark.parametrize("make", GENERATORS)
def test_every_step_is_below_the_optimum_and_the_last_is_near(make, is_layered, monkeypatch):
    if not is_layered:
        monkeypatch.setattr(flows, "_MOST_LAYERED", 0)
    gaps = []
    for seed in _seeds(make):
        instance, _, optimum = _solved(make, seed)
        if is_layered or len(instance.vehicle_types) > 1:
            early, bounds = _climb(instance)
            assert bounds == sorted(bounds)
            assert -math.inf < bounds[-1] < math.inf
            assert bounds[-1] <= optimum, seed
            assert np.isfinite(early.duals()).all()
            gaps.append(1.0 if optimum == math.inf else (optimum - bounds[-1]) / (abs(optimum) + 1))
    assert min(gaps, default=0) < 0.2


@pytest.mark.property
@pytest.mark.parametrize("make", GENERATORS)
def test_the_best_plan_through_a_useless_arc_is_beyond_the_cutoff(make):
    """A prize for such routes through one customer, of which a plan has at most one, shows that plan."""
    closed = 0
    for seed in _seeds(make, 6):
        instance, routes, optimum = _solved(make, seed)
        early, cutoff = _climb(instance)[0], optimum + seed % 3 * 4
        pieces = list(early.useless_arcs(cutoff)) if optimum < math.inf else []
        useless = {(kind, arc) for kind, arcs in pieces for arc in arcs.tolist()}
        dear = [(kind, arcs) for kind, arcs in routes if any((kind, arc) in useless for arc in arcs)]
        for customer in {min(routes[route][0]) for route in dear}:
            prized = {
                key: (routes[key][0], routes[key][1] - 1e6) for key in dear if customer in routes[key][0]
            }
            assert oracle.optimum(instance, routes | prized) + 1e6 > cutoff - 1e-6, seed
        closed += len(useless)
    assert closed


@pytest.mark.property
@pytest.mark.parametrize("make", GENERATORS)
def test_duals_far_from_optimal_still_give_a_bound(make, monkeypatch):
    rng, true_duals = np.random.default_rng(0), cutting.FlowProgram.duals

    def shaken(program):
        noise = rng.choice([0.01, 0.3, 3])
        duals, tolls = (
            y + noise * rng.normal(size=len(y)) * (rng.random(len(y)) < 0.2) for y in true_duals(program)
        )
        return duals, tolls.clip(0)

    monkeypatch.setattr(cutting.FlowProgram, "duals", shaken)
    monkeypatch.setattr(cutting, "_MOST_IDLE", 6)
    for seed in _seeds(make):
        instance, _, optimum = _solved(make, seed)
        assert _climb(instance)[1][-1] <= optimum, seed


@pytest.mark.property
@pytest.mark.parametrize("make", GENERATORS)
def test_no_route_is_cheaper_than_its_arcs_at_any_prices(make):
    """So each route's arcs are usable, and the values of its commodities lie within their ranges."""
    rng = np.random.default_rng(1)
    for seed in _seeds(make):
        instance, routes, _ = _solved(make, seed)
        fleet = Fleet(instance)
        model = flows.FlowModel(fleet, _finished(graphs_of(fleet)))
        duals = rng.normal(0, 100, model.num_rows)
        duals[: fleet.size + len(model.graphs)] = 0
        priced = lagrangian.price(model, duals, model.no_cuts(), np.zeros(0), math.inf, 99)
        columns = _finished(priced).columns
        reduced = columns.costs - (duals[columns.rows] * columns.values).sum(axis=1)
        least = np.full((len(model.graphs), fleet.num_nodes, fleet.num_nodes), np.inf)
        kinds = np.array([graph.vehicle_type for graph in model.graphs])
        np.minimum.at(least, (kinds[columns.graphs], columns.tails, columns.heads), reduced)
        for (kind, arcs), (_, cost) in routes.items():
            own = instance.vehicle_types[kind]
            assert least[kind][tuple(own.problem.arcs[list(arcs)].T)].sum() <= cost + own.fixed_cost + 1e-4


@pytest.mark.property
def test_every_plan_meets_every_cut():
    rng, seen = np.random.default_rng(2), Counter()
    for make in GENERATORS:
        for seed in _seeds(make, 10):
            instance, routes, optimum = _solved(make, seed)
            fleet = Fleet(instance)
            graphs = _finished(graphs_of(fleet))
            sets = CapacitySets(fleet, graphs)
            for demand in sets.demands if optimum < math.inf else []:
                tails, heads = rng.integers(0, fleet.num_nodes, (2, 14))
                found = _finished(sets.search(demand, tails, heads, rng.uniform(0.3, 1.2, 14), 0.01, 3))
                kinds = [
                    graph.vehicle_type for graph, counts in zip(graphs, demand.types, strict=True) if counts
                ]
                for members, needed in zip(found.sets, found.needed, strict=True):
                    holds = members[sets.place_of] & (sets.place_of >= 0)
                    assert _fewest_entries(instance, routes, holds, kinds) >= needed, (make, seed)
                    seen[make, needed > 1] += 1
                    seen["some types"] += not demand.types.all()
                    seen["station"] += holds[fleet.stations].any()
                    seen["optional"] += (members[: fleet.size] & fleet.is_optional).any()
                    seen["deliveries"] += make is falling and needed > 1 and not holds[1:4].any()
    assert all(seen[make, True] for make in GENERATORS if make is not shifts), seen
    assert all(seen[key] for key in [(ties, False), "some types", "station", "optional", "deliveries"]), seen


@pytest.mark.property
def test_the_ascent_over_routes_passes_the_flow_bound_and_its_duals_fit_the_routes():
    passed = Counter()
    for seed in _seeds(loaded):
        instance, _, optimum = _solved(loaded, seed)
        early, fleet = _climb(instance)[0], Fleet(instance)
        assert early.bound <= optimum
        if early.bound > early._flows.bound + 0.01:
            passed[len(fleet.problems) > 1] += 1
            passed["optional"] += fleet.is_optional.any()
    assert all(passed[key] for key in (True, False, "optional")), passed
    instance, routes, _ = _solved(crowded, 0)
    early = _climb(instance)[0]
    duals = np.append(0, early.duals())
    assert duals.sum() == pytest.approx(early.bound)
    assert min(cost - duals[list(nodes)].sum() for nodes, cost in routes.values()) > -0.1 * early.bound


def test_searches_that_are_too_hard_leave_the_flow_bound(monkeypatch):
    monkeypatch.setattr(load_routes, "_MOST_WORK", 0.0)
    instance, _, optimum = _solved(crowded, 0)
    early = _climb(instance)[0]
    assert early._ascent.bound == -math.inf
    assert 0.8 * optimum < early.bound <= optimum


@pytest.mark.parametrize("unit", [1e-12, 1e15])
def test_the_unit_of_cost_does_not_matter(unit):
    instance, _, optimum = _solved(crowded, 0)
    problem = instance.vehicle_types[0].problem
    bound = _climb(Instance([VehicleType(problem.replace(costs=unit * problem.costs))]))[1][-1]
    assert bound <= unit * optimum
    assert bound == pytest.approx(unit * _climb(instance)[1][-1], rel=0.01, abs=0)


def test_huge_costs_on_arcs_that_no_good_plan_takes_do_no_harm():
    instance, routes, _ = _solved(crowded, 0)
    problem = instance.vehicle_types[0].problem
    barred = (problem.arcs.min(axis=1) > 0) & (problem.arcs.sum(axis=1) % 3 == 0)
    instance = Instance([VehicleType(problem.replace(costs=np.where(barred, 1e30, problem.costs)))])
    optimum = oracle.optimum(
        instance, {key: r for key, r in routes.items() if not barred[list(key[1])].any()}
    )
    assert 0.85 * optimum < _climb(instance)[1][-1] <= optimum


@pytest.mark.property
@pytest.mark.parametrize("arcs", [[], [(0, 1)], [(0, 1), (1, 0)], [(1, 2), (2, 1)]])
@pytest.mark.parametrize("vehicles", [0, 2, (3, 3)])
def test_fleets_with_hardly_any_routes_end_with_a_finite_bound_or_none(arcs, vehicles):
    problem = Problem(3, arcs, [4] * len(arcs), 0, 0, [Resource("load", node=[0, 2, 2], limit=3)])
    for optional in ({}, {1: 9, 2: 5}):
        instance = Instance([VehicleType(problem, vehicles)], optional)
        bound = _climb(instance)[1][-1]
        assert bound < math.inf
        assert bound <= oracle.optimum(instance, oracle.routes(instance))


def test_the_separator_alone_finds_a_loop_and_an_overload():
    load = Resource("load", node=[0, 3, 3, 3, 0, 0, 1], limit=8)
    sets = CapacitySets(Fleet(Instance([VehicleType(Problem.from_matrix(np.ones((7, 7)), 0, 0, [load]))])))
    tails, heads = [0, 1, 2, 3, 4, 5, 0, 6], [1, 2, 3, 0, 5, 4, 6, 0]
    found = [
        (customers.tolist(), needed) for customers, needed in sets.violated(tails, heads, [1] * 8, 0.1, 9)
    ]
    assert ([0, 1, 2], 2) in found
    assert ([3, 4], 1) in found
    assert sets.violated([0, 1, 2, 0, 3, 4, 5, 6], [1, 2, 0, 3, 4, 5, 6, 0], [1] * 8, 0.1, 9) == []
    assert sets.violated([], [], [], 0.1, 9) == []
    assert sets.work > 0


def test_the_first_round_gives_the_radial_bound():
    """Customers on a line, each of whom fills half a vehicle."""
    places = np.array([0, 10, 10, 30, 30, 70, 70])
    load = Resource("load", node=1.0 * (places > 0), limit=2)
    problem = Problem.from_matrix(np.abs(places[:, None] - places), 0, 0, [load])
    early = EarlyBounds(Fleet(Instance([VehicleType(problem, fixed_cost=5)])), lambda: False)
    assert (early.bound, early.duals()) == (-math.inf, None)
    assert early.step()
    assert early.bound == pytest.approx(235)
    assert early.duals() == pytest.approx(places[1:] + 2.5)


def test_a_large_clock_keeps_the_bound_valid():
    for seed in range(4):
        optimum = _solved(paid_hours, seed)[2]
        assert 0.7 * optimum < _climb(paid_hours(seed, clock=1e9))[1][-1] <= optimum


def test_a_delivery_that_takes_more_than_its_pickup_brought_leaves_room():
    """The one cheap route has the loads 1, -2, 3 and -2."""
    cost = np.where(np.roll(np.eye(5), 1, axis=1), 1, 100)
    load = Resource("load", node=[0, 1, -3, 5, -5], limit=3)
    problem = Problem.from_matrix(cost, 0, 0, [load], rules=[rules.Pairs([(1, 2), (3, 4)])])
    assert _climb(Instance([VehicleType(problem)]))[1][-1] == pytest.approx(5)


def test_paid_hours_count():
    time = Resource("time", arc=np.full((3, 3), 2), node=[1, 3, 4])
    problem = Problem.from_matrix(np.zeros((3, 3)), 0, 0, [time], rules=[rules.Duration("time", cost=10)])
    assert _climb(Instance([VehicleType(problem)]))[1][-1] == pytest.approx(140)


@pytest.mark.parametrize("make", [mixed, ruled, paid_hours, loaded])
def test_the_order_of_the_types_changes_nothing(make):
    for seed in range(6):
        instance = make(seed)
        assert _climb(instance)[1] == _climb(Instance(instance.vehicle_types[::-1], instance.optional))[1]


def test_it_goes_on_after_each_stop():
    whole, bounds = _climb(crowded(0))
    stopped, more = _climb(crowded(0), lambda: True)
    assert len(more) > len(bounds)
    assert (stopped.bound, stopped.work) == (whole.bound, whole.work)


def test_a_suggested_plan_leaves_the_bound_valid():
    for seed in range(6):
        instance, routes, optimum = _solved(paid_hours, seed)
        fleet = Fleet(instance)
        early = EarlyBounds(fleet, lambda: False)
        early.suggest([fleet.route(kind, list(arcs)) for kind, arcs in list(routes)[::7]], optimum)
        while early.step():
            assert early.bound <= optimum
        assert early.bound == pytest.approx(_climb(instance)[1][-1], rel=0.02)


@pytest.mark.property
def test_each_route_is_relaxed_trips_that_cost_no_more():
    checked = Counter()
    for seed in seeds(70):
        rng = np.random.default_rng(seed)
        kinds = [
            "Reload" if seed % 2 else "Break",
            *(kind for kind in KINDS[1:] if rng.random() < 0.3),
            "Duration",
        ]
        problem = random_day(seed, kinds[: len(kinds) - (seed % 5 == 0)])
        problem = problem.replace(node_costs=rng.integers(-3, 9, problem.num_nodes))
        instance = Instance([VehicleType(problem, 2, int(rng.choice([0, 6, 80])))])
        fleet = Fleet(instance)
        if (relaxation := trips_of(fleet, *_finished(graphs_of(fleet)))) is None:
            continue
        cheapest = {}
        for own in relaxation.problems:
            for arcs, cost in paths(own).items():
                stops = tuple(nodes_of(own, arcs)[1:-1])
                cheapest[stops] = min(cheapest.get(stops, math.inf), cost)
        for (_, arcs), (_, cost) in oracle.routes(instance).items():
            parts = groupby(nodes_of(problem, arcs), lambda node, of=fleet.customer_of: of[node] >= 0)
            trips = [tuple(stops) for is_trip, stops in parts if is_trip]
            assert (
                sum(cheapest[stops] for stops in trips) <= cost + instance.vehicle_types[0].fixed_cost + 1e-6
            )
            checked[len(trips) > 1, len(relaxation.problems) > 1] += 1
    assert min(checked[True, False], checked[False, True]) > 100


def test_trips_give_a_bound_that_the_flows_cannot():
    """Goods that come late cannot go with an order that is due early, though they fit and lie together."""
    way = np.array([[0, 50, 50, 0], [50, 0, 1, 50], [50, 1, 0, 50], [0, 50, 50, 0]])
    time = Resource("time", way, windows=[(0, 400), (0, 200), (0, 400), (0, 400)])
    day = [rules.Reload([3], "load"), rules.Release("time", [0, 0, 160, 0])]
    problem = Problem.from_matrix(way, 0, 0, [time, Resource("load", node=[0, 1, 1, 0], limit=2)], rules=day)
    early, _ = _climb(Instance([VehicleType(problem, 1)]))
    assert early.flow_bound < 150 and early.bound == pytest.approx(200, rel=0.01)
