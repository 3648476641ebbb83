"""Solution files: VRPLIB's format with PyVRP's dialect of it, Li and Lim's, Cordeau's, and tours."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._support.files import FilePath, file_name, replace_file
from ..._support.printing import excerpt
from ...errors import InputError
from ...formats.json_values import json_part, load_json
from ...formats.text import Line, LineError, content_lines, faults_of, load_text
from ...formats.unsupported import is_vroom_output
from ...problem import Problem
from ..arguments import checked_instance
from ..given.routes import Given
from ..instance import Instance
from ..model.legend import depots_by_copy
from ..result import RootResult, RoutingResult, numbered_routes
from .geojson import geojson_text
from .planner.timetables import parse_timetable
from .reloads import with_reloads
from .results import parse_result
from .tours import is_tour, parse_tour
from .vroom.merit import is_of_vroom
from .vroom.plans import output_text, parse_output

_SEPARATORS = re.compile(r"""(?:->|[\s,;"'\[\]])+""")
_ROUTE = re.compile(r"route ?(?:# ?)?([0-9]{1,18})\b ?:?(.*)", re.IGNORECASE)
# Other lines are skipped, but where customers are optional a route that is skipped would go unnoticed.
_LIKE_A_ROUTE = re.compile(r"^route ?[#:]|(?:#|route) ?[0-9]+ ?:[0-9 ]*$", re.IGNORECASE)
_TYPES = re.compile(r"vehicle[ _]?types\b ?:?(.*)", re.IGNORECASE)
_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?"
_COST = re.compile(rf"cost\b ?:? ?(?:({_NUMBER})$)?", re.IGNORECASE)
_WHOLE = re.compile(r"([0-9]{1,18})(?:\.0*)?")
_START_TIME = re.compile(r"\([^()]*\)")


class Solution(NamedTuple):
    """What a file says. A route has its ends if its type is known."""

    routes: list[Given]
    cost: float | None


class _Row(NamedTuple):
    line: int
    number: int
    nodes: list[int]


def write_solution(problem: Problem | Instance, result: RootResult | RoutingResult, path: FilePath) -> None:
    """Save the routes as a VRPLIB solution, which numbers nodes from 0 and leaves out the depots.

    Where the instance's file lists its vehicles, route k is vehicle k's. Any other fleet of several types
    gets a line "Vehicle types". A reload at a file's depot is written as that depot.

    A name that ends in .geojson gets the routes for a map. For an instance from VROOM's input, one that ends
    in .json gets VROOM's output.

    Raises
    ------
    InputError
        If there are no routes, `result` is not of `problem`, or the file cannot be written.
    """
    instance = checked_instance(problem)
    routes = numbered_routes(instance, result)
    if result.routes is None:
        raise InputError("there is no integer solution to write")
    if (name := file_name(path).lower()).endswith(".geojson"):
        text = geojson_text(instance, result)
    elif name.endswith(".json") and is_of_vroom(instance):
        text = output_text(instance, result)
    else:
        text = _vrplib_text(instance, routes, result.cost or 0)
    replace_file(path, text.encode())


def _vrplib_text(instance: Instance, routes: list[tuple[int, list[int]]], cost: float) -> str:
    depot_of = depots_by_copy(instance.vehicle_types[0].problem)
    routes = [(type_number, [depot_of.get(node, node) for node in nodes]) for type_number, nodes in routes]
    listed = _by_vehicle(instance, routes)
    lines = [
        " ".join([f"Route #{number}:", *map(str, nodes[1:-1])])
        for number, nodes in enumerate(listed or [nodes for _, nodes in routes], 1)
    ]
    if routes and not listed and len(instance.vehicle_types) > 1:
        lines.append(f"Vehicle types: {' '.join(str(type_number) for type_number, _ in routes)}")
    return "\n".join([*lines, f"Cost {cost:.12g}\n"])


def read_solution(
    instance: Problem | Instance, path: FilePath
) -> tuple[list[list[Hashable]], list[int] | None]:
    """The routes in a solution file or a saved result, with their ends, and their types, for `evaluate`.

    The layouts are VRPLIB's, PyVRP's, Li and Lim's, Cordeau's, the tours of TSPLIB and LKH-3, VROOM's output
    and timetables. Vehicles that are not used are left out. If the fleet has several types and the file does
    not tell them apart, the types are None and the routes have no ends.

    Raises
    ------
    InputError
        If the file cannot be read, or names a node, type or vehicle that the instance lacks. Whether the
        routes are feasible is for `evaluate` to say.
    """
    instance = checked_instance(instance)
    first, routes = instance.vehicle_types[0].problem, load_solution(instance, path).routes
    names, type_numbers = (
        first.node_labels or range(first.num_nodes),
        [route.vehicle_type for route in routes],
    )
    known = [type_number for type_number in type_numbers if type_number is not None]
    return [
        [names[node] for node in route.nodes] for route in routes
    ], known if known == type_numbers else None


def load_solution(instance: Instance, path: FilePath) -> Solution:
    with faults_of(path):
        text = load_text(path)
        if (part := json_part(text)) is not None:
            if is_vroom_output(document := load_json(part)):
                return Solution(*parse_output(instance, document))
            return _of_result(instance, parse_result(document))
        if (routes := parse_timetable(instance, text)) is not None:
            return Solution(routes, None)
        if is_tour(lines := content_lines(text)):
            return _of_tour(instance, lines)
        lines = [Line(number, _SEPARATORS.sub(" ", line).strip()) for number, line in lines]
        is_vrplib = any(_ROUTE.match(line.text) for line in lines)
        numeric = [line for line in lines if re.match(_NUMBER, line.text)]
        if is_vrplib or (not numeric and any(_COST.match(line.text) for line in lines)):
            return _parse_vrplib(instance, lines)
        if len(numeric) > 1 and re.fullmatch(_NUMBER, numeric[0].text):
            return _parse_cordeau(instance, numeric)
        raise InputError(
            'this is no solution: it has no lines such as "Route #1: 4 2", no TOUR_SECTION, '
            "nor Cordeau's layout"
        )


def _of_result(instance: Instance, result: RootResult | RoutingResult) -> Solution:
    if result.routes is None:
        raise InputError(f"this result has no routes; its status is {result.status}")
    routes = enumerate(zip(numbered_routes(instance, result), result.routes, strict=True), 1)
    return Solution(
        [Given(f"route {n}", nodes, type_number, path.arcs) for n, ((type_number, nodes), path) in routes],
        result.cost,
    )


def _of_tour(instance: Instance, lines: list[Line]) -> Solution:
    rows, cost = parse_tour(instance, lines)
    type_number = 0 if len(instance.vehicle_types) == 1 else None
    routes = [
        _given(instance, _Row(line, count, nodes), type_number) for count, (line, nodes) in enumerate(rows, 1)
    ]
    return Solution([route for route in routes if route], cost)


def _parse_vrplib(instance: Instance, lines: list[Line]) -> Solution:
    rows: list[_Row] = []
    stated: Line | None = None
    cost = None
    for number, text in lines:
        if match := _ROUTE.match(text):
            rows.append(_Row(number, int(match[1]), _whole_numbers(_stops(instance, match[2]), number)))
        elif match := _TYPES.match(text):
            if stated:
                raise LineError(number, f"the vehicle types are on line {stated.number} already")
            stated = Line(number, match[1])
        elif match := _COST.match(text):
            cost = float(match[1]) if match[1] else None
        elif _LIKE_A_ROUTE.search(text) or (rows and re.fullmatch(r"[0-9. ]+", text)):
            raise LineError(number, f'{excerpt(text)} is no route; each is one line, such as "Route #1: 4 2"')
    type_numbers = _stated_types(instance, stated, len(rows)) if stated else _types_by_vehicle(instance, rows)
    routes = [_given(instance, row, type_number) for row, type_number in zip(rows, type_numbers, strict=True)]
    return Solution([route for route in routes if route], cost)


def _parse_cordeau(instance: Instance, lines: list[Line]) -> Solution:
    """The cost, and then rows of depot, vehicle, duration, load and the file's own node numbers."""
    routes, types = [], instance.vehicle_types
    first = types[0].problem.metadata.get("first_node", 0)
    for count, (number, text) in enumerate(lines[1:], 1):
        words = _START_TIME.sub(" ", text).split()
        (depot,), stops = _whole_numbers(words[:1], number), _whole_numbers(words[4:], number)
        if not 1 <= depot <= len(types):
            raise LineError(number, f"there is no depot {depot}; they are 1 to {len(types)}")
        home = types[depot - 1].problem.source
        nodes = [stop - first if stop else home for stop in stops]
        if len(nodes) < 2 or nodes[0] != home or nodes[-1] != home:
            layout = "depot, vehicle, duration and load, and then a route from 0 to 0"
            raise LineError(number, f"a row of Cordeau's layout has {layout}")
        routes.append(_given(instance, _Row(number, count, nodes), depot - 1))
    return Solution([route for route in routes if route], float(lines[0].text))


def _stops(instance: Instance, text: str) -> list[str]:
    """PyVRP prints a bar between trips, which says enough where there is one depot to reload at."""
    depots = list(depots_by_copy(instance.vehicle_types[0].problem).values())
    return (text.replace("|", f" {depots[0]} ") if len(depots) == 1 else text).split()


def _whole_numbers(words: list[str], line: int) -> list[int]:
    numbers = []
    for word in words:
        if not (match := _WHOLE.fullmatch(word)):
            raise LineError(line, f"{excerpt(word)} is not a whole number from 0")
        numbers.append(int(match[1]))
    return numbers


def _given(instance: Instance, row: _Row, type_number: int | None) -> Given | None:
    """None for a vehicle that is not used."""
    problems, nodes = [own.problem for own in instance.vehicle_types], row.nodes
    if (largest := max(nodes, default=0)) > (last := problems[0].num_nodes - 1):
        raise LineError(row.line, f"there is no node {largest}; counted from 0, the last is {last}")
    ends = {end for problem in problems for end in (problem.source, problem.target)}
    if ends.issuperset(nodes):
        return None
    if type_number is not None:
        source, target = problems[type_number].source, problems[type_number].target
        nodes = [source] * (nodes[0] not in ends) + nodes + [target] * (nodes[-1] not in ends)
    nodes = with_reloads(problems[0], nodes)
    return Given(f"route {row.number} (line {row.line})", nodes, type_number)


def _stated_types(instance: Instance, line: Line, count: int) -> Sequence[int]:
    type_numbers = _whole_numbers(line.text.split(), line.number)
    if len(type_numbers) != count:
        raise LineError(line.number, f"there are {count} routes, but {len(type_numbers)} vehicle types")
    if (largest := max(type_numbers, default=0)) > (last := len(instance.vehicle_types) - 1):
        raise LineError(line.number, f"there is no vehicle type {largest}; they are 0 to {last}")
    return type_numbers


def _types_by_vehicle(instance: Instance, rows: list[_Row]) -> Sequence[int | None]:
    if len(instance.vehicle_types) == 1:
        return [0] * len(rows)
    type_of = _file_vehicles(instance)
    lines: dict[int, int] = {}
    for line, number, nodes in rows if type_of else ():
        if nodes and number not in type_of:
            raise LineError(line, f"route {number} belongs to vehicle {number}, which the instance lacks")
        if nodes and lines.setdefault(number, line) != line:
            raise LineError(line, f"vehicle {number} has a route on line {lines[number]} already")
    return [type_of.get(row.number) for row in rows]


def _file_vehicles(instance: Instance) -> dict[int, int]:
    """The type of each vehicle, by its number in the instance's file; empty if the types were changed."""
    pairs = []
    for type_number, own in enumerate(instance.vehicle_types):
        words = str(own.problem.metadata.get("file_vehicles", "")).split()
        if not all(map(_WHOLE.fullmatch, words)) or (not words and own.most != 0):
            return {}
        pairs += [(int(float(word)), type_number) for word in words]
    is_whole = sorted(number for number, _ in pairs) == list(range(1, len(pairs) + 1))
    return dict(pairs) if is_whole else {}


def _by_vehicle(instance: Instance, routes: list[tuple[int, list[int]]]) -> list[list[int]]:
    """A route for each vehicle of the file, which may be empty. Nothing if they are too few."""
    waiting = [
        [nodes for type_number, nodes in routes if type_number == own]
        for own in range(len(instance.vehicle_types))
    ]
    type_numbers = [type_number for _, type_number in sorted(_file_vehicles(instance).items())]
    listed = [waiting[type_number].pop(0) if waiting[type_number] else [] for type_number in type_numbers]
    return [] if any(waiting) else listed
