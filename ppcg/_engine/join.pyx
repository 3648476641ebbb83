# distutils: language = c++
"""Joins the two directions' labels into whole walks."""

from libc.stdint cimport uint64_t
from libcpp.algorithm cimport reverse
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair

from .front cimport Front, previous_match
from .graph cimport FORWARD, arrive
from .memory cimport marks_of, penalty_of
from .native cimport Probe
from .sweep cimport Label

ctypedef pair[int, int] Pair
ctypedef pair[Pair, int] Halves  # the pending label's level and place, and its backward partner
ctypedef pair[double, Halves] Joined


cdef int best_partner(Sweep forward, Sweep backward, const Label* label, double* best) noexcept nogil:
    """The backward label that finishes `label` for less than `best`, which is lowered; or -1."""
    cdef size_t w, words = forward.memory.words, num_extras = forward.extras.size(), node = label.node
    cdef const uint64_t* bits = forward.bits.data() + <size_t>label.parent * forward.stride
    cdef const double* values = forward.values.data() + label.parent * num_extras
    cdef const uint64_t* other_bits
    cdef Front* front = &backward.fronts[node]
    cdef int other, partner = -1, place = front.labels.size()
    cdef double total, value = 0
    cdef bint fits
    cdef Probe probe
    # The backward label counts this node for the subset rows, so the forward half stops just before it.
    cdef double cost = forward.labels[label.parent].cost + forward.bounds.cost[label.arc]
    if num_extras:
        w = num_extras - 1
        value = arrive(forward.extras[w], FORWARD, values[w] + forward.extras[w].use[label.arc], node)
    probe.value, probe.other, probe.banned = -label.value, -value, 0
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
        other_bits = backward.bits.data() + <size_t>other * forward.stride
        total = cost + backward.labels[other].cost
        total += penalty_of(forward.rows, bits + words, other_bits + words, 0)
        fits = total < best[0] and label.value + backward.labels[other].value <= 0
        for w in range(words):
            fits &= not bits[w] & other_bits[w] & forward.memory.kept[node * words + w]
        for w in range(num_extras):
            value = arrive(forward.extras[w], FORWARD, values[w] + forward.extras[w].use[label.arc], node)
            fits &= value + backward.values[other * num_extras + w] <= 0
        if fits:
            best[0], partner = total, other


cdef int join(Sweep forward, Sweep backward, size_t most, vector[Walk]& walks) except -1 nogil:
    """Up to `most` walks below the cutoff, best first. The first is the best of all.

    Each pending forward label is past the halfway point, so all its partners are settled. It yields one walk.
    """
    cdef priority_queue[Joined] chosen
    cdef const double* completion = forward.bounds.completion(FORWARD)
    cdef const Label* label
    cdef double cost, bar = forward.cutoff
    cdef int level, k, partner
    cdef size_t first
    for level in range(<int>forward.pending.size() - 1, forward.level - 1, -1):
        for k in range(<int>forward.pending[level].size()):
            label = &forward.pending[level][k]
            if not label.cost + completion[label.cell] < bar or label.cost > forward.ceiling[label.cell]:
                continue
            cost, partner = label.cost, 0
            if label.node != forward.goal:
                cost = bar
                partner = best_partner(forward, backward, label, &cost)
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
        label = &forward.pending[chosen.top().second.first.first][chosen.top().second.first.second]
        walk.cost = chosen.top().first
        walk.arcs.assign(1, label.arc)
        forward.trace(label.parent, walk.arcs)
        reverse(walk.arcs.begin(), walk.arcs.end())
        first = walk.arcs.size()
        backward.trace(chosen.top().second.second, walk.arcs)
        if backward.direction == FORWARD:
            for k in range(first, walk.arcs.size()):
                walk.arcs[k] = forward.bounds.reverse[walk.arcs[k]]
        chosen.pop()
    return 0
