cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from ..native cimport lowest_bit
from ..preprocessing.graph cimport Graph, Resource
from .guide cimport Guide


@cython.final
cdef class Stops:
    cdef Graph graph
    cdef vector[int] required
    cdef vector[char] explained  # per resource: it is met by visiting the required nodes
    cdef vector[int] nodes  # those of them that the bound counts
    cdef vector[uint32_t] bit  # per node, or empty without stops
    cdef vector[double] distance  # nodes x stops
    cdef vector[double] tours  # sets x stops: from that stop, through the rest of the set, to the target

    cdef int find(self) except -1 nogil
    cdef int require_for(self, const Resource* resource) except -1 nogil
    cdef int measure(self, Guide guide) except -1 nogil
    cdef int plan_tours(self, Guide guide) except -1 nogil


cdef inline double through_stops(Stops stops, size_t node, uint32_t left) noexcept nogil:
    """The cheapest walk from `node` through the stops that are `left`, to the target."""
    cdef size_t stop, count = stops.nodes.size()
    cdef const double* distance = stops.distance.data() + node * count
    cdef const double* tours = stops.tours.data() + left * count
    cdef double least = INFINITY
    while left:
        stop = lowest_bit(left)
        least = min(least, distance[stop] + tours[stop])
        left &= left - 1
    return least
