cimport cython
from libcpp.vector cimport vector

from .neighbours cimport Neighbours
from .route cimport Route
from .soft_limits cimport SoftLimits


@cython.final
cdef class Reorder:
    cdef Route route
    cdef SoftLimits limits
    cdef Neighbours neighbours
    cdef vector[int] awake
    cdef vector[char] is_awake
    cdef vector[char] is_passed  # only within `turns_a_pair`
    cdef vector[double] turned  # per position: what it would add to run all arcs before it backwards
    cdef vector[int] one_way  # and how many of these have no reverse

    cdef int wake(self, int position) except -1 nogil
    cdef int kick(self) except -1 nogil
    cdef int place_after_near(self, int node) noexcept nogil
    cdef int run(self) except -1 nogil
    cdef int reverse_near(self, int node) except -1 nogil
    cdef int reverse(self, int before, int after) except -1 nogil
    cdef int sum_turns(self) except -1 nogil
    cdef int swap_near(self, int node) except -1 nogil
    cdef int swap(self, int first, int second, int after, bint forced) except -1 nogil
    cdef int commit(self, int before, int after, bint forced) except -1 nogil
    cdef bint turns_a_pair(self) noexcept nogil
    cdef int change_twins(self) except -1 nogil
