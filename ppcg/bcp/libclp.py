"""CLP's C interface, from the library inside cylp's wheel.

It loads in milliseconds, solves without the GIL, and can stop at a cutoff. It checks nothing; `lp.py` does.
"""

from __future__ import annotations

import ctypes
import functools
import importlib.util
import weakref
from ctypes import c_double, c_int, c_void_p
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.validate import Floats, Ints

_PLACES = "cylp.libs/libClp-*", "cylp/.dylibs/libClp.*dylib"  # on Linux and on macOS
_ADD = None, c_int, *[c_void_p] * 5
# What each function returns, and what it takes after the model.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "addRows": _ADD,
    "addColumns": (*_ADD, c_void_p),
    "deleteModel": (None,),
    "objectiveValue": (c_double,),
    "setDualObjectiveLimit": (None, c_double),
    **dict.fromkeys(("deleteRows", "deleteColumns"), (None, c_int, c_void_p)),
    **dict.fromkeys(("setLogLevel", "setPerturbation", "scaling", "setMaximumIterations"), (None, c_int)),
    **dict.fromkeys(("chgRowLower", "chgRowUpper", "chgColumnLower", "chgColumnUpper"), (None, c_void_p)),
    **dict.fromkeys(("chgObjCoefficients", "copyinStatus"), (None, c_void_p)),
    **dict.fromkeys(("dual", "primal"), (c_int, c_int)),
    **dict.fromkeys(("status", "numberIterations", "numberRows", "numberColumns"), (c_int,)),
    **dict.fromkeys(("getColSolution", "getReducedCost", "getRowPrice", "statusArray"), (c_void_p,)),
}


@functools.cache
def library() -> SimpleNamespace | None:
    """The functions, or None where the wheel has no separate library, as on Windows."""
    spec = importlib.util.find_spec("cylp")
    if spec is None or spec.origin is None:
        return None
    for path in (path for place in _PLACES for path in sorted(Path(spec.origin).parents[1].glob(place))):
        try:
            # Only solves give up the GIL: taking it back can cost more than a short call.
            brief, lasting = ctypes.PyDLL(str(path)), ctypes.CDLL(str(path))
            functions = SimpleNamespace(newModel=brief.Clp_newModel)
            functions.newModel.restype = c_void_p
            for name, (result, *arguments) in _SIGNATURES.items():
                function = getattr(lasting if name in ("dual", "primal") else brief, f"Clp_{name}")
                function.restype, function.argtypes = result, [c_void_p, *arguments]
                setattr(functions, name, function)
        except (OSError, AttributeError):
            continue
        return functions
    return None


class LibClp:
    """One model. Arrays that go in are contiguous and of the right type and size; all are copied."""

    def __init__(self, functions: SimpleNamespace, scaling: bool, perturbation: int) -> None:
        self._c, self._model = functions, functions.newModel()
        # Not at exit, when another thread may still be solving.
        weakref.finalize(self, functions.deleteModel, self._model).atexit = False
        functions.setLogLevel(self._model, 0)
        functions.setPerturbation(self._model, perturbation)
        if not scaling:
            functions.scaling(self._model, 0)

    def add_rows(self, count: int, *arrays: NDArray[Any]) -> None:
        self._c.addRows(self._model, count, *(array.ctypes.data for array in arrays))

    def add_columns(self, count: int, *arrays: NDArray[Any]) -> None:
        self._c.addColumns(self._model, count, *(array.ctypes.data for array in arrays))

    def delete_rows(self, rows: Ints) -> None:
        self._c.deleteRows(self._model, len(rows), rows.ctypes.data)

    def delete_columns(self, columns: Ints) -> None:
        self._c.deleteColumns(self._model, len(columns), columns.ctypes.data)

    def set_costs(self, cost: Floats) -> None:
        self._c.chgObjCoefficients(self._model, cost.ctypes.data)

    def set_bounds(self, of_rows: bool, upper: bool, values: Floats) -> None:
        name = f"chg{'Row' if of_rows else 'Column'}{'Upper' if upper else 'Lower'}"
        getattr(self._c, name)(self._model, values.ctypes.data)

    def run(self, dual: bool, most_pivots: int, cutoff: float) -> tuple[int, int]:
        """CLP's status code, and the pivots that it took."""
        c, model = self._c, self._model
        c.setMaximumIterations(model, most_pivots)
        c.setDualObjectiveLimit(model, cutoff)
        (c.dual if dual else c.primal)(model, 0)
        return c.status(model), c.numberIterations(model)

    def objective(self) -> float:
        return float(self._c.objectiveValue(self._model))

    def values(self) -> Floats:
        return _copy(self._c.getColSolution(self._model), self._c.numberColumns(self._model), np.float64)

    def reduced_costs(self) -> Floats:
        return _copy(self._c.getReducedCost(self._model), self._c.numberColumns(self._model), np.float64)

    def duals(self) -> Floats:
        return _copy(self._c.getRowPrice(self._model), self._c.numberRows(self._model), np.float64)

    def basis(self) -> NDArray[np.uint8]:
        size = self._c.numberColumns(self._model) + self._c.numberRows(self._model)
        return _copy(self._c.statusArray(self._model), size, np.uint8)

    def restore(self, basis: NDArray[np.uint8]) -> None:
        self._c.copyinStatus(self._model, basis.ctypes.data)


def _copy(address: int | None, count: int, kind: type) -> NDArray[Any]:
    array: NDArray[Any] = np.zeros(count, kind)
    if address:
        ctypes.memmove(array.ctypes.data, address, array.nbytes)
    return array
