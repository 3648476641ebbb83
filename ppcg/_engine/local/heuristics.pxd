cimport cython
from libcpp.vector cimport vector

from ..passes.relaxation cimport Relaxation
from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from .search cimport LocalSearch


@cython.final
cdef class Heuristics:
    cdef Graph graph
    cdef Pool pool
    cdef Relaxation relaxation
    cdef LocalSearch local_search
    cdef size_t next_greedy
    cdef size_t greedy_work
    cdef bint has_pairs
    cdef vector[vector[int]] recent  # a ring of the paths that earlier calls returned
    cdef size_t num_recent

    cdef int find_any_path(self) except -1 nogil
    cdef int guess(self) except -1 nogil
    cdef int note_paths(self) except -1 nogil
    cdef int revisit(self) except -1 nogil
    cdef int accompany(self, double cutoff, size_t work) except -1 nogil
    cdef int polish(self, const vector[int]& arcs) except -1 nogil
    cdef int run_greedy(self, const vector[int]& arcs, double cutoff) except -1 nogil
    cdef int cheapest_arcs(self, size_t count, vector[int]& arcs) except -1 nogil
