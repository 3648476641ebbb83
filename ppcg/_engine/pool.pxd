cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from .graph cimport Graph
from .join cimport Walk
from .memory cimport SubsetRows


@cython.final
cdef class Pool:
    cdef Graph graph
    cdef SubsetRows rows
    cdef vector[double] cost  # per arc
    cdef double threshold
    cdef double cutoff
    cdef bint whole_costs
    cdef size_t most
    cdef bint lists_all
    cdef Walk best
    cdef double best_size  # the sum of its costs' sizes
    cdef vector[Walk] paths
    cdef unordered_map[uint64_t, int] place_of
    cdef vector[uint64_t] odd

    cdef int reset(self, double threshold, size_t most, bint lists_all) except -1 nogil
    cdef double cost_of(self, const vector[int]& arcs) except? -1 nogil
    cdef int offer(self, const vector[int]& arcs) except -1 nogil
    cdef uint64_t key_of(self, const vector[int]& arcs) noexcept nogil
    cdef int trim(self) except -1 nogil
    cdef int keep_varied(self, size_t count) except -1 nogil


cdef int broken_resource(Graph graph, const vector[int]& arcs) noexcept nogil


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    """The SplitMix64 mixing function."""
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)
