cimport cython
from libcpp.vector cimport vector

from .graph cimport Graph, Resource


@cython.final
cdef class Mirror:
    cdef Graph graph
    cdef object steps_left
    cdef bint is_found
    cdef vector[int] reverse  # per arc
    cdef vector[int] arc_to  # per node, while arcs are paired
    cdef vector[Resource] restated
    cdef vector[double] shift

    cdef bint look(self) except -1
    cdef bint pair_arcs(self, int node) noexcept nogil
    cdef bint are_paired(self) noexcept nogil
    cdef bint centre(self, Resource* resource) noexcept nogil


cdef int balance(Graph graph, const vector[int]& reverse, vector[double]& values) except -1 nogil
