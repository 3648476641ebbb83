cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..native cimport Keyed, Matcher, Toll
from ..preprocessing.axis cimport Axis, Span
from ..preprocessing.graph cimport Graph
from ..state.carried cimport Carried
from ..state.kind cimport Slot
from ..watch cimport RUNNING, Watch
from .bounds cimport Bounds
from .crew cimport Crew, Workspace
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


# Of the labels that one step has made: from this cost and value on, its later ones are dominated.
cdef struct StepCeiling:
    Champion newest
    Champion older  # whose value the sweep has passed


# The labels of a batch that are at one node.
cdef struct Group:
    int node
    int begin  # of its candidates, in the batch's order
    int end
    int first  # of those that were settled, among all labels
    int last  # one past them


# Some steps out of a group's node, by which its labels are extended.
cdef struct Fan:
    int first  # label
    int last
    int first_step
    int last_step
    double least_value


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
    cdef Crew crew
    cdef int direction
    cdef int goal
    cdef bint greedy  # dominance looks at cost, axis and keys alone, so it may lose the best path
    cdef double cutoff
    cdef double until

    cdef vector[int] step_start
    cdef vector[Step] steps
    cdef vector[double] ceiling
    cdef vector[Champion] champions
    cdef bint may_cap_steps
    cdef vector[StepCeiling] step_ceilings  # by step, or none
    cdef double* table

    cdef vector[Label] labels
    cdef vector[uint64_t] bits  # labels x the memory's words, and room for more
    cdef vector[Slot] states  # labels x carried slots, likewise
    cdef Fronts fronts

    cdef vector[Level] pending  # by level; the last holds the labels at the goal
    cdef double level_origin
    cdef double levels_per_unit
    cdef double level_share  # of a typical step, that a level is wide
    cdef size_t late_labels  # of this pass, that were settled after the first rounds of their level
    cdef int level
    cdef size_t work
    cdef double last_work  # beyond which settling gives up
    cdef size_t next_check
    cdef size_t next_turn
    cdef double next_cutoff  # another thread may lower it
    cdef vector[char] has_taken  # per arc, while it carries any state

    cdef Level batch
    cdef vector[Keyed] order
    cdef vector[int] count
    cdef vector[Group] groups
    cdef vector[Fan] fans
    cdef vector[Level] outboxes  # by fan, for its new labels while threads share the fans
    cdef size_t outbox_room  # in labels

    cdef int start(self, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil
    cdef int list_steps(self, const vector[int]& arcs) except -1 nogil
    cdef void lower_ceiling(self, double cutoff) noexcept nogil
    cdef bint takes_turns_and_halts(self) noexcept nogil
    cdef bint looks_and_halts(self, Workspace* space) noexcept nogil
    cdef bint is_over_budget(self) noexcept nogil
    cdef int trace(self, int label, vector[int]& arcs) except -1 nogil
    cdef void release(self) noexcept nogil


cdef inline bint must_stop(Sweep sweep) noexcept nogil:
    """It gives other work its turns, and may lower the ceiling. So it is asked only at places that do not
    depend on the number of threads."""
    return sweep.work >= sweep.next_check and sweep.takes_turns_and_halts()


cdef inline bint has_halted(Sweep sweep, Workspace* space) noexcept nogil:
    """For any thread, anywhere. It changes nothing in the search."""
    return sweep.watch.halt != RUNNING or (space.work[0] >= space.next_look and sweep.looks_and_halts(space))


cdef inline double bare_cost(Sweep sweep, const Label* label) noexcept nogil:
    """Without the extra cost of its last step."""
    return sweep.labels[label.parent].cost + sweep.bounds.cost[label.arc]


cdef inline void clear_level(Level* level) noexcept nogil:
    level.labels.clear()
    level.states.clear()


cdef inline void free_level(Level* level) noexcept nogil:
    clear_level(level)
    level.labels.shrink_to_fit()
    level.states.shrink_to_fit()
