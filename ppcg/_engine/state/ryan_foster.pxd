cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from .kind cimport Kind


@cython.final
cdef class RyanFoster(Kind):
    cdef int target
    cdef int words
    cdef vector[uint64_t] is_together  # words
    cdef vector[uint64_t] is_apart  # words
    cdef vector[uint64_t] ends  # nodes x words x 2: the pairs in which the node is first, and second
