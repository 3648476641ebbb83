cimport cython
from libc.stdint cimport uint64_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from .linking cimport Linking
from .route cimport Route
from .vehicle cimport Effort, Vehicle


cdef struct Score:
    int missing  # customers that must be served, and routes that must be driven
    double cost
    double tie_cost
    double violation


@cython.final
cdef class Plan:
    cdef list tables
    cdef Effort effort
    cdef vector[const Vehicle*] vehicles
    cdef vector[Route] blanks  # by vehicle
    cdef int size  # in customers
    cdef vector[vector[int]] members  # by customer, its nodes
    cdef vector[double] skip_costs
    cdef Linking linking  # or None

    cdef vector[Route] routes  # by slot
    cdef vector[int] slot_of  # by customer, or -1
    cdef vector[int] absent
    cdef vector[int] place_in_absent
    cdef vector[int] counts  # of routes, by vehicle
    cdef int num_routes
    cdef uint64_t stamps

    cdef int most_routes
    cdef vector[char] is_shut  # by vehicle, whether it gets no new route
    cdef double typical_leg  # the scale of the costs that a step changes
    cdef bint is_led_by_charges  # whether the rules' charges are most of those
    cdef bint has_free_legs  # so that only the ties' costs lead anywhere
    cdef double penalty  # for a unit of violation
    cdef bint may_overload

    cdef vector[int] changed  # slots, since the last `keep`
    cdef vector[Route] former  # in step with `changed`
    cdef vector[pair[int, int]] moves  # customers and their former slots

    cdef int free_slot(self) except -1 nogil
    cdef int replace(self, int slot, Route* route) except -1 nogil
    cdef int assign(self, int customer, int slot) except -1 nogil
    cdef int assign_all(self, int slot) except -1 nogil
    cdef int dissolve(self, int slot) except -1 nogil
    cdef void keep(self) noexcept nogil
    cdef int undo(self) except -1 nogil
    cdef Score score(self) noexcept nogil
    cdef double added_price(self) noexcept nogil
    cdef bint needs_visit(self, const Route* route, int stop) noexcept nogil
    cdef double relief(self, int customer) noexcept nogil
    cdef int save(self, vector[Route]& copy) except -1 nogil
    cdef int restore(self, const vector[Route]& copy) except -1 nogil
    cdef int clear(self) except -1 nogil
    cdef void measure_legs(self) noexcept nogil
    cdef void count(self, const Route* route, int sign) noexcept nogil
    cdef int move(self, int customer, int slot) except -1 nogil


cdef inline double price_of(Plan plan, const Route* route) noexcept nogil:
    """What the search takes a route to cost."""
    return route.cost + route.tie_cost + plan.penalty * route.violation if route.size else 0


cdef inline bint is_allowed(Plan plan, const Route* route, const Route* former) noexcept nogil:
    return plan.may_overload or route.violation <= former.violation


cdef inline bint may_open(Plan plan, const Vehicle* vehicle) noexcept nogil:
    if plan.is_shut[vehicle.number]:
        return False
    return plan.counts[vehicle.number] < vehicle.most and plan.num_routes < plan.most_routes
