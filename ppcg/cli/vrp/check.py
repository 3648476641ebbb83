"""The solution files that `ppcg vrp` is given: to check, or to start from."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from typing import Any

from ..._support.printing import number_text
from ...errors import InputError
from ...formats.text import faults_of
from ...pricing import Column
from ...vrp import Instance
from ...vrp.evaluate import evaluated_routes
from ...vrp.formats.solution import load_solution
from ...vrp.given.parallel_arcs import Effort
from ...vrp.given.routes import checked_routes
from ...vrp.given.stops import START_WORK, Stopped
from ...vrp.model.fleet import Fleet
from ..report import finite
from ..terminal import ExitCode, complain, say
from .report import NAME_KEYS, SOLUTION_KEYS, facts_text, rounding_of, solution_record


def check_solution(instance: Instance, arguments: argparse.Namespace) -> ExitCode:
    fleet, solution = Fleet(instance), load_solution(instance, arguments.check)
    record: dict[str, Any] = {"file": arguments.files[0], "name": instance.name, "solution": arguments.check}
    record |= {"status": "feasible", "cost": None, "stated_cost": finite(solution.cost)}
    record |= {"rounding": rounding_of(instance), **dict.fromkeys(SOLUTION_KEYS), "error": None}
    record |= dict.fromkeys(NAME_KEYS)
    try:
        with faults_of(arguments.check):
            routes = evaluated_routes(fleet, solution.routes)
    except InputError as error:
        complain(str(error))
        if arguments.json:
            say(json.dumps(record | {"status": "broken", "error": str(error)}), more_to_save=False)
        return ExitCode.BAD_INPUT
    numbered = [(number, [fleet.node(name, "route") for name in path.nodes]) for number, path in routes]
    record |= {"cost": fleet.cost(routes), **solution_record(instance, numbered, fleet.unserved(routes))}
    facts = {
        "status": "feasible",
        "cost": number_text(record["cost"]),
        "file says": number_text(solution.cost),
    }
    say(json.dumps(record) if arguments.json else facts_text(instance, facts, record), more_to_save=False)
    return ExitCode.ANSWERED


def checked_start(
    instance: Instance, path: str, should_stop: Callable[[], bool]
) -> tuple[list[Column], list[int]] | None:
    """Routes and types for `initial`, unless it is stopped first. A fault is named in the file's terms."""
    fleet, solution = Fleet(instance), load_solution(instance, path)
    try:
        with faults_of(path):
            routes = checked_routes(fleet, solution.routes, Effort(should_stop, START_WORK))
    except Stopped:
        return None
    return [path for _, path in routes], [number for number, _ in routes]
