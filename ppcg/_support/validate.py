"""Turns what users pass into checked numbers and read-only arrays."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Bools = NDArray[np.bool_]

# Sums of values up to this size cannot overflow, even in the kernels' single-precision filters.
LARGEST_VALUE = 1e30


def tolerance(bound: Any) -> Any:
    """How far a resource may pass `bound` (a number or an array) and still meet it."""
    return 1e-9 + 1e-14 * np.minimum(np.abs(bound), 1e300)


def whole_number(value: Any, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{what} must be a whole number, not {value!r:.60}")
    if int(value) < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    return int(value)


def real_number(value: Any, what: str, least: float = -math.inf) -> float:
    """A number that may be infinite but is not NaN."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{what} must be a number, not {value!r:.60}")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{what} is too large") from None
    if number < least:
        raise InputError(f"{what} must be at least {least:g}, not {value}")
    return number


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{what} must be True or False, not {value!r:.60}")
    return bool(value)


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
        raise InputError(f"{what} must be numbers, in rows of equal length") from None


def float_array(values: Any, what: str, shape: tuple[int, ...], *, infinite: bool = False) -> Floats:
    array = as_floats(values, what)
    if array.shape != shape:
        raise InputError(f"{what} must have shape {shape}, not {array.shape}")
    good = np.abs(array) <= LARGEST_VALUE
    if infinite:
        good |= np.isinf(array)
    if not good.all():
        place = np.argwhere(~good)[0]
        value = array[tuple(place)]
        cause = "NaN" if np.isnan(value) else f"{value}, beyond the largest size {LARGEST_VALUE:g}"
        raise InputError(f"{what}{place.tolist()} is {cause}")
    array.flags.writeable = False
    return array


def index_array(values: Any, what: str, count: int, kind: str = "node") -> Ints:
    """Indices of any shape, each of them in 0 ... count - 1."""
    array = values if type(values) is np.ndarray else as_floats(values, what)
    if array.dtype.kind == "b":
        raise InputError(f"{what} must be {kind} numbers, not True and False")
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
