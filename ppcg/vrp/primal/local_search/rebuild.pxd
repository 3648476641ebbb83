cimport cython
from libcpp.vector cimport vector

from ...._engine.native cimport Keyed
from .bridge cimport Bridge
from .insertion cimport Insertion
from .moves cimport Moves
from .plan cimport Plan
from .ruin cimport Ruin
from .vehicle cimport Vehicle


@cython.final
cdef class Rebuild:
    cdef Plan plan
    cdef Ruin ruin
    cdef Insertion insertion
    cdef Bridge bridge
    cdef Moves moves
    cdef const int[:, ::1] neighbours
    cdef bint has_optional
    cdef bint sizes_differ  # from one vehicle to another
    cdef vector[double] bulk  # by customer, its loads in typical stops
    cdef vector[double] remoteness
    cdef vector[double] deadline
    cdef vector[int] waiting  # the customers to insert
    cdef vector[Keyed] order
    cdef double bridge_ticks  # spent, less a reward for each success

    cdef void size_up(self, int customer, const Vehicle* vehicle) noexcept
    cdef int change(self) except -1 nogil
    cdef int change_nearby(self) except -1 nogil
    cdef void shut_idle(self, int woken) noexcept nogil
    cdef int relocate(self, int switch) except -1 nogil
    cdef int exchange(self, int seed) except -1 nogil
    cdef int shake(self, int seed) except -1 nogil
    cdef int recreate(self, bint has_lost_route) except -1 nogil
    cdef int place_bargains(self, double price) except -1 nogil
    cdef double appeal(self, int number) noexcept nogil
    cdef void put_first(self, int customer) noexcept nogil
    cdef int add_absent(self, int seed) except -1 nogil
    cdef int sort_waiting(self, int way) except -1 nogil
    cdef int place(self, int customer, bint is_eager) except -1 nogil
    cdef int try_bridge(self, int customer, bint is_needed) except -1 nogil
    cdef int polish(self) except -1 nogil


cdef enum Order:
    BY_CHANCE, BULKY_FIRST, FAR_FIRST, NEAR_FIRST, URGENT_FIRST, DEAR_FIRST
