cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from .graph cimport Graph
from .memory cimport Memory
from .native cimport Keyed
from .pool cimport Pool
from .relaxation cimport Relaxation


@cython.final
cdef class Listing:
    cdef Graph graph
    cdef Relaxation relaxation
    cdef Pool pool
    cdef Memory rules
    cdef vector[int] arcs
    cdef vector[double] costs  # per depth
    cdef vector[double] values  # depths x resources
    cdef vector[uint64_t] odd  # depths x words of the subset rows
    cdef vector[vector[Keyed]] choices  # per depth, the best last
    cdef vector[int] visits

    cdef int run(self) except -1 nogil
    cdef int list_choices(self, int node) except -1 nogil
    cdef bint may_enter(self, int node) noexcept nogil
    cdef bint step(self, int arc) noexcept nogil
