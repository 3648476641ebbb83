cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from .plan cimport Plan, Score
from .route cimport Route


cdef struct Entry:
    uint64_t key  # of the vehicle and the set of customers
    int number  # of the vehicle
    double cost
    double plan_cost  # the least of the plans that it was met in
    vector[int] arcs


@cython.final
cdef class Records:
    cdef Plan plan
    cdef vector[Route] best
    cdef readonly double cost
    cdef readonly double ticks_at_best
    cdef bint is_best_taken
    cdef vector[Entry] entries
    cdef size_t num_arcs  # in the entries
    cdef unordered_map[uint64_t, int] place_of
    cdef vector[uint64_t] noted  # by slot, a route's stamp

    cdef int note(self, Score score, double margin) except -1 nogil
    cdef int add(self, const Route* route, double plan_cost) except -1 nogil
    cdef int trim(self, size_t most) except -1 nogil
