"""ppcg's own format: JSON with the arguments of `Problem`."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from .._support.printing import excerpt
from .._support.validate import Floats, Ints, filled
from ..errors import InputError
from ..problem import Problem, Resource
from ..rules import Custom, Rule
from ..rules.binding import KINDS
from .fleets import INSTANCE, POINTER, RESULT
from .json_values import fields_of, label_of, list_of, numbers_of, table_of, whole_of
from .limits import MAX_NESTING, check_size
from .unsupported import refuse_known_json

# A problem without rules is written as version 1, so that every release reads it.
VERSIONS = (1, 2)

_REQUIRED = ("num_nodes", "source", "target", "arcs")
_OPTIONAL = (
    "version",
    "name",
    "comment",
    "metadata",
    "node_costs",
    "node_labels",
    "coordinates",
    "resources",
    "rules",
)
_RESOURCE_KEYS = tuple(field.name for field in dataclasses.fields(Resource))


def parse_native(document: Any) -> Problem:
    if (kind := format_of(document)) == INSTANCE:
        raise InputError(f"this is a routing instance, for a whole fleet; {POINTER}")
    if kind == RESULT:
        raise InputError("this is a saved result, and no problem; open it with ppcg.vrp.read_result")
    refuse_known_json(document)
    version = document.get("version", 1) if isinstance(document, dict) else 1
    if version not in VERSIONS:
        raise InputError(
            f"the format's version is {excerpt(str(version))}, and this ppcg reads the numbers 1 and 2"
        )
    fields = fields_of(document, _REQUIRED + _OPTIONAL, "the file")
    for key in _REQUIRED:
        if key not in fields:
            raise InputError(f'"{key}" is missing')
    n, source, target = (whole_of(fields[key], key) for key in _REQUIRED[:3])
    listed = list_of(fields.get("resources", []), "resources")
    rules = list_of(fields.get("rules", []), "rules")
    arcs = arcs_of(fields["arcs"])
    check_size(n, len(arcs), len(listed) + len(rules))
    labels = fields.get("node_labels")
    return Problem(
        n,
        arcs[:, :2],
        arcs[:, 2],
        source,
        target,
        [_resource(resource, f"resources[{index}]") for index, resource in enumerate(listed)],
        numbers_of(fields["node_costs"], "node_costs") if "node_costs" in fields else None,
        rules=[_rule(rule, f"rules[{index}]") for index, rule in enumerate(rules)],
        node_labels=None
        if labels is None
        else [label_of(label, "node_labels") for label in list_of(labels, "node_labels")],
        coordinates=table_of(fields["coordinates"], "coordinates", ("x", "y"))
        if "coordinates" in fields
        else None,
        name=fields.get("name", ""),
        comment=fields.get("comment", ""),
        metadata=fields.get("metadata"),
    )


def arcs_of(rows: Any) -> Floats:
    return table_of(rows, "arcs", ("tail", "head", "cost"))


def format_of(document: Any) -> Any:
    entries = document.items() if isinstance(document, dict) else ()
    return next((value for key, value in entries if key.strip().lower() == "format"), None)


def native_text(problem: Problem) -> str:
    """Strict JSON, with one key a line."""
    entries = (f' "{key}": {json.dumps(value)}' for key, value in native_document(problem).items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def plain_list(values: Floats, arcs: Ints | None = None) -> Any:
    """With `arcs`, each value follows its tail and head."""
    return _plain(values) if arcs is None else list(zip(*arcs.T.tolist(), _plain(values), strict=True))


def native_document(problem: Problem, listed: Callable[..., Any] = plain_list) -> dict[str, Any]:
    """Plain values, from which `parse_native` gets the same problem. `listed` encodes the arrays."""

    def plain(value: Any) -> Any:
        return listed(value) if isinstance(value, np.ndarray) else _plain(value)

    labels = problem.node_labels
    document = {
        "version": 2 if problem.rules else 1,
        "name": problem.name or None,
        "comment": problem.comment or None,
        "metadata": dict(problem.metadata) or None,
        "num_nodes": problem.num_nodes,
        "source": problem.source,
        "target": problem.target,
        "node_labels": None if labels is None else [plain_label(label) for label in labels],
        "coordinates": plain(problem.coordinates),
        "node_costs": plain(problem.node_costs) if problem.node_costs.any() else None,
        "arcs": listed(problem.costs, problem.arcs),
        "resources": [
            {key: plain(value) for key, value in vars(resource).items() if value is not None}
            for resource in problem.resources
        ],
        "rules": [_plain_rule(rule, index) for index, rule in enumerate(problem.rules)] or None,
    }
    return {key: value for key, value in document.items() if value is not None}


def plain_label(label: Hashable, depth: int = 2) -> Any:
    """A node's label as JSON holds it."""
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple) and depth < MAX_NESTING:
        return [plain_label(part, depth + 1) for part in label]
    if label is None or isinstance(label, (str, int)) or (isinstance(label, float) and math.isfinite(label)):
        return label
    raise InputError(f"node label {label!r} cannot be saved; use text, numbers or tuples of them")


def _plain_rule(rule: Rule, index: int) -> dict[str, Any]:
    if isinstance(rule, Custom):
        raise InputError(f"rules[{index}] is a Custom rule, and JSON cannot hold its function; use pickle")
    # An option that is not in use is left out, so that releases without it read the file.
    stated = [
        key.name for key in dataclasses.fields(rule) if not key.kw_only or _is_set(getattr(rule, key.name))
    ]
    return {"kind": rule.kind} | {name: _plain(getattr(rule, name)) for name in stated}


def _is_set(value: Any) -> bool:
    return bool(value.any() if isinstance(value, np.ndarray) else value)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):  # as pairs, since JSON's keys can only be text
        return _plain(tuple(value.items()))
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if not isinstance(value, np.ndarray):
        return None if value in (math.inf, -math.inf) else value
    if np.isinf(value).any():
        return np.where(np.isinf(value), None, value).tolist()  # type: ignore[call-overload]
    is_whole = (value == np.rint(value)).all() and (np.abs(value) < 2**53).all()
    return (value.astype(np.int64) if is_whole else value).tolist()


def _resource(value: Any, what: str) -> Resource:
    fields = fields_of(value, _RESOURCE_KEYS, what)
    for key in fields.keys() & {"arc", "node"}:
        fields[key] = numbers_of(fields[key], f"{what}.{key}")
    if "windows" in fields:
        windows = [_open_ends(window) for window in list_of(fields["windows"], f"{what}.windows")]
        fields["windows"] = table_of(windows, f"{what}.windows", ("earliest", "latest"))
    return Resource(**fields)


def _rule(value: Any, what: str) -> Rule:
    kinds = {name.lower(): kind for name, kind in KINDS.items() if kind is not Custom}
    entries = value if isinstance(value, dict) else {}
    name = next((str(entry) for key, entry in entries.items() if key.strip().lower() == "kind"), "")
    if (kind := kinds.get(name.strip().lower())) is None:
        known = ", ".join(kind.__name__ for kind in kinds.values())
        raise InputError(f'{what} must be an object whose "kind" is one of {known}, not {excerpt(name)}')
    arguments = dataclasses.fields(kind)
    fields = fields_of(value, ["kind", *(argument.name for argument in arguments)], what)
    del fields["kind"]
    # JSON has no infinity, so null stands for it.
    if entries.get("limit", 0) is None:
        fields["limit"] = math.inf
    for key in fields.keys() & kind._by_node.keys():
        if isinstance(given := fields[key], list):
            absent = kind._by_node[key]
            fields[key] = numbers_of(filled(given, absent) if math.isinf(absent) else given, f"{what}.{key}")
    if "windows" in fields:
        fields["windows"] = _by_node(fields["windows"], f"{what}.windows")
    for argument in arguments:
        if argument.name not in fields and argument.default is dataclasses.MISSING:
            raise InputError(f'{what}: "{argument.name}" is missing')
    return kind(**fields)


def _by_node(pairs: Any, what: str) -> dict[Any, Any]:
    entries = {}
    for index, pair in enumerate(list_of(pairs, what)):
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f"{what}[{index}] must be [node, windows], not {excerpt(json.dumps(pair))}")
        if (node := label_of(pair[0], f"{what}[{index}]")) in entries:
            raise InputError(f"{what} names node {excerpt(json.dumps(pair[0]))} twice")
        entries[node] = pair[1]
    return entries


def _open_ends(window: Any) -> Any:
    """JSON has no infinity, so null stands for it."""
    if not isinstance(window, list) or len(window) != 2:
        return window
    return [-math.inf if window[0] is None else window[0], math.inf if window[1] is None else window[1]]
