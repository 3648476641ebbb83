cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from .kind cimport Kind, Slot


@cython.final
cdef class SubsetRows(Kind):
    cdef vector[Slot] members  # nodes x words
    cdef vector[Slot] kept  # nodes x words

    cdef int load(
        self, const uint8_t[:, ::1] members, const uint8_t[:, ::1] memory, const double[::1] penalties
    ) except -1
