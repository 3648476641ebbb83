cimport cython
from libcpp.vector cimport vector

from .graph cimport Graph, Resource
from .local_search cimport LocalSearch
from .memory cimport Memory
from .options cimport Options
from .pool cimport Pool
from .relaxation cimport Relaxation
from .watch cimport Watch


@cython.final
cdef class Solver:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef Options options
    cdef Relaxation relaxation
    cdef LocalSearch local_search
    cdef Memory blank
    cdef Memory learned
    cdef Memory ng
    cdef int passes
    cdef double bound
    cdef bint proven
    cdef bint stalled
    cdef size_t work
    cdef size_t next_greedy
    cdef vector[int] last_seen
    cdef vector[int] nodes

    cdef int begin(self) except -1 nogil
    cdef int guess(self) except -1 nogil
    cdef int advance(self) except -1 nogil
    cdef int harvest(self) except -1 nogil
    cdef int polish(self, const vector[int]& arcs) except -1 nogil
    cdef int forbid_cycles(self, const vector[int]& arcs, bint learn) except -1 nogil
    cdef int enforce(self, Resource* resource) except -1 nogil
    cdef int refine(self) except -1 nogil
    cdef int run_greedy(self, const vector[int]& arcs) except -1 nogil
