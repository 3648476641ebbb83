cimport cython
from libcpp.vector cimport vector

from ...._engine.native cimport Keyed
from ...._engine.state.kind cimport Slot
from .places cimport Place
from .plan cimport Plan
from .refit cimport Refit
from .route cimport Route


@cython.final
cdef class Insertion:
    cdef Plan plan
    cdef Refit refit
    cdef const int[:, ::1] neighbours
    cdef bint looks_far  # or else first at the routes nearby, and at the others only if those will not do
    cdef double load_price  # for a typical stop's worth, so that it goes where it takes little room
    cdef double blink  # the chance that a place is overlooked
    cdef int favoured  # a vehicle whose next route is taken to have no fixed cost, or -1
    cdef vector[int] slots  # to look at
    cdef vector[char] is_listed  # by slot
    cdef Place best
    cdef bint is_refitted  # whether the best is `refitted`
    cdef Route refitted
    cdef Route draft
    cdef vector[Place] untested  # their costs are lower bounds
    cdef vector[Keyed] queue
    cdef vector[Place] overloading
    cdef vector[double] detours
    cdef vector[double] least_detours
    cdef vector[double] values
    cdef vector[double] walked_values
    cdef vector[Slot] states

    cdef int insert(self, int customer, double enough) except -1 nogil
    cdef int open_route(self, int customer, int number) except -1 nogil
    cdef int insert_into(self, int customer, int slot) except -1 nogil
    cdef int list_near(self, int customer) except -1 nogil
    cdef int list_the_others(self) except -1 nogil
    cdef int look_at_routes(self, int node) except -1 nogil
    cdef int look_at(self, const Route* route, int node) except -1 nogil
    cdef int scan(self, Place place) except -1 nogil
    cdef int scan_lazily(self, Place place) except -1 nogil
    cdef int scan_pair(self, Place place) except -1 nogil
    cdef int guess_pair(self, Place place) except -1 nogil
    cdef bint offer(self, Place place) noexcept nogil
    cdef int test_the_rest(self) except -1 nogil
    cdef int offer_refitted(self, Place place) except -1 nogil
    cdef double side_cost(self, const Route* route, int delivery, int node) noexcept nogil
    cdef int commit(self) except -1 nogil
