"""Seeded problems that differ in shape, in the kinds of their resources and in the size of their numbers.

Amounts are multiples of 1/8 or of 0.1, so that no path is within the tolerance of a bound without meeting it.
"""

import numpy as np

from ppcg import Problem, Resource


def complete(rng, n):
    return np.argwhere(~np.eye(n, dtype=bool))


def dense(rng, n):
    arcs = np.argwhere(rng.random((n, n)) < rng.uniform(0.3, 0.9))
    return np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.15]])


def sparse(rng, n):
    chain = np.column_stack([np.arange(n - 1), np.arange(1, n)])
    return np.concatenate([chain[rng.random(n - 1) < 0.95], rng.integers(0, n, (2 * n, 2))])


def streets(rng, n):
    width = rng.integers(2, 5)
    roads = np.array([(v, v + step) for v in range(n) for step in (1, width) if v + step < n])
    return np.concatenate([roads, roads[:, ::-1]])


def acyclic(rng, n):
    return np.argwhere(np.triu(rng.random((n, n)) < min(0.8, 7 / n), 1) | np.eye(n, k=1, dtype=bool))


def stages(rng, n):
    """Two or three ways from each node to the next: a knapsack."""
    return np.array([(v, v + 1) for v in range(n - 1) for _ in range(rng.integers(2, 4))])


SHAPES = [complete, complete, dense, dense, sparse, streets, streets, acyclic, stages]


class Amounts:
    def __init__(self, rng, n, arcs):
        self.rng, self.n, self.arcs = rng, n, arcs
        self.is_symmetric = rng.random() < 0.5
        self.unit = rng.choice([1, 1, 1, 0.125, 0.1, 1000])

    def on_nodes(self, low, high):
        return self.rng.integers(low, high + 1, self.n) * self.unit

    def on_arcs(self, low, high):
        if not self.is_symmetric:
            return self.rng.integers(low, high + 1, len(self.arcs)) * self.unit
        table = self.rng.integers(low, high + 1, (self.n, self.n))
        return table[self.arcs.min(axis=1), self.arcs.max(axis=1)] * self.unit

    def slope(self, height):
        heights = self.on_nodes(0, height)
        return heights[self.arcs[:, 1]] - heights[self.arcs[:, 0]]

    def total(self, per_node):
        """Enough for a part of the nodes."""
        return int(per_node * self.rng.uniform(2, max(3, 0.8 * self.n))) * self.unit


def capacity(a):
    return {"node": a.on_nodes(a.rng.choice([0, 1]), 9), "limit": a.total(5)}


def length(a):
    return {"arc": a.on_arcs(a.rng.choice([0, 1]), 9), "limit": a.total(4)}


def clock(a):
    horizon = a.total(9)
    opens = np.floor(a.rng.random(a.n) * horizon / a.unit) * a.unit * (a.rng.random(a.n) < 0.6)
    opens = np.sort(opens) if a.rng.random() < 0.5 else opens
    windows = np.column_stack([opens, opens + a.on_nodes(3, a.rng.choice([15, 60]))])
    windows[a.rng.random(a.n) < a.rng.choice([0, 0.2]), 1] = a.rng.choice([np.inf, 2.0**63])
    windows[[0, -1]] = 0, 2 * horizon
    return {"arc": a.on_arcs(0, 7), "node": a.on_nodes(0, 2), "windows": windows}


def quota(a):
    least = a.total(4)
    limit = least + a.rng.integers(0, 9) * a.unit if a.rng.random() < 0.4 else None
    return {"node": a.on_nodes(0, 9), "minimum": least, "limit": limit}


def stop(a):
    return {"node": np.isin(np.arange(a.n), a.rng.integers(0, a.n, a.rng.choice([1, 1, 2]))), "minimum": 1}


def battery(a):
    use = a.on_arcs(a.rng.choice([-2, 0, 1]), 5) + a.slope(8)
    return {"arc": use, "windows": [(0, a.total(3))] * a.n}


def duty(a):
    """It starts anew on some arcs, by a large negative amount."""
    use = np.where(a.rng.random(len(a.arcs)) < 0.25, -a.rng.choice([1e4, 1e9, 1e18]), a.on_arcs(1, 6))
    return {"arc": use, "windows": [(0, 12 * a.unit)] * a.n}


def anything(a):
    parts = {**clock(a), "arc": a.on_arcs(-3, 6), "node": a.on_nodes(-2, 3)}
    parts |= {"limit": a.total(6), "minimum": a.total(2)}
    return {name: part for name, part in parts.items() if a.rng.random() < 0.6}


RESOURCES = [capacity, capacity, length, length, clock, clock, quota, stop, stop, battery, duty, anything]


def random_costs(rng, amounts):
    amounts.unit = rng.choice([1, 1, 0.013, 1e-8, 7e5])
    least = rng.choice([-12, -3, 0, 0, 1])
    costs = amounts.on_arcs(least, rng.choice([2, 12, 99])) + amounts.slope(rng.choice([0, 0, 20]))
    return costs, amounts.on_nodes(-rng.choice([9, 60]), 2) if rng.random() < 0.4 else np.zeros(amounts.n)


def varied_problem(rng, least_nodes, most_nodes):
    n = int(rng.integers(least_nodes, most_nodes + 1))
    shape = rng.choice(SHAPES)
    n = min(n, 13) if shape in (complete, dense) else n
    arcs = shape(rng, n)
    amounts = Amounts(rng, n, arcs)
    resources = [Resource(**rng.choice(RESOURCES)(amounts)) for _ in range(rng.choice([0, 1, 1, 2, 2, 3, 4]))]
    costs, node_costs = random_costs(rng, amounts)
    is_tour = shape not in (acyclic, stages) and rng.random() < 0.5
    return Problem(n, arcs, costs, 0, 0 if is_tour else n - 1, resources, node_costs)
