cimport cython
from libcpp.vector cimport vector

from ..passes.relaxation cimport Relaxation
from ..preprocessing.graph cimport Graph


cdef struct Lopsided:
    double cost  # without shifts
    vector[int] lone  # its nodes that lack their partners


@cython.final
cdef class Shares:
    cdef Graph graph
    cdef Relaxation relaxation
    cdef void* kind  # of the pairs, borrowed from the pool; or NULL
    cdef vector[int] partner  # per node, or -1
    cdef vector[double] shift  # per node, minus its partner's
    cdef vector[double] cost  # per arc, with its head's shift
    cdef vector[Lopsided] paths

    cdef double effort(self) noexcept nogil
    cdef int tune(self) except -1 nogil
    cdef double typical_cost(self) except -1 nogil
    cdef int collect(self) except -1 nogil
    cdef int ascend(self, double heat) except -1 nogil
    cdef int apply(self) except -1 nogil
