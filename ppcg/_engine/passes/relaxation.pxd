cimport cython
from libcpp.vector cimport vector

from ..options cimport Options
from ..pool cimport Pool
from ..preprocessing.axis cimport Axis
from ..preprocessing.graph cimport Graph, Resource
from ..state.carried cimport Carried
from ..state.kind cimport Kind
from ..state.resources cimport Resources
from ..watch cimport Watch
from .bounds cimport Bounds
from .join cimport Walk
from .memory cimport Memory
from .partner cimport Partner
from .sweep cimport Sweep


@cython.final
cdef class Relaxation:
    cdef Graph graph
    cdef Axis axis
    cdef Bounds bounds
    cdef Watch watch
    cdef Options options
    cdef Partner partner
    cdef Sweep forward
    cdef Sweep backward
    cdef Memory everything
    cdef bint mirrored
    cdef bint two_way  # in the last pass
    cdef bint is_whole  # both sweeps of the last pass have run to their ends
    cdef int threads
    cdef bint runs_both  # directions at once, just now
    cdef Resources extras  # in force beside the axis
    cdef vector[void*] kinds  # in force beside those; borrowed from the pool
    cdef Resources all_extras
    cdef Pool pool
    cdef Resource true_cost
    cdef vector[Walk] walks
    cdef vector[Walk] guesses
    cdef double halfway
    cdef size_t work  # of the last pass
    cdef size_t labels  # of all passes

    cdef size_t total_work(self) noexcept nogil
    cdef void set_threads(self, int threads) noexcept nogil
    cdef int rest(self) except -1
    cdef int set_costs(self, const vector[double]& costs) except -1 nogil
    cdef int enforce(self, Resource* resource) except -1 nogil
    cdef bint is_in_force(self, Kind kind) noexcept nogil
    cdef int enforce_kind(self, Kind kind) except -1 nogil
    cdef int carry_in_force(self) except -1 nogil
    cdef int carry_all(self, Carried* carried, bint with_kinds) except -1 nogil
    cdef void limit_true_cost(self, double limit) noexcept nogil
    cdef void penalise(self, const vector[double]& penalty, double fall) noexcept nogil
    cdef int search(self, Memory memory, double cutoff, size_t most, double most_work) except -1 nogil
    cdef int tighten_bounds(self, double cutoff) except -1 nogil
    cdef int keep_used_arcs(self, size_t most, bint by_level) except -1 nogil
    cdef int both_ways(self, int (*task)(void*) except -1 nogil) except -1 nogil
    cdef int search_greedily(
        self, const vector[int]& arcs, double cutoff, size_t most, int beam, bint with_kinds
    ) except -1 nogil
