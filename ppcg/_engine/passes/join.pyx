# distutils: language = c++
"""Joins the two directions' labels into whole walks."""

from libc.math cimport INFINITY
from libcpp.algorithm cimport reverse
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair

from ..chores cimport COMPARISON, JOIN, SCAN, SLOT, STEP, TOLL, WALK, spend
from ..native cimport Probe
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport Carried, filter_value, join_states, meet_state
from ..state.tolls cimport JOINING, toll_words
from .crew cimport note
from .front cimport Front, find_front, previous_match, set_tolls
from .memory cimport marks_of, remember_alike
from .sweep cimport Level, bare_cost, has_halted, must_stop

ctypedef pair[int, int] Pair
ctypedef pair[Pair, int] Halves  # the pending label's level and place, and its backward partner
ctypedef pair[double, Halves] Joined

# Each join may lower the bar for the next. Once it has settled, many go by one bar, shared by threads.
cdef size_t JOINS_ONE_BY_ONE = 2048, JOINS_AT_ONCE = 2048, JOINS_PER_ITEM = 16, JOINS_PER_THREAD = 128


cdef struct Joins:
    void* forward
    void* backward
    vector[Joined] each  # it comes with the bar as its cost, and gets a partner or -1


cdef int best_partner(
    Sweep forward, Sweep backward, const Label* label, const Slot* state, double* best, bint any_will_do,
    Workspace* space,
) except -2 nogil:
    cdef size_t parent = label.parent
    cdef Half half = Half(
        bare_cost(forward, label), label.value, label.arc, label.node,
        forward.bits.data() + parent * forward.memory.words,
        forward.states.data() + parent * forward.carried.size, state,
    )
    return finish(forward, backward, &half, best, any_will_do, space)


cdef int finish(
    Sweep forward, Sweep backward, const Half* label, double* best, bint any_will_do, Workspace* space
) except -2 nogil:
    """The backward label that finishes `label` for less than `best`, which is lowered; or -1."""
    cdef const Carried* carried = &forward.carried
    cdef size_t other, words = forward.memory.words, width = carried.size, node = label.node
    cdef const uint64_t* bits = label.visited
    cdef Slot* half = space.state.data()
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
        toll_words(backward.tolls, half, JOINING, space.toll_words)
        set_tolls(&probe, front, backward.tolls, space.toll_words)
    note(space, JOIN, 1)
    note(space, SLOT, width)
    note(space, SCAN, place)
    note(space, TOLL, place * backward.tolls.size())
    while True:
        probe.cost = best[0] - cost
        place = previous_match(front, backward.matcher, place, &probe)
        space.work[0] += 8
        if place < 0:
            space.work[0] += front.labels.size() >> 6
            return partner
        note(space, COMPARISON, 1)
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
    cdef double bar = forward.cutoff
    cdef size_t count = 0, one_by_one = 2 if forward.crew.is_eager else JOINS_ONE_BY_ONE
    cdef int level, k
    cdef Joins joins
    joins.forward, joins.backward = <void*>forward, <void*>backward
    for level in range(<int>forward.pending.size() - 1, forward.level - 1, -1):
        spend(forward.watch, STEP, forward.pending[level].labels.size())
        for k in range(<int>forward.pending[level].labels.size()):
            label = &forward.pending[level].labels[k]
            if not label.cost + completion[label.cell] < bar or label.cost > forward.ceiling[label.cell]:
                continue
            if label.node == forward.goal:
                bar = choose(chosen, Joined(label.cost, Halves(Pair(level, k), 0)), most, bar)
                continue
            joins.each.push_back(Joined(bar, Halves(Pair(level, k), -1)))
            count += 1
            if count <= one_by_one or joins.each.size() == JOINS_AT_ONCE:
                bar = join_all(&joins, chosen, most, bar)
                if must_stop(forward):
                    bar = -INFINITY
    join_all(&joins, chosen, most, bar)

    walks.resize(chosen.size())
    while not chosen.empty():
        label = &forward.pending[chosen.top().second.first.first].labels[chosen.top().second.first.second]
        trace(forward, backward, label, chosen.top().second.second, &walks[chosen.size() - 1])
        walks[chosen.size() - 1].cost = chosen.top().first
        chosen.pop()
    return 0


cdef double join_all(Joins* joins, priority_queue[Joined]& chosen, size_t most, double bar) except? -1 nogil:
    """Returns the new bar."""
    cdef size_t k, count = joins.each.size()
    cdef int threads = (<Sweep>joins.forward).crew.threads_for(count, JOINS_PER_THREAD)
    cdef size_t items = (count + JOINS_PER_ITEM - 1) // JOINS_PER_ITEM
    (<Sweep>joins.forward).crew.share(join_some, joins, items, threads)
    for k in range(count):
        if joins.each[k].second.second >= 0 and joins.each[k].first < bar:
            bar = choose(chosen, joins.each[k], most, bar)
    joins.each.clear()
    return bar


cdef int join_some(void* argument, int item, Workspace* space) except -1 nogil:
    cdef Joins* joins = <Joins*>argument
    cdef size_t k, place, width = (<Sweep>joins.forward).carried.size
    cdef Joined* joined
    cdef Level* level
    for k in range(item * JOINS_PER_ITEM, min((item + 1) * JOINS_PER_ITEM, joins.each.size())):
        if has_halted(<Sweep>joins.forward, space):
            break
        joined = &joins.each[k]
        level, place = &(<Sweep>joins.forward).pending[joined.second.first.first], joined.second.first.second
        joined.second.second = best_partner(
            <Sweep>joins.forward, <Sweep>joins.backward, &level.labels[place],
            level.states.data() + place * width, &joined.first, False, space,
        )
    return 0


cdef inline double choose(
    priority_queue[Joined]& chosen, Joined joined, size_t most, double bar
) except? -1 nogil:
    """Keep the best `most`. Returns the new bar."""
    chosen.push(joined)
    if chosen.size() > most:
        chosen.pop()
    return chosen.top().first if chosen.size() == most else bar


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
