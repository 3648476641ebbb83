# distutils: language = c++
"""Deliveries from the source and pickups for the target, in one vehicle."""

cimport cython
from libc.math cimport INFINITY

from .kind cimport Kind, Slot

cdef enum:
    TAKEN = 0
    PEAK = 1


@cython.final
cdef class PeakLoad(Kind):
    """Forward: the pickups so far, and the highest load so far if no delivery were to follow.

    Backward, deliveries and pickups swap their parts. `amounts` holds the deliveries, then the pickups.
    """

    cdef const double[:, ::1] amounts
    cdef double limit

    is_shadowed = True

    def __init__(self, amounts, double limit):
        self.amounts, self.limit = amounts, limit
        self.num_values, self.two_way = 2, True

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        after[TAKEN].value = before[TAKEN].value + self.amounts[1 - direction, node]
        after[PEAK].value = max(before[PEAK].value + self.amounts[direction, node], after[TAKEN].value)
        return INFINITY if after[PEAK].value > self.limit else 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """Each half's peak comes on top of what the other half has on board all the while."""
        half[TAKEN].value = before[PEAK].value - self.limit
        half[PEAK].value = before[TAKEN].value - self.limit
