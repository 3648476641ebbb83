# What the kernels count. The watch prices each chore, and the sum is the work that a `Pricer` reports.

from .watch cimport Watch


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
