"""Paths that users give, and writing to them without losing what was there."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from ..errors import InputError
from .printing import printable, shown

FilePath: TypeAlias = "str | os.PathLike[str]"


def file_name(path: FilePath) -> str:
    if not isinstance(path, (str, os.PathLike)) or "\0" in os.fsdecode(path):
        raise InputError(f"a file's path is needed, not {shown(path)}")
    return os.fsdecode(path)


@contextlib.contextmanager
def writing_to(path: FilePath) -> Iterator[None]:
    """Turn the system's errors into ours."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{printable(file_name(path))}: cannot write it: {error.strerror}") from None


def replace_file(path: FilePath, content: bytes, outlasts_a_crash: bool = False) -> None:
    """Write all of `content` or, on a full disk or Ctrl-C, leave the file as it was."""
    given = Path(file_name(path))
    with writing_to(path):
        if given.exists() and not (given.is_file() and os.access(given, os.W_OK)):
            given.write_bytes(content)  # a pipe or a device; for anything else this raises the fitting error
            return
        target = Path(os.path.realpath(given))
        draft = target.with_name(f".ppcg-{secrets.token_hex(8)}")
        try:
            with draft.open("wb") as file:
                file.write(content)
                if outlasts_a_crash:  # or the new name could reach the disk before the content
                    file.flush()
                    os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
