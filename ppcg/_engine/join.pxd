from libcpp.vector cimport vector

from .sweep cimport Sweep


cdef struct Walk:
    double cost
    vector[int] arcs


cdef int join_on_arcs(
    Sweep forward, Sweep backward, vector[char]& is_used, size_t most, vector[Walk]& walks
) except -1 nogil
cdef int join(Sweep forward, Sweep backward, size_t most, vector[Walk]& walks) except -1 nogil
