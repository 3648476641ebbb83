cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph


cdef struct Plane:
    double cost
    double weight
    int age
    vector[int] arcs
    vector[int] visits  # identities


@cython.final
cdef class Penalties:
    cdef Graph graph
    cdef vector[double] value  # per identity
    cdef double total
    cdef vector[double] trial
    cdef vector[double] centre
    cdef double centre_bound
    cdef double promised_bound
    cdef double reach  # how far from the centre a proposal may go: the step size of the proximal term
    cdef vector[Plane] planes
    cdef vector[double] excess  # per identity, the weighted visits less one
    cdef vector[int] difference
    cdef uint64_t seed

    cdef int reset(self) except -1 nogil
    cdef int add_walk(self, const vector[int]& arcs, double cost) except -1 nogil
    cdef void drop(self, size_t plane) noexcept nogil
    cdef int observe(self, double bound, double gap) except -1 nogil
    cdef int propose(self) except -1 nogil
    cdef double height(self, const Plane* plane) noexcept nogil
    cdef void trade(self, Plane* giver, Plane* taker, double advantage) noexcept nogil
    cdef double adopt(self, const vector[double]& value) except? -1 nogil
