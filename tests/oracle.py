"""Random small problems, and plain enumeration to judge the solver by. It uses no solver code."""

import functools
import math

import numpy as np
import pytest

import ppcg

TOLERANCE = 1e-9


@functools.lru_cache(maxsize=4)
def _as_lists(problem):
    """Heads and resources in plain lists, which are far quicker to index than arrays."""
    resources = [
        (
            *(None if part is None else part.tolist() for part in (r.arc, r.node, r.windows)),
            r.limit,
            r.minimum,
        )
        for r in problem.resources
    ]
    return problem.arcs[:, 1].tolist(), resources


def is_feasible(problem, arcs, reloads=None):
    """`reloads` has, by resource, the nodes that empty it."""
    nodes = nodes_of(problem, arcs)
    for number, (on_arc, on_node, windows, limit, minimum) in enumerate(_as_lists(problem)[1]):
        value = 0.0 if windows is None else windows[problem.source][0]
        for step, node in enumerate(nodes):
            if step and on_arc is not None:
                value += on_arc[arcs[step - 1]]
            if windows is not None:
                if value > windows[node][1] + TOLERANCE:
                    return False
                value = max(value, windows[node][0])
            if on_node is not None and not (step and node == problem.source):
                value += on_node[node]
            if limit is not None and value > limit + TOLERANCE:
                return False
            if reloads and node in reloads[number]:
                value = 0.0
        if minimum is not None and value < minimum - TOLERANCE:
            return False
    return True


def nodes_of(problem, arcs):
    heads = _as_lists(problem)[0]
    return [problem.source] + [heads[a] for a in arcs]


def visits_of(problem, arcs):
    nodes = nodes_of(problem, arcs)
    return nodes[:-1] if problem.source == problem.target else nodes


def cost_of(problem, arcs):
    return math.fsum([*problem.costs[list(arcs)], *problem.node_costs[visits_of(problem, arcs)]])


def feasible_paths(problem):
    """Every feasible path, as a tuple of arc indices."""
    leaving = [[] for _ in range(problem.num_nodes)]
    for arc, (tail, head) in enumerate(problem.arcs.tolist()):
        if tail != head:
            leaving[tail].append((arc, head))

    def extend(node, arcs, seen):
        for arc, head in leaving[node]:
            if head == problem.target:
                yield (*arcs, arc)
            elif head not in seen:
                yield from extend(head, (*arcs, arc), seen | {head})

    return [arcs for arcs in extend(problem.source, (), {problem.source}) if is_feasible(problem, arcs)]


def optimum(problem):
    return min((cost_of(problem, arcs) for arcs in feasible_paths(problem)), default=None)


def assert_right(problem, result, best):
    """`result` proves `best`, the optimum or None, with a path that really has that cost."""
    if best is None:
        assert (result.status, result.cost, result.path) == ("infeasible", None, None)
        return
    assert result.status == "optimal"
    assert result.cost == pytest.approx(best, rel=1e-12, abs=1e-12)
    assert result.bound == result.cost
    assert result.path == nodes_of(problem, result.arcs)
    assert is_feasible(problem, result.arcs)
    assert cost_of(problem, result.arcs) == pytest.approx(best, rel=1e-12, abs=1e-12)


def random_problem(seed, max_nodes=8):
    """A problem that may use any feature of the problem definition."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, max_nodes + 1))
    arcs = np.argwhere(rng.random((n, n)) < rng.uniform(0.4, 0.95))
    arcs = rng.permutation(np.concatenate([arcs, arcs[rng.random(len(arcs)) < 0.08]]))
    m = len(arcs)
    unit = rng.choice([1, 0.1, 0.37])

    def draw(low, high, size=None):
        return rng.integers(low, high + 1, size) * unit

    resources = []
    for r in range(rng.choice([0, 1, 1, 2, 2, 3])):
        least = rng.choice([1, 1, 0, -3])
        where = rng.choice(["arc", "node", "both"])
        windows = None
        if rng.random() < 0.35:
            earliest = draw(0, 12, n) * (rng.random(n) < 0.6)
            windows = np.column_stack([earliest, earliest + draw(2, 24, n)])
        resources.append(
            ppcg.Resource(
                name=f"r{r}",
                arc=None if where == "node" else draw(least, 6, m),
                node=None if where == "arc" else draw(least, 4, n),
                limit=draw(6, 26) if rng.random() < 0.8 else None,
                minimum=draw(0, 14) if rng.random() < 0.25 else None,
                windows=windows,
            )
        )
    source, target = (int(v) for v in rng.choice(n, 2, replace=False))
    costs = rng.integers(rng.choice([-12, -12, -2, 0]), 10, m) * rng.choice([1, 0.013])
    node_costs = rng.integers(-6, 3, n) * rng.choice([1, 0.25]) if rng.random() < 0.4 else None
    return ppcg.Problem(
        n, arcs, costs, source, source if rng.random() < 0.35 else target, resources, node_costs
    )


def random_tour(seed, num_nodes=8, windows=False):
    """A vehicle-routing pricing problem: symmetric distances, a profit and a demand per customer."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 50, (num_nodes, 2))
    distance = np.rint(np.linalg.norm(points[:, None] - points[None], axis=2))
    customer = np.arange(num_nodes) > 0
    demand = rng.integers(1, 10, num_nodes) * customer
    resources = [ppcg.Resource("load", node=demand, limit=int(rng.integers(10, 10 + 3 * num_nodes)))]
    if windows:
        earliest = rng.integers(0, 150, num_nodes) * customer
        latest = np.where(customer, earliest + rng.integers(20, 160, num_nodes), 300)
        spans = np.column_stack([earliest, latest])
        resources.append(ppcg.Resource("time", arc=distance, node=5 * customer, windows=spans))
    profit = np.round(rng.uniform(0, 45, num_nodes), rng.choice([0, 3])) * customer
    return ppcg.Problem.from_matrix(distance, 0, 0, resources, -profit, coordinates=points)
