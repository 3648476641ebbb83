cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from ..native cimport Heap, Matcher
from ..passes.front cimport Fronts
from ..passes.memory cimport Memory
from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..state.carried cimport Carried
from ..state.kind cimport Slot
from ..state.resources cimport Resources
from ..watch cimport Watch
from .guide cimport Guide
from .stops cimport Stops


cdef struct Visit:
    double cost
    int parent
    int arc
    int depth
    uint32_t stops_left


cdef enum Outcome:
    PROVEN, LEARNED, PAUSED, STUCK


@cython.final
cdef class Search:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef Guide guide
    cdef Stops stops
    cdef Memory rules
    cdef Memory learned
    cdef Matcher matcher
    cdef Resources resources
    cdef Carried carried
    cdef vector[int] prefix  # the arcs that every path begins with
    cdef vector[int] banned  # as the next arc
    cdef vector[char] blocked  # per identity, by the prefix

    cdef vector[Visit] labels
    cdef Visit tried  # its state and bits lie after those of the labels
    cdef vector[Slot] states
    cdef vector[uint64_t] bits
    cdef Fronts fronts
    cdef vector[int] touched  # the nodes whose fronts hold labels
    cdef Heap queue
    cdef vector[int] walk
    cdef vector[int] length_at  # per node, while cycles are cut out
    cdef double bound
    cdef size_t num_labels
    cdef size_t work
    cdef size_t finishing_work
    cdef size_t next_turn

    cdef Outcome run(self, size_t most_labels) except? STUCK nogil
    cdef int reset(self) except -1 nogil
    cdef Outcome sweep(self, size_t most_labels) except? STUCK nogil
    cdef bint must_stop(self) noexcept nogil
    cdef int expand(self, int label, int node) except -1 nogil
    cdef double try_arc(self, int label, int arc) noexcept nogil
    cdef int keep(self) except -1 nogil
    cdef int settle(self, int label, int node) except -1 nogil
    cdef int trace(self, int label) except -1 nogil
    cdef int finish(self, int label, int node) except -1 nogil
    cdef int offer_without_cycles(self) except -1 nogil
    cdef void release(self) noexcept nogil
