cimport cython
from libcpp.vector cimport vector

from ...._engine.native cimport Keyed
from .finder cimport Finder
from .plan cimport Plan


@cython.final
cdef class Insertion:
    cdef Plan plan
    cdef Finder finder
    cdef const int[:, ::1] neighbours
    cdef vector[int] slots  # to look at
    cdef vector[char] is_near  # by slot
    cdef vector[Keyed] overloading  # slots, each with the least that it would cost

    cdef int insert(self, int customer, double enough) except -1 nogil
    cdef int open_route(self, int customer, int number) except -1 nogil
    cdef int insert_into(self, int customer, int slot) except -1 nogil
    cdef int list_near(self, int customer) except -1 nogil
    cdef int list_the_others(self) except -1 nogil
    cdef int look_at_slots(self, int node, bint also_new) except -1 nogil
    cdef int commit(self) except -1 nogil
