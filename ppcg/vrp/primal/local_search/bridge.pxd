cimport cython
from libcpp.vector cimport vector

from ...._engine.native cimport Keyed
from ...._engine.state.kind cimport Slot
from .plan cimport Plan
from .route cimport Route


@cython.final
cdef class Bridge:
    cdef Plan plan
    cdef Route draft
    cdef vector[Keyed] choices
    cdef vector[double] values  # at the draft's last stop, and then a spare
    cdef vector[Slot] states  # likewise
    cdef vector[char] is_taken  # by customer

    cdef int build(self, int customer, int slot, const vector[int]& others) except -1 nogil
    cdef int step(self, int customer, const vector[int]& others) except -1 nogil
    cdef int take(self, int node) except -1 nogil
