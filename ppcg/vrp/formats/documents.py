"""The frame of a saved instance or result: a JSON object that starts with its format and version."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from ..._support.files import FilePath, replace_file
from ..._support.printing import excerpt
from ...errors import InputError
from ...formats import limits
from ...formats.json_values import check_nesting, fields_of


def save(name: str, entries: Mapping[str, str], path: FilePath, version: int = 1) -> None:
    """`entries` are JSON text by key. What could not be opened again is not written."""
    frame = {"format": json.dumps(name), "version": str(version), **entries}
    if sum(map(len, frame.values())) > limits.MAX_BYTES:
        raise InputError(f"the file would be beyond the limit of {limits.MAX_BYTES:,} bytes; use pickle")
    text = "{\n" + ",\n".join(f' "{key}": {value}' for key, value in frame.items()) + "\n}\n"
    check_nesting(text)
    replace_file(path, text.encode())


def list_text(items: Iterable[str]) -> str:
    """With one item a line."""
    return "[" + ",".join(f"\n  {item}" for item in items) + "\n ]"


def opened(document: dict[str, Any], newest: int = 1) -> dict[str, Any]:
    """The entries within the frame. The version is checked first, since a newer one may have other keys."""
    fields = fields_of(document, None, "the file")
    del fields["format"]
    if (version := fields.pop("version", None)) is None:
        raise InputError('"version" is missing')
    if version not in range(1, newest + 1) or isinstance(version, bool):
        advice = "; it needs a newer ppcg" * (isinstance(version, int) and version > newest)
        stated = excerpt(json.dumps(version))
        known = "the number 1" if newest == 1 else f"the numbers 1 to {newest}"
        raise InputError(f"the format's version is {stated}, and this ppcg reads {known}{advice}")
    return fields
