cimport cython
from libcpp.vector cimport vector

from .route cimport Plan, Route


@cython.final
cdef class Elite:
    cdef Route route
    cdef vector[Plan] plans

    cdef int admit(self, const Plan& plan) except -1 nogil
    cdef bint is_full(self) noexcept nogil
    cdef const Plan* pick(self) noexcept nogil
