cimport cython
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph
from ..watch cimport Watch


@cython.final
cdef class Tree:
    cdef Graph graph
    cdef Watch watch
    cdef vector[double] distance
    cdef vector[int] next_arc
    cdef vector[int] order  # the nodes as they were settled
    cdef vector[char] settled
    cdef vector[int] from_the_end

    cdef int is_acyclic(self) except -1 nogil
    cdef int find_potentials(self, const double* weight, vector[double]& potential) except -1 nogil
    cdef int order_from_the_end(self) except -1 nogil
    cdef bint has_cycle(self) noexcept nogil
    cdef int grow(
        self, int root, const double* weight, const vector[double]& potential, const vector[double]& floor
    ) except -1 nogil
