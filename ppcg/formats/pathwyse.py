"""The instance format of the PathWyse solver."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._support.printing import excerpt
from .._support.validate import Floats, Ints
from ..errors import InputError
from ..problem import Problem, Resource
from .keywords import KeywordFile
from .limits import check_size
from .numeric import NumberParser, Numbers
from .orlib import bounded_resource
from .text import Line, LineError
from .tsplib import refuse_empty_windows

# CYCLIC and SYMMETRIC only help PathWyse to choose an algorithm.
SETTINGS = (
    "TYPE",
    "SIZE",
    "DIRECTED",
    "CYCLIC",
    "SYMMETRIC",
    "ORIGIN",
    "DESTINATION",
    "RESOURCES",
    "RES_NAMES",
)
SECTIONS = (
    *("RES_TYPE", "RES_BOUND", "RES_NODE_BOUND", "EDGE_COST", "EDGE_CONSUMPTION"),
    *("NODE_COST", "NODE_CONSUMPTION", "COORD"),
)
_RESOURCE_NAMES = {"CAP": "load", "TIME": "time", "TW": "time", "NODELIM": "nodes"}
_CONSUMED_IN = {
    "CAP": ["NODE_CONSUMPTION"],
    "TIME": ["EDGE_CONSUMPTION", "NODE_CONSUMPTION"],
    "TW": ["EDGE_CONSUMPTION"],
    "NODELIM": [],
}


def parse_pathwyse(lines: Sequence[Line]) -> Problem:
    return _Parser(KeywordFile(lines, SETTINGS, SECTIONS)).problem()


class _Parser:
    def __init__(self, file: KeywordFile) -> None:
        for key, section in file.sections.items():
            if not section.closed:
                raise LineError(section.end, f"{key} has no END; is the file cut short?")
        if "EDGE_COST" not in file.sections:
            raise InputError("EDGE_COST is missing; is the file cut short?")
        self.file = file
        self.n = file.whole("SIZE", least=1)
        self.k = file.whole("RESOURCES", default=0)
        self.directed = bool(file.whole("DIRECTED", default=1))
        check_size(self.n, len(file.sections["EDGE_COST"].rows) * (2 - self.directed), self.k)
        self.source = self._node("ORIGIN", default=0)
        self.target = self._node("DESTINATION", default=self.source)
        self.kinds = self._kinds()
        self._check_complete()

    def problem(self) -> Problem:
        edges = self._rows("EDGE_COST", 3)
        keys, costs = _distinct(self._edge_keys(edges[:, :2]), edges[:, 2], "EDGE_COST")
        arcs, on_edges = np.column_stack(np.divmod(keys, self.n)), self._edge_consumption(keys)
        if not self.directed:
            arcs, costs, on_edges = np.vstack([arcs, arcs[:, ::-1]]), np.tile(costs, 2), np.tile(on_edges, 2)
        coordinates = None
        if "COORD" in self.file.sections:
            coordinates = (
                self._rows("COORD", 3).by_node(self.n, 0, "COORD", self.file.sections["COORD"].end).values
            )
        return Problem(
            self.n,
            arcs,
            costs,
            self.source,
            self.target,
            self._resources(on_edges),
            self._spread("NODE_COST", [("node", self.n)], [0.0])[0],
            coordinates=coordinates,
            name=self.file.text("NAME"),
            comment="\n".join(self.file.comments),
        )

    def _check_complete(self) -> None:
        """The format has no end mark, but a resource that nothing consumes shows a missing section."""
        for kind in self.kinds:
            needed = _CONSUMED_IN[kind]
            if needed and not any(key in self.file.sections for key in needed):
                cause = f"a {kind} resource needs {' or '.join(needed)}; is the file cut short?"
                raise LineError(self.file.sections["RES_TYPE"].start, cause)

    def _node(self, key: str, default: int) -> int:
        if key not in self.file.settings:
            return default
        self.file.whole(key)
        return int(self.file.parser.parse([self.file.settings[key]]).indices(self.n, 0)[0])

    def _rows(self, key: str, width: int) -> Numbers:
        return self.file.numbers(key).rows(width, key)

    def _kinds(self) -> list[str]:
        kinds: dict[int, str] = {}
        for row in self.file.sections["RES_TYPE"].rows if "RES_TYPE" in self.file.sections else []:
            number, *words = row.text.replace(";", " ").upper().split()
            kind = " ".join(words)
            if kind not in _RESOURCE_NAMES:
                cause = f"resource type {excerpt(kind)} is not one of {', '.join(_RESOURCE_NAMES)}"
                raise LineError(row.number, cause)
            resource = NumberParser([]).whole(Line(row.number, number), "a resource's number")
            if resource in kinds or resource >= self.k:
                raise LineError(row.number, f"resource {resource} is given twice, or RESOURCES is too low")
            kinds[resource] = kind
        if len(kinds) < self.k:
            cause = f"RESOURCES is {self.k}, but RES_TYPE lists {len(kinds)}"
            raise LineError(self.file.settings["RESOURCES"].number, cause)
        return [kinds[resource] for resource in range(self.k)]

    def _edge_keys(self, ends: Numbers) -> NDArray[np.int64]:
        pairs = ends.indices(self.n, 0).astype(np.int64)
        tail, head = (pairs if self.directed else np.sort(pairs)).T
        return tail * self.n + head

    def _spread(self, key: str, axes: list[tuple[str, int]], defaults: list[float]) -> list[Floats]:
        """One array per value column of a section whose first columns index `axes`."""
        table = self._rows(key, len(axes) + len(defaults))
        shape = tuple(count for _, count in axes)
        places = np.zeros(len(table), np.int64)
        for column, (kind, count) in enumerate(axes):
            places = places * count + table[:, column].indices(count, 0, kind)
        arrays = [np.full(shape, default) for default in defaults]
        for column, array in enumerate(arrays, len(axes)):
            distinct_places, values = _distinct(places, table[:, column], key)
            array.flat[distinct_places] = values
        return arrays

    def _only_for(self, key: str, width: int, kinds: tuple[str, ...]) -> Numbers:
        """A section's rows, if PathWyse would not ignore them for the type of their resource."""
        table = self._rows(key, width)
        allowed = np.array([kind in kinds for kind in self.kinds], bool)
        ignored = ~allowed[self._resource_of(table)]
        if key.endswith("CONSUMPTION"):
            ignored &= table.values[:, -1] != 0
        table[:, 0].refuse(ignored, f"{key} is for {' and '.join(kinds)}, which resource {{}} is not")
        return table

    def _resource_of(self, table: Numbers) -> Ints:
        return table[:, 0].indices(self.k, 0, "resource")

    def _edge_consumption(self, keys: NDArray[np.int64]) -> Floats:
        table = self._only_for("EDGE_CONSUMPTION", 4, ("TIME", "TW"))
        table = table[table.values[:, 1] != table.values[:, 2]]
        wanted = self._edge_keys(table[:, 1:3])
        table[:, 1].refuse(~np.isin(wanted, keys), "this edge from node {} is not in EDGE_COST")
        places = self._resource_of(table).astype(np.int64) * len(keys) + np.searchsorted(keys, wanted)
        places, values = _distinct(places, table[:, 3], "EDGE_CONSUMPTION")
        consumption = np.zeros((self.k, len(keys)))
        consumption.flat[places] = values
        return consumption

    def _resources(self, on_arcs: Floats) -> list[Resource]:
        self._only_for("NODE_CONSUMPTION", 3, ("CAP", "TIME", "TW"))
        refuse_empty_windows(self._only_for("RES_NODE_BOUND", 4, ("TW",))[:, 2:])
        axes = [("resource", self.k), ("node", self.n)]
        minimums, limits = self._spread("RES_BOUND", axes[:1], [-np.inf, np.inf])
        (on_nodes,) = self._spread("NODE_CONSUMPTION", axes, [0.0])
        earliest, latest = self._spread("RES_NODE_BOUND", axes, [0.0, np.inf])
        names = [_RESOURCE_NAMES[kind] for kind in self.kinds]
        resources = []
        for r, kind in enumerate(self.kinds):
            name = names[r] if names.count(names[r]) == 1 else f"{names[r]} {r}"
            arc = on_arcs[r] if kind in ("TIME", "TW") else None
            node, minimum, limit = on_nodes[r], minimums[r], limits[r]
            if kind == "NODELIM":
                closing = self.source == self.target  # PathWyse counts a tour's depot at both ends
                node, minimum, limit = np.ones(self.n), minimum - closing, limit - closing
            windows = np.column_stack([earliest[r], latest[r]]) if kind == "TW" else None
            resources.append(bounded_resource(name, arc, node, minimum, limit, windows))
        return resources


def _distinct(keys: NDArray[np.int64], numbers: Numbers, what: str) -> tuple[NDArray[np.int64], Floats]:
    """The sorted keys and their values. A row may be repeated, but not with another value."""
    distinct, first, group = np.unique(keys, return_index=True, return_inverse=True)
    values = numbers.values[first]
    numbers.refuse(numbers.values != values[group], f"{{}} contradicts an earlier row of {what}")
    return distinct, values
