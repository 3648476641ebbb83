"""What counts as rounding, as a fraction, and as a huge cost."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.ordering import median
from .._support.validate import Floats

Indices = NDArray[np.signedinteger[Any]]

ROUNDING = 1e-15  # covers the relative error of a few operations on doubles
FRACTIONAL = 1e-6
HUGE = 1e6  # times a typical cost


def typical_cost(cost: Floats) -> float:
    sizes = np.abs(cost[cost != 0])
    return max(median(sizes), 1e-290) if len(sizes) else 1.0


def huge_gains(cost: Floats) -> Indices:
    """The variables beside whose gain an LP cannot tell the other costs apart."""
    return np.flatnonzero(cost / HUGE < -typical_cost(cost))
