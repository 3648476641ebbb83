import math
from dataclasses import replace

import numpy as np
import pytest

from ppcg import Problem, Resource, rules
from ppcg.vrp import Instance, VehicleType
from ppcg.vrp.causes.explain import plain_cause, proven_cause
from ppcg.vrp.model.fleet import Fleet

from ..rules.mixes import seeds, with_rules
from . import oracle

NAMES = ["Depot", "Bakery", "Fish shop"]
ONES = np.ones((3, 3))
NO_WAY_IN = np.tile([1, 1, math.inf], (3, 1))


def plain(*types, optional=None):
    types = [VehicleType(own) if isinstance(own, Problem) else own for own in types]
    return plain_cause(Fleet(Instance(types, optional)), lambda: False)


def proven(instance, seconds=math.inf):
    return proven_cause(Fleet(instance), lambda: seconds, lambda: False)


def shops(*resources, cost=ONES, rules=()):
    return Problem.from_matrix(cost, 0, 0, resources, rules=rules, node_labels=NAMES)


def tight(seed):
    """Few nodes under close bounds. The types differ in their ends, arcs, signs, rules and numbers."""
    rng = np.random.default_rng([seed, 18])
    n, types = int(rng.integers(5, 7)), []
    unit, zero = rng.choice([1, 0.1, 1e-7, 1e12]), rng.choice([0, 0, -7, 1e9])
    is_inner = np.arange(n) > 1
    for _ in range(rng.choice([1, 1, 2, 3])):
        arcs = np.argwhere(rng.random((n, n)) < rng.choice([0.6, 0.9, 1, 1]))
        arcs = np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.05]])
        demand = rng.integers(rng.choice([-3, 0, 2, 2]), 6, n) * (is_inner | (rng.random() < 0.2))
        pairs = [rules.Pairs([(2, 3)])] * (rng.random() < 0.3)
        if pairs and rng.random() < 0.7:
            demand[3] = -demand[2] + rng.choice([0, 0, 1, -1])
        opens = rng.integers(0, 12, n) * is_inner
        windows = np.column_stack([opens, opens + np.where(is_inner, rng.integers(2, 25, n), 24)])
        travel = rng.integers(rng.choice([-2, 0, 2]), 8, len(arcs))
        resources = [
            Resource("load", node=demand * unit, limit=rng.integers(4, 10) * unit),
            Resource("time", arc=travel, node=rng.integers(0, 3, n), windows=zero + windows),
        ]
        if rng.random() < 0.15:
            resources[0] = replace(resources[0], windows=np.tile([0, 6 * unit], (n, 1)), minimum=unit)
        ends = [(0, 0), (0, 0), (0, 1), (1, 1)][rng.integers(4)]
        problem = Problem(n, arcs, np.ones(len(arcs)), *ends, resources, rules=pairs)
        own = [rules.Duration("time", int(rng.integers(6, 20)))] * bool(zero == 0 and rng.random() < 0.5)
        own += [rules.Repeatable([4])] * (rng.random() < 0.2)
        own += [rules.Groups([[n - 3, n - 1]])] * (rng.random() < 0.2)
        problem = with_rules(problem.replace(rules=pairs + own), rng, ["MixedLoad"], 0.2)
        least = int(rng.choice([0, 0, 0, 0, 1, 2]))
        types.append(VehicleType(problem, (least, least + int(rng.choice([0, 1, 1, 2, 5])))))
    return Instance(types, {c: 1 for c in Instance(types).customers if rng.random() < 0.2})


def test_a_cause_is_a_proof_and_most_impossible_fleets_have_one():
    impossible, causes, solvable = 0, [], 0
    for seed in seeds(500):
        instance = tight(seed)
        routes, fleet = oracle.routes(instance), Fleet(instance)
        cause = plain_cause(fleet, lambda: False)
        if oracle.optimum(instance, routes) < math.inf:
            solvable += 1
            assert cause is None, seed
            continue
        impossible += 1
        causes += [cause] * bool(cause)
        reached = set().union(*(own for (number, _), (own, _) in routes.items() if fleet.most[number]))
        unreached = [
            c for c in range(fleet.size) if not fleet.is_optional[c] and fleet.leaders[c] not in reached
        ]
        if cause and cause.startswith("no feasible route"):
            listed = cause.split(":")[0].split(";")[0].replace(",", "").split()[5:]
            assert set(map(int, listed)) <= set(fleet.leaders[unreached]), seed
        if cause and "too small" in cause:
            larger = [replace(own, vehicles=(own.least, None)) for own in instance.vehicle_types]
            assert oracle.optimum(replace(instance, vehicle_types=larger), routes) < math.inf, seed
        if seed % 5 == 0:
            start = f"no feasible route reaches {fleet.named(unreached)}"
            assert proven(instance).startswith(start) if unreached else proven(instance) is None, seed
    assert solvable > 80
    assert len(causes) > 0.6 * impossible
    for words in (
        "window",
        "limit",
        "no arcs",
        "pickup",
        "Duration",
        "too small",
        "must drive",
        "no vehicles",
    ):
        assert any(words in cause for cause in causes), words


CLOCK = Resource("clock", arc=ONES, windows=[(0, 99), (20, 30), (0, 10)])
FAR = np.array([[0, 1, 7], [1, 0, 7], [7, 7, 0]])


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (
            shops(Resource("kg", node=[0, 1, 9], limit=5)),
            "customer 'Fish shop': resource 'kg' is at least 9 at 'Fish shop', which passes the limit of 5",
        ),
        (
            shops(Resource("clock", arc=FAR, windows=[(0, 99), (0, 9), (0, 6)])),
            "resource 'clock' is at least 7 at 'Fish shop', which misses the window that ends at 6",
        ),
        (
            shops(Resource("km", arc=FAR, limit=13)),
            "'km' is at least 7 at 'Fish shop', and no way on to 'Depot'",
        ),
        (shops(Resource("h", arc=FAR), rules=[rules.Duration("h", 13)]), "the Duration of 'h' is at least 7"),
        (
            shops(rules=[rules.MixedLoad([0, 1, 1], [0, 1, 6], 5)]),
            "MixedLoad's pickups is at least 6 at 'Fish",
        ),
        (shops(cost=NO_WAY_IN), "no arcs lead from 'Depot' to 'Fish shop'"),
        (shops(cost=(NO_WAY_IN).T), "no arcs lead from 'Fish shop' to 'Depot'"),
        (
            shops(CLOCK, rules=[rules.Pairs([(1, 2)])]),
            "after the pickup at 'Bakery', resource 'clock' is at least 20 at 'Fish shop', which misses",
        ),
        (
            shops(
                Resource("clock", arc=FAR, windows=[(0, 99), (2, 9), (0, 8)]), rules=[rules.Pairs([(1, 2)])]
            ),
            "after the pickup at 'Bakery', resource 'clock' is at least 9 at 'Fish shop'",
        ),
        (
            shops(Resource("kg", node=[0, 6, -6], limit=5), rules=[rules.Pairs([(1, 2)])]),
            "resource 'kg' is at least 6 at 'Bakery', which passes the limit of 5",
        ),
    ],
)
def test_the_cause_names_the_stop_and_what_forbids_it(problem, words):
    assert words in plain(problem)


def test_the_cause_names_the_types():
    van = VehicleType(shops(cost=NO_WAY_IN), 50, name="van")
    assert plain(van, VehicleType(shops(), 0, name="reefer")) == (
        "no feasible route reaches customer 'Fish shop': with type 'van', no arcs lead from 'Depot' to "
        "'Fish shop'; there are no vehicles of type 'reefer'"
    )
    assert plain(van, VehicleType(shops(), 1, name="reefer")) is None
    assert "type 'van' must drive at least 2 routes" in plain(replace(van, vehicles=(2, 9)), shops())


def test_a_total_is_set_against_the_room():
    def vans(count, size, cost=1, name=""):
        load = Resource("kg", node=[0] + [4] * 6, limit=size)
        return VehicleType(Problem.from_matrix(np.ones((7, 7)) * cost, 0, 0, [load]), count, name=name)

    assert plain(vans(2, 11)) == (
        "a fleet of 2 is too small to serve every customer: in all, resource 'kg' comes to at least 24, "
        "but there is room for 22"
    )
    assert plain(vans(2, 12)) is None
    assert plain(vans(2, 11), optional={1: 5}) is None
    assert "(1 of type 'big', 2 of type 1)" in plain(vans(1, 12, name="big"), vans(2, 5))
    near = vans(None, 99, [1, 1, 1, 1, 1, math.inf, math.inf])
    assert "customers 5, 6, which no other vehicle can reach" in plain(near, vans(1, 7))
    mixed = shops(rules=[rules.MixedLoad([0, 3, 3], 0, 5)])
    assert "MixedLoad's deliveries comes to at least 6" in plain(VehicleType(mixed, 1))


def test_a_fleet_is_not_called_too_small_where_none_would_do():
    problem = Problem.from_matrix(
        np.ones((4, 4)), 0, 0, [Resource("kg", node=[0, 1, 1, 1], limit=2, minimum=2)]
    )
    assert plain(VehicleType(problem, 2)) is None
    assert plain(VehicleType(problem, 1)).startswith("a fleet of 1 cannot serve every customer")


def test_what_the_tolerance_allows_has_no_cause():
    assert plain(VehicleType(shops(Resource(node=[0, 0.1, 0.2], limit=0.3)), 1)) is None
    assert plain(shops(Resource(node=[0, 1, 5 + 1e-9], limit=5))) is None
    assert plain(shops(Resource(node=[0, -1e20, 1e20], arc=ONES, limit=3))) is None


def test_pricing_names_what_is_not_plain():
    quota = shops(Resource("kg", node=[0, 1, 1], minimum=3), Resource("km", arc=ONES, limit=9))
    instance = Instance([VehicleType(quota, name="van"), VehicleType(shops(), 0)])
    assert proven(instance) == (
        "no feasible route reaches customers 'Bakery', 'Fish shop'; as for customer 'Bakery': "
        "with type 'van', resource 'kg' forbids it; there are no vehicles of type 1"
    )
    assert proven(instance, seconds=0) is None
    picky = rules.Custom([0], lambda state, arc, tail, head, data: math.inf if head == 2 else 0)
    assert proven(Instance([VehicleType(shops(rules=[picky]))])).endswith("the Custom rule forbids it")


def test_twice_the_fleets_load_is_plain_and_a_long_look_can_be_stopped():
    load = Resource("load", node=[0] + [10] * 400, limit=100)
    problem = Problem.from_matrix(np.ones((401, 401)), 0, 0, [load])
    assert plain(VehicleType(problem, 20)).endswith(
        "'load' comes to at least 4000, but there is room for 2000"
    )
    ring = [(node, (node + 1) % 900) for node in range(900)]
    problem = Problem(900, ring, np.ones(900), 0, 0, [Resource("km", arc=np.ones(900), limit=899)])
    assert "resource 'km'" in plain(problem)
    assert plain_cause(Fleet(Instance([VehicleType(problem)])), lambda: True) is None
