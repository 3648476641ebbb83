"""VRPLIB's solution format."""

from __future__ import annotations

from ..._support.files import FilePath, replace_file
from ...errors import InputError
from ...pricing import Column
from ...problem import Problem
from ..result import RootResult, RoutingResult


def write_solution(problem: Problem, result: RootResult | RoutingResult, path: FilePath) -> None:
    """Save the routes as a VRPLIB solution, which numbers nodes from 0 and leaves out the depot.

    Raises
    ------
    InputError
        If there are no routes, or the file cannot be written.
    """
    if result.routes is None:
        raise InputError("there is no integer solution to write")
    lines = [
        f"Route #{number}: {' '.join(map(str, customers_of(problem, route)))}\n"
        for number, route in enumerate(result.routes, 1)
    ]
    replace_file(path, f"{''.join(lines)}Cost {result.cost:.12g}\n".encode())


def customers_of(problem: Problem, route: Column) -> list[int]:
    numbers: list[int] = problem.arcs[route.arcs[:-1], 1].tolist()
    return numbers
