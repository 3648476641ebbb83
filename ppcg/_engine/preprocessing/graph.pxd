cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from ..watch cimport Watch


cdef enum:
    FORWARD = 0
    BACKWARD = 1


cdef struct Resource:
    vector[double] use  # per arc
    vector[double] lower  # per node
    vector[double] upper  # per node
    vector[double] cap  # per node, or empty: waiting can only lower the negated copy of a resource
    int row  # in the network, or -1
    bint rising  # no arc lowers it
    bint plain  # no windows: one limit on its total
    bint whole  # all its values are whole numbers


cdef struct Adjacency:
    vector[int] start  # per node, and one more
    vector[int] arcs


@cython.final
cdef class Graph:
    cdef Watch watch
    cdef object steps_left  # of the building
    cdef int num_nodes
    cdef int num_arcs
    cdef int source
    cdef int target
    cdef vector[int] tail
    cdef vector[int] head
    cdef vector[int] identity
    cdef bint has_copies
    cdef vector[char] repeatable  # per node
    cdef bint has_repeatable
    cdef int most_arcs  # on a path
    cdef bint is_sparse  # and large
    cdef vector[char] usable
    cdef Adjacency leaving[2]  # by direction
    cdef vector[Resource] resources

    cdef bint build(self) except -1
    cdef int copy_arcs(self, const int[::1] tail, const int[::1] head) except -1
    cdef int add_resource(
        self, int row, const double[::1] use, const double[::1] lower, const double[::1] upper, double minimum
    ) except -1
    cdef int index_arcs(self, int direction) except -1 nogil
    cdef bint drop_misfits(self, const Resource* resource) noexcept nogil
    cdef int tighten_side(self, Resource* resource, int direction) except -1 nogil


# A backward value is minus the most that the resource may be at the node. Then both directions
# extend alike, smaller is better in both, and two halves fit where their values sum to at most zero.

cdef inline double least_value(const Resource* resource, int direction, int node) noexcept nogil:
    return resource.lower[node] if direction == FORWARD else -resource.upper[node]


cdef inline double most_value(const Resource* resource, int direction, int node) noexcept nogil:
    return resource.upper[node] if direction == FORWARD else -resource.lower[node]


cdef inline double arrive(const Resource* resource, int direction, double value, int node) noexcept nogil:
    """The value after any waiting at `node`. The caller compares it with `most_value`."""
    value = max(value, least_value(resource, direction, node))
    if resource.cap.empty():
        return value
    if direction == FORWARD:
        return min(value, resource.cap[node])
    return -INFINITY if value + resource.cap[node] <= 0 else value


cdef inline double root_value(Graph graph, const Resource* resource, int direction) noexcept nogil:
    return arrive(resource, direction, -INFINITY, graph.source if direction == FORWARD else graph.target)


cdef inline int far_end(Graph graph, int direction, int arc) noexcept nogil:
    return graph.head[arc] if direction == FORWARD else graph.tail[arc]
