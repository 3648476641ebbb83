"""Options that subcommands share."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._support.extras import require
from ..batch import checked_limits
from ..errors import InputError
from ..formats.distances import ROUNDINGS
from ..formats.plot import check_image_path

_SIZE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([KMGT])(I?)B?")


def add_rounding(add_argument: Callable[..., object]) -> None:
    add_argument(
        "--rounding",
        choices=ROUNDINGS,
        metavar="RULE",
        help=f"of a routing file's distances: {', '.join(ROUNDINGS)} (default: the file's own rule)",
    )


def add_limits(add_argument: Callable[..., object]) -> None:
    add_argument("--time-limit", type=float, metavar="S", help="seconds for each file")
    add_argument("--threads", type=int, metavar="N", help="the most threads for each file")
    add_argument("--memory-limit", type=byte_count, metavar="SIZE", help="for labels, such as 500M or 4G")
    add_argument("--scheduler", metavar="ADDRESS", help="solve the files on this Dask cluster")


def add_outputs(add_argument: Callable[..., object]) -> None:
    add_argument("--json", action="store_true", help="print one JSON object per file, each on a line")
    add_argument("--output", metavar="TABLE", help="also write a row per file to this .csv or .jsonl file")
    add_argument(
        "--plot", metavar="IMAGE", help="draw the result of one file in this .png, .svg or .pdf file"
    )
    add_argument("--quiet", action="store_true", help="show no progress and no notes")


def limits_of(arguments: argparse.Namespace) -> dict[str, Any]:
    is_parallel = arguments.scheduler is not None
    return checked_limits(arguments.time_limit, arguments.threads, arguments.memory_limit, is_parallel)


def byte_count(text: str) -> float:
    """The unit is required: a bare 4 would be four bytes to us and four gigabytes to the user."""
    match = _SIZE.fullmatch(text.strip().upper())
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 4G")
    return float(match[1]) * (1024 if match[3] else 1000) ** (1 + "KMGT".index(match[2]))


def check_outputs(
    arguments: argparse.Namespace, others: Sequence[str | None], inputs: Sequence[str | None]
) -> None:
    """Refuse, before any solving, a file that cannot be written or that would replace another."""
    if arguments.plot is not None:
        if len(arguments.files) > 1:
            raise InputError(f"--plot draws one file, not {len(arguments.files)}")
        check_image_path(arguments.plot)
        require("matplotlib", "plot", "--plot")
    paths = [path for path in (arguments.plot, arguments.output, *others) if path is not None]
    for number, path in enumerate(paths):
        _check_output(path, [*arguments.files, *inputs])
        is_device = os.path.exists(path) and not os.path.isfile(path)
        if not is_device and os.path.realpath(path) in map(os.path.realpath, paths[:number]):
            raise InputError(f"{path} is named for two outputs")


def _check_output(path: str, inputs: Iterable[str | None]) -> None:
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise InputError(f"{path}: cannot write it: there is no folder {folder}")
    if os.path.isdir(path) or not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"{path}: cannot write it: it is a folder, or it is read-only")
    for given in inputs:
        if given and os.path.exists(given) and os.path.exists(path) and os.path.samefile(given, path):
            raise InputError(f"{path} is an input, so it cannot be an output too")
