"""Puts the rows of pandas objects in the order of the nodes or arcs. pandas itself is never imported."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError

Labels = tuple[Hashable, ...]

_BY_POSITION = "pass .to_numpy() to go by position"


def is_labelled(values: Any) -> bool:
    """Whether it is a Series or a DataFrame."""
    return hasattr(values, "iloc") and (_is_a(values, "Series") or is_frame(values))


def is_frame(values: Any) -> bool:
    return _is_a(values, "DataFrame")


def column_names(values: Any) -> tuple[str, ...]:
    return tuple(str(name).lower() for name in values.columns) if is_frame(values) else ()


def with_columns(values: Any, first: str, second: str) -> Any:
    """Swaps the columns of a DataFrame that has these two the other way round."""
    return values.iloc[:, ::-1] if column_names(values) == (second, first) else values


def as_dict(values: Any, what: str) -> dict[Hashable, Any]:
    """The value or row of each label."""
    if not values.index.is_unique:
        raise InputError(
            f"{what} has the label {values.index[values.index.duplicated()].tolist()[0]!r} twice"
        )
    return dict(zip(values.index.tolist(), values.to_numpy().tolist(), strict=True))


@dataclass
class Axis:
    """The nodes or the arcs of a problem, with all that an index may call them.

    An index must give exactly one reading. Anything but a pandas object passes through as it is.
    """

    kind: str
    count: int
    names: Labels | None = None  # the problem's node_labels
    table: Labels | None = None  # the index of the table that the problem was built from
    first: int = 0  # what the problem's file calls node 0
    pairs: Callable[[], Sequence[Hashable]] | None = None  # each arc's (tail, head)
    building: bool = False  # whether an index that is not known may still become `table`

    def arrange(self, values: Any, what: str, missing: float | None = None) -> Any:
        """The rows in order. With `missing`, rows may be left out, and get that value."""
        if not is_labelled(values):
            return values
        places, rows = self._places(values.index, what, missing is not None), values.to_numpy()
        if places is None:
            return rows
        if len(places) == self.count:
            return rows[np.argsort(places)]
        filled = np.full((self.count, *rows.shape[1:]), missing, object)
        filled[list(places)] = rows
        return filled

    def arrange_matrix(self, matrix: Any, what: str) -> Any:
        """A node-by-node matrix with its rows and its columns in order."""
        if not is_frame(matrix):
            return matrix
        values = matrix.to_numpy()
        if values.shape == (self.count, self.count):
            for axis, (index, side) in enumerate(zip(_sides(matrix), ("rows", "columns"), strict=True)):
                if (places := self._places(index, f"{what} ({side})", partial=False)) is not None:
                    values = values.take(np.argsort(places), axis)
        return values

    def follow_matrix(self, matrix: Any) -> None:
        """Let a cost matrix set the order, unless its labels are node numbers or have an order already."""
        labels = tuple(_sides(matrix)[0].tolist())
        if not _are_numbers(labels) and set(labels).isdisjoint(self.names or ()):
            self.table = labels

    def is_shuffled(self, matrix: Any) -> bool:
        """Whether a matrix's rows are labelled with the node numbers, but out of order."""
        return self.names is None and _are_numbers(matrix.index.tolist()) and not _is_default(matrix.index)

    def follow_rows(self, frame: Any) -> None:
        """Let the rows of a table set the order, whatever its index."""
        self.table = None if _is_default(frame.index) else tuple(frame.index.tolist())
        self.building = False

    def arrange_names(self, names: Any) -> Any:
        """`node_labels` in order. Other columns of their table then go the same way."""
        if is_labelled(names):
            places = self._places(names.index, "node_labels", partial=False)
            if places is not None:
                names = names.iloc[np.argsort(places)]
                self.table = self.table or tuple(names.index.tolist())
        return names

    def _places(self, index: Any, what: str, partial: bool) -> Sequence[int] | None:
        """The node or arc of each row. None takes the rows as they stand; the caller checks their number."""
        whole, default = len(index) == self.count, _is_default(index)
        if not whole and (default or not partial):
            return None
        if default and self.names is None and self.table is None:
            return None
        labels = tuple(index.tolist())
        namings = self._namings(index.nlevels, whole)
        readings = {places for naming in namings if (places := _find(labels, naming)) is not None}
        # pandas' own numbering may or may not be meant as labels.
        if default and (not readings or (_is_a(index, "RangeIndex") and index.name is None)):
            readings.add(tuple(range(self.count)))
        if len(readings) > 1:
            raise InputError(
                f"{what}: its labels fit the {self.kind}s in two ways; "
                f"put it in the order of the {self.kind}s, with .reindex(), and {_BY_POSITION}"
            )
        if readings:
            return readings.pop()
        if whole and self.building:
            return self._new_places(labels, what, namings)
        if self.names is None and (places := _find(labels, range(self.count))) is not None:
            return places
        raise self._mismatch(labels, what, namings)

    def _namings(self, levels: int, whole: bool) -> list[Sequence[Hashable]]:
        namings: list[Sequence[Hashable]] = [labels for labels in (self.names, self.table) if labels]
        if levels == 2 and self.pairs is not None:
            namings.append(self.pairs())
        if self.names is None and not whole:
            namings.append(range(self.count))
        elif self.names is None and self.first:
            namings.append(range(self.first, self.first + self.count))
        return namings

    def _new_places(
        self, labels: Labels, what: str, namings: list[Sequence[Hashable]]
    ) -> Sequence[int] | None:
        """For an index that matches nothing so far, while the problem is being built."""
        if self.names or self.table:
            # A filtered table keeps its old row numbers, which say nothing against names that are no numbers.
            if _are_rising(labels) and not any(isinstance(name, int) for some in namings for name in some):
                return None
            raise self._mismatch(labels, what, namings)
        if _are_numbers(labels):
            if self.kind == "node":
                return _find(labels, range(self.count))
            raise InputError(
                f"{what}: its labels could be arc numbers, or the old row numbers of a sorted table; "
                f"pass arcs as columns of the same table, use .sort_index(), or {_BY_POSITION}"
            )
        counts_from_one = self.kind == "node" and _are_numbers(labels, 1) and not _are_rising(labels)
        if counts_from_one or any(not set(labels).isdisjoint(naming) for naming in namings):
            raise self._mismatch(labels, what, namings)
        self.table = labels
        return None

    def _mismatch(self, labels: Labels, what: str, namings: list[Sequence[Hashable]]) -> InputError:
        known = max(namings or [range(self.count)], key=lambda naming: len(set(labels).intersection(naming)))
        unused, cause = set(known), f"its labels fit several {self.kind}s each"
        for label in labels:
            if label not in unused:
                fault = "is there twice" if label in known else f"names no {self.kind}"
                cause = f"the label {label!r} {fault}"
                break
            unused.remove(label)
        shown = ", ".join(f"{label!r:.30}" for label in known[:4]) + (", ..." if len(known) > 4 else "")
        return InputError(f"{what}: {cause}; index it by the {self.kind}s ({shown}), or {_BY_POSITION}")


def _is_a(values: Any, name: str) -> bool:
    # Whoever has a pandas object has imported pandas.
    return isinstance(values, getattr(sys.modules.get("pandas"), name, ()))


def _is_default(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index.to_numpy(), np.arange(len(index)))


def _are_numbers(labels: Sequence[Hashable], first: int = 0) -> bool:
    return set(labels) == set(range(first, first + len(labels)))


def _are_rising(labels: tuple[Any, ...]) -> bool:
    return all(isinstance(label, int) for label in labels) and all(a < b for a, b in pairwise(labels))


def _find(labels: Labels, naming: Sequence[Hashable]) -> tuple[int, ...] | None:
    """Where each label is in `naming`, if that is one place, and another for each."""
    if labels == tuple(naming):  # even with repeats, as in a table that was joined from two
        return tuple(range(len(labels)))
    place_of: dict[Hashable, int] = {}
    for place, name in enumerate(naming):
        place_of[name] = -1 if name in place_of else place
    places = tuple(place_of.get(label, -1) for label in labels)
    return None if -1 in places or len(set(places)) < len(places) else places


def _sides(matrix: Any) -> tuple[Any, Any]:
    """The labels of a square DataFrame's rows and columns. A side that has none takes the other's."""
    rows, columns = matrix.index, matrix.columns
    by_text = {str(label): label for label in rows.tolist()}
    if set(columns.tolist()) == set(by_text) != set(rows.tolist()):  # read_csv leaves a header as text
        columns = columns.map(by_text)
    if _is_default(rows) and not _are_numbers(columns.tolist()):
        return columns, columns
    if _is_default(columns) and not _are_numbers(rows.tolist()):
        return rows, rows
    return rows, columns
