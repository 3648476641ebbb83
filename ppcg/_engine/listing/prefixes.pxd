cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..passes.bounds cimport Bounds
from ..passes.crew cimport Workspace
from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..state.carried cimport Carried
from ..state.kind cimport Slot
from .completions cimport Completions


cdef struct Prefix:
    double cost
    double own_cost  # if the pool goes by that
    double value  # on the axis
    uint64_t key  # of its set of nodes
    int size  # of that set
    int parent
    int arc
    int next_in_bucket
    bint is_dominated


cdef struct Prefixes:
    vector[Prefix] labels
    vector[Slot] states  # labels x carried slots
    Carried carried
    Carried without_cuts  # its first parts
    vector[vector[int]] leaving  # the live arcs


# The extensions of one label that may still end below the threshold.
cdef struct Expansion:
    int label
    vector[Prefix] steps
    vector[double] bounds
    vector[Slot] states


@cython.final
cdef class Expander:
    cdef Graph graph
    cdef Bounds bounds
    cdef Pool pool
    cdef Completions completions  # or None
    cdef const Prefixes* prefixes
    cdef int in_hand  # a label
    cdef vector[int] arcs  # of that label
    cdef vector[int] visited_by  # per node, the label in hand if that has visited it
    cdef vector[int] closed_by  # per identity, the label in hand if that may not go there
    cdef vector[Slot] state

    cdef int take_in_hand(self, int label) except -1 nogil
    cdef int expand(self, Expansion* expansion, Workspace* space) except -1 nogil
