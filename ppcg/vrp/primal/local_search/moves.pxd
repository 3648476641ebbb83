cimport cython

from .plan cimport Plan
from .refit cimport Refit
from .route cimport Route
from .vehicle cimport Vehicle


@cython.final
cdef class Moves:
    cdef Plan plan
    cdef Refit refit
    cdef Route draft
    cdef Route other_draft

    cdef int join(self, int customer, int other) except -1 nogil
    cdef int exchange(self, int customer, int other_slot) except -1 nogil
    cdef int swap_stops(self, int slot, int first, int last) except -1 nogil
    cdef int split(self, int customer, int number) except -1 nogil
    cdef int reverse(self, int slot, int first, int last) except -1 nogil
    cdef int change_vehicle(self, int slot, int number, bint must_pay) except -1 nogil
    cdef int swap_vehicles(self, int slot, int other_slot, bint must_pay) except -1 nogil
    cdef int improve_choices(self, int slot) except -1 nogil
    cdef int drop_unprofitable(self, int slot) except -1 nogil
    cdef int replace_both(self, int slot, int other_slot) except -1 nogil
    cdef int redraft(self, Route* draft, const Route* route, const Vehicle* vehicle) except -1 nogil
    cdef int complete(self, Route* draft, const Route* like) except -1 nogil
