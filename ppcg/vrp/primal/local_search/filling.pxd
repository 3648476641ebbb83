cimport cython
from libcpp.vector cimport vector

from .plan cimport Plan
from .rebuild cimport Rebuild


@cython.final
cdef class Filling:
    cdef Plan plan
    cdef Rebuild rebuild
    cdef vector[int] left  # customers, the farthest last
    cdef bint grows_routes
    cdef int seed  # of the route that grows, or -1
    cdef int rank  # of its next neighbour
    cdef int refusals

    cdef int begin(self) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef int grow(self) except -1 nogil
