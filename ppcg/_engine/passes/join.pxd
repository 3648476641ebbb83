from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..state.kind cimport Slot
from .crew cimport Workspace
from .sweep cimport Sweep


cdef struct Walk:
    double cost
    vector[int] arcs


# A forward label, as the backward ones at its node see it.
cdef struct Half:
    double bare_cost  # without the extra cost of its last step
    double value
    int arc
    int node
    const uint64_t* visited  # before that step
    const Slot* before
    const Slot* after


cdef int finish(
    Sweep forward, Sweep backward, const Half* label, double* best, bint any_will_do, Workspace* space
) except -2 nogil
cdef int join_on_arcs(
    Sweep forward, Sweep backward, vector[char]& is_used, size_t most, vector[Walk]& walks
) except -1 nogil
cdef int join(Sweep forward, Sweep backward, size_t most, vector[Walk]& walks) except -1 nogil
