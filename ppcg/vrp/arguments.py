"""Checks the arguments that the routing solvers share."""

from __future__ import annotations

import math
from typing import Any

from .._support.validate import whole_number
from ..errors import InputError
from ..problem import Problem
from .fleet import Fleet, Vehicles


def checked_fleet(problem: Problem, vehicles: Any) -> Fleet:
    if not isinstance(problem, Problem) or problem.source != problem.target:
        raise InputError("vehicle routing needs a ppcg.Problem whose source and target are one depot")
    if vehicles is None:
        return Fleet([Vehicles(problem, 0, problem.metadata.get("vehicles", math.inf))])
    if not isinstance(vehicles, (tuple, list)):
        return Fleet([Vehicles(problem, 0, whole_number(vehicles, "vehicles", 1))])
    if len(vehicles) != 2:
        raise InputError(
            f"vehicles must be a number, or a pair of the least and the most, not {vehicles!r:.60}"
        )
    least = whole_number(vehicles[0], "the least number of vehicles")
    most = whole_number(vehicles[1], "the most vehicles", max(least, 1))
    return Fleet([Vehicles(problem, least, most)])


def check_callback(callback: Any) -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
