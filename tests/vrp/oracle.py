"""The optimum of a small Instance by plain enumeration. It uses no code of the solver."""

import functools
import math

from ..oracle import nodes_of
from ..rules.oracle import paths, repeatable


def customer_of(instance):
    """By node of a customer, that customer's first node."""
    problems = [kind.problem for kind in instance.vehicle_types]
    rules = [rule for problem in problems for rule in problem.rules]
    others = _ends(instance).union(*map(repeatable, problems))
    first = {node: node for node in range(problems[0].num_nodes) if node not in others}
    for group in (set(group) - others for rule in rules if rule.kind == "Groups" for group in rule.groups):
        first |= {node: min(group) for node in group}
    return first


def routes(instance):
    """By type and arcs, the customers and the cost of each route, without the fixed cost."""
    first, ends, found = customer_of(instance), _ends(instance), {}
    for number, kind in enumerate(instance.vehicle_types):
        for arcs, cost in paths(kind.problem).items():
            inner = nodes_of(kind.problem, arcs)[1:-1]
            customers = [first[node] for node in inner if node in first]
            if customers and len(set(customers)) == len(customers) and ends.isdisjoint(inner):
                found[number, arcs] = frozenset(customers), cost
    return found


def skip_costs(instance):
    first, labels = customer_of(instance), instance.vehicle_types[0].problem.node_labels
    return {first[labels.index(name) if labels else name]: cost for name, cost in instance.optional.items()}


def optimum(instance, all_routes):
    types, skips, cheapest = instance.vehicle_types, skip_costs(instance), {}
    for (kind, _), (customers, cost) in all_routes.items():
        cheapest[kind, customers] = min(cheapest.get((kind, customers), math.inf), cost)

    @functools.cache
    def serve(left, counts):
        if not left:
            return 0 if all(kind.least <= n for kind, n in zip(types, counts, strict=True)) else math.inf
        first = min(left)
        best = skips[first] + serve(left - {first}, counts) if first in skips else math.inf
        for (kind, customers), cost in cheapest.items():
            if first in customers and customers <= left and counts[kind] != types[kind].most:
                more = (*counts[:kind], counts[kind] + 1, *counts[kind + 1 :])
                best = min(best, cost + types[kind].fixed_cost + serve(left - customers, more))
        return best

    return serve(frozenset(customer_of(instance).values()), (0,) * len(types))


def cost_of(instance, all_routes, result):
    """Of a result's routes, which must be a solution."""
    types, skips = instance.vehicle_types, skip_costs(instance)
    left, cost = set(customer_of(instance).values()), 0
    for kind, route in zip(result.vehicle_types, result.routes, strict=True):
        customers, own = all_routes[kind, tuple(route.arcs)]
        assert customers <= left
        assert math.isclose(route.cost, own, abs_tol=1e-5)
        left, cost = left - customers, cost + own + types[kind].fixed_cost
    for number, kind in enumerate(types):
        assert kind.least <= result.vehicle_types.count(number) <= (kind.most or math.inf)
    labels = types[0].problem.node_labels
    assert result.unserved == [labels[node] if labels else node for node in sorted(left)]
    return cost + sum(skips[customer] for customer in left)


def _ends(instance):
    return {end for kind in instance.vehicle_types for end in (kind.problem.source, kind.problem.target)}
