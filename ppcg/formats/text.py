"""The one place where files become text, and where errors get their file and line."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .._support.files import FilePath, file_name
from .._support.printing import printable
from ..errors import InputError
from . import limits

PADDING = ",; \t"  # what spreadsheets put at the end of a short row

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ")
_CHUNK_BYTES = 1 << 24
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # of text that was copied from a page


class Line(NamedTuple):
    number: int
    text: str


class LineError(InputError):
    """A fault on one line of the file that is being read."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@contextmanager
def faults_of(path: FilePath) -> Iterator[None]:
    """Put the file's name, and the line if it is known, in front of every InputError."""
    name = printable(file_name(path))
    try:
        yield
    except InputError as error:
        place = f"{name}, line {error.line}" if isinstance(error, LineError) else name
        raise InputError(f"{place}: {printable(str(error))}") from None


def load_text(path: FilePath) -> str:
    """The file's text, with "\\n" between its lines."""
    text = _decode(_load_bytes(path)).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text.strip():
        raise InputError("the file is empty")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _CODE_FENCE.sub("", text) if "```" in text else text


def content_lines(text: str) -> list[Line]:
    """The lines that are neither comments nor empty, without the padding of editors and spreadsheets."""
    stripped = (line.strip().rstrip(PADDING) for line in text.split("\n"))
    return [Line(number, line) for number, line in enumerate(stripped, 1) if line and line[0] != "#"]


def _load_bytes(path: FilePath) -> bytes:
    too_large = InputError(f"the file is beyond the limit of {limits.MAX_BYTES:,} bytes")
    data = bytearray()
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > limits.MAX_BYTES:
                raise too_large
            while chunk := file.read(_CHUNK_BYTES):  # a pipe does not tell its size
                data += chunk
                if len(data) > limits.MAX_BYTES:
                    raise too_large
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    return bytes(data)


def _decode(data: bytes) -> str:
    if data.startswith(_ARCHIVES):
        raise InputError("this is an archive or a workbook; unpack it, or save it as text")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"this is not a text file, or its {encoding.upper()} is cut short") from None
    # Code pages agree on digits and keywords, so a wrong guess can only garble a name.
    return data.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows in that most characters, being ASCII, have one zero byte."""
    sample = data[:4096]
    for encoding, high_bytes in [("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])]:
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None
