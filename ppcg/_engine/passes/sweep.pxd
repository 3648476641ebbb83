cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from ..native cimport Keyed, Matcher, Toll
from ..preprocessing.axis cimport Axis, Span
from ..preprocessing.graph cimport Graph
from ..state.carried cimport Carried
from ..state.kind cimport Slot
from ..watch cimport Watch
from .bounds cimport Bounds
from .front cimport Fronts
from .memory cimport MemoryBits


cdef struct Label:
    double cost
    double value  # on the axis
    int parent
    int arc
    int node
    int cell


cdef struct Level:
    vector[Label] labels
    vector[Slot] states


cdef struct Champion:
    double cost
    double value


cdef struct Step:
    double cost
    double use
    int node
    int arc


@cython.final
cdef class Sweep:
    cdef Graph graph
    cdef Axis axis
    cdef Bounds bounds
    cdef Watch watch
    cdef Carried carried
    cdef const MemoryBits* memory
    cdef bint vectors
    cdef Matcher matcher
    cdef vector[Toll] tolls
    cdef vector[uint32_t] toll_words  # of one state
    cdef int direction
    cdef int goal
    cdef bint greedy  # dominance looks at cost, axis and keys alone, so it may lose the best path
    cdef double cutoff
    cdef double until

    cdef vector[int] step_start
    cdef vector[Step] steps
    cdef vector[double] ceiling
    cdef vector[Champion] champions
    cdef double* table

    cdef vector[Label] labels
    cdef vector[uint64_t] bits  # labels x the memory's words
    cdef vector[Slot] states  # labels x carried slots
    cdef vector[Slot] scratch  # one state
    cdef Fronts fronts

    cdef vector[Level] pending  # by level; the last holds the labels at the goal
    cdef double level_origin
    cdef double levels_per_unit
    cdef double level_share  # of a typical step, that a level is wide
    cdef size_t late_labels  # of this pass, that were settled after the first rounds of their level
    cdef int level
    cdef size_t work
    cdef double last_work  # beyond which `run` gives up
    cdef size_t next_check
    cdef size_t next_turn
    cdef double next_cutoff  # another thread may lower it
    cdef vector[char] has_taken  # per arc, while it carries any state

    cdef Level batch
    cdef vector[Keyed] order
    cdef vector[int] count
    cdef vector[int] touched

    cdef int start(self, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil
    cdef int list_steps(self, const vector[int]& arcs) except -1 nogil
    cdef void lower_ceiling(self, double cutoff) noexcept nogil
    cdef int run(self) except -1 nogil
    cdef int settle_batch(self) except -1 nogil
    cdef int admit(self, const Label* label, const Slot* state) except -1 nogil
    cdef double bare_cost(self, const Label* label) noexcept nogil
    cdef bint dominates(self, size_t old, const Label* label, const Slot* state) noexcept nogil
    cdef int extend(self, int node, int first) except -1 nogil
    cdef int offer(self, int parent, const Step* step, double cost, double value, int cell) except -1 nogil
    cdef bint must_stop(self) noexcept nogil
    cdef int trace(self, int label, vector[int]& arcs) except -1 nogil
    cdef void release(self) noexcept nogil
