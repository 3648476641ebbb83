cimport cython
from libcpp.vector cimport vector

from ..native cimport Keyed
from ..passes.memory cimport Memory
from ..passes.relaxation cimport Relaxation
from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..state.carried cimport Carried
from ..state.kind cimport Slot


@cython.final
cdef class Listing:
    cdef Graph graph
    cdef Relaxation relaxation
    cdef Pool pool
    cdef Memory rules
    cdef vector[char] is_live  # per arc
    cdef vector[int] arcs
    cdef vector[double] costs  # per depth
    cdef vector[double] values  # per depth, on the axis
    cdef Carried carried
    cdef vector[Slot] states  # depths x carried slots
    cdef vector[vector[Keyed]] choices  # per depth, the best last
    cdef vector[int] visits
    cdef size_t work

    cdef int run(self, size_t patience) except -1 nogil
    cdef int list_choices(self, int node) except -1 nogil
    cdef bint may_enter(self, int node) noexcept nogil
    cdef bint step(self, int arc) noexcept nogil
