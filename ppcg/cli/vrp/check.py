"""The solution files that `ppcg vrp` is given: to check, to start from, or to keep."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ..._support.printing import number_text, printable
from ...errors import InputError
from ...formats.text import faults_of
from ...vrp import Instance, write_timetable
from ...vrp.evaluate import evaluated_routes
from ...vrp.formats.solution import load_solution
from ...vrp.formats.vroom.merit import is_of_vroom
from ...vrp.given.fixed import FixedRoutes
from ...vrp.given.parallel_arcs import Effort
from ...vrp.given.routes import checked_routes
from ...vrp.given.stops import START_WORK, Stopped, never
from ...vrp.model.fleet import Fleet, Route
from ...vrp.violations import violations_of
from ..report import finite
from ..terminal import ExitCode, complain, say
from .report import NAME_KEYS, SOLUTION_KEYS, facts_text, rounding_of, solution_record


def check_solution(instance: Instance, arguments: argparse.Namespace) -> ExitCode:
    fleet, solution = Fleet(instance), load_solution(instance, arguments.check)
    record: dict[str, Any] = {"file": arguments.files[0], "name": instance.name, "solution": arguments.check}
    record |= {"status": "feasible", "cost": None, "stated_cost": finite(solution.cost)}
    record |= {"rounding": rounding_of(instance), **dict.fromkeys(SOLUTION_KEYS), "error": None}
    record |= {**dict.fromkeys(NAME_KEYS), "violations": []}
    try:
        with faults_of(arguments.check):
            routes = evaluated_routes(fleet, solution.routes)
    except InputError as error:
        complain(str(error))
        found = violations_of(fleet, solution.routes)
        record |= {"status": "broken", "error": str(error), "violations": list(map(asdict, found))}
        lines = [f"{'status':<12}broken", *(f"{own.kind:<12}{printable(own.message)}" for own in found)]
        say(json.dumps(record) if arguments.json else "\n".join(lines), more_to_save=False)
        return ExitCode.BAD_INPUT
    numbered = [(number, [fleet.node(name, "route") for name in path.nodes]) for number, path in routes]
    cost = sum(route.path.cost for route in routes) if is_of_vroom(instance) else fleet.cost(routes)
    record |= {"cost": cost, **solution_record(instance, numbered, fleet.unserved(routes))}
    facts = {"status": "feasible", "cost": number_text(cost), "file says": number_text(solution.cost)}
    text = json.dumps(record) if arguments.json else facts_text(instance, facts, record)
    say(text, more_to_save=arguments.timetable is not None)
    if arguments.timetable is not None:
        write_timetable(instance, _as_plan(routes), arguments.timetable)
    return ExitCode.ANSWERED


def given_plans(
    instance: Instance, arguments: argparse.Namespace, should_stop: Callable[[], bool]
) -> dict[str, Any]:
    """The arguments `fixed`, `initial` and `repair` of a solve. A fault is named in its file's terms."""
    fleet, plans = Fleet(instance), dict[str, Any]()
    if arguments.fixed is not None:
        given = load_solution(instance, arguments.fixed).routes
        with faults_of(arguments.fixed):
            plans["fixed"] = _as_plan(checked_routes(fleet, given, Effort(never, START_WORK), is_part=True))
    if arguments.initial is None:
        return plans
    given = load_solution(instance, arguments.initial).routes
    if arguments.repair:
        routes = [[fleet.names[node] for node in own.nodes] for own in given]
        types = [own.vehicle_type for own in given]
        return plans | {"initial": (routes, None if None in types else types), "repair": True}
    fixed = FixedRoutes(fleet, plans.get("fixed"))
    try:
        with faults_of(arguments.initial):
            whole = checked_routes(
                fleet, [*fixed.as_given(), *fixed.others(given)], Effort(should_stop, START_WORK)
            )
    except Stopped:
        return plans
    return plans | {"initial": _as_plan(whole)}


def _as_plan(routes: list[Route]) -> tuple[list[Any], list[int]] | list[Any]:
    return ([path for _, path in routes], [number for number, _ in routes]) if routes else []
