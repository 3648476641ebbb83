"""Checks the arguments that the routing solvers share."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..problem import Problem
from .instance import Instance, VehicleType, checked_vehicles


def checked_instance(problem: Any, vehicles: Any = None) -> Instance:
    """A Problem is one type of vehicle. `vehicles` takes the place of the only type's own."""
    if isinstance(problem, Problem) and problem.source == problem.target:
        problem = Instance([VehicleType(problem)])
    if not isinstance(problem, Instance):
        raise InputError(
            "vehicle routing needs a ppcg.Problem whose source and target are one depot, or a vrp.Instance"
        )
    if vehicles is None:
        return problem
    if len(problem.vehicle_types) > 1:
        raise InputError("vehicles is for a fleet of one type; with several, each VehicleType has its own")
    limits = checked_vehicles(vehicles, fewest=1)
    return replace(problem, vehicle_types=(replace(problem.vehicle_types[0], vehicles=limits),))


def check_callback(callback: Any) -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
