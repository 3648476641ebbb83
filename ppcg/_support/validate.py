"""Turns what users pass into checked numbers and read-only arrays."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .printing import shown

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Bools = NDArray[np.bool_]
Place = Callable[[int], str]  # the user's name for a row, as it follows a fault; or nothing

# Sums of values up to this size cannot overflow, even in the kernels' single-precision filters.
LARGEST_VALUE = 1e30
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 1e-9, 1e-14


def tolerance(bound: Any) -> Any:
    """How far a resource may pass `bound` (a number or an array) and still meet it."""
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.minimum(np.abs(bound), 1e300)


def whole_number(value: Any, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    if int(value) < least:
        raise InputError(f"{what} must be at least {shown(least)}, not {shown(int(value))}")
    return int(value)


def real_number(value: Any, what: str, least: float = -math.inf) -> float:
    """A number that may be infinite but is not NaN."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{what} must be a number, not {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{what} is too large") from None
    if number < least:
        raise InputError(f"{what} must be at least {least:g}, not {value}")
    return number


def finite_number(value: Any, what: str) -> float:
    number = real_number(value, what)
    if abs(number) > LARGEST_VALUE:
        raise InputError(f"{what} must be finite, not {value}")
    return number


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{what} must be True or False, not {shown(value)}")
    return bool(value)


def is_iterable(values: Any) -> TypeGuard[Iterable[Any]]:
    """An array without dimensions claims to be, and is not."""
    return isinstance(values, Iterable) and getattr(values, "ndim", 1) != 0


def as_floats(values: Any, what: str, masked: float = math.nan) -> Floats:
    """A fresh float array of any shape, with `masked` for the hidden entries of a masked array."""
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        return np.where(values.mask, masked, as_floats(np.asarray(values), what))
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        if hasattr(values, "toarray"):
            raise InputError(f"{what} cannot be sparse; if all else in it is 0, pass .toarray()") from None
        raise InputError(f"{what} must be numbers, in rows of equal length") from None


def at_node(labels: Sequence[Hashable] | None, node: int) -> str:
    return f", at node {labels[node]!r}" if labels else ""


def on_arc(labels: Sequence[Hashable] | None, ends: Any) -> str:
    return f", on the arc from {labels[ends[0]]!r} to {labels[ends[1]]!r}" if labels else ""


def filled(values: Any, absent: Any) -> Any:
    """With `absent` in place of None. If that is a pair, so is each row."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "O" and not hasattr(values, "mask"):
        values = values.tolist()
    if not isinstance(values, (list, tuple)):
        return absent if values is None else values
    if not isinstance(absent, tuple):
        return [absent if value is None else value for value in values]
    rows = [row.tolist() if isinstance(row, np.ndarray) and row.dtype.kind == "O" else row for row in values]
    return [
        [end if own is None else own for own, end in zip(row, absent, strict=True)]
        if isinstance(row, (list, tuple)) and len(row) == len(absent)
        else row
        for row in rows
    ]


def float_array(
    values: Any, what: str, shape: tuple[int, ...], *, infinite: bool = False, place: Place = lambda _: ""
) -> Floats:
    try:
        array = as_floats(values, what)
    except InputError as error:
        raise InputError(f"{error}{_first_odd_row(values, shape, place)}") from None
    if array.shape != shape:
        raise InputError(f"{what} must have shape {shape}, not {array.shape}")
    good = np.abs(array) <= LARGEST_VALUE
    if infinite:
        good |= np.isinf(array)
    if not good.all():
        index = np.argwhere(~good)[0].tolist()
        raise bad_value(f"{what}{index}", array[tuple(index)], place(index[0]))
    array.flags.writeable = False
    return array


def _first_odd_row(values: Any, shape: tuple[int, ...], place: Place) -> str:
    rows = values.tolist() if isinstance(values, np.ndarray) else values
    if isinstance(rows, (list, tuple)) and (len(rows),) == shape[:1]:
        for index, row in enumerate(rows):
            with suppress(InputError):
                if as_floats(row, "").shape == shape[1:]:
                    continue
            return f"; entry {index} is {shown(row)}{place(index)}"
    return ""


def bad_value(what: str, value: float, place: str = "") -> InputError:
    cause = "NaN" if np.isnan(value) else f"{value}, beyond the largest size {LARGEST_VALUE:g}"
    return InputError(f"{what} is {cause}{place}")


def distinct_labels(values: Iterable[Hashable], num_nodes: int) -> tuple[Hashable, ...]:
    try:
        labels = tuple(values)
        distinct = len(set(labels))
    except TypeError:
        raise InputError("node_labels must be a sequence of hashable values") from None
    if len(labels) != num_nodes or distinct != num_nodes:
        raise InputError(f"node_labels must be {num_nodes} distinct values")
    return labels


def refuse_mask(values: Any, what: str, kind: str) -> None:
    """Python and NumPy would take True and False for 1 and 0, and a dict of them for all of its keys."""
    if isinstance(values, Mapping):
        if _has_flags(list(values.values())) and not all(np.all(value) for value in values.values()):
            raise InputError(
                f"{what} must be {kind}s, not a dict of True and False; list the keys that count"
            )
    elif _has_flags(values):
        raise InputError(
            f"{what} must be {kind}s, not True and False; "
            "for a mask, pass np.flatnonzero(mask), or np.argwhere(mask) if it is a matrix of arcs"
        )


def _has_flags(values: Any) -> bool:
    if not isinstance(values, (list, tuple)):
        array = np.asarray(values)
        if array.dtype.kind != "O":
            return array.dtype.kind == "b"
        values = array.ravel().tolist()
    types = set(map(type, values))
    if types and types <= {list, tuple, np.ndarray}:
        with suppress(TypeError):  # an array without dimensions has no items
            types = set(map(type, chain.from_iterable(values)))
    return bool in types or np.bool_ in types


def index_array(values: Any, what: str, count: int, kind: str = "node") -> Ints:
    """Indices of any shape, each of them in 0 ... count - 1."""
    array = values if type(values) is np.ndarray else as_floats(values, what)
    refuse_mask(values, what, kind)
    if array.dtype.kind not in "iu":
        array = as_floats(array, what)
    good = (array >= 0) & (array < count)
    if array.dtype.kind == "f":
        good &= array == np.floor(array)
    if not good.all():
        place = np.argwhere(~good)[0]
        raise InputError(
            f"{what}{place[:1].tolist()} names {kind} {array[tuple(place)]:g}, "
            f"but the {kind}s are 0 to {count - 1}"
        )
    indices = np.array(array, dtype=np.int32, order="C")
    indices.flags.writeable = False
    return indices
