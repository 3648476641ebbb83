# distutils: language = c++
"""Extends the labels that a sweep has just settled."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ..chores cimport EXTENSION, SLOT, STEP
from ..native cimport expect
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport append_state, extend_state, price_of_all, trim_state
from ..state.kind cimport Slot
from ..watch cimport RUNNING
from .crew cimport Workspace, note
from .levels cimport earliest_in, latest_in
from .memory cimport may_visit, remember_alike, remembers_only
from .sweep cimport Champion, Fan, Group, Label, Level, Step, StepCeiling, clear_level, has_halted, must_stop

# In pairs of a label and a step.
cdef size_t FAN = 4096, FANS_AT_ONCE = 64 * 4096, PAIRS_PER_THREAD = 4096


cdef int extend_groups(Sweep sweep) except -1 nogil:
    """A label that carries nothing may lower the ceiling, which ends most of the later extensions. So threads
    share only those of labels with state, a few milliseconds' worth at a time."""
    cdef bint may_share = not (sweep.greedy or sweep.carried.parts.empty()) and sweep.carried.is_two_way
    cdef size_t k, labels, pairs = 0
    cdef int steps, last_step
    cdef Fan fan
    sweep.fans.clear()
    for k in range(sweep.groups.size()):
        labels = sweep.groups[k].last - sweep.groups[k].first
        if not labels:
            continue
        fan = whole_fan(sweep, &sweep.groups[k])
        if not may_share:
            if not extend(sweep, &fan, &sweep.crew.spaces[0], NULL, True):
                return 0
            continue
        steps, last_step = 2 if sweep.crew.is_eager else max(FAN // labels, <size_t>1), fan.last_step
        while fan.first_step < last_step:
            fan.last_step = min(fan.first_step + steps, last_step)
            sweep.fans.push_back(fan)
            pairs += labels * (fan.last_step - fan.first_step)
            fan.first_step = fan.last_step
            if pairs >= FANS_AT_ONCE:
                extend_fans(sweep, pairs)
                if must_stop(sweep):
                    return 0
                pairs = 0
    return extend_fans(sweep, pairs)


cdef inline Fan whole_fan(Sweep sweep, const Group* group) noexcept nogil:
    cdef const int* steps = sweep.step_start.data() + group.node
    cdef Fan fan = Fan(group.first, group.last, steps[0], steps[1], INFINITY)
    cdef int k
    for k in range(group.first, group.last):
        fan.least_value = min(fan.least_value, sweep.labels[k].value)
    return fan


cdef int extend_fans(Sweep sweep, size_t pairs) except -1 nogil:
    cdef size_t k, place, filled, width = sweep.carried.size
    cdef int threads = sweep.crew.threads_for(pairs, PAIRS_PER_THREAD)
    cdef Level* outbox
    cdef Level* waiting
    if threads == 1:
        for k in range(sweep.fans.size()):
            if not has_halted(sweep, &sweep.crew.spaces[0]):
                extend(sweep, &sweep.fans[k], &sweep.crew.spaces[0], NULL, False)
    else:
        sweep.outboxes.resize(max(sweep.outboxes.size(), sweep.fans.size()))
        sweep.crew.share(fill_outbox, <void*>sweep, sweep.fans.size(), threads)
        filled, sweep.outbox_room = sweep.fans.size() if sweep.watch.halt == RUNNING else 0, 0
        for k in range(sweep.outboxes.size()):
            outbox = &sweep.outboxes[k]
            for place in range(outbox.labels.size() if k < filled else 0):
                waiting = level_for(sweep, &outbox.labels[place])
                waiting.labels.push_back(outbox.labels[place])
                append_state(waiting.states, outbox.states.data() + place * width, width)
            sweep.outbox_room += outbox.labels.capacity()
    sweep.fans.clear()
    return 0


cdef int fill_outbox(void* sweep, int number, Workspace* space) except -1 nogil:
    cdef Level outbox  # on this thread's stack meanwhile, as the others write next to its place
    cdef Level* place = &(<Sweep>sweep).outboxes[number]
    outbox.labels.swap(place.labels)
    outbox.states.swap(place.states)
    clear_level(&outbox)
    if not has_halted(<Sweep>sweep, space):
        extend(<Sweep>sweep, &(<Sweep>sweep).fans[number], space, &outbox, False)
    outbox.labels.swap(place.labels)
    outbox.states.swap(place.states)
    return 0


cdef int extend(Sweep sweep, const Fan* fan, Workspace* space, Level* outbox, bint may_stop) except -1 nogil:
    """The fan's labels are in order of cost. Without an outbox, the new ones go straight to their levels.

    Returns False if it had to stop.
    """
    cdef const Label* labels = sweep.labels.data()
    cdef const Span* spans = sweep.axis.spans[sweep.direction].data()
    cdef const double* ceiling = sweep.ceiling.data()
    cdef const Step* step = sweep.steps.data() + fan.first_step
    cdef const Step* last_step = sweep.steps.data() + fan.last_step
    cdef const Span* span
    cdef double value, cost, top, scale = sweep.axis.cells_per_unit
    cdef double least_value = fan.least_value, least_cost = labels[fan.first].cost
    cdef int cell, first = fan.first, end = fan.last, k = fan.first
    cdef bint has_levels = not sweep.bounds.levels.of_arc.empty()
    cdef StepCeiling* own = NULL
    cdef Label new
    space.work[0] += last_step - step
    note(space, STEP, last_step - step)
    while step < last_step:
        span = spans + step.node
        value = max(least_value + step.use, span.least)
        if has_levels and value <= span.most:
            value = on_open_level(sweep, &labels[first], least_value, step, span)
        if value <= span.most:
            top = ceiling[cell_of(span, scale, value)]
            if least_cost + step.cost < top and not sweep.step_ceilings.empty():
                own = &sweep.step_ceilings[step - sweep.steps.data()]
                if own.newest.value <= value:
                    own.older = own.newest
                if own.older.value <= value:
                    top = min(top, own.older.cost)
            if least_cost + step.cost < top:
                for k in range(first, end):
                    cost = labels[k].cost + step.cost
                    if cost >= top:
                        break
                    value = max(labels[k].value + step.use, span.least)
                    if has_levels and value <= span.most:
                        value = on_open_level(sweep, &labels[k], labels[k].value, step, span)
                    if value <= span.most:
                        cell = cell_of(span, scale, value)
                        if cost < ceiling[cell] and (own == NULL or not beats(&own.newest, cost, value)):
                            new = Label(cost, value, k, step.arc, step.node, cell)
                            if offer(sweep, &new, space, outbox) and own != NULL:
                                cap_step(sweep, own, &new, space.state.data())
                space.work[0] += k - first
                note(space, STEP, k - first)
                if may_stop and must_stop(sweep):
                    return False
        step += 1
    return True


cdef inline double on_open_level(
    Sweep sweep, const Label* label, double value, const Step* step, const Span* span
) noexcept nogil:
    """The value after a step from `value` at the label's node, with any wait for an open level."""
    cdef uint64_t mask = sweep.bounds.levels.of_arc[step.arc]
    if sweep.direction == FORWARD:
        return earliest_in(sweep.bounds.levels, mask, step.node, max(value + step.use, span.least))
    return max(step.use - latest_in(sweep.bounds.levels, mask, label.node, -value), span.least)


cdef inline int offer(Sweep sweep, Label* label, Workspace* space, Level* outbox) except -1 nogil:
    """Check the rest of an extension, and queue its label. Returns whether it did."""
    cdef size_t node = label.node, parent = label.parent, width = sweep.carried.size
    cdef const uint64_t* bits = sweep.bits.data() + parent * sweep.memory.words
    cdef const Champion* champion = &sweep.champions[label.cell]
    cdef Slot* state = space.state.data()
    note(space, EXTENSION, 1)
    if not sweep.axis.exact and beats(champion, label.cost, label.value):
        return 0
    if not may_visit(sweep.memory, node, bits):
        return 0
    cdef bint is_bare = sweep.carried.parts.empty()
    if not is_bare:
        note(space, SLOT, width)
        label.cost += extend_state(
            &sweep.carried, sweep.direction, label.arc, node, sweep.states.data() + parent * width, state
        )
        if label.cost >= sweep.ceiling[label.cell]:
            return 0
        trim_state(&sweep.carried, state, sweep.ceiling[label.cell] - label.cost)
        if not sweep.has_taken[label.arc]:
            sweep.has_taken[label.arc] = True
    if label.node == sweep.goal and sweep.direction != FORWARD:
        return 0
    cdef Level* waiting = level_for(sweep, label) if outbox == NULL else outbox
    waiting.labels.push_back(label[0])
    append_state(waiting.states, state, width)
    cdef bint beats_all_dearer = not sweep.carried.has_keys
    if not sweep.greedy:
        beats_all_dearer = is_bare and not remember_alike(sweep.memory, node, bits, bits)
    if beats_all_dearer and label.node != sweep.goal:
        cap_ceiling(sweep, label)
    return True


cdef inline bint beats(const Champion* champion, double cost, double value) noexcept nogil:
    return (champion.cost <= cost) & (champion.value <= value)


cdef inline void cap_step(
    Sweep sweep, StepCeiling* ceiling, const Label* label, const Slot* state
) noexcept nogil:
    """Many labels of a node differ only in what a step forgets. One that then remembers nothing but the step
    itself dominates all those of that step which are dearer by the price of its flags."""
    cdef const uint64_t* bits = sweep.bits.data() + <size_t>label.parent * sweep.memory.words
    cdef double room = ceiling.newest.cost - label.cost, price
    if room > 0 and label.node != sweep.goal:
        if remembers_only(sweep.memory, label.node, bits, sweep.labels[label.parent].node):
            price = price_of_all(&sweep.carried, state, room)
            if price < room:
                ceiling.newest = Champion(label.cost + price, label.value)


cdef inline void cap_ceiling(Sweep sweep, const Label* label) noexcept nogil:
    """By a label that dominates every dearer one which has used as much."""
    cdef const Span* span = &sweep.axis.spans[sweep.direction][label.node]
    cdef double* ceiling = sweep.ceiling.data()
    cdef double cost = label.cost
    cdef int cell, first = label.cell
    if not sweep.axis.exact and label.value > span.least:
        if cost <= sweep.champions[first].cost:
            sweep.champions[first] = Champion(cost, label.value)
        first += 1
    for cell in range(first, span.first_cell + span.num_cells):
        if ceiling[cell] <= cost:
            break
        ceiling[cell] = cost


cdef inline Level* level_for(Sweep sweep, const Label* label) noexcept nogil:
    cdef int level = sweep.pending.size() - 1
    if label.node != sweep.goal:
        level = <int>((label.value - sweep.level_origin) * sweep.levels_per_unit)
        expect(0 <= level < <int>sweep.pending.size() - 1, "a level within the axis")
    return &sweep.pending[max(level, sweep.level)]
