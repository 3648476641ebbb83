"""The three sorts of function that a `Custom` rule takes. SciPy and numba are never imported first here."""

from __future__ import annotations

import ctypes
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.printing import shown
from .._support.validate import Floats
from ..errors import InputError

_C_SIGNATURE = re.compile(r"double\(double\*,(\w+),\1,\1,(?:const)?(?:void|double)\*\)")
_C_INDEX_BYTES = {
    **dict.fromkeys(["int", "int32_t"], 4),
    **dict.fromkeys(["longlong", "int64_t"], 8),
    **dict.fromkeys(["intptr_t", "npy_intp", "Py_ssize_t", "ssize_t"], ctypes.sizeof(ctypes.c_ssize_t)),
    "long": ctypes.sizeof(ctypes.c_long),
}


@dataclass(frozen=True)
class Function:
    """`extend` with its data: for Python as `call`, and for the engine as C code, if it has an `address`."""

    call: Callable[[Floats, int, int, int], Any]
    address: int = 0
    is_wide: bool = False  # whether its indices have 64 bits
    pointer: int = 0  # its last argument
    owners: Any = None  # of what the addresses lead to
    hides_exceptions: bool = False  # behind NaN


def function_of(extend: Any, data: Any, size: int) -> Function:
    """`size` is that of the state."""
    if _is_a(extend, "scipy._lib._ccallback", "LowLevelCallable"):
        return _low_level(extend, data)
    if _is_a(extend, "numba.core.registry", "CPUDispatcher") and not extend.targetoptions.get("forceobj"):
        from .numba_adapter import compiled

        return compiled(extend, data, size)
    if _is_a(extend, "numba.core.ccallback", "CFunc") or _is_a(extend, "ctypes", "_CFuncPtr"):
        raise InputError("extend is a C function; pass it, or a cfunc's .ctypes, in a scipy.LowLevelCallable")
    if not callable(extend):
        raise InputError(f"extend must be a function, not {shown(extend)}")
    return Function(lambda state, arc, tail, head: extend(state, arc, tail, head, data))


def flattened(data: Any) -> Iterator[Any]:
    if isinstance(data, tuple):
        for item in data:
            yield from flattened(item)
    else:
        yield data


def addresses_of(arrays: list[Any]) -> Any:
    return np.array([0 if array is None else array.ctypes.data for array in arrays], np.uintp)


def _is_a(thing: Any, module: str, name: str) -> bool:
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def _low_level(extend: Any, data: Any) -> Function:
    match = _C_SIGNATURE.fullmatch(extend.signature.replace(" ", ""))
    if not match or match[1] not in _C_INDEX_BYTES:
        raise InputError(f"extend is {extend.signature!r}, not 'double (double *, int, int, int, void *)'")
    if data is not None and extend.user_data is not None:
        raise InputError("give either data or the LowLevelCallable's user_data, not both")
    capsule, is_wide = tuple.__getitem__(extend, 0), _C_INDEX_BYTES[match[1]] == 8
    address = _capsule_reader("GetPointer", ctypes.c_char_p)(capsule, extend.signature.encode())
    pointer = _capsule_reader("GetContext")(capsule) or 0
    # Copies, since nothing keeps C from writing.
    arrays = [None if item is None else np.array(item) for item in flattened(data)]
    table = addresses_of(arrays)
    if data is not None:
        pointer = table.ctypes.data if isinstance(data, tuple) else int(table[0])
    index = ctypes.c_int64 if is_wide else ctypes.c_int32
    from_python = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, index, index, index, ctypes.c_void_p)(
        address
    )

    def call(state: Floats, arc: int, tail: int, head: int) -> Any:
        return from_python(state.ctypes.data, arc, tail, head, pointer)

    return Function(call, address, is_wide, pointer, (extend, arrays, table))


def _capsule_reader(name: str, *more: Any) -> Any:
    return ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, *more)(
        (f"PyCapsule_{name}", ctypes.pythonapi)
    )
