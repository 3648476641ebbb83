# The engine's speed-ups. Tests and benchmarks switch them off one by one; no answer may depend on them.

cdef struct Options:
    bint bidirectional
    bint symmetry
    bint completion_bounds
    bint arc_elimination
    bint step_ceilings
    bint lazy_resources
    bint heuristics
    bint penalties
    bint shares
    bint vectors
    bint best_first
    bint joined_listing
    bint sharing  # of one sweep, join or listing among threads
    bint patience  # wait until a search proves hard before using threads and penalties
