"""TSPLIB's metrics and matrix layouts, and the rules for rounding distances."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._support.printing import shown
from .._support.validate import Floats
from ..errors import InputError

_TO_WHOLE: dict[str, Callable[[Floats], Floats]] = {
    "nearest": lambda x: np.floor(x + 0.5),
    "floor": np.floor,
    "ceil": np.ceil,
}


class Rounding(NamedTuple):
    """Rounds to multiples of 1 / scale."""

    direction: str
    scale: int = 1

    def apply(self, distances: Floats) -> Floats:
        if self.direction == "none":
            return distances
        if self.scale == 1:  # bit for bit as in TSPLIB, on which published optima rest
            return _TO_WHOLE[self.direction](distances)
        # A distance that is 0.3 on paper may be computed a little below it, and must not be cut to 0.2.
        return _TO_WHOLE[self.direction](np.round(distances * self.scale, 9)) / self.scale

    @property
    def name(self) -> str:
        names = {rule: name for name, rule in ROUNDINGS.items()}
        return names.get(self, f"{self.direction} to 1/{self.scale}")


ROUNDINGS = {
    "none": Rounding("none"),
    "nearest": Rounding("nearest"),
    "floor": Rounding("floor"),
    "ceil": Rounding("ceil"),
    "floor_tenth": Rounding("floor", 10),
}


def rounding_rule(rounding: str | None) -> Rounding | None:
    if rounding is not None and (not isinstance(rounding, str) or rounding not in ROUNDINGS):
        raise InputError(f"unknown rounding {shown(rounding)}; the rules are {', '.join(ROUNDINGS)}")
    return None if rounding is None else ROUNDINGS[rounding]


def share_lost(exact: Floats, rounded: Floats) -> float:
    """The share of the distances that rounding turned into 0, or more than doubled; from a sample of rows."""
    step = len(exact) // 200 + 1
    exact, rounded = exact[::step], rounded[::step]
    counted = (exact > 0) & (exact < np.inf)
    lost = counted & ((rounded == 0) | (rounded > 2 * exact))
    return float(lost.sum() / max(counted.sum(), 1))


def _minkowski(points: Floats, order: float) -> Floats:
    """Without the final root."""
    total = np.zeros((len(points), len(points)))
    for axis in points.T:
        gaps = np.abs(axis[:, None] - axis)
        total = np.maximum(total, gaps) if order == np.inf else total + gaps**order
    return total


def euclidean(points: Floats) -> Floats:
    return np.sqrt(_minkowski(points, 2))


def _geographical(points: Floats) -> Floats:
    """Kilometres between places given as degrees.minutes, with the constants that TSPLIB prescribes."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + (points - degrees) * 5 / 3) / 180).T
    across = np.cos(longitude[:, None] - longitude)
    apart, together = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    cosine = ((1 + across) * apart - (1 - across) * together) / 2
    return 6378.388 * np.arccos(np.clip(cosine, -1, 1))


class Metric(NamedTuple):
    measure: Callable[[Floats], Floats]
    dimensions: int
    direction: str


METRICS = {
    "EUC_2D": Metric(euclidean, 2, "nearest"),
    "EUC_3D": Metric(euclidean, 3, "nearest"),
    "FLOOR_2D": Metric(euclidean, 2, "floor"),
    "CEIL_2D": Metric(euclidean, 2, "ceil"),
    "EXACT_2D": Metric(euclidean, 2, "none"),
    "MAN_2D": Metric(lambda points: _minkowski(points, 1), 2, "nearest"),
    "MAN_3D": Metric(lambda points: _minkowski(points, 1), 3, "nearest"),
    "MAX_2D": Metric(lambda points: _minkowski(points, np.inf), 2, "nearest"),
    "MAX_3D": Metric(lambda points: _minkowski(points, np.inf), 3, "nearest"),
    "ATT": Metric(lambda points: np.sqrt(_minkowski(points, 2) / 10), 2, "ceil"),
    # TSPLIB adds one and truncates, so two nodes in one place are 1 apart.
    "GEO": Metric(lambda points: np.maximum(_geographical(points), 0.5), 2, "ceil"),
}

# For a symmetric matrix, one triangle by columns is the other by rows.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def layout_size(layout: str, n: int) -> int:
    if layout == "FULL_MATRIX":
        return n * n
    return n * (n + 1) // 2 if "DIAG" in layout else n * (n - 1) // 2


def full_matrix(values: Floats, layout: str, n: int) -> Floats:
    if layout == "FULL_MATRIX":
        return values.reshape(n, n)
    indices, offset = _TRIANGLES[layout]
    rows, columns = indices(n, offset)
    matrix = np.zeros((n, n))
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix
