"""Lower bounds that need no column generation."""

from .capacity_sets import CapacitySets
from .early import EarlyBounds

__all__ = ["CapacitySets", "EarlyBounds"]
