"""An Instance as JSON. Each type's problem is native JSON, whose long lists are stored once."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from ..._support.validate import Floats, Ints
from ...errors import InputError
from ...formats.json_values import fields_of, label_of, list_of, numbers_of, whole_of
from ...formats.limits import check_fleet_size, check_size
from ...formats.native import arcs_of, native_document, parse_native, plain_label, plain_list
from ...problem import share_arrays
from ..instance import Instance, VehicleType
from . import links
from .documents import list_text, opened

_KEYS = ("name", "optional", "vehicle_types", "shared", *links.KEYS)
_LINKED_VERSION = 2
_TYPE_KEYS = ("name", "vehicles", "fixed_cost", "problem")
_LISTS = ("arcs", "node_labels", "coordinates", "node_costs")
_LISTS_OF_RESOURCES = ("arc", "node", "windows")


def instance_entries(instance: Instance) -> tuple[dict[str, str], int]:
    """JSON text by key, and the lowest version of the format that has those keys."""
    types = instance.vehicle_types
    problems = [own.problem for own in types]
    _check_size([(p.num_nodes, p.num_arcs, len(p.resources) + len(p.rules)) for p in problems])
    shared: dict[str, int] = {}  # by JSON text
    by_identity: dict[tuple[int, int], int] = {}  # spares encoding an array again that types have in common

    def share(values: Floats, arcs: Ints | None = None) -> dict[str, int]:
        if (key := (id(values), id(arcs))) not in by_identity:
            by_identity[key] = shared.setdefault(json.dumps(plain_list(values, arcs)), len(shared))
        return {"shared": by_identity[key]}

    texts = []
    for number, own in enumerate(types):
        with _faults_of_type(number):
            problem = native_document(own.problem, share if len(types) > 1 else plain_list)
        # Left out, the number would be the problem's own.
        vehicles = (0, None) if own.vehicles is None and "vehicles" in own.problem.metadata else own.vehicles
        texts.append(
            json.dumps(dict(zip(_TYPE_KEYS, (own.name, vehicles, own.fixed_cost, problem), strict=True)))
        )
    entries = {
        "name": json.dumps(instance.name),
        "optional": json.dumps([[plain_label(node), cost] for node, cost in instance.optional.items()]),
        "vehicle_types": list_text(texts),
    } | ({"shared": list_text(shared)} if shared else {})
    more = links.link_entries(instance)
    return entries | more, _LINKED_VERSION if more else 1


def parse_instance(document: dict[str, Any]) -> Instance:
    fields = fields_of(opened(document, _LINKED_VERSION), _KEYS, "the file")
    if "vehicle_types" not in fields:
        raise InputError('"vehicle_types" is missing')
    shared = _SharedLists(fields.get("shared", []))
    entries, sizes = [], []
    for number, entry in enumerate(list_of(fields["vehicle_types"], "vehicle_types")):
        with _faults_of_type(number):
            entries.append(_type_arguments(entry, shared))
            sizes.append(_size(entries[-1]["problem"]))
    _check_size(sizes)
    types: list[VehicleType] = []
    arrays: dict[Hashable, Any] = {}
    for number, entry in enumerate(entries):
        with _faults_of_type(number):
            types.append(VehicleType(parse_native(entry.pop("problem")), **entry))
        share_arrays(types[-1].problem, arrays)
    return Instance(
        types, _optional(fields.get("optional", [])), fields.get("name"), **links.parse_links(fields)
    )


@contextmanager
def _faults_of_type(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"vehicle_types[{number}]: {error}") from None


class _SharedLists:
    def __init__(self, lists: Any) -> None:
        self._lists = list_of(lists, "shared")
        self._arrays: dict[tuple[int, str], Floats] = {}  # so that those by arc are checked only once

    def filled_in(self, entries: Any, what: str, keys: tuple[str, ...]) -> dict[str, Any]:
        fields = fields_of(entries, None, what)
        return fields | {
            key: self._look_up(fields[key], key) for key in keys if isinstance(fields.get(key), dict)
        }

    def _look_up(self, reference: dict[str, Any], key: str) -> Any:
        index = whole_of(fields_of(reference, ["shared"], key).get("shared"), '"shared"')
        if index >= len(self._lists):
            raise InputError(
                f'there is no shared list {index}; "shared" has {len(self._lists)}, counted from 0'
            )
        values = self._lists[index]
        if key in ("arcs", "arc") and (index, key) not in self._arrays:
            self._arrays[index, key] = arcs_of(values) if key == "arcs" else numbers_of(values, key)
        return self._arrays.get((index, key), values)


def _type_arguments(entry: Any, shared: _SharedLists) -> dict[str, Any]:
    fields = fields_of(entry, _TYPE_KEYS, "a vehicle type")
    if "problem" not in fields:
        raise InputError('"problem" is missing')
    problem = fields["problem"] = shared.filled_in(fields["problem"], '"problem"', _LISTS)
    problem["resources"] = [
        shared.filled_in(resource, f"resources[{index}]", _LISTS_OF_RESOURCES)
        for index, resource in enumerate(list_of(problem.get("resources", []), "resources"))
    ]
    if "arcs" in problem:
        problem["arcs"] = arcs_of(problem["arcs"])
    if isinstance(fields.get("vehicles"), list):
        fields["vehicles"] = [
            None if count is None else whole_of(count, "vehicles") for count in fields["vehicles"]
        ]
    elif "vehicles" in fields:
        fields["vehicles"] = whole_of(fields["vehicles"], "vehicles")
    return fields


def _size(problem: dict[str, Any]) -> tuple[int, int, int]:
    resources = len(problem["resources"]) + len(list_of(problem.get("rules", []), "rules"))
    return whole_of(problem.get("num_nodes", 0), "num_nodes"), len(problem.get("arcs", [])), resources


def _check_size(sizes: list[tuple[int, int, int]]) -> None:
    """The nodes, arcs and resources of all types together, since each may refer to the same long lists."""
    nodes, arcs, resources = zip((0, 0, 0), *sizes, strict=True)
    check_fleet_size(len(sizes), sum(arcs))
    check_size(sum(nodes), sum(arcs), max(resources))


def _optional(rows: Any) -> dict[Hashable, Any]:
    costs: dict[Hashable, Any] = {}
    for index, row in enumerate(list_of(rows, "optional")):
        if not isinstance(row, list) or len(row) != 2:
            raise InputError(f"optional[{index}] must be [node, cost]")
        if (node := label_of(row[0], f"optional[{index}]")) in costs:
            raise InputError(f"optional has node {node!r:.60} twice")
        costs[node] = row[1]
    return costs
