cimport cython
from libcpp.vector cimport vector

from .graph cimport Graph, Resource


cdef struct Shifts:
    vector[double] by_node  # half of its share
    vector[double] sizes  # of the numbers that went into each; -1 for a node that the source does not reach


@cython.final
cdef class Mirror:
    cdef Graph graph
    cdef object steps_left
    cdef bint is_found
    cdef vector[int] reverse  # per arc
    cdef vector[int] arc_to  # per node, while arcs are paired
    cdef vector[Resource] restated
    cdef Shifts shifts

    cdef bint look(self) except -1
    cdef bint pair_arcs(self, int node) noexcept nogil
    cdef bint are_paired(self) noexcept nogil
    cdef bint centre(self, Resource* resource) noexcept nogil


cdef int balance(Graph graph, const vector[int]& reverse, vector[double]& values) except -1 nogil
