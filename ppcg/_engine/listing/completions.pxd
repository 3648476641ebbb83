cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..passes.crew cimport Workspace
from ..passes.sweep cimport Sweep
from ..state.kind cimport Slot


@cython.final
cdef class Completions:
    cdef Sweep forward
    cdef Sweep backward
    cdef vector[uint64_t] visited
    cdef vector[Slot] before
    cdef vector[Slot] after

    cdef void follow(self, const vector[int]& arcs, Workspace* space) noexcept nogil
    cdef double least_total(
        self, int arc, double bare_cost, double value, double cutoff, Workspace* space
    ) except? -1 nogil
