# What the kernels count. The watch prices each chore, and the sum is the work that a `Pricer` reports.

from .preprocessing.graph cimport Graph
from .watch cimport Watch


cdef enum:
    ARCS_PER_LOOK = 500_000  # at the watch, in a loop over them


cdef enum Chore:
    ARC  # in a loop over the arcs in their order
    FAR_ARC  # in a loop that jumps about
    CELL  # of a table
    BOUND_TEST  # of an arc against the completion bounds
    STEP  # a first look at an extension
    EXTENSION  # one that passed it
    SLOT  # of a state that is extended
    CANDIDATE  # a label that is tested for dominance
    LABEL  # one that is kept
    SCAN  # a label of a front that is passed over
    TOLL  # the same, for each group of cuts
    COMPARISON  # of two labels in full
    JOIN
    WALK  # an arc of a walk that is checked
    DESCENT  # a move that is looked at
    ANNEALING  # in its own units
    BEST_FIRST  # in its own units
    PREFIX  # an extension in a listing
    SET_LABEL
    PLANE  # a visit of a walk in tuning
    PYTHON_STEP  # of a Custom rule
    COMPILED_STEP
    NANOSECOND  # what callers have priced themselves
    NUM_CHORES


cdef inline void spend(Watch watch, Chore chore, size_t count) noexcept nogil:
    """Only from the caller's thread. A sweep uses its own direction's row of the tally."""
    watch.tally[0][<int>chore] += count


cdef inline size_t uncached(Graph graph, size_t count) noexcept nogil:
    """Arcs take longer in a graph that outgrows the processor's caches."""
    return 2 * count if graph.num_arcs > ARCS_PER_LOOK else count


cdef inline void spend_on_arcs(Graph graph, Chore chore, size_t count) noexcept nogil:
    spend(graph.watch, chore, uncached(graph, count))


cdef inline bint halts_if_large(Graph graph) noexcept nogil:
    """Between passes over the arcs. A small graph finishes them, and so has more to show when cut short."""
    return graph.num_arcs > ARCS_PER_LOOK and graph.watch.halted()
