cimport cython
from libcpp.vector cimport vector

from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..watch cimport Watch


@cython.final
cdef class LocalSearch:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef bint loaded  # to be cleared whenever the pool's costs change
    cdef size_t work  # of annealing: about 50 million a second, and the same on every run
    cdef size_t paid  # the work that callers have asked for
    cdef bint annealing_loaded
    # Untyped, so that the modules which import this one do not depend on their insides.
    cdef object descent
    cdef object annealing

    cdef int polish(self, const vector[int]& nodes) except -1 nogil
    cdef int improve(self, const vector[int]& nodes) except -1 nogil
    cdef int shake(self, int rounds) except -1 nogil
    cdef int anneal(self, size_t work, bint until_found) except -1 nogil
    cdef int load(self, bint annealing) except -1 nogil
