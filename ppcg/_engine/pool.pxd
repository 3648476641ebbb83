cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from .passes.join cimport Walk
from .preprocessing.graph cimport Graph
from .state.carried cimport Carried
from .state.kind cimport Kind, Slot


@cython.final
cdef class Pool:
    cdef Graph graph
    cdef list kinds  # all that a path must satisfy and pay, beside the resources
    cdef Carried carried  # the same
    cdef size_t num_rules  # the first so many; the others are cuts
    cdef bint has_cuts
    cdef bint is_reversible  # whether those charge a path and its reverse alike
    cdef vector[double] cost  # per arc
    cdef double threshold
    cdef double cutoff
    cdef bint whole_costs
    cdef size_t most
    cdef bint lists_all
    cdef bint one_per_set  # of nodes, even if it lists all
    cdef vector[double] own_cost  # per arc, if that picks the path of each set; or empty
    cdef vector[uint64_t] tally  # per arc, if the paths of a set are alike only where its sums are; or empty
    cdef bint is_given_up  # a list by own costs that is full, since only a complete one is of use
    cdef Walk best
    cdef double best_size  # the sum of its costs' sizes
    cdef vector[Walk] paths
    cdef size_t arcs_held  # by those
    cdef unordered_map[uint64_t, int] place_of  # by `key_of`
    cdef vector[int] visits  # per node; zero between uses
    cdef vector[Slot] states

    cdef int reset(self, double threshold, size_t most, bint lists_all) except -1 nogil
    cdef int set_kinds(self, list kinds, size_t num_rules) except -1
    cdef double extra_cost(self, Kind kind, const vector[int]& arcs) except? -1 nogil
    cdef double cost_of(self, const vector[int]& arcs) except? -1 nogil
    cdef double own_cost_of(self, const vector[int]& arcs) except? -1 nogil
    cdef uint64_t tally_of(self, const vector[int]& arcs) noexcept nogil
    cdef bint wants(self, double cost) noexcept nogil
    cdef int offer(self, const vector[int]& arcs) except -1 nogil
    cdef uint64_t hash_of(self, const vector[int]& arcs) noexcept nogil
    cdef bint are_alike(self, const vector[int]& arcs, const vector[int]& others) noexcept nogil
    cdef uint64_t key_of(self, const vector[int]& arcs) noexcept nogil
    cdef int trim(self) except -1 nogil
    cdef int keep_varied(self, size_t count) except -1 nogil


cdef int broken_resource(Graph graph, const vector[int]& arcs) noexcept nogil
