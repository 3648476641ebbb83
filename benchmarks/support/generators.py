"""Seeded problems of kinds that the public sets lack. They make up the set `families`."""

import numpy as np
from numpy.random import Generator

from ppcg import Problem, Resource


def _distances(rng: Generator, n: int, side: int = 1000) -> np.ndarray:
    xy = rng.uniform(0, side, (n, 2))
    return np.rint(np.linalg.norm(xy[:, None] - xy, axis=2))


def prize_quota(rng: Generator, n: int) -> Problem:
    """The shortest tour that collects half of all prizes."""
    distance, prize = _distances(rng, n), rng.integers(1, 100, n)
    return Problem.from_matrix(distance, 0, 0, [Resource("prize", node=prize, minimum=prize.sum() / 2)])


def must_visit(rng: Generator, n: int, k: int) -> Problem:
    """A path on a sparse map through k given nodes."""
    distance = _distances(rng, n) + 50
    near = distance <= np.sort(distance, axis=1)[:, [8]]
    stops = [Resource(f"stop {v}", node=np.arange(n) == v, minimum=1) for v in range(2, 2 + k)]
    return Problem.from_matrix(np.where(near | near.T, distance, np.inf), 0, 1, stops)


def battery_grid(rng: Generator, side: int) -> Problem:
    """Corner to corner over hills, in a car that recharges downhill. No cycle gains energy."""
    node = np.arange(side * side).reshape(side, side)
    roads = np.r_[
        np.c_[node[:, :-1].ravel(), node[:, 1:].ravel()], np.c_[node[:-1].ravel(), node[1:].ravel()]
    ]
    arcs = np.r_[roads, roads[:, ::-1]]
    x, y = np.meshgrid(np.arange(side), np.arange(side))
    height = (30 * np.sin(x / 5) * np.cos(y / 7)).ravel()
    length, speed = (np.tile(rng.uniform(*span, len(roads)), 2) for span in ((5, 15), (1, 3)))
    energy = 0.2 * length * speed + height[arcs[:, 1]] - height[arcs[:, 0]]
    used = Resource("energy", arc=energy, windows=[(0, 6.5 * side)] * side**2)
    return Problem(side**2, arcs, length / speed, 0, side**2 - 1, [used])


def crew_pairing(rng: Generator, n: int) -> Problem:
    """A week of n flights, with no cycles. Duty time and a duty's legs start anew after a night's rest."""
    leaves, lasts = np.sort(rng.uniform(0, 7 * 1440, n)), rng.uniform(50, 300, n)
    origin, destination = rng.integers(0, 20, n), rng.integers(0, 20, n)
    wait = leaves - (leaves + lasts)[:, None]
    connects = (wait > 30) & (wait < 1200) & (destination[:, None] == origin)
    first, last = np.flatnonzero(origin < 3), np.flatnonzero(destination < 3)
    arcs = np.r_[
        np.argwhere(connects), np.c_[np.full(len(first), n), first], np.c_[last, np.full(len(last), n + 1)]
    ]
    wait = np.r_[wait[connects], np.zeros(len(first) + len(last))]
    rests, flying, leg = wait > 600, np.r_[lasts, 0, 0], np.r_[np.ones(n), 0, 0]
    resources = [
        Resource("span", arc=wait, node=flying, limit=4 * 1440),
        Resource("flying", node=flying, limit=1800),
        Resource("legs", node=leg, limit=12),
        Resource("nights", arc=rests * 1.0, limit=3),
        Resource(
            "duty", arc=np.where(rests, -1e4, wait), node=flying, windows=[(0, 720)] * (n + 2), limit=720
        ),
        Resource("duty legs", arc=-10.0 * rests, node=leg, windows=[(0, 4)] * (n + 2), limit=4),
    ]
    duals = np.r_[lasts * rng.uniform(0.2, 1.2, n), 0, 0]
    return Problem(n + 2, arcs, 0.3 * wait + 100 * rests, n, n + 1, resources, -duals)


def no_resource(rng: Generator, n: int) -> Problem:
    """A sparse graph full of negative cycles."""
    cost = np.where(rng.random((n, n)) < 6 / n, rng.integers(-30, 100, (n, n)), np.inf)
    return Problem.from_matrix(cost, 0, n - 1)


def capacities(rng: Generator, n: int, k: int) -> Problem:
    """A pricing problem with k compartments."""
    distance = _distances(rng, n, 100)
    loads = [Resource(f"load {r}", node=np.r_[0, rng.integers(1, 20, n - 1)], limit=150) for r in range(k)]
    return Problem.from_matrix(distance, 0, 0, loads, node_costs=-rng.uniform(0, 22, n))


def orienteering(rng: Generator, n: int) -> Problem:
    """The most score on a tour of limited length."""
    length = Resource("length", arc=_distances(rng, n), limit=375 * n**0.5)
    return Problem.from_matrix(np.zeros((n, n)), 0, 0, [length], node_costs=-rng.integers(1, 100, n))


FAMILIES = {
    "-".join([family.__name__, *map(str, size)]): (family, size)
    for family, *size in [
        (prize_quota, 100),
        (prize_quota, 200),
        (must_visit, 500, 10),
        (must_visit, 2000, 8),
        (battery_grid, 100),
        (battery_grid, 300),
        (crew_pairing, 8000),
        (no_resource, 2000),
        (capacities, 100, 10),
        (orienteering, 200),
    ]
}


def generate(name: str, seed: int) -> Problem:
    family, size = FAMILIES[name]
    return family(np.random.default_rng(seed), *size)
