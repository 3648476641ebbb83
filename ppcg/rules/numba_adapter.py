"""Gives a `numba.njit` function the C signature that the engine calls."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba import types

from ..errors import InputError
from .functions import Function, addresses_of

_STATE, _POINTERS = types.CPointer(types.float64), types.CPointer(types.voidptr)
_SIGNATURE = types.float64(_STATE, types.int64, types.int64, types.int64, _POINTERS)
# An exception cannot leave C code. The engine takes the step again from Python, which raises it.
_SOURCE = """
def adapter(state, arc, tail, head, table):
    size = carray(table[0], 1, np.int64)[0]
    data = {data}
    try:
        return np.float64(call(extend, carray(state, size), arc, tail, head, data))
    except Exception:
        return nan
"""


@numba.njit  # type: ignore[untyped-decorator]
def _call(extend: Any, state: Any, arc: int, tail: int, head: int, data: Any) -> Any:
    """numba never inlines an argument. Inlined, `extend` would lose its exceptions and its own options."""
    return extend(state, arc, tail, head, data)


def compiled(extend: Any, data: Any, size: int) -> Function:
    layout = _Layout(size)
    data, expression = layout.add(data)
    adapter, table = _adapter(extend, expression, tuple(layout.classes)), addresses_of(layout.arrays)
    return Function(
        lambda state, arc, tail, head: extend(state, arc, tail, head, data),
        adapter.address,
        is_wide=True,
        pointer=table.ctypes.data,
        owners=(adapter, layout.arrays, table),
        hides_exceptions=True,
    )


class _Layout:
    """Values and shapes reach the adapter through a table, so its code depends on types alone."""

    def __init__(self, size: int) -> None:
        self.arrays: list[Any] = [np.array(size, np.int64)]
        self.classes: list[type] = []  # of named tuples

    def add(self, data: Any) -> tuple[Any, str]:
        """A copy of `data`, and the code that rebuilds it from the table.

        Its arrays are writeable, since explicit signatures refuse others.
        """
        if data is None:
            return None, "None"
        if isinstance(data, tuple):
            items = [self.add(item) for item in data]
            values, code = [value for value, _ in items], "".join(f"{code}, " for _, code in items)
            if not hasattr(data, "_make"):
                return tuple(values), f"({code})"
            self.classes.append(type(data))
            return data._make(values), f"class_{len(self.classes) - 1}({code})"
        array = np.array(data)
        if array.dtype.kind not in "biuf":
            raise InputError(f"data holds {data!r:.60}, for which numba has no type")
        array, place = array.astype(array.dtype.newbyteorder("=")), len(self.arrays)
        self.arrays += [array, np.array(array.shape, np.int64)]
        dtype = f"np.{'bool_' if array.dtype == bool else array.dtype.name}"
        if not array.ndim:
            return array[()], f"carray(table[{place}], 1, {dtype})[0]"
        sizes = f"carray(table[{place + 1}], {array.ndim}, np.int64)"
        shape = "".join(f"{sizes}[{axis}], " for axis in range(array.ndim))
        return array, f"carray(table[{place}], ({shape}), {dtype})"


@lru_cache(maxsize=256)
def _adapter(extend: Any, data: str, classes: tuple[type, ...]) -> Any:
    names = {"np": np, "carray": numba.carray, "nan": math.nan, "extend": extend, "call": _call}
    names |= {f"class_{k}": cls for k, cls in enumerate(classes)}
    exec(_SOURCE.format(data=data), names)
    try:
        adapter = numba.cfunc(_SIGNATURE)(names["adapter"])
    except numba.core.errors.NumbaError as error:
        raise InputError(
            "numba cannot compile extend(state, arc, tail, head, data) for this data, as a function that "
            f"returns a number:\n{error}"
        ) from error
    if any(signature.return_type == types.boolean for signature in extend.nopython_signatures):
        raise InputError(
            "extend returns True or False; return the extra cost, such as 0, or inf to forbid it"
        )
    return adapter
