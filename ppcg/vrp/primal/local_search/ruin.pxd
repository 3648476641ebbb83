cimport cython
from libcpp.vector cimport vector

from .plan cimport Plan
from .refit cimport Refit
from .route cimport Route


@cython.final
cdef class Ruin:
    cdef Plan plan
    cdef Refit refit
    cdef const int[:, ::1] neighbours
    cdef vector[int] removed  # customers to insert again
    cdef vector[int] ruined  # slots
    cdef vector[char] is_cut  # by stop
    cdef Route draft

    cdef int around(self, int seed) except -1 nogil
    cdef int cut_string(self, int customer, double longest) except -1 nogil
    cdef int cut(self, int slot) except -1 nogil
    cdef void widen(self, int last) noexcept nogil
    cdef int mend(self, const Route* route) except -1 nogil
    cdef int cut_partners(self, const Route* route) except -1 nogil
