"""CLP through cylp's own class, for where `libclp.py` finds no library. Only this file imports cylp.

It holds the GIL, knows no cutoff, and hands out views that dangle after an edit, so all results are copies.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from cylp.cy import CyClpSimplex  # type: ignore[import-untyped]
from numpy.typing import NDArray

from .._support.validate import Floats, Ints

_LARGEST = np.finfo(float).max


class CyClp:
    """Like `LibClp`."""

    def __init__(self, scaling: bool, perturbation: int) -> None:
        self._clp = CyClpSimplex()
        self._clp.logLevel = 0
        self._clp.setPerturbation(perturbation)
        if not scaling:
            self._clp.scaling = 0

    def add_rows(self, count: int, *arrays: NDArray[Any]) -> None:
        self._clp.addConstraints(count, *arrays)

    def add_columns(self, count: int, *arrays: NDArray[Any]) -> None:
        self._clp.addVariables(count, *arrays)

    def delete_rows(self, rows: Ints) -> None:
        self._clp.CLP_deleteConstraints(rows)

    def delete_columns(self, columns: Ints) -> None:
        self._clp.CLP_deleteVariables(columns)

    def set_costs(self, cost: Floats) -> None:
        self._clp.setObjectiveArray(cost)

    def set_bounds(self, of_rows: bool, upper: bool, values: Floats) -> None:
        name = ("constraints" if of_rows else "variables") + ("Upper" if upper else "Lower")
        # In place: on assignment CLP would adopt numpy's buffer and later free it.
        getattr(self._clp, name)[:] = values.clip(-_LARGEST, _LARGEST)

    def run(self, dual: bool, most_pivots: int, cutoff: float) -> tuple[int, int]:
        clp = self._clp
        clp.maxNumIteration = most_pivots
        (clp.dual if dual else clp.primal)()
        return clp.getStatusCode(), clp.iteration

    def objective(self) -> float:
        return float(self._clp.objectiveValue)

    def values(self) -> Floats:
        return np.array(self._clp.primalColumnSolution)

    def reduced_costs(self) -> Floats:
        return np.array(self._clp.dualColumnSolution)

    def duals(self) -> Floats:
        return np.array(self._clp.CLP_dualConstraintSolution())

    def basis(self) -> NDArray[np.uint8]:
        return np.array(self._clp.status)

    def restore(self, basis: NDArray[np.uint8]) -> None:
        self._clp.status[:] = basis
