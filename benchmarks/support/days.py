"""Generators for kinds of routing problem that the public sets lack. All of their cases are feasible."""

from dataclasses import replace

import numpy as np

from ppcg import Problem, Resource, rules, vrp


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def in_order(n):
    """Free arcs from each of n + 2 nodes to every later one."""
    return np.where(np.triu(np.ones((n + 2, n + 2)), 1) > 0, 0.0, np.inf)


def delivery_day(rng, n, km_limit=None):
    """Seven towns; vans, trucks and reefers with paid hours; stops that need a tail lift or a fridge."""
    points = np.vstack(
        [[0, 0], rng.normal(0, 19, (7, 2))[rng.integers(0, 7, n)] + rng.normal(0, 2.8, (n, 2))]
    )
    km = 1.3 * distances(points) * rng.uniform(0.97, 1.1, (n + 1, n + 1))
    pallets = np.append(0, rng.choice([0.5, 1, 1, 1, 2, 2, 3], n))
    kg = np.round(pallets * rng.uniform(100, 400, n + 1))
    needs = np.append(0, rng.choice(3, n, p=[0.7, 0.18, 0.12]))
    slots = np.array([(420, 960)] * 4 + [(420, 720)] * 2 + [(480, 600), (600, 840), (720, 960)])
    windows = np.vstack([[360, 1080], slots[rng.integers(0, 9, n)]])
    time = Resource("time", arc=km, node=np.where(pallets > 0, 8 + 4 * pallets, 0), windows=windows)
    types = []
    for fitted, (name, share, room, weight, fixed, rate) in enumerate(
        [
            ("van", 0.05, 6, 1400, 40, 0.35),
            ("truck", 0.08, 18, 6000, 90, 0.72),
            ("reefer", 0.04, 15, 4500, 120, 0.85),
        ]
    ):
        cost = rate * km
        cost[needs > fitted, :] = cost[:, needs > fitted] = np.inf
        resources = [
            Resource("pallets", node=pallets, limit=room),
            Resource("kg", node=kg, limit=weight),
            time,
        ]
        resources += [Resource("km", arc=km, limit=km_limit)] if km_limit else []
        problem = Problem.from_matrix(cost, 0, 0, resources, rules=[rules.Duration("time", 540, 0.5)])
        types.append(vrp.VehicleType(problem, int(np.ceil(share * n)), fixed, name))
    return vrp.Instance(types)


def working_day(rng, n):
    """A delivery day with a lunch break, two windows at a fifth of the stops, and vans that may reload.

    The last node is the depot again, where a reload takes 20 minutes.
    """
    day, places = delivery_day(rng, n), np.append(np.arange(n + 1), 0)
    split = rng.permutation(np.arange(1, n + 1))[: n // 5].tolist()
    types = []
    for own in day.vehicle_types:
        problem, (pallets, kg, time) = own.problem, own.problem.resources
        cost, minutes = np.full((2, n + 1, n + 1), np.inf)
        cost[tuple(problem.arcs.T)], minutes[tuple(problem.arcs.T)] = problem.costs, time.arc
        cost, minutes = cost[np.ix_(places, places)], np.nan_to_num(minutes[np.ix_(places, places)], posinf=0)
        windows = time.windows[places]
        windows[split] = 420, 960
        resources = [Resource(r.name, node=r.node[places], limit=r.limit) for r in (pallets, kg)]
        resources.append(Resource("time", minutes, np.append(time.node, 20), windows=windows))
        day_rules = [
            *problem.rules,
            rules.Break("time", (660, 780), 30),
            rules.Windows("time", {stop: [(480, 600), (840, 960)] for stop in split}),
        ]
        if own.name == "van":
            day_rules.append(rules.Reload([n + 1], ["pallets", "kg"]))
        else:
            cost[-1] = cost[:, -1] = np.inf
        types.append(replace(own, problem=Problem.from_matrix(cost, 0, 0, resources, rules=day_rules)))
    return vrp.Instance(types)


def loads(distance, demand, **limits):
    problem = Problem.from_matrix(
        np.round(distance), 0, 0, [Resource("load", node=np.append(0, demand), **limits)]
    )
    return vrp.Instance([vrp.VehicleType(problem)])


def long_routes(rng, n):
    """About forty stops a route."""
    return loads(distances(rng.uniform(0, 1000, (n + 1, 2))), rng.integers(1, 10, n), limit=205)


def shared_addresses(rng, n):
    """Orders of up to two parcels, some of none, at sixteen addresses."""
    points = rng.uniform(0, 100, (17, 2))[np.append(0, rng.integers(1, 17, n))]
    return loads(distances(points), rng.integers(0, 3, n), limit=25)


def full_loads(rng, n):
    """No van leaves less than 70% full."""
    return loads(distances(rng.uniform(0, 100, (n + 1, 2))), rng.integers(1, 10, n), minimum=35, limit=50)


def one_warehouse(rng, n):
    """Requests that are all picked up at the depot, for vans of six that may come back for more."""
    points = rng.uniform(0, 100, (n + 1, 2))[np.r_[np.zeros(n + 1, int), 1 : n + 1]]
    load, pairs = (
        Resource("load", node=[0] + [1] * n + [-1] * n, limit=6),
        [(v, v + n) for v in range(1, n + 1)],
    )
    problem = Problem.from_matrix(np.round(distances(points)), 0, 0, [load], rules=[rules.Pairs(pairs)])
    return vrp.Instance([vrp.VehicleType(problem, 2)])


def tip_runs(rng, n):
    """Three refuse trucks that empty at a tip, the last node, as often as they need."""
    distance = np.round(distances(rng.uniform(0, 100, (n + 2, 2))))
    emptied = np.zeros_like(distance)
    emptied[:, -1] = -30
    load = Resource(
        "load", arc=emptied, node=np.r_[0, rng.integers(1, 10, n), 0], windows=[(0, 30)] * (n + 2), limit=30
    )
    time = Resource("time", arc=distance, node=[0] + [10] * (n + 1), limit=25 * n)
    problem = Problem.from_matrix(distance, 0, 0, [load, time], rules=[rules.Repeatable([n + 1])])
    return vrp.Instance([vrp.VehicleType(problem, 3)])


def tip_reloads(rng, n):
    """The same as `tip_runs`, in the words for it."""
    (own,) = tip_runs(rng, n).vehicle_types
    load, time = own.problem.resources
    resources = [Resource("load", node=load.node, limit=load.limit), time]
    problem = own.problem.replace(resources=resources, rules=[rules.Reload([n + 1], ["load"])])
    return vrp.Instance([replace(own, problem=problem)])


def machines(rng, n):
    """Jobs on four machines, for the least weighted tardiness."""
    length, weight = rng.integers(1, 101, n), rng.integers(1, 11, n)
    due = rng.integers(length.sum() // 40, length.sum() // 6, n)
    time = Resource(
        "time", arc=np.tile(np.append(0, length), (n + 1, 1)), limit=length.sum() // 4 + length.max()
    )
    late = rules.Lateness("time", np.append(np.inf, due), np.append(0, weight))
    return vrp.Instance(
        [vrp.VehicleType(Problem.from_matrix(np.zeros((n + 1, n + 1)), 0, 0, [time], rules=[late]), 4)]
    )


def bins(rng, n):
    weight = Resource("weight", node=np.r_[0, np.sort(rng.integers(20, 101, n))[::-1], 0], limit=150)
    return vrp.Instance([vrp.VehicleType(Problem.from_matrix(in_order(n), 0, n + 1, [weight]), fixed_cost=1)])


def assignment(rng, n):
    """Jobs for five agents, each with its own costs and sizes."""
    types = []
    for size, cost in zip(rng.integers(5, 26, (5, n)), rng.integers(10, 51, (5, n)), strict=True):
        room = Resource("size", node=np.r_[0, size, 0], limit=int(0.16 * size.sum()))
        types.append(
            vrp.VehicleType(Problem.from_matrix(in_order(n), 0, n + 1, [room], np.r_[0, cost, 0]), 1)
        )
    return vrp.Instance(types)


CASES = [
    (delivery_day, 60),
    (delivery_day, 150),
    (delivery_day, 300, 400),
    (long_routes, 200),
    (shared_addresses, 100),
    (full_loads, 100),
    (one_warehouse, 15),
    (tip_runs, 50),
    (machines, 50),
    (bins, 250),
    (assignment, 100),
]


def instances(seed):
    for number, (make, *arguments) in enumerate(CASES):
        yield f"{make.__name__}-{arguments[0]}", make(np.random.default_rng([seed, number]), *arguments)


def shifts(seed):
    """On the same maps as their like among `instances`."""
    for number, make, size in [
        (0, working_day, 60),
        (1, working_day, 150),
        (7, tip_runs, 50),
        (7, tip_reloads, 50),
    ]:
        yield f"{make.__name__}-{size}", make(np.random.default_rng([seed, number]), size)


def town(n):
    """A plain problem of any size, with about ten stops a route."""
    rng = np.random.default_rng(0)
    distance = np.round(distances(rng.uniform(0, 1000, (n + 1, 2))))
    return Problem.from_matrix(
        distance, 0, 0, [Resource("load", node=np.append(0, rng.integers(1, 20, n)), limit=100)]
    )
