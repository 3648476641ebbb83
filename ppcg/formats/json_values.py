"""Loads JSON, and checks the shapes of its values. `what` names a value in a message."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from itertools import chain
from typing import Any

import numpy as np

from .._support.printing import excerpt
from .._support.validate import Floats, as_floats, whole_number
from ..errors import InputError
from .limits import MAX_NESTING
from .text import LineError


def json_part(text: str) -> str | None:
    """From the first line that opens an object. Empty lines for a title keep the line numbers right."""
    found = re.search(r"^[^\S\n]*\{", text, re.MULTILINE)
    return None if found is None else "\n" * text.count("\n", 0, found.start()) + text[found.end() - 1 :]


def load_json(text: str) -> Any:
    check_nesting(text)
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


def check_nesting(text: str) -> None:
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


def fields_of(value: Any, known: Collection[str] | None, what: str) -> dict[str, Any]:
    """An object's entries, with keys in lower case and without the nulls. `known` may be None for any."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be one JSON object, in braces")
    fields = _object([(key.strip().lower(), entry) for key, entry in value.items()])
    for key in fields:
        if known is not None and key not in known:
            raise InputError(f"{what} has the unknown key {excerpt(key)}; the keys are {', '.join(known)}")
    return {key: entry for key, entry in fields.items() if entry is not None}


def whole_of(value: Any, what: str) -> int:
    return whole_number(int(value) if isinstance(value, float) and value.is_integer() else value, what)


def list_of(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, in square brackets")
    return value


def numbers_of(values: Any, what: str, width: int = 1) -> Floats:
    """An array, here and in `table_of`, is a list that was checked before."""
    if isinstance(values, np.ndarray):
        return values
    if not set(map(type, list_of(values, what))) <= {int, float}:
        index = next(index for index, value in enumerate(values) if type(value) not in (int, float))
        raise InputError(f"{what}[{index // width}] holds {excerpt(json.dumps(values[index]))}, not a number")
    return as_floats(values, what)


def table_of(rows: Any, what: str, columns: tuple[str, ...]) -> Floats:
    if isinstance(rows, np.ndarray):
        return rows
    for index, row in enumerate(list_of(rows, what)):
        if not isinstance(row, list) or len(row) != len(columns):
            raise InputError(
                f"{what}[{index}] must be [{', '.join(columns)}], not {excerpt(json.dumps(row))}"
            )
    return numbers_of(list(chain.from_iterable(rows)), what, len(columns)).reshape(-1, len(columns))


def label_of(value: Any, what: str) -> Any:
    if isinstance(value, dict):
        raise InputError(f"{what} holds an object; a node's label is text, a number or a list of them")
    return tuple(label_of(part, what) for part in value) if isinstance(value, list) else value
