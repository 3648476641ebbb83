"""The optimum of a linked Instance by a MIP over all its routes. It uses no code of the solver."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from ppcg.vrp import Total

from ...oracle import nodes_of
from .. import oracle


def along(instance, total, route):
    """What one route, a type's number with arcs, adds to a total."""
    number, arcs = route
    if total.types is not None and number not in total.types:
        return 0.0
    problem = instance.vehicle_types[number].problem
    nodes, names = nodes_of(problem, arcs), problem.node_labels or range(problem.num_nodes)
    amount = total.route
    for node in nodes[problem.source == problem.target :] if total.node is not None else ():
        amount += total.node.get(names[node], 0) if isinstance(total.node, Mapping) else total.node[node]
    for arc, tail, head in zip(arcs, nodes, nodes[1:], strict=False) if total.arc is not None else ():
        if isinstance(total.arc, Mapping):
            amount += total.arc.get((names[tail], names[head]), 0)
        else:
            amount += total.arc[arc] if total.arc.ndim == 1 else total.arc[tail, head]
    return amount


def value(instance, expression, routes, values):
    by_variable = dict(zip(instance.variables, values, strict=True))
    return expression.constant + sum(
        factor
        * (
            sum(along(instance, term, own) for own in routes)
            if isinstance(term, Total)
            else by_variable[term]
        )
        for term, factor in expression.terms.items()
    )


def visit_ranges(instance):
    """By customer, the least and the most."""
    first, labels = oracle.customer_of(instance), instance.vehicle_types[0].problem.node_labels
    stated = {first[labels.index(name) if labels else name]: own for name, own in instance.visits.items()}
    ranges = {customer: stated.get(customer, (1, 1)) for customer in sorted(set(first.values()))}
    return {
        customer: (least, math.inf if most is None else most) for customer, (least, most) in ranges.items()
    }


def solved(instance, all_routes, lazy=(), noise=None, is_whole=True):
    """The cost, the routes and the values. With `noise`, a generator, any plan and not the best."""
    routes, types, variables = list(all_routes), instance.vehicle_types, instance.variables
    ranges, skips = visit_ranges(instance), oracle.skip_costs(instance)
    costs = [all_routes[route][1] + types[route[0]].fixed_cost for route in routes]
    costs = np.array([*costs, *skips.values(), *(own.cost for own in variables), 0.0])
    rows, sides, rest = [], [], [0] * (len(skips) + len(variables) + 1)
    for customer, (least, most) in ranges.items():
        visits = [customer in all_routes[route][0] for route in routes]
        rows.append([*visits, *(customer == other for other in skips), *rest[len(skips) :]])
        sides.append((least, most))
    for number, own in enumerate(types):
        rows.append([route[0] == number for route in routes] + rest)
        sides.append((own.least, math.inf if own.most is None else own.most))
    for constraint in (*instance.constraints, *lazy):
        terms, zeros = constraint.expression.terms, [0] * len(variables)
        amounts = [value(instance, constraint.expression, [route], zeros) for route in routes]
        rows.append([*amounts, *rest[: len(skips)], *(terms.get(own, 0) for own in variables), 0])
        sides.append((constraint.lower, constraint.upper))
    lower = [0] * (len(routes) + len(skips)) + [own.lower for own in variables] + [0]
    upper = (
        [math.inf] * len(routes) + [ranges[own][0] for own in skips] + [own.upper for own in variables] + [0]
    )
    whole = np.array([1] * (len(routes) + len(skips)) + [own.integer for own in variables] + [0]) * is_whole
    if noise is not None:
        costs[: len(routes)] += noise.uniform(0, 60, len(routes))
    bounds = np.where(whole, [np.ceil(lower), np.floor(upper)], [lower, upper])
    cost, x = _least(costs, whole, *bounds, LinearConstraint(np.array(rows, float), *np.transpose(sides)))
    if x is None:
        return math.inf, None, None
    driven = [route for route, times in zip(routes, x, strict=False) for _ in range(round(times))]
    return cost, driven, x[len(routes) + len(skips) : -1]


def _least(costs, whole, lower, upper, rows):
    """HiGHS takes 1e-6 for zero, which beside a large factor it is not. So this branches on."""
    options = {"mip_rel_gap": 0, "presolve": False}
    found = milp(costs, integrality=whole, bounds=Bounds(lower, upper), constraints=rows, options=options)
    assert found.status in (0, 2), found.message
    if found.status:
        return math.inf, None
    x = found.x.clip(lower, upper)
    leaks = whole * np.abs(x - x.round()) * np.abs(rows.A).max(axis=0)
    if leaks.max() < 1e-4:
        return found.fun, x
    is_chosen = np.arange(len(x)) == leaks.argmax()
    sides = (lower, np.where(is_chosen, np.floor(x), upper)), (np.where(is_chosen, np.ceil(x), lower), upper)
    return min((_least(costs, whole, *own, rows) for own in sides), key=lambda own: own[0])


def cost_of(instance, all_routes, result, lazy=()):
    """Of a result's routes and values, which must be a plan."""
    types, skips, values = instance.vehicle_types, oracle.skip_costs(instance), result.values or []
    routes = [
        (number, tuple(own.arcs)) for number, own in zip(result.vehicle_types, result.routes, strict=True)
    ]
    visits = Counter(customer for route in routes for customer in all_routes[route][0])
    cost = sum(all_routes[route][1] + types[route[0]].fixed_cost for route in routes)
    for customer, (least, most) in visit_ranges(instance).items():
        assert visits[customer] <= most
        cost += skips[customer] * (least - visits[customer]) if visits[customer] < least else 0
    for number, own in enumerate(types):
        assert own.least <= result.vehicle_types.count(number) <= (math.inf if own.most is None else own.most)
    for variable, own in zip(instance.variables, values, strict=True):
        assert variable.lower <= own <= variable.upper
        assert own == round(own) or not variable.integer
        cost += variable.cost * own
    for constraint in (*instance.constraints, *lazy):
        total = value(instance, constraint.expression, routes, values)
        assert constraint.lower - 1e-6 <= total <= constraint.upper + 1e-6
        assert result.value(constraint.expression) == pytest.approx(total, abs=1e-9)
    return cost
