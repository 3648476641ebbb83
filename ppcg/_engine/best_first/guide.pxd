cimport cython
from libcpp.vector cimport vector

from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..state.kind cimport Slot
from .tree cimport Tree


@cython.final
cdef class Guide:
    cdef Graph graph
    cdef Pool pool
    cdef Tree tree
    cdef size_t width
    cdef vector[double] potential  # of the costs
    cdef vector[char] never_gains  # per resource: no cycle lowers it
    cdef vector[vector[double]] potentials  # per resource
    cdef vector[vector[double]] most  # per resource, by node: the most from which the target can be reached
    cdef vector[double] prices  # per resource
    cdef double margin
    cdef vector[double] weight  # per arc
    cdef vector[double] unpriced  # per node, the least cost to the target
    cdef vector[double] onward  # nodes x (cost and resources), along the tree

    cdef int study_resources(self) except -1 nogil
    cdef int study_costs(self) except -1 nogil
    cdef int follow_costs(self) except -1 nogil
    cdef int follow_prices(self, bint with_floors) except -1 nogil
    cdef int sum_onward(self) except -1 nogil


cdef inline double to_go(Guide guide, int node, const Slot* values) noexcept nogil:
    """At most what it costs to finish a label that has these values of the resources."""
    cdef double total = guide.tree.distance[node]
    cdef size_t r
    if not guide.margin:
        return total
    for r in range(guide.width):
        if guide.prices[r]:
            total += guide.prices[r] * values[r].value
    return max(total - guide.margin, guide.unpriced[node])
