"""Chooses the split to branch on, by pseudo-costs that strong branching starts off."""

from __future__ import annotations

import numpy as np

from .._support.validate import Floats
from .decisions import Split
from .master import Master
from .numerics import FRACTIONAL, Indices

_RELIABLE = 1  # observations in each direction after which a split is no longer probed
_MOST_PROBES = 8
_PROBE_PIVOTS = 30
_MOST_PROBED_ROWS = 2500  # beyond, setting CLP up for a probe costs about as much as a node


class Brancher:
    def __init__(self) -> None:
        self._places: dict[tuple[int, ...], int] = {}  # of each sum of variables, in the arrays below
        self._rise = np.zeros((2, 64))  # of the bound per unit of change, down and up, summed
        self._count = np.zeros((2, 64), int)

    def observe(self, split: Split, fraction: float, up: bool, rise: float) -> None:
        """Learn from a branch that left a point at `fraction` and raised the bound by `rise`."""
        if FRACTIONAL < fraction < 1 - FRACTIONAL and 0 <= rise < np.inf:
            place = self._place(split)
            self._rise[int(up), place] += rise / (1 - fraction if up else fraction)
            self._count[int(up), place] += 1

    def choose(self, master: Master, splits: list[Split], point: Floats, gap: float) -> Split:
        if len(splits) == 1:
            return splits[0]
        places = np.array([self._place(split) for split in splits])
        fractions = np.array([split.fraction(point) for split in splits])
        ranked = np.argsort(-self._scores(places, fractions), kind="stable")
        unknown = ranked[self._count[:, places[ranked]].min(axis=0) < _RELIABLE][:_MOST_PROBES].tolist()
        if unknown and len(master.rows) <= _MOST_PROBED_ROWS:
            probed = master.probe([splits[k] for k in unknown], _PROBE_PIVOTS)
            for k, rises in zip(unknown, probed, strict=True):
                for up, rise in enumerate(rises):
                    self.observe(splits[k], fractions[k], bool(up), min(rise, gap))
        return splits[self._scores(places, fractions).argmax()]

    def _place(self, split: Split) -> int:
        place = self._places.setdefault(split.variables, len(self._places))
        if place == self._rise.shape[1]:
            self._rise = np.pad(self._rise, ((0, 0), (0, place)))
            self._count = np.pad(self._count, ((0, 0), (0, place)))
        return place

    def _scores(self, places: Indices, fractions: Floats) -> Floats:
        rise, count = self._rise[:, places], self._count[:, places]
        mean = rise.sum(axis=1, keepdims=True) / np.maximum(count.sum(axis=1, keepdims=True), 1)
        unit = np.where(count > 0, rise / np.maximum(count, 1), mean)
        unit = unit / unit.max() if unit.any() else unit
        return np.prod((unit + 1e-4) * [fractions, 1 - fractions], axis=0)
