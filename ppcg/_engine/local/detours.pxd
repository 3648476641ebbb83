cimport cython
from libcpp.vector cimport vector

from ..native cimport Keyed
from ..preprocessing.graph cimport Graph
from ..watch cimport Watch
from .neighbours cimport Neighbours
from .route cimport Plan, Route
from .soft_limits cimport SoftLimits


cdef struct Reach:
    double distance
    int arc  # the last on the way here
    unsigned int stamp  # that of the search if it reached the node, and one more once it is settled


@cython.final
cdef class Detours:
    cdef Graph graph
    cdef Route route
    cdef SoftLimits limits
    cdef Neighbours neighbours
    cdef Watch watch
    cdef vector[Reach] reach  # per node
    cdef vector[double] values  # nodes x timed terms
    cdef vector[double] trial_values
    cdef unsigned int stamp
    cdef vector[Keyed] heap
    cdef Plan backup
    cdef double noise  # by how much an arc's weight may be scaled up
    cdef double tilt  # scales the prices
    cdef double thrift  # the share of its fine that a resource with windows pays for any use
    cdef vector[int] queue
    cdef bint is_greedy  # whether weights may be negative

    cdef int run(self) except -1 nogil
    cdef int complete_pairs(self) except -1 nogil
    cdef void vary(self) noexcept nogil
    cdef int visit_supplier(self, int term) except -1 nogil
    cdef int find_supplier(self, int term, int start) except -2 nogil
    cdef int new_stamp(self) except -1 nogil
    cdef int visit_stranger(self) except -1 nogil
    cdef int visit(self, int node, int arc, bint must_pay) except -1 nogil
    cdef int choose_place(self, int node) except -2 nogil
    cdef int beside_partner(self, int node, int position) noexcept nogil
    cdef bint is_needed(self, int position) noexcept nogil
    cdef int close_gaps(self) except -1 nogil
    cdef int bridge(self, int position) except -1 nogil
    cdef int search(self, int start, int position) except -2 nogil
