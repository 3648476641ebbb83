"""Finding sets of cases by name or path, and choosing among their cases."""

import argparse
import csv
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

import ppcg

from .cases import Case
from .generators import FAMILIES, generate

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
GENERATED = "families"

Answers = dict[str, tuple[float, bool]]  # by case, the best known cost and whether it is proven


@dataclass(frozen=True)
class _Entry:
    """A case that is not yet read or generated."""

    name: str
    load: Callable[[], ppcg.Problem]
    answer: tuple[float, bool] = (math.inf, False)
    path: Path | None = None

    def case(self) -> Case:
        return Case(self.name, self.load(), *self.answer)


def add_data_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", type=Path, default=DATA, help="the folder of sets; by default ../shared/data"
    )


def add_arguments(parser: argparse.ArgumentParser, default: Sequence[str] = (), every: int = 1) -> None:
    """The options that `chosen` reads. Without a default, the user must name a set."""
    group = parser.add_argument_group("cases")
    where = f"a folder or file, by its path or its name in the data folder, or `{GENERATED}`"
    group.add_argument(
        "sets",
        nargs="*" if default else "+",
        default=list(default),
        metavar="SET",
        help=f"{where}; by default {' '.join(default)}" if default else where,
    )
    add_data_argument(group)
    group.add_argument(
        "--cases",
        nargs="+",
        metavar="NAME",
        help="only these: a name or its start up to a hyphen, with * and ?",
    )
    group.add_argument(
        "--every", type=int, metavar="N", help=f"take each Nth case; by default {every}, or 1 with --cases"
    )
    group.add_argument("--offset", type=int, default=0, help="which of those N samples, from 0")
    group.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3], help=f"for `{GENERATED}`")
    parser.set_defaults(default_every=every)


def chosen(options: argparse.Namespace) -> list[tuple[str, Iterator[Case]]]:
    """Each set's name and its cases, which are read as they are needed."""
    return [(name, map(_Entry.case, entries)) for name, entries in _chosen_entries(options)]


def chosen_cases(options: argparse.Namespace) -> Iterator[Case]:
    return (case for _, cases in chosen(options) for case in cases)


def chosen_files(options: argparse.Namespace) -> list[Path]:
    if GENERATED in options.sets:
        raise ppcg.InputError(f"this benchmark takes files, and the set {GENERATED} has none")
    return [entry.path for _, entries in _chosen_entries(options) for entry in entries]


def cases_in(path: Path) -> Iterator[Case]:
    return map(_Entry.case, _stored(path))


def locate(name: str, data: Path) -> Path:
    for path in data / name, Path(name):
        if path.exists():
            return path
    raise ppcg.InputError(f"{name} is not a path, and not in {data}; --data names the folder of sets")


def _chosen_entries(options: argparse.Namespace) -> list[tuple[str, list[_Entry]]]:
    every = options.every
    if every is None:
        every = 1 if options.cases else options.default_every
    if not 0 <= options.offset < every:
        raise ppcg.InputError(f"--offset must be at least 0 and below --every, which is {every}")
    found, unused = [], set(options.cases or [])
    for name in options.sets:
        entries = _generated(options.seeds) if name == GENERATED else _stored(locate(name, options.data))
        if options.cases:
            unused -= {p for p in options.cases if any(matches(entry.name, p) for entry in entries)}
            entries = [entry for entry in entries if any(matches(entry.name, p) for p in options.cases)]
        if sample := entries[options.offset :: every]:
            found.append((Path(name).name, sample))
    if unused:
        raise ppcg.InputError(f"no case of {', '.join(options.sets)} is named {', '.join(sorted(unused))}")
    if not found:
        raise ppcg.InputError(f"no case of {', '.join(options.sets)} is chosen")
    return found


def matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern}-*")


def _generated(seeds: list[int]) -> list[_Entry]:
    return [
        _Entry(f"{name}-seed{seed}", partial(generate, name, seed)) for seed in seeds for name in FAMILIES
    ]


def _stored(path: Path) -> list[_Entry]:
    """One file, or those of a folder. A folder with a table of answers has just the cases of that table."""
    answers = _answers(path if path.is_dir() else path.parent)
    files = [path]
    if path.is_dir():
        files = [f for f in path.iterdir() if f.is_file() and f.suffix not in (".csv", ".md", ".sol")]
        files = sorted((f for f in files if f.stem in answers or not answers), key=_order)
    return [_Entry(f.stem, partial(ppcg.read, f), answers.get(f.stem, _Entry.answer), f) for f in files]


def _order(file: Path) -> tuple[int, int, str]:
    """By name, but OPLib by generation and then size, so that each Nth case is a sample of all of both."""
    oplib = re.fullmatch(r"\D+(?P<size>\d+)-gen(?P<generation>\d)-\d+", file.stem)
    return (int(oplib["generation"]), int(oplib["size"]), file.name) if oplib else (0, 0, file.name)


def _answers(folder: Path) -> Answers:
    def rows(table: str) -> list[list[str]]:
        path = folder / table
        return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[1:] if path.exists() else []

    def cost(text: str) -> float:
        return math.inf if text == "infeasible" else float(text)

    scores = {name: (-float(score), proven == "yes") for name, score, proven, *_ in rows("best.csv")}
    best_known = {name: (cost(value), False) for name, value, *_ in rows("best_known.csv")}
    return scores | best_known | {name: (cost(value), True) for name, value, *_ in rows("optimal.csv")}
