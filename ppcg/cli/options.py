"""Options that subcommands share."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable, Iterable

from ..errors import InputError
from ..formats.distances import ROUNDINGS

_SIZE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([KMGT])(I?)B?")


def add_rounding(add_argument: Callable[..., object]) -> None:
    add_argument(
        "--rounding",
        choices=ROUNDINGS,
        metavar="RULE",
        help=f"of a routing file's distances: {', '.join(ROUNDINGS)} (default: the file's own rule)",
    )


def byte_count(text: str) -> float:
    """The unit is required: a bare 4 would be four bytes to us and four gigabytes to the user."""
    match = _SIZE.fullmatch(text.strip().upper())
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 4G")
    return float(match[1]) * (1024 if match[3] else 1000) ** (1 + "KMGT".index(match[2]))


def check_output(path: str, inputs: Iterable[str | None]) -> None:
    """Refuse, before any solving, a file that cannot be written or that would replace an input."""
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise InputError(f"{path}: cannot write it: there is no folder {folder}")
    if os.path.isdir(path) or not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"{path}: cannot write it: it is a folder, or it is read-only")
    for given in inputs:
        if given and os.path.exists(given) and os.path.exists(path) and os.path.samefile(given, path):
            raise InputError(f"{path} is an input, so it cannot be an output too")
