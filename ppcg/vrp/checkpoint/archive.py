"""The file: a ZIP archive of one JSON document, and of the arrays to which that refers."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from ..._support.files import replace_file
from ..._support.printing import excerpt
from ...errors import InputError

FORMAT, VERSION = "ppcg.vrp checkpoint", 1
_DOCUMENT, _ARRAYS = "checkpoint.json", "arrays.bin"
_TYPES = ("|b1", "|u1", "<i4", "<i8", "<u8", "<f8")

Reference = list[Any]  # an array's type, its first byte and its length


class Arrays:
    """One after another, each stored once however many nodes share it."""

    def __init__(self, content: bytes = b"") -> None:
        self._content, self.parts, self._size = content, list[bytes](), 0
        self._added: dict[
            int, tuple[Any, Reference]
        ] = {}  # by identity; the array is kept so that this lasts
        self._read: dict[tuple[Any, ...], Any] = {}

    def add(self, values: np.ndarray | bytes) -> Reference:
        if id(values) not in self._added:
            array = np.frombuffer(values, np.uint8) if isinstance(values, bytes) else values
            array = array.astype(array.dtype.newbyteorder("<"), copy=False)
            self._added[id(values)] = values, [array.dtype.str, self._size, array.size]
            self.parts.append(array.tobytes())
            self._size += array.nbytes
        return self._added[id(values)][1]

    def get(self, reference: Reference, dtype: Any) -> Any:
        kind, start, length = key = tuple(reference)
        if kind not in _TYPES or np.dtype(kind).newbyteorder("=") != np.dtype(dtype) or length < 0:
            raise ValueError(f"an array has the type {kind!r:.20} and the length {length!r:.20}")
        if key not in self._read:
            self._read[key] = np.frombuffer(self._content, kind, length, start).astype(dtype)
        return self._read[key]


def save_archive(path: str, document: dict[str, Any], arrays: Arrays) -> None:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        text = json.dumps(
            {"format": FORMAT, "version": VERSION, **document}, separators=(",", ":"), default=_plain
        )
        archive.writestr(_DOCUMENT, text)
        archive.writestr(_ARRAYS, b"".join(arrays.parts))
    replace_file(path, content.getvalue(), outlasts_a_crash=True)


def load_archive(path: str) -> tuple[dict[str, Any], Arrays]:
    """The archive's checksums show any damage."""
    try:
        with open(path, "rb") as file:
            if file.read(2) != b"PK":
                raise InputError("this is no checkpoint of ppcg, or it is damaged")
            with zipfile.ZipFile(file) as archive:
                if any(own.compress_type != zipfile.ZIP_STORED for own in archive.infolist()):
                    raise InputError("this is no checkpoint as ppcg saved it, since it is compressed")
                document, content = json.loads(archive.read(_DOCUMENT)), archive.read(_ARRAYS)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError) as error:
        raise InputError(f"the checkpoint is damaged, or is none of ppcg: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read the checkpoint, or it is damaged: {error.strerror}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is no checkpoint of ppcg")
    if document.get("version") != VERSION:
        stated = excerpt(str(document.get("version")))
        raise InputError(
            f"the checkpoint's version is {stated}, and this ppcg reads {VERSION}; it needs a newer ppcg"
        )
    return document, Arrays(content)


def _plain(value: np.generic) -> Any:
    return value.item()
