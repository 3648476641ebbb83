cimport cython

from ...._engine.watch cimport Watch
from .plan cimport Plan, Score
from .rebuild cimport Rebuild
from .records cimport Records


cdef struct Cooling:
    double start  # in ticks
    double end
    double steps  # that are expected
    double first_rate  # of accepting a worse plan
    double temperature


@cython.final
cdef class Annealing:
    cdef Plan plan
    cdef Rebuild rebuild
    cdef Records records
    cdef Watch watch
    cdef Cooling cooling
    cdef Score current

    cdef void start_afresh(self) noexcept nogil
    cdef void begin(self, double ticks, double steps, double warmth) noexcept nogil
    cdef void resume(self) noexcept nogil
    cdef int step(self) except -1 nogil
    cdef void steer_temperature(self, double chance, double progress) noexcept nogil
    cdef void steer_penalty(self, double progress) noexcept nogil
