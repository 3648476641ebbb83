# distutils: language = c++
"""Joins two whole sweeps across every arc, to find where walks below the cutoff use it.

Unlike the completion bounds, this sees what the two halves remember and carry.
"""

from libcpp.algorithm cimport sort
from libcpp.utility cimport pair

from ..chores cimport SLOT, STEP
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport extend_state
from ..state.kind cimport Slot
from .crew cimport PADDING, Workspace, note
from .join cimport best_partner, trace
from .levels cimport earliest_in, levels_between
from .memory cimport may_visit
from .sweep cimport Label, Step, has_halted

ctypedef pair[int, int] Start  # a settled label and its step
ctypedef pair[int, double] Finish  # the backward partner, and the walk's cost
ctypedef pair[Start, Finish] Crossing

cdef size_t LABELS_PER_THREAD = 200
cdef uint64_t ALL = ~(<uint64_t>0)


cdef struct Crossings:
    void* forward
    void* backward
    bint by_level
    uint64_t* used
    size_t most
    vector[vector[int]] labels  # per node
    vector[vector[Crossing]] found  # per node, the first `most`


cdef int join_on_arcs(
    Sweep forward, Sweep backward, bint by_level, vector[uint64_t]& used, size_t most, vector[Walk]& walks
) except -1 nogil:
    """Find the levels at which each arc is used, or else all for any that is; and a walk for up to `most`."""
    cdef int threads = forward.crew.threads_for(forward.labels.size(), LABELS_PER_THREAD)
    cdef Crossings crossings
    cdef vector[Crossing] found
    cdef Label label
    cdef size_t k
    forward.bounds.levels.measure()
    used.assign(forward.graph.num_arcs, 0)
    crossings.forward, crossings.backward = <void*>forward, <void*>backward
    crossings.by_level, crossings.used, crossings.most = by_level, used.data(), most
    crossings.labels.resize(forward.graph.num_nodes)
    crossings.found.resize(forward.graph.num_nodes)
    for k in range(forward.labels.size()):
        crossings.labels[forward.labels[k].node].push_back(k)
    forward.crew.share(cross_from, &crossings, forward.graph.num_nodes, threads)
    for k in range(crossings.found.size()):
        found.insert(found.end(), crossings.found[k].begin(), crossings.found[k].end())
    sort(found.begin(), found.end())
    walks.resize(min(found.size(), most))
    for k in range(walks.size()):
        label.parent, label.arc = found[k].first.first, forward.steps[found[k].first.second].arc
        trace(forward, backward, &label, found[k].second.first, &walks[k])
        walks[k].cost = found[k].second.second
    return 0


cdef int cross_from(void* argument, int node, Workspace* space) except -1 nogil:
    cdef Crossings* crossings = <Crossings*>argument
    cdef const int* steps = (<Sweep>crossings.forward).step_start.data() + node
    cdef vector[Slot] state = vector[Slot]((<Sweep>crossings.forward).carried.size + PADDING)
    cdef size_t number
    cdef int k
    for number in range(crossings.labels[node].size()):
        if has_halted(<Sweep>crossings.forward, space):
            break
        space.work[0] += steps[1] - steps[0]
        note(space, STEP, steps[1] - steps[0])
        for k in range(steps[0], steps[1]):
            cross(
                <Sweep>crossings.forward, <Sweep>crossings.backward, crossings,
                Start(crossings.labels[node][number], k), state.data(), space,
            )
    return 0


cdef inline int cross(
    Sweep forward, Sweep backward, Crossings* crossings, Start start, Slot* state, Workspace* space
) except -1 nogil:
    """A path whose halves two labels dominate has a value between theirs. So a label is tried at each later
    level that is not yet known to be used, until it has no partner."""
    cdef const double* completion = forward.bounds.completion(FORWARD)
    cdef const Label* own = &forward.labels[start.first]
    cdef const Step* step = &forward.steps[start.second]
    cdef const Span* span = &forward.axis.spans[FORWARD][step.node]
    cdef uint64_t* used = crossings.used + step.arc
    cdef uint64_t was_open = ALL
    cdef size_t parent = start.first, width = forward.carried.size
    cdef Label label = Label(
        own.cost + step.cost, max(own.value + step.use, span.least), parent, step.arc, step.node, 0
    )
    cdef double cost, latest, earliest = label.value
    cdef bint is_extended = False
    cdef int partner = 0
    if not forward.bounds.levels.of_arc.empty():
        was_open = forward.bounds.levels.of_arc[step.arc]
    while was_open & ~used[0]:
        label.value = earliest_in(forward.bounds.levels, was_open & ~used[0], step.node, label.value)
        if label.value > span.most:
            return 0
        label.cell = cell_of(span, forward.axis.cells_per_unit, label.value)
        if not label.cost + completion[label.cell] < forward.cutoff:
            return 0
        if not is_extended:
            if not may_visit(forward.memory, step.node, forward.bits.data() + parent * forward.memory.words):
                return 0
            note(space, SLOT, width)
            label.cost += extend_state(
                &forward.carried, FORWARD, step.arc, step.node, forward.states.data() + parent * width, state
            )
            is_extended = True
            continue
        cost, latest = label.cost, span.most
        if step.node != forward.goal:
            cost = forward.cutoff
            partner = best_partner(forward, backward, &label, state, &cost, True, space)
            if partner < 0:
                return 0
            latest = -backward.labels[partner].value
        if not used[0] and crossings.found[own.node].size() < crossings.most:
            crossings.found[own.node].push_back(Crossing(start, Finish(partner, cost)))
        if not crossings.by_level:
            used[0] = was_open
            return 0
        used[0] |= was_open & levels_between(forward.bounds.levels, step.node, earliest, latest)
    return 0
