cimport cython
from libcpp.vector cimport vector

from ...._engine.watch cimport Watch
from .plan cimport Plan, Score
from .rebuild cimport Rebuild
from .route cimport Route


@cython.final
cdef class Squeezing:
    cdef Plan plan
    cdef Rebuild rebuild
    cdef Watch watch
    cdef vector[double] absences  # by customer, the steps after which it was absent
    cdef Score current
    cdef int most_routes
    cdef vector[Route] paused
    cdef int paused_for  # so many routes, or 0
    cdef int fewest_routes

    cdef double worth(self) noexcept nogil
    cdef int begin(self, int most_routes) except -1 nogil
    cdef void resume(self) noexcept nogil
    cdef int pause(self) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef int drop_route(self) except -1 nogil
    cdef double price_of(self, Score score) noexcept nogil
