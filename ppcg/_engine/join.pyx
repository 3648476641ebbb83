# distutils: language = c++
"""Joins the two directions' labels into whole walks."""

from libc.stdint cimport uint64_t
from libcpp.algorithm cimport reverse
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair

from .front cimport Front, find_front, previous_match
from .graph cimport FORWARD
from .memory cimport marks_of, remember_alike
from .native cimport Probe
from .state.carried cimport Carried, filter_value, join_states, meet_state
from .state.kind cimport Slot
from .sweep cimport Label

ctypedef pair[int, int] Pair
ctypedef pair[Pair, int] Halves  # the pending label's level and place, and its backward partner
ctypedef pair[double, Halves] Joined


cdef int best_partner(
    Sweep forward, Sweep backward, const Label* label, const Slot* state, double* best
) noexcept nogil:
    """The backward label that finishes `label` for less than `best`, which is lowered; or -1."""
    cdef const Carried* carried = &forward.carried
    cdef size_t other, words = forward.memory.words, width = carried.size, node = label.node
    cdef const uint64_t* bits = forward.bits.data() + label.parent * words
    cdef Slot* half = forward.scratch.data()
    meet_state(carried, label.arc, node, forward.states.data() + label.parent * width, state, half)
    cdef Front* front = find_front(&backward.fronts, carried, node, half)
    cdef int partner = -1, place = front.labels.size()
    cdef double total, cost = forward.bare_cost(label)
    cdef Probe probe
    probe.value, probe.other, probe.banned = -label.value, -filter_value(carried, half), 0
    # Two remembered nodes that share a mark are no clash, so marks help only while each has its own.
    if not forward.memory.shares_marks[node]:
        probe.banned = marks_of(forward.memory, node, bits)
    while True:
        probe.cost = best[0] - cost
        place = previous_match(front, forward.matcher, place, &probe)
        forward.work += 8
        if place < 0:
            forward.work += front.labels.size() >> 6
            return partner
        other = front.labels[place]
        total = cost + backward.labels[other].cost
        total += join_states(carried, half, backward.states.data() + other * width)
        if (
            total < best[0] and label.value + backward.labels[other].value <= 0
            and not remember_alike(forward.memory, node, bits, backward.bits.data() + other * words)
        ):
            best[0], partner = total, other


cdef int join(Sweep forward, Sweep backward, size_t most, vector[Walk]& walks) except -1 nogil:
    """Up to `most` walks below the cutoff, best first. The first is the best of all.

    Each pending forward label is past the halfway point, so all its partners are settled. It yields one walk.
    """
    cdef priority_queue[Joined] chosen
    cdef const double* completion = forward.bounds.completion(FORWARD)
    cdef const Label* label
    cdef double cost, bar = forward.cutoff
    cdef const Slot* state
    cdef int level, k, partner, first
    for level in range(<int>forward.pending.size() - 1, forward.level - 1, -1):
        for k in range(<int>forward.pending[level].labels.size()):
            label = &forward.pending[level].labels[k]
            if not label.cost + completion[label.cell] < bar or label.cost > forward.ceiling[label.cell]:
                continue
            cost, partner = label.cost, 0
            if label.node != forward.goal:
                cost = bar
                state = forward.pending[level].states.data() + <size_t>k * forward.carried.size
                partner = best_partner(forward, backward, label, state, &cost)
                if forward.must_stop():
                    break
            if partner >= 0:
                chosen.push(Joined(cost, Halves(Pair(level, k), partner)))
                if chosen.size() > most:
                    chosen.pop()
                if chosen.size() == most:
                    bar = chosen.top().first

    cdef Walk* walk
    walks.resize(chosen.size())
    while not chosen.empty():
        walk = &walks[chosen.size() - 1]
        label = &forward.pending[chosen.top().second.first.first].labels[chosen.top().second.first.second]
        walk.cost = chosen.top().first
        walk.arcs.assign(1, label.arc)
        forward.trace(label.parent, walk.arcs)
        reverse(walk.arcs.begin(), walk.arcs.end())
        first = walk.arcs.size()
        backward.trace(chosen.top().second.second, walk.arcs)
        if backward.direction == FORWARD:
            for k in range(first, <int>walk.arcs.size()):
                walk.arcs[k] = forward.bounds.reverse[walk.arcs[k]]
        chosen.pop()
    return 0
