cimport cython
from libcpp.vector cimport vector

from .neighbours cimport Neighbours
from .route cimport Route
from .soft_limits cimport SoftLimits


@cython.final
cdef class Pairing:
    cdef Route route
    cdef SoftLimits limits
    cdef Neighbours neighbours
    cdef int pickup
    cdef int delivery
    cdef vector[double] least_later  # per position: the least that the delivery adds there or further on
    cdef vector[double] values  # per timed term, on a walk with the request on board
    cdef vector[double] missed  # likewise
    cdef double relief  # the most that a move can save in fines
    cdef double best_change
    cdef int best_places[2]  # the positions after which the pickup and the delivery go

    cdef int insert(self, int node, double bar) except -1 nogil
    cdef void try_pickup_after(self, int position) noexcept nogil
    cdef double advance(self, int arc, int node) noexcept nogil
    cdef void try_delivery(self, int first, int second, int node, int replaced, double change) noexcept nogil
    cdef double removal(self, int pickup, double bar) except? -1 nogil
