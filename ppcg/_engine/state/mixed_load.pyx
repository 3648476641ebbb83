# distutils: language = c++
"""Deliveries from the source, pickups for the target and requests between two stops, in one vehicle."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from ..preprocessing.graph cimport FORWARD
from .kind cimport Kind, Slot

cdef enum:
    TAKEN = 0
    PEAK = 1
    LASTING = 2  # only where requests stay on board at reloads


@cython.final
cdef class PeakLoad(Kind):
    """Forward: what has come on board since the trip began, with the open requests; the trip's highest load
    if no delivery were to follow; and the open requests alone.

    Backward: the trip's deliveries; how far its load will rise above what was picked up before; and how far
    that of a later trip will rise above the open requests. No value is below zero on a feasible path.
    """

    cdef const double[:, ::1] amounts  # the deliveries, then the pickups with the requests
    cdef const double[::1] carried  # negative at a request's delivery
    cdef const unsigned char[::1] is_reload
    cdef double limit

    is_shadowed = True

    def __init__(self, delivery, pickup, carried, is_reload, double limit):
        self.amounts, self.carried = np.stack([delivery, pickup + carried]), carried
        self.is_reload, self.limit = is_reload, limit
        self.num_values, self.two_way = 3 if carried.any() and is_reload.any() else 2, True

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef double taken = max(before[TAKEN].value + self.amounts[1 - direction, node], 0.0)
        cdef double peak = max(before[PEAK].value + self.amounts[direction, node], taken)
        cdef double lasting = 0
        if self.num_values > LASTING:
            lasting = max(before[LASTING].value + self.carried[node], 0.0)
            if direction != FORWARD and self.is_reload[node]:
                lasting = max(lasting, peak)
            after[LASTING].value = lasting
        if self.is_reload[node]:
            taken = peak = lasting if direction == FORWARD else 0
        after[TAKEN].value, after[PEAK].value = taken, peak
        return INFINITY if max(peak, lasting) > self.limit else 0

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        """Each half's peak comes on top of what the other half has on board all the while."""
        half[TAKEN].value = before[PEAK].value - self.limit
        half[PEAK].value = before[TAKEN].value - self.limit
        if self.num_values > LASTING:
            half[LASTING].value = before[LASTING].value - self.limit
