"""Saves routing results as JSON, and opens them again. Their dataclasses are the schema."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Hashable
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from ..._support.files import FilePath
from ..._support.printing import excerpt
from ...errors import InputError
from ...formats.fleets import RESULT
from ...formats.json_values import fields_of, json_part, list_of, load_json, whole_of
from ...formats.native import format_of, plain_label
from ...formats.text import faults_of, load_text
from ...result import Status
from ..result import RootResult, RoutingResult
from .documents import list_text, opened, save

_KINDS: dict[str, type] = {"RoutingResult": RoutingResult, "RootResult": RootResult}
_VERSION = 2  # the first had no type_names, values, cost_bound or stats.work
_NOT_FINITE = ("inf", "-inf", "nan")


def write_result(result: RoutingResult | RootResult, path: FilePath) -> None:
    """Save `result` as JSON, from which `read_result` gets all of it back.

    Raises
    ------
    InputError
        If the file cannot be written, or JSON cannot hold a node's label. An earlier file is then kept.
    """
    kind = next((name for name, cls in _KINDS.items() if isinstance(result, cls)), None)
    if kind is None:
        raise InputError(f"result must be a vrp.RoutingResult or vrp.RootResult, not {type(result).__name__}")
    plain = {"kind": kind} | _plain(result)
    entries = {key: json.dumps(value) for key, value in plain.items()}
    if plain["routes"]:
        entries["routes"] = list_text(map(json.dumps, plain["routes"]))
    save(RESULT, entries, path, _VERSION)


def read_result(path: FilePath) -> RoutingResult | RootResult:
    """Open what `write_result` saved. The file is trusted for its claims: `evaluate` checks its routes.

    Raises
    ------
    InputError
        If the file cannot be read, is no saved result, is damaged, or has a newer version.
    """
    with faults_of(path):
        text = json_part(load_text(path))
        return parse_result(None if text is None else load_json(text))


def parse_result(document: Any) -> RoutingResult | RootResult:
    if document is None or format_of(document) != RESULT:
        raise InputError("this is no result that ppcg.vrp.write_result saved")
    fields = opened(document, _VERSION)
    if (kind := _KINDS.get(str(fields.pop("kind", None)))) is None:
        raise InputError(f'"kind" must be {" or ".join(_KINDS)}')
    result: RoutingResult | RootResult = _record(fields, kind, "")
    if (result.cost is None) != (result.routes is None):
        raise InputError('"cost" and "routes" go together, but one of them is missing')
    if result.vehicle_types is not None and len(result.vehicle_types) != len(result.routes or ()):
        raise InputError('"vehicle_types" must have one number for each of the "routes"')
    if result.type_names is not None and len(result.type_names) != len(result.routes or ()):
        raise InputError('"type_names" must have one name for each of the "routes"')
    return result


def _plain(value: Any) -> Any:
    """JSON has neither tuples nor infinity, so {"tuple": [1, 2]} and {"float": "inf"} stand for them.

    A dict that a user's names make look like those is {"dict": [[key, value]]}.
    """
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return _plain(fields | ({"rules": list(fields["rules"])} if "rules" in fields else {}))
    if isinstance(value, dict) and len(value) == 1 and value.keys() < {"tuple", "float", "dict"}:
        return {"dict": [[key, _plain(entry)] for key, entry in value.items()]}
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        parts = [_plain(part) for part in value]
        return parts if isinstance(value, list) else {"tuple": parts}
    if isinstance(value, (float, np.floating)) and not math.isfinite(value):
        return {"float": str(float(value))}
    return plain_label(value)


def _untagged(value: Any) -> Any:
    if isinstance(value, list):
        return [_untagged(part) for part in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"tuple"}:
        return tuple(_untagged(list_of(value["tuple"], '"tuple"')))
    match value:
        case {"dict": [[str(key), entry]]} if len(value) == 1:
            return {key: _untagged(entry)}
    if value.keys() == {"float"} and value["float"] in _NOT_FINITE:
        return float(value["float"])
    return {key: _untagged(entry) for key, entry in value.items()}


def _record(value: Any, kind: type, what: str) -> Any:
    hints = get_type_hints(kind)
    given = fields_of(value, hints, what or "the file")
    arguments = {}
    for field in dataclasses.fields(kind):
        name = f"{what}.{field.name}".lstrip(".")
        if field.name in given:
            arguments[field.name] = _typed(given[field.name], hints[field.name], name)
        elif NoneType in get_args(hints[field.name]):
            arguments[field.name] = None
        elif field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f'"{name}" is missing')
    return kind(**arguments)


def _typed(value: Any, hint: Any, what: str) -> Any:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is UnionType:  # with None, which a record leaves out
        return _typed(value, parts[0], what)
    if origin in (list, tuple):
        return origin(
            _typed(item, parts[0], f"{what}[{index}]") for index, item in enumerate(list_of(value, what))
        )
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return _record(value, hint, what)
    if hint is int:
        return whole_of(value, what)
    found = _untagged(value)
    try:
        if hint is Hashable:
            hash(found)
        elif hint is Status or (hint is float and type(found) is int):
            found = hint(found)
        if isinstance(found, origin or hint) and not (hint is float and math.isnan(found)):
            return found
    except (TypeError, ValueError, OverflowError):
        pass
    needed = {float: "a number", str: "text", Hashable: "a node", Status: f"one of {', '.join(Status)}"}
    raise InputError(f"{what} must be {needed.get(hint, 'an object')}, not {excerpt(json.dumps(value))}")
