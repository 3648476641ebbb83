cimport cython
from libcpp.vector cimport vector

from ..preprocessing.axis cimport Axis
from ..preprocessing.graph cimport Graph
from .levels cimport OpenLevels


@cython.final
cdef class Bounds:
    cdef Graph graph
    cdef Axis axis
    cdef bint symmetric
    cdef vector[int] reverse
    cdef vector[double] cost  # per arc
    cdef vector[int] live
    cdef OpenLevels levels
    cdef vector[double] tables[2]
    cdef vector[double] fresh[2]

    cdef double* completion(self, int direction) noexcept nogil
    cdef int forget(self) except -1 nogil
    cdef void relax_by(self, double amount) noexcept nogil
    cdef double* start_table(self, int direction) except NULL nogil
    cdef void merge(self, int direction, double beyond) noexcept nogil
    cdef bint can_beat(self, int arc, double cutoff) noexcept nogil
    cdef void keep_arcs(self, const unsigned char* alive) noexcept nogil
    cdef void keep_taken(self, const vector[char]& has_taken) noexcept nogil
    cdef int eliminate_arcs(self, double cutoff) except -1 nogil
