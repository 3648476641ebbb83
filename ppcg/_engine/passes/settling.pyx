# distutils: language = c++
"""Settles a sweep's labels level by level: dominance."""

from libc.stdint cimport uint64_t
from libc.string cimport memmove
from libcpp.algorithm cimport sort

from ..chores cimport CANDIDATE, COMPARISON, LABEL, SCAN, TOLL
from ..native cimport Keyed, Probe
from ..preprocessing.axis cimport Span, cell_of
from ..state.carried cimport filter_value, handicap
from ..state.kind cimport Slot
from ..state.tolls cimport PROBING, STORING, toll_words
from ..watch cimport RUNNING
from .crew cimport Workspace, note
from .extension cimport extend_groups
from .front cimport Front, add_to_front, add_toll_words, own_front, previous_match, set_tolls
from .memory cimport marks_of, remembers_no_more, visit
from .sweep cimport Champion, Group, Label, bare_cost, clear_level, free_level, has_halted, must_stop

cdef int EARLY_ROUNDS = 4
cdef size_t SMALL_LEVEL = 1024  # a level that held no more labels keeps its buffer for the next pass
cdef size_t CANDIDATES_PER_THREAD = 200


cdef int start_sweep(Sweep sweep, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil:
    sweep.start(arcs, greedy, cutoff)
    return extend_groups(sweep)


cdef int settle(Sweep sweep) except -1 nogil:
    """Settle every label whose value is at most `until`, unless the watch halts or the work is spent."""
    cdef double last = (sweep.until - sweep.level_origin) * sweep.levels_per_unit
    cdef size_t settled
    cdef int rounds
    while sweep.level <= last and sweep.level < <int>sweep.pending.size() - 1:
        rounds = 0
        while not sweep.pending[sweep.level].labels.empty():
            clear_level(&sweep.batch)
            sweep.batch.labels.swap(sweep.pending[sweep.level].labels)
            sweep.batch.states.swap(sweep.pending[sweep.level].states)
            settled, rounds = sweep.labels.size(), rounds + 1
            group_batch(sweep)
            admit_groups(sweep)
            if sweep.watch.halt != RUNNING:
                return 0
            extend_groups(sweep)
            sweep.late_labels += (sweep.labels.size() - settled) * (rounds > EARLY_ROUNDS)
            if must_stop(sweep) or sweep.work > sweep.last_work:
                return 0
        if sweep.pending[sweep.level].labels.capacity() > SMALL_LEVEL:
            free_level(&sweep.pending[sweep.level])
        sweep.level += 1
    return 0


cdef int group_batch(Sweep sweep) except -1 nogil:
    """Order the batch by node, without the labels that the ceiling or a champion has since overtaken."""
    cdef Label* batch = sweep.batch.labels.data()
    cdef Slot* states = sweep.batch.states.data()
    cdef size_t slot, width = sweep.carried.size
    cdef int* count = sweep.count.data()
    cdef int k, begin = 0, size = 0
    cdef const Champion* champion
    cdef Group* group
    sweep.groups.clear()
    for k in range(<int>sweep.batch.labels.size()):
        if not sweep.axis.exact:
            champion = &sweep.champions[batch[k].cell]
            if (champion.cost < batch[k].cost) & (champion.value <= batch[k].value):
                continue
        if batch[k].cost <= sweep.ceiling[batch[k].cell]:
            if size < k:
                batch[size] = batch[k]
                for slot in range(width):
                    states[size * width + slot] = states[k * width + slot]
            size += 1
            if count[batch[k].node] == 0:
                sweep.groups.push_back(Group(batch[k].node, 0, 0, 0, 0))
            count[batch[k].node] += 1
    for k in range(<int>sweep.groups.size()):
        group = &sweep.groups[k]
        group.begin, group.end = begin, begin + count[group.node]
        count[group.node], begin = begin, group.end
    sweep.order.resize(size)
    for k in range(size):
        sweep.order[count[batch[k].node]] = Keyed(batch[k].cost, k)
        count[batch[k].node] += 1
    for k in range(<int>sweep.groups.size()):
        count[sweep.groups[k].node] = 0
    return 0


cdef int admit_groups(Sweep sweep) except -1 nogil:
    """Nodes do not meet here, unless keys add fronts. Threads that share the groups leave room for all the
    candidates of each, and the gaps are closed afterwards."""
    cdef size_t k, size = sweep.labels.size(), room = size + sweep.order.size()
    cdef int threads = sweep.crew.threads_for(sweep.order.size(), CANDIDATES_PER_THREAD)
    sweep.labels.resize(room)
    if sweep.bits.size() < room * sweep.memory.words:
        sweep.bits.resize(room * sweep.memory.words)
    if sweep.states.size() < room * sweep.carried.size:
        sweep.states.resize(room * sweep.carried.size)
    if threads == 1 or sweep.carried.has_keys:
        for k in range(sweep.groups.size()):
            sweep.groups[k].first = size
            admit_group(<void*>sweep, k, &sweep.crew.spaces[0])
            size = sweep.groups[k].last
    else:
        for k in range(sweep.groups.size()):
            sweep.groups[k].first = sweep.groups[k].last = size + sweep.groups[k].begin
        sweep.crew.share(admit_group, <void*>sweep, sweep.groups.size(), threads)
        for k in range(sweep.groups.size() if sweep.watch.halt == RUNNING else 0):
            move_down(sweep, &sweep.groups[k], size)
            size = sweep.groups[k].last
    sweep.labels.resize(size)
    return 0


cdef void move_down(Sweep sweep, Group* group, size_t first) noexcept nogil:
    """Its labels are the last of their front."""
    cdef size_t k, old = group.first, count = group.last - group.first
    cdef size_t words = sweep.memory.words, width = sweep.carried.size
    cdef vector[int]* members = &sweep.fronts.all[group.node].labels
    cdef int* numbers = members.data() + members.size() - count
    group.first, group.last = first, first + count
    if first == old:
        return
    memmove(sweep.labels.data() + first, sweep.labels.data() + old, count * sizeof(Label))
    if words:
        memmove(sweep.bits.data() + first * words, sweep.bits.data() + old * words, count * words * 8)
    if width:
        memmove(sweep.states.data() + first * width, sweep.states.data() + old * width, count * width * 8)
    for k in range(count):
        numbers[k] = first + k


cdef int admit_group(void* sweep, int number, Workspace* space) except -1 nogil:
    cdef Group* group = &(<Sweep>sweep).groups[number]
    cdef Keyed* order = (<Sweep>sweep).order.data()
    cdef const Label* batch = (<Sweep>sweep).batch.labels.data()
    cdef const Slot* states = (<Sweep>sweep).batch.states.data()
    cdef size_t width = (<Sweep>sweep).carried.size
    cdef int k, new = group.first
    if not has_halted(<Sweep>sweep, space):
        sort(order + group.begin, order + group.end)
    for k in range(group.begin, group.end):
        if has_halted(<Sweep>sweep, space):
            break
        new += admit(<Sweep>sweep, &batch[order[k].second], states + order[k].second * width, new, space)
    group.last = new
    return 0


cdef int admit(
    Sweep sweep, const Label* label, const Slot* state, size_t new, Workspace* space
) except -1 nogil:
    """Settle `label` under the number `new`, unless a settled one dominates it. Returns whether it did."""
    cdef size_t slot, node = label.node, words = sweep.memory.words, width = sweep.carried.size
    cdef Front* front = own_front(&sweep.fronts, &sweep.carried, node, state)
    cdef uint64_t* bits = sweep.bits.data() + new * words
    cdef const Span* span
    cdef Probe probe
    cdef unsigned int marks = 0
    visit(sweep.memory, node, sweep.bits.data() + label.parent * words, bits)
    if not sweep.greedy:
        marks = marks_of(sweep.memory, node, bits)
    probe.cost, probe.value, probe.banned = label.cost, label.value, ~marks
    probe.other = 0 if sweep.greedy else filter_value(&sweep.carried, state)
    if not sweep.tolls.empty():
        toll_words(sweep.tolls, state, PROBING, space.toll_words)
        set_tolls(&probe, front, sweep.tolls, space.toll_words)
        space.work[0] += front.labels.size() >> 6

    cdef int place = previous_match(front, sweep.matcher, front.labels.size(), &probe)
    space.work[0] += 8 + (front.labels.size() >> 6)
    note(space, CANDIDATE, 1)
    while place >= 0:
        note(space, COMPARISON, 1)
        if sweep.greedy or dominates(sweep, front.labels[place], label, bits, state):
            note_scan(sweep, space, front.labels.size() - place)
            return False
        space.work[0] += 4
        place = previous_match(front, sweep.matcher, place, &probe)
    note_scan(sweep, space, front.labels.size())
    note(space, LABEL, 1)
    add_to_front(front, new, &probe, marks)
    if not sweep.tolls.empty():
        toll_words(sweep.tolls, state, STORING, space.toll_words)
        add_toll_words(front, space.toll_words)
    sweep.labels[new] = label[0]
    for slot in range(width):
        sweep.states[new * width + slot] = state[slot]
    if not sweep.greedy:
        span = &sweep.axis.spans[1 - sweep.direction][node]
        place = cell_of(span, sweep.axis.cells_per_unit, -label.value)
        # The other direction's labels pay the extra cost of this node themselves.
        sweep.table[place] = min(sweep.table[place], bare_cost(sweep, label) if width else label.cost)
    return True


cdef inline bint dominates(
    Sweep sweep, size_t old, const Label* label, const uint64_t* bits, const Slot* state
) noexcept nogil:
    if not remembers_no_more(sweep.memory, sweep.bits.data() + old * sweep.memory.words, bits):
        return False
    cdef double lead = label.cost - sweep.labels[old].cost
    cdef const Slot* old_state = sweep.states.data() + old * sweep.carried.size
    if sweep.labels[old].value > label.value:
        return False
    return handicap(&sweep.carried, old_state, state, lead) <= lead


cdef inline void note_scan(Sweep sweep, Workspace* space, size_t labels) noexcept nogil:
    note(space, SCAN, labels)
    note(space, TOLL, labels * sweep.tolls.size())
