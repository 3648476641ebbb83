"""VROOM ranks plans by the priority that they serve, then by their number of tasks, and then by cost."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from ....result import relative_gap
from ...instance import Instance
from ...model.ranks import Ranks, most_cost
from ...result import RootResult, RoutingResult

VROOM = "vroom"  # in the metadata: the task at each node, and under "vroom_type" what differs by type
_TOLERANCE = 1e-10  # of a proof, as a share of the cost with its prices


class Merit(NamedTuple):
    """`bound` is for the plans that serve as much. `could_serve_more` is None while that is open."""

    cost: float
    bound: float
    gap: float
    could_serve_more: bool | None


def is_of_vroom(instance: Instance) -> bool:
    return all(VROOM in own.problem.metadata for own in instance.vehicle_types)


def prices_of(instance: Instance, priorities: Mapping[Hashable, int]) -> dict[Hashable, float]:
    """A task outweighs any cost, and a step in priority any number of tasks."""
    unit, step = 2 * math.ceil(most_cost(instance)) + 1, math.gcd(*priorities.values())
    if len(set(priorities.values())) == 1:
        return dict.fromkeys(priorities, float(unit))
    return {task: float(unit * (1 + len(priorities) * own // step)) for task, own in priorities.items()}


def merit_of(instance: Instance, result: RoutingResult | RootResult) -> Merit:
    """Of a result with a plan. The cost is summed anew, since beside the prices it has few digits."""
    types = [instance.vehicle_types[number] for number in result.vehicle_types or ()]
    cost = math.fsum([*(route.cost for route in result.routes or ()), *(own.fixed_cost for own in types)])
    prices, ranks = math.fsum(instance.optional[task] for task in result.unserved or ()), Ranks.of(instance)
    blur = _TOLERANCE * (cost + prices)
    whole = result.bound - blur * (blur > 0.1)
    bound = max(round(whole - prices, 6), getattr(result, "cost_bound", None) or 0.0)
    bound = cost if bound > cost - max(min(blur, 0.1), 1e-6) else bound
    is_proven = not prices or (ranks is not None and ranks.is_least(prices, whole))
    return Merit(cost, bound, relative_gap(cost, bound), False if is_proven else None)
