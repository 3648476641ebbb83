"""The one kind of row: cuts, branches and the rows of a formulation are all ranges over the variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._support.validate import Bools, Floats
from ._sparse import Sparse


@dataclass(frozen=True)
class Rows:
    """lower <= matrix @ point <= upper, for every solution that is still of interest."""

    matrix: Sparse
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, matrix: Sparse, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Rows:
        return cls(matrix, np.full(matrix.height, lower, float), np.full(matrix.height, upper, float))

    @classmethod
    @lru_cache(maxsize=8)
    def none(cls, width: int) -> Rows:
        return cls.of(Sparse.units([], width))

    @classmethod
    def at_most(cls, terms: Sequence[tuple[ArrayLike, ArrayLike]], upper: ArrayLike, width: int) -> Rows:
        """From one pair of variables and coefficients per row."""
        if not terms:
            return cls.none(width)
        variables, coefficients = zip(*terms, strict=True)
        starts = np.cumsum([0, *map(len, variables)])
        return cls.of(
            Sparse(starts, np.concatenate(variables), np.concatenate(coefficients), width), upper=upper
        )

    @classmethod
    def stack(cls, parts: Sequence[Rows]) -> Rows:
        filled = [part for part in parts if len(part)] or parts[:1]
        if len(filled) == 1:
            return filled[0]
        lower, upper = [part.lower for part in filled], [part.upper for part in filled]
        return cls(
            Sparse.stack([part.matrix for part in filled]), np.concatenate(lower), np.concatenate(upper)
        )

    def __len__(self) -> int:
        return self.matrix.height

    def take(self, rows: ArrayLike) -> Rows:
        chosen = np.asarray(rows)
        return Rows(self.matrix.take(chosen), self.lower[chosen], self.upper[chosen])

    def where(self, is_kept: Bools) -> Rows:
        kept = is_kept.nonzero()[0]
        if len(kept) == len(self):
            return self
        return self.take(kept) if len(kept) else Rows.none(self.matrix.width)

    def restricted(self, alive: Bools) -> Rows:
        return Rows(self.matrix.restricted(alive), self.lower, self.upper)

    def violation(self, point: Floats) -> Floats:
        activity = self.matrix.dot(point)
        return np.maximum(self.lower - activity, activity - self.upper)
