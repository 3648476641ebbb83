"""The TSPLIB family: VRPLIB, LKH-3's dialect, SPPRCLIB and OPLib."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._support.validate import Floats
from ..errors import InputError
from .distances import LAYOUTS, METRICS, full_matrix, layout_size
from .keywords import KeywordFile
from .numeric import Numbers
from .routing import TYPES, Routing, check_dimension, check_metric, check_type, fleet_size
from .text import Line, LineError

# These say nothing about which routes are allowed or what they cost.
REMARKS = ("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE")
SETTINGS = (
    *("TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "COST_LIMIT", "SERVICE_TIME", "SCALE"),
    *("SALESMEN", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", *REMARKS),
)
SECTIONS = (
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DEMAND_SECTION"),
    *("TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "PROFIT_SECTION", "NODE_WEIGHT_SECTION"),
    "NODE_SCORE_SECTION",
)


def parse_tsplib(lines: Sequence[Line], types: Sequence[str] = TYPES) -> Routing:
    return TsplibParser(KeywordFile(lines, SETTINGS, SECTIONS)).routing(types)


def keyword_value(text: str) -> str:
    # Some of TSPLIB's own files add a remark: "TYPE: TSP (M.~Hofmeister)".
    return "_".join(text.partition("(")[0].strip("\"' ").upper().split())


def refuse_empty_windows(windows: Numbers) -> None:
    earliest, latest = windows.values.T
    windows[:, 1].refuse(latest < earliest, "this time window closes at {}, before it opens")


class TsplibParser:
    def __init__(self, file: KeywordFile, size: str = "DIMENSION") -> None:
        self.file = file
        self.n = file.whole(size, least=1)
        self.check(size, check_dimension, self.n)

    def routing(self, types: Sequence[str]) -> Routing:
        self.check("TYPE", lambda kind: check_type(kind, types), self.word("TYPE"))
        return replace(
            self.network(),
            capacity=self.amount("CAPACITY"),
            demand=self.table("DEMAND_SECTION", 1),
            profit=self.table("PROFIT_SECTION", 1),
            weight=self._weights(),
            score=self.table("NODE_SCORE_SECTION", 1),
            cost_limit=self.amount("COST_LIMIT"),
            depot=self._depot(),
        )

    def network(self, usual_metric: str = "") -> Routing:
        """The parts that mean the same in every dialect."""
        file = self.file
        metric = self.word("EDGE_WEIGHT_TYPE")
        metric = metric or ("EXPLICIT" if "EDGE_WEIGHT_SECTION" in file.sections else usual_metric)
        if not metric:
            raise InputError("EDGE_WEIGHT_TYPE is missing")
        self.check("EDGE_WEIGHT_TYPE", check_metric, metric)
        in_space = self.word("NODE_COORD_TYPE") == "THREED_COORDS"
        dimensions = METRICS[metric].dimensions if metric in METRICS else 2 + in_space
        return Routing(
            self.n,
            metric,
            name=file.text("NAME"),
            comment="\n".join(file.comments),
            kind=self.word("TYPE"),
            points=self.table("NODE_COORD_SECTION", dimensions),
            display_points=self.table("DISPLAY_DATA_SECTION", 2),
            matrix=self._matrix(),
            scale=self._count("SCALE"),
            vehicles=fleet_size(self.word("TYPE"), self._count("VEHICLES"), self._count("SALESMEN")),
            max_length=self.amount("DISTANCE"),
            windows=self.table("TIME_WINDOW_SECTION", 2),
            service=self._service(),
            lines=self.lines(),
        )

    def lines(self) -> dict[str, int]:
        """Where each keyword is."""
        settings = {key: line.number for key, line in self.file.settings.items()}
        return settings | {key: section.start for key, section in self.file.sections.items()}

    def check(self, key: str, check: Callable[[Any], None], value: Any) -> None:
        try:
            check(value)
        except InputError as error:
            raise LineError(self.file.settings[key].number, str(error)) from None

    def word(self, key: str) -> str:
        return keyword_value(self.file.text(key))

    def amount(self, key: str) -> float | None:
        if key not in self.file.settings:
            return None
        line = self.file.settings[key]
        amount = self.file.parser.single(line, key, infinite=key != "SERVICE_TIME")
        if amount < 0:
            raise LineError(line.number, f"{key} is negative")
        return amount

    def table(self, key: str, width: int) -> Floats | None:
        if key not in self.file.sections:
            return None
        are_windows = key == "TIME_WINDOW_SECTION"
        rows = self.file.numbers(key, infinite=are_windows).rows(1 + width, key)
        table = rows.by_node(self.n, 1, key, self.file.sections[key].end)
        if are_windows:
            refuse_empty_windows(table)
        return table.values[:, 0] if width == 1 else table.values

    def stream(self, key: str, count: int, needed_by: str) -> Floats:
        """Numbers without node numbers, broken into lines anywhere."""
        values = self.file.numbers(key, infinite=key == "EDGE_WEIGHT_SECTION").values
        if len(values) != count:
            cause = f"{key} has {len(values)} numbers, but {needed_by} {count}"
            raise LineError(self.file.sections[key].end, cause)
        return values

    def _count(self, key: str) -> int | None:
        return self.file.whole(key, least=1) if key in self.file.settings else None

    def _matrix(self) -> Floats | None:
        if "EDGE_WEIGHT_SECTION" not in self.file.sections:
            return None
        layout = self.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
        if layout not in LAYOUTS:
            cause = f"EDGE_WEIGHT_FORMAT {layout} is not one of {', '.join(LAYOUTS)}"
            raise LineError(self.file.settings["EDGE_WEIGHT_FORMAT"].number, cause)
        needed_by = f"EDGE_WEIGHT_FORMAT {layout} for {self.n} nodes needs"
        values = self.stream("EDGE_WEIGHT_SECTION", layout_size(layout, self.n), needed_by)
        return full_matrix(values, layout, self.n)

    def _weights(self) -> Floats | None:
        key = "NODE_WEIGHT_SECTION"
        if key not in self.file.sections:
            return None
        numbers = self.file.numbers(key)
        in_pairs = len(numbers) == 2 * len(self.file.sections[key].rows) > 2
        if in_pairs and np.isin(numbers.values[::2], np.arange(1, self.n + 1)).all():
            return self.table(key, 1)
        return self.stream(key, self.n, "DIMENSION is")

    def _service(self) -> Floats | float | None:
        for_all, by_node = self.amount("SERVICE_TIME"), self.table("SERVICE_TIME_SECTION", 1)
        if for_all and by_node is not None:
            line = self.file.settings["SERVICE_TIME"].number
            raise LineError(line, "there is both SERVICE_TIME and SERVICE_TIME_SECTION; keep one")
        return for_all if by_node is None else by_node

    def _depot(self) -> int | None:
        if "DEPOT_SECTION" not in self.file.sections:
            return None
        numbers = self.file.numbers("DEPOT_SECTION")
        depots = numbers[numbers.values != -1]
        if len(depots) != 1:
            cause = f"DEPOT_SECTION names {len(depots)} depots, and exactly one is supported"
            raise LineError(self.file.sections["DEPOT_SECTION"].start, cause)
        return int(depots.indices(self.n, 1)[0])
