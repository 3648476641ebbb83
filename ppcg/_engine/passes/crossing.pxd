from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from .join cimport Walk
from .sweep cimport Sweep


cdef int join_on_arcs(
    Sweep forward, Sweep backward, bint by_level, vector[uint64_t]& used, size_t most, vector[Walk]& walks
) except -1 nogil
