"""ppcg's own format: JSON with the arguments of `Problem`."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Collection, Hashable
from itertools import chain
from typing import Any

import numpy as np

from .._support.printing import excerpt
from .._support.validate import Floats, as_floats, whole_number
from ..errors import InputError
from ..problem import Problem, Resource
from ..rules import Custom, Rule
from ..rules.binding import KINDS
from .limits import MAX_NESTING, check_size
from .text import LineError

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


def parse_native(text: str) -> Problem:
    document = _load(text)
    version = document.get("version", 1) if isinstance(document, dict) else 1
    if version not in VERSIONS:
        raise InputError(
            f"the format's version is {excerpt(str(version))}, and this ppcg reads the numbers 1 and 2"
        )
    fields = _fields(document, _REQUIRED + _OPTIONAL, "the file")
    for key in _REQUIRED:
        if key not in fields:
            raise InputError(f'"{key}" is missing')
    n, source, target = (_whole(fields[key], key) for key in _REQUIRED[:3])
    listed = _list(fields.get("resources", []), "resources")
    rules = _list(fields.get("rules", []), "rules")
    check_size(n, len(_list(fields["arcs"], "arcs")), len(listed) + len(rules))
    arcs = _table(fields["arcs"], "arcs", ("tail", "head", "cost"))
    labels = fields.get("node_labels")
    return Problem(
        n,
        arcs[:, :2],
        arcs[:, 2],
        source,
        target,
        [_resource(resource, f"resources[{index}]") for index, resource in enumerate(listed)],
        _numbers(fields["node_costs"], "node_costs") if "node_costs" in fields else None,
        rules=[_rule(rule, f"rules[{index}]") for index, rule in enumerate(rules)],
        node_labels=None if labels is None else [_label(label) for label in _list(labels, "node_labels")],
        coordinates=_table(fields["coordinates"], "coordinates", ("x", "y"))
        if "coordinates" in fields
        else None,
        name=fields.get("name", ""),
        comment=fields.get("comment", ""),
        metadata=fields.get("metadata"),
    )


def native_text(problem: Problem) -> str:
    """Strict JSON, with one key a line, from which `parse_native` gets the same problem."""
    labels = problem.node_labels
    tails, heads = problem.arcs.T.tolist()
    document = {
        "version": 2 if problem.rules else 1,
        "name": problem.name or None,
        "comment": problem.comment or None,
        "metadata": dict(problem.metadata) or None,
        "num_nodes": problem.num_nodes,
        "source": problem.source,
        "target": problem.target,
        "node_labels": None if labels is None else [plain_label(label) for label in labels],
        "coordinates": _plain(problem.coordinates),
        "node_costs": _plain(problem.node_costs) if problem.node_costs.any() else None,
        "arcs": list(zip(tails, heads, _plain(problem.costs), strict=True)),
        "resources": [
            {key: _plain(value) for key, value in vars(resource).items() if value is not None}
            for resource in problem.resources
        ],
        "rules": [_plain_rule(rule, index) for index, rule in enumerate(problem.rules)] or None,
    }
    entries = (f' "{key}": {json.dumps(value)}' for key, value in document.items() if value is not None)
    return "{\n" + ",\n".join(entries) + "\n}\n"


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
    return {"kind": rule.kind} | {
        key.name: _plain(getattr(rule, key.name)) for key in dataclasses.fields(rule)
    }


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return None if value == math.inf else value
    if np.isinf(value).any():
        return np.where(np.isinf(value), None, value).tolist()  # type: ignore[call-overload]
    is_whole = (value == np.rint(value)).all() and (np.abs(value) < 2**53).all()
    return (value.astype(np.int64) if is_whole else value).tolist()


def _load(text: str) -> Any:
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is cut short" if at_end else f"{error.msg} (column {error.colno})"
        raise LineError(error.lineno, f"not valid JSON: {cause}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None


def _check_nesting(text: str) -> None:
    outside_strings = "".join(text.replace("\\\\", "").replace('\\"', "").split('"')[::2])
    others = bytes(set(range(256)) - set(b"[]{}"))
    brackets = np.frombuffer(outside_strings.encode().translate(None, others), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"brackets are nested beyond the limit of {MAX_NESTING} levels")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {excerpt(key)} is given twice")
        fields[key] = value
    return fields


def _fields(value: Any, known: Collection[str], what: str) -> dict[str, Any]:
    """An object's entries, with keys in lower case and without the nulls."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be one JSON object, in braces")
    fields = _object([(key.strip().lower(), entry) for key, entry in value.items()])
    for key in fields:
        if key not in known:
            raise InputError(f"{what} has the unknown key {excerpt(key)}; the keys are {', '.join(known)}")
    return {key: entry for key, entry in fields.items() if entry is not None}


def _whole(value: Any, what: str) -> int:
    return whole_number(int(value) if isinstance(value, float) and value.is_integer() else value, what)


def _list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, in square brackets")
    return value


def _numbers(values: Any, what: str, width: int = 1) -> Floats:
    if not set(map(type, _list(values, what))) <= {int, float}:
        index = next(index for index, value in enumerate(values) if type(value) not in (int, float))
        raise InputError(f"{what}[{index // width}] holds {excerpt(json.dumps(values[index]))}, not a number")
    return as_floats(values, what)


def _table(rows: Any, what: str, columns: tuple[str, ...]) -> Floats:
    for index, row in enumerate(_list(rows, what)):
        if not isinstance(row, list) or len(row) != len(columns):
            raise InputError(
                f"{what}[{index}] must be [{', '.join(columns)}], not {excerpt(json.dumps(row))}"
            )
    return _numbers(list(chain.from_iterable(rows)), what, len(columns)).reshape(-1, len(columns))


def _resource(value: Any, what: str) -> Resource:
    fields = _fields(value, _RESOURCE_KEYS, what)
    for key in fields.keys() & {"arc", "node"}:
        fields[key] = _numbers(fields[key], f"{what}.{key}")
    if "windows" in fields:
        windows = [_open_ends(window) for window in _list(fields["windows"], f"{what}.windows")]
        fields["windows"] = _table(windows, f"{what}.windows", ("earliest", "latest"))
    return Resource(**fields)


def _rule(value: Any, what: str) -> Rule:
    kinds = {name.lower(): kind for name, kind in KINDS.items() if kind is not Custom}
    entries = value if isinstance(value, dict) else {}
    name = next((str(entry) for key, entry in entries.items() if key.strip().lower() == "kind"), "")
    if (kind := kinds.get(name.strip().lower())) is None:
        known = ", ".join(kind.__name__ for kind in kinds.values())
        raise InputError(f'{what} must be an object whose "kind" is one of {known}, not {excerpt(name)}')
    arguments = dataclasses.fields(kind)
    fields = _fields(value, ["kind", *(argument.name for argument in arguments)], what)
    del fields["kind"]
    # JSON has no infinity, so null stands for it.
    if entries.get("limit", 0) is None:
        fields["limit"] = math.inf
    if isinstance(fields.get("due"), list):
        fields["due"] = [math.inf if due is None else due for due in fields["due"]]
    for key in fields.keys() & kind._by_node.keys():
        if isinstance(fields[key], list):
            fields[key] = _numbers(fields[key], f"{what}.{key}")
    for argument in arguments:
        if argument.name not in fields and argument.default is dataclasses.MISSING:
            raise InputError(f'{what}: "{argument.name}" is missing')
    return kind(**fields)


def _open_ends(window: Any) -> Any:
    """JSON has no infinity, so null stands for it."""
    if not isinstance(window, list) or len(window) != 2:
        return window
    return [-math.inf if window[0] is None else window[0], math.inf if window[1] is None else window[1]]


def _label(value: Any) -> Any:
    return tuple(_label(part) for part in value) if isinstance(value, list) else value
