"""Changes that keep a problem's optimum, or move it in a known way. They need no oracle.

Each returns the new problem, and the factor and the addend that turn the old optimum into the new.
"""

from dataclasses import replace

import numpy as np

from ppcg import Resource

HUGE = [1e6, 1e9, 1e15, 2.0**63, 1e30]


def _moved(values, order):
    return None if values is None else values[order]


def renumbered(problem, rng):
    old_node, old_arc = rng.permutation(problem.num_nodes), rng.permutation(problem.num_arcs)
    new_node = np.argsort(old_node)
    resources = [
        replace(
            r, arc=_moved(r.arc, old_arc), node=_moved(r.node, old_node), windows=_moved(r.windows, old_node)
        )
        for r in problem.resources
    ]
    changed = problem.replace(
        arcs=new_node[problem.arcs[old_arc]],
        costs=problem.costs[old_arc],
        source=int(new_node[problem.source]),
        target=int(new_node[problem.target]),
        resources=resources[::-1],
        node_costs=problem.node_costs[old_node],
    )
    return changed, 1, 0


def with_later_clocks(problem, rng):
    def later(r):
        if r.windows is None:
            return r
        delay = rng.choice([1.7e9, 1.7e12, -1e6])
        limit, minimum = (None if bound is None else bound + delay for bound in (r.limit, r.minimum))
        return replace(r, windows=r.windows + delay, limit=limit, minimum=minimum)

    return problem.replace(resources=[later(r) for r in problem.resources]), 1, 0


def with_scaled_costs(problem, rng):
    factor = rng.choice([1e-8, 2.0**-30, 1 / 3, 1e6])
    if np.abs(problem.costs).max(initial=0) > 1e20:
        factor = min(factor, 1)
    return problem.replace(costs=problem.costs * factor, node_costs=problem.node_costs * factor), factor, 0


def with_a_fixed_cost(problem, rng):
    fixed = rng.choice([1e6, -1e6, 1e9])
    at_source = np.arange(problem.num_nodes) == problem.source
    return problem.replace(node_costs=problem.node_costs + fixed * at_source), 1, fixed


def with_a_slack_resource(problem, rng):
    use = rng.integers(rng.choice([-5, 0, 1]), 10, problem.num_arcs) * rng.choice([1, 0.1])
    far = rng.choice([10.0 * problem.num_nodes, *HUGE])
    slack = Resource(_new_name(problem), arc=use, limit=far, minimum=-far if rng.random() < 0.3 else None)
    return problem.replace(resources=[slack, *problem.resources]), 1, 0


def _new_name(problem):
    return f"added {len(problem.resources)}"


def _some_arcs(problem, rng):
    """New arcs: anywhere, or beside those that there are, which slightly breaks a symmetric case.

    Now and then they outnumber the others, so that a typical cost is no guide to the scale.
    """
    count = rng.integers(1, 5) if rng.random() < 0.8 else 2 * problem.num_arcs + 1
    if problem.num_arcs and rng.random() < 0.5:
        return problem.arcs[rng.integers(0, problem.num_arcs, count)]
    return rng.integers(0, problem.num_nodes, (count, 2))


def _with_arcs(problem, arcs, costs, use=0.0, resources=(), new_nodes=0):
    def longer(r):
        arc = np.zeros(problem.num_arcs) if r.arc is None else r.arc
        node = None if r.node is None else np.append(r.node, np.zeros(new_nodes))
        windows = (
            None if r.windows is None else np.vstack([r.windows, r.windows[[problem.source] * new_nodes]])
        )
        return replace(r, arc=np.append(arc, np.full(len(arcs), use)), node=node, windows=windows)

    return problem.replace(
        num_nodes=problem.num_nodes + new_nodes,
        arcs=np.vstack([problem.arcs, arcs]),
        costs=np.append(problem.costs, np.broadcast_to(costs, len(arcs))),
        resources=[*map(longer, problem.resources), *resources],
        node_costs=np.append(problem.node_costs, np.zeros(new_nodes)),
    )


def _any_costs(rng, count):
    return rng.choice([[-1, 1], [-1, -1], [1, 1]])[rng.integers(0, 2, count)] * rng.choice([0, 1, 0.3, *HUGE])


def with_tolls_that_no_path_can_pay(problem, rng):
    arcs = _some_arcs(problem, rng)
    toll = np.append(np.zeros(problem.num_arcs), np.full(len(arcs), rng.choice([9, *HUGE])))
    barrier = Resource(_new_name(problem), arc=toll, limit=5)
    return _with_arcs(problem, arcs, _any_costs(rng, len(arcs)), rng.choice([0, 1, 1e18]), [barrier]), 1, 0


def with_a_detour_that_fits_no_two_limits(problem, rng):
    """Three stages, each of which uses one of two resources with room for one. No single limit shows it."""
    n, (tail, head) = problem.num_nodes, _some_arcs(problem, rng)[0]
    arcs = np.repeat([(tail, n), (n, n + 1), (n + 1, head)], 2, axis=0)
    limits = [
        Resource(f"{_new_name(problem)} {use}", arc=[*np.zeros(problem.num_arcs), *use * 3], limit=1)
        for use in ([1, 0], [0, 1])
    ]
    return _with_arcs(problem, arcs, _any_costs(rng, 6), 0, limits, new_nodes=2), 1, 0


def with_a_dead_end(problem, rng):
    n, (tail, _) = problem.num_nodes, _some_arcs(problem, rng)[0]
    arcs = np.array([(tail, n), (n, n + 1), (n + 1, n)])
    return _with_arcs(problem, arcs[:, :: rng.choice([1, -1])], _any_costs(rng, 3), new_nodes=2), 1, 0


def with_no_road_marked(problem, rng):
    """For a problem that has a path, and no huge gain that would pay for such an arc."""
    arcs = _some_arcs(problem, rng)
    return _with_arcs(problem, arcs, rng.choice([2.0**63, 1e30])), 1, 0


CHANGES = [
    renumbered,
    with_later_clocks,
    with_scaled_costs,
    with_a_fixed_cost,
    with_a_slack_resource,
    with_tolls_that_no_path_can_pay,
    with_a_detour_that_fits_no_two_limits,
    with_a_dead_end,
    with_no_road_marked,
]
