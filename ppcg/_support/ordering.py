"""NumPy's own `median` and `unique` import `numpy.ma`, which takes longer than a small solve."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def median(values: ArrayLike) -> float:
    """Of at least one number, none of them NaN."""
    count = np.size(values)
    middle = [(count - 1) // 2, count // 2]
    return float(np.partition(np.ravel(values), middle)[middle].mean())


def distinct(values: ArrayLike) -> NDArray[Any]:
    """Sorted."""
    ordered = np.sort(np.ravel(values))
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
