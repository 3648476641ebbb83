"""Shifts that cover a demand: a shift is a route through its hours, and each hour needs its visits."""

from collections.abc import Sequence

import numpy as np

import ppcg
from ppcg import vrp


def model(needed: Sequence[int], wage: float, call_out: float) -> vrp.Instance:
    """A shift works four to eight hours, and may have one unpaid hour off between them."""
    end = len(needed) + 1
    hours = range(1, end)
    arcs = [(0, hour) for hour in hours] + [(hour, end) for hour in hours]
    arcs += [(hour, hour + step) for hour in hours for step in (1, 2) if hour + step < end]
    is_hour = np.pad(np.ones(len(needed)), 1)
    worked = ppcg.Resource("hours", node=is_hour, minimum=4, limit=8)
    off = ppcg.Resource(
        "hours off", arc=[tail > 0 and tail + 2 == head < end for tail, head in arcs], limit=1
    )
    shift = ppcg.Problem(end + 1, arcs, np.zeros(len(arcs)), 0, end, [worked, off], node_costs=wage * is_hour)
    at_least = {hour: (count, None) for hour, count in zip(hours, needed, strict=True)}
    return vrp.Instance([vrp.VehicleType(shift, fixed_cost=call_out)], visits=at_least)


def made_up() -> vrp.Instance:
    return model([2, 3, 5, 6, 9, 9, 6, 4, 4, 7, 10, 8, 5, 2], wage=20, call_out=35)


if __name__ == "__main__":
    print(vrp.solve(made_up(), time_limit=60))
