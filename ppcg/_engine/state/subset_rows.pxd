cimport cython
from libcpp.vector cimport vector

from ..preprocessing.graph cimport Graph
from .kind cimport Kind, Slot


# Which rows keep their remainder along an arc: a bit for each row.
cdef struct Memories:
    size_t words
    vector[Slot] of_node  # nodes x words
    vector[Slot] of_link  # links x words; link 0 has none
    vector[int] link  # per arc, or empty if no row has a memory on arcs
    const int* tail  # the graph's
    const int* head


@cython.final
cdef class SubsetRows(Kind):
    cdef Graph graph
    cdef vector[Slot] members  # nodes x words
    cdef Memories memories


@cython.final
cdef class WeightedRows(Kind):
    cdef Graph graph
    cdef vector[Slot] weights  # nodes x slots
    cdef Memories memories
    cdef vector[Slot] largest  # slots: each divisor less one


cdef list kinds_of_cuts(cuts, Graph graph)
