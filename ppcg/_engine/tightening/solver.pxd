cimport cython
from libcpp.set cimport set
from libcpp.vector cimport vector

from ..listing.depth_first cimport Listing
from ..local.heuristics cimport Heuristics
from ..options cimport Options
from ..passes.memory cimport Memory
from ..passes.relaxation cimport Relaxation
from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..watch cimport Watch
from .penalties cimport Penalties
from .shares cimport Shares


cdef enum Phase:
    PLAIN  # no penalties yet
    TUNING  # penalties and memories change together
    SETTLED  # only memories and resources change


@cython.final
cdef class Solver:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef Options options
    cdef Relaxation relaxation
    cdef Heuristics heuristics
    cdef Penalties penalties
    cdef Shares shares
    cdef double last_unshared_work  # the count at which the shares are tuned; infinity once they are
    cdef Listing listing
    cdef vector[char] alive  # per arc, by another method's word; or empty
    cdef Memory rules
    cdef Memory blank
    cdef Memory learned
    cdef set[void*] shadowed  # the kinds that say so
    cdef bint may_penalise
    cdef Phase phase
    cdef int passes
    cdef int tuning_passes
    cdef int passes_with_cuts
    cdef bint cuts_wait
    cdef size_t work
    cdef size_t fresh_work  # the most of a call that inherited little, since the memories were last dropped
    cdef bint is_on_trial  # this call inherited much
    cdef bint knows_cycles  # from earlier calls, so that no pass without cuts need learn them
    cdef double bound
    cdef bint proven
    cdef bint stuck
    cdef bint is_sparse

    cdef int begin(self, bint may_penalise) except -1 nogil
    cdef int start_on(self, const vector[double]& costs) except -1 nogil
    cdef int learn_two_cycles(self) except -1 nogil
    cdef int run(self, double work, bint until_found) except -1 nogil
    cdef int advance(self) except -1 nogil
    cdef int search(self, size_t walks, double most_work) except -1 nogil
    cdef int tune_shares(self) except -1 nogil
    cdef int sharpen_bounds(self) except -1 nogil
    cdef int harvest(self) except -1 nogil
    cdef void* idle_kind(self, const vector[int]& arcs) except? NULL nogil
    cdef int wake_kinds(self) except -1 nogil
    cdef bint can_wait(self, void* kind, size_t walk) noexcept nogil
    cdef int rule_out(self, const vector[int]& arcs) except -1 nogil
    cdef int wake_cuts(self) except -1 nogil
    cdef int refine(self, size_t most_walks) except -1 nogil
    cdef int tune(self) except -1 nogil
    cdef int set_penalties(self, const vector[double]& penalties) except -1 nogil
    cdef double pass_cutoff(self) noexcept nogil
    cdef double blur(self) noexcept nogil
    cdef double cutoff(self) noexcept nogil
