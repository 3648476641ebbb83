from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..state.kind cimport Slot
from .crew cimport Workspace
from .sweep cimport Label, Sweep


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
cdef int best_partner(
    Sweep forward, Sweep backward, const Label* label, const Slot* state, double* best, bint any_will_do,
    Workspace* space,
) except -2 nogil
cdef int trace(Sweep forward, Sweep backward, const Label* label, int partner, Walk* walk) except -1 nogil
cdef int join(Sweep forward, Sweep backward, size_t most, vector[Walk]& walks) except -1 nogil
