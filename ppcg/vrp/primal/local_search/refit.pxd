cimport cython
from libcpp.vector cimport vector

from ...._engine.native cimport Keyed
from ...._engine.state.kind cimport Slot
from .route cimport Route
from .vehicle cimport Vehicle


cdef struct Label:
    int parent
    int arc
    int node
    double cost


@cython.final
cdef class Refit:
    cdef const Vehicle* vehicle
    cdef vector[int] nodes  # that stay
    cdef vector[double] rest  # by place in `nodes`: about the least cost from there on
    cdef vector[Label] labels
    cdef vector[double] values  # by label and resource
    cdef vector[Slot] states  # by label
    cdef vector[int] here
    cdef vector[int] there
    cdef vector[vector[int]] at_station
    cdef vector[Keyed] stations  # for the gap at hand

    cdef int run(self, Route* draft, const Route* blank, double penalty, double enough) except -1 nogil
    cdef int choose_stations(self, int tail, int head) except -1 nogil
    cdef int cross(self, int head, double enough, bint chains) except -1 nogil
    cdef int extend(self, vector[int]& labels, int node, double enough, vector[int]& front) except -1 nogil
    cdef int admit(self, int label, vector[int]& front) except -1 nogil
    cdef bint dominates(self, int label, int other) noexcept nogil


cdef double cheapest_way(const Vehicle* vehicle, int tail, int head) noexcept nogil
