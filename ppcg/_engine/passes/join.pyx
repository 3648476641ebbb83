# distutils: language = c++
"""Joins the two directions' labels into whole walks."""

from libcpp.algorithm cimport reverse
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair

from ..chores cimport COMPARISON, JOIN, SCAN, SLOT, STEP, TOLL, WALK, spend
from ..native cimport Probe
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport Carried, extend_state, filter_value, join_states, meet_state
from ..state.tolls cimport JOINING, toll_words
from .front cimport Front, find_front, previous_match, set_tolls
from .memory cimport marks_of, may_visit, remember_alike
from .sweep cimport Label, Step

ctypedef pair[int, int] Pair
ctypedef pair[Pair, int] Halves  # the pending label's level and place, and its backward partner
ctypedef pair[double, Halves] Joined


cdef int best_partner(
    Sweep forward, Sweep backward, const Label* label, const Slot* state, double* best, bint any_will_do
) except -2 nogil:
    cdef size_t parent = label.parent
    cdef Half half = Half(
        forward.bare_cost(label), label.value, label.arc, label.node,
        forward.bits.data() + parent * forward.memory.words,
        forward.states.data() + parent * forward.carried.size, state,
    )
    return finish(forward, backward, &half, best, any_will_do)


cdef int finish(
    Sweep forward, Sweep backward, const Half* label, double* best, bint any_will_do
) except -2 nogil:
    """The backward label that finishes `label` for less than `best`, which is lowered; or -1."""
    cdef const Carried* carried = &forward.carried
    cdef size_t other, words = forward.memory.words, width = carried.size, node = label.node
    cdef const uint64_t* bits = label.visited
    cdef Slot* half = forward.scratch.data()
    meet_state(carried, label.arc, node, label.before, label.after, half)
    cdef Front* front = find_front(&backward.fronts, carried, node, half)
    cdef int partner = -1, place = front.labels.size()
    cdef double total, cost = label.bare_cost
    cdef Probe probe
    probe.value, probe.other, probe.banned = -label.value, -filter_value(carried, half), 0
    # Two remembered nodes that share a mark are no clash, so marks help only while each has its own.
    if not forward.memory.shares_marks[node]:
        probe.banned = marks_of(forward.memory, node, bits)
    if not backward.tolls.empty():
        toll_words(backward.tolls, half, JOINING, forward.toll_words)
        set_tolls(&probe, front, backward.tolls, forward.toll_words)
    spend(forward.watch, JOIN, 1)
    spend(forward.watch, SLOT, width)
    spend(forward.watch, SCAN, place)
    spend(forward.watch, TOLL, place * backward.tolls.size())
    while True:
        probe.cost = best[0] - cost
        place = previous_match(front, backward.matcher, place, &probe)
        forward.work += 8
        if place < 0:
            forward.work += front.labels.size() >> 6
            return partner
        spend(forward.watch, COMPARISON, 1)
        other = front.labels[place]
        total = cost + backward.labels[other].cost
        total += join_states(carried, half, backward.states.data() + other * width)
        if (
            total < best[0] and label.value + backward.labels[other].value <= 0
            and not remember_alike(forward.memory, node, bits, backward.bits.data() + other * words)
        ):
            best[0], partner = total, other
            if any_will_do:
                return partner


cdef int join(Sweep forward, Sweep backward, size_t most, vector[Walk]& walks) except -1 nogil:
    """Up to `most` walks below the cutoff, best first. The first is the best of all.

    Each pending forward label is past the halfway point, so all its partners are settled. It yields one walk.
    """
    cdef priority_queue[Joined] chosen
    cdef const double* completion = forward.bounds.completion(FORWARD)
    cdef const Label* label
    cdef double cost, bar = forward.cutoff
    cdef const Slot* state
    cdef int level, k, partner
    for level in range(<int>forward.pending.size() - 1, forward.level - 1, -1):
        spend(forward.watch, STEP, forward.pending[level].labels.size())
        for k in range(<int>forward.pending[level].labels.size()):
            label = &forward.pending[level].labels[k]
            if not label.cost + completion[label.cell] < bar or label.cost > forward.ceiling[label.cell]:
                continue
            cost, partner = label.cost, 0
            if label.node != forward.goal:
                cost = bar
                state = forward.pending[level].states.data() + <size_t>k * forward.carried.size
                partner = best_partner(forward, backward, label, state, &cost, False)
                if forward.must_stop():
                    break
            if partner >= 0:
                chosen.push(Joined(cost, Halves(Pair(level, k), partner)))
                if chosen.size() > most:
                    chosen.pop()
                if chosen.size() == most:
                    bar = chosen.top().first

    walks.resize(chosen.size())
    while not chosen.empty():
        label = &forward.pending[chosen.top().second.first.first].labels[chosen.top().second.first.second]
        trace(forward, backward, label, chosen.top().second.second, &walks[chosen.size() - 1])
        walks[chosen.size() - 1].cost = chosen.top().first
        chosen.pop()
    return 0


cdef int join_on_arcs(
    Sweep forward, Sweep backward, vector[char]& is_used, size_t most, vector[Walk]& walks
) except -1 nogil:
    """After two whole sweeps: find the arcs of the walks below the cutoff, and a walk for up to `most`.

    Unlike the completion bounds, this sees what the two halves remember and carry.
    """
    cdef const double* completion = forward.bounds.completion(FORWARD)
    cdef size_t width = forward.carried.size
    cdef vector[Slot] state = vector[Slot](width)
    cdef const Label* own
    cdef const Step* step
    cdef const Span* span
    cdef Label label
    cdef double cost
    cdef size_t parent
    cdef int k, partner
    is_used.assign(forward.graph.num_arcs, False)
    walks.clear()
    for parent in range(forward.labels.size()):
        own = &forward.labels[parent]
        forward.work += forward.step_start[own.node + 1] - forward.step_start[own.node]
        spend(forward.watch, STEP, forward.step_start[own.node + 1] - forward.step_start[own.node])
        for k in range(forward.step_start[own.node], forward.step_start[own.node + 1]):
            step = &forward.steps[k]
            span = &forward.axis.spans[FORWARD][step.node]
            label = Label(own.cost + step.cost, max(own.value + step.use, span.least), parent, step.arc, 0, 0)
            if is_used[step.arc] or label.value > span.most:
                continue
            label.node, label.cell = step.node, cell_of(span, forward.axis.cells_per_unit, label.value)
            if not label.cost + completion[label.cell] < forward.cutoff:
                continue
            if not may_visit(forward.memory, step.node, forward.bits.data() + parent * forward.memory.words):
                continue
            spend(forward.watch, SLOT, width)
            label.cost += extend_state(
                &forward.carried, FORWARD, step.arc, step.node, forward.states.data() + parent * width,
                state.data(),
            )
            if not label.cost + completion[label.cell] < forward.cutoff:
                continue
            cost, partner = label.cost, 0
            if step.node != forward.goal:
                cost = forward.cutoff
                partner = best_partner(forward, backward, &label, state.data(), &cost, True)
            is_used[step.arc] = partner >= 0
            if partner >= 0 and walks.size() < most:
                walks.resize(walks.size() + 1)
                trace(forward, backward, &label, partner, &walks.back())
                walks.back().cost = cost
        if forward.must_stop():
            break
    return 0


cdef int trace(Sweep forward, Sweep backward, const Label* label, int partner, Walk* walk) except -1 nogil:
    cdef size_t k, first
    walk.arcs.assign(1, label.arc)
    forward.trace(label.parent, walk.arcs)
    reverse(walk.arcs.begin(), walk.arcs.end())
    first = walk.arcs.size()
    backward.trace(partner, walk.arcs)
    spend(forward.watch, WALK, 3 * walk.arcs.size())  # for all that is done with it
    if backward.direction == FORWARD:
        for k in range(first, walk.arcs.size()):
            walk.arcs[k] = forward.bounds.reverse[walk.arcs[k]]
    return 0
