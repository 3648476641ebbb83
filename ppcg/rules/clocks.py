"""What the rules on time ask of one resource, taken together."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._support.validate import Floats

if TYPE_CHECKING:
    from ..problem import Resource
    from .breaks import Break

Window = tuple[float, float]


@dataclass
class Demands:
    """One schedule must meet them all. Each rule adds its own in `TimeRule._add_to`."""

    resource: Resource
    is_tour: bool
    kinds: list[str] = field(default_factory=list)  # of the rules that call for a schedule
    reloads: list[int] = field(default_factory=list)  # where trips end
    windows: dict[int, list[Window]] = field(default_factory=dict)  # apart and in order; perhaps none
    releases: Floats | None = None  # by node
    breaks: list[Break] = field(default_factory=list)
    rides: dict[tuple[int, int], float] = field(default_factory=dict)  # the finite limits, by request
    has_duration: bool = False
    longest: float | None = None  # duration
    price: float = 0.0  # of a unit of duration

    def numbers(self) -> list[Floats]:
        """All the times and lengths that the rules state for a schedule."""
        windows = [end for own in self.windows.values() for window in own for end in window]
        breaks = [number for own in self.breaks for number in (*np.ravel(own._windows), own.length)]
        listed = np.array([*windows, *breaks, *self.rides.values()], float)
        return [listed] if self.releases is None else [listed, self.releases]
