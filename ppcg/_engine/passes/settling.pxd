from libcpp.vector cimport vector

from .sweep cimport Sweep


cdef int start_sweep(Sweep sweep, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil
cdef int settle(Sweep sweep) except -1 nogil
