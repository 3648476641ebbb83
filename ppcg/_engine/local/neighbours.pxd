cimport cython
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph
from .soft_limits cimport SoftLimits


cdef struct Near:
    int node
    int arc  # from it


@cython.final
cdef class Neighbours:
    cdef Graph graph
    cdef SoftLimits limits
    cdef size_t n
    cdef vector[int] arc_at  # nodes x nodes, or empty in a large sparse graph
    cdef vector[int] twin  # per arc, the next in a ring of parallel arcs; or empty if there are none
    cdef vector[int] first  # per node, and one more
    cdef vector[Near] near  # each node's nearest predecessors, nearest first
    cdef vector[int] inner  # the nodes that can be entered and left
    cdef vector[char] is_inner
    cdef vector[int] bargains  # the arcs that cost less than nothing
    cdef double closure  # the share of two-arc walks that a single arc can cut short

    cdef int build(self) except -1 nogil
    cdef int link_arcs(self) except -1 nogil
    cdef void measure_closure(self) noexcept nogil
    cdef int look_up(self, int tail, int head) noexcept nogil


cdef inline int arc_between(Neighbours neighbours, int tail, int head) noexcept nogil:
    """The lightest such arc, or the gap."""
    if neighbours.arc_at.empty():
        return neighbours.look_up(tail, head)
    return neighbours.arc_at[tail * neighbours.n + head]
