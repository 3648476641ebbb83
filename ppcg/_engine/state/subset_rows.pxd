cimport cython
from libcpp.vector cimport vector

from .kind cimport Kind, Slot


@cython.final
cdef class SubsetRows(Kind):
    cdef vector[Slot] members  # nodes x words
    cdef vector[Slot] kept  # nodes x words


@cython.final
cdef class WeightedRows(Kind):
    cdef vector[Slot] weights  # nodes x slots
    cdef vector[Slot] kept  # nodes x words
    cdef vector[Slot] largest  # slots: each divisor less one


cdef list kinds_of_cuts(cuts, int num_nodes)
