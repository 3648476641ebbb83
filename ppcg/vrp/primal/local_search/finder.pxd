cimport cython
from libcpp.vector cimport vector

from ...._engine.native cimport Keyed
from ...._engine.state.kind cimport Slot
from .places cimport Place
from .plan cimport Plan
from .refit cimport Refit
from .route cimport Route


# How the insertions of one step depart from the plain greedy choice.
cdef struct Manner:
    double blink  # the chance that a place is overlooked
    double load_price  # for a typical stop's load, so that a customer goes where it takes little room
    int favoured  # a vehicle whose next route counts as free of fixed cost and minimums, or -1
    bint looks_far  # or else at distant routes only if no near one will do


@cython.final
cdef class Finder:
    cdef Plan plan
    cdef Refit refit
    cdef Manner manner
    cdef Place best
    cdef bint is_refitted  # whether the best is `refitted`
    cdef Route refitted
    cdef Route draft
    cdef vector[Place] untested  # their costs are lower bounds
    cdef vector[Keyed] queue
    cdef vector[double] detours  # by stop, of a delivery after it
    cdef vector[double] least_detours  # from there on
    cdef vector[double] values
    cdef vector[double] walked_values
    cdef vector[Slot] states

    cdef void start(self, double enough) noexcept nogil
    cdef int look_at(self, const Route* route, int node) except -1 nogil
    cdef double side_cost(self, const Route* route, int partner, int node) noexcept nogil
    cdef int scan(self, Place place) except -1 nogil
    cdef int scan_lazily(self, Place place) except -1 nogil
    cdef int scan_trips(self, Place place) except -1 nogil
    cdef int queue_with_reload(
        self, const Route* route, int after, int node, double base, bint is_first
    ) except -1 nogil
    cdef int scan_pair(self, Place place) except -1 nogil
    cdef int guess_pair(self, Place place) except -1 nogil
    cdef bint offer(self, Place place) noexcept nogil
    cdef int test_the_rest(self) except -1 nogil
    cdef int offer_refitted(self, Place place) except -1 nogil
