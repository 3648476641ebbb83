# distutils: language = c++
"""Label extension in one direction."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from ..chores cimport (
    ARCS_PER_LOOK, CANDIDATE, CELL, COMPARISON, EXTENSION, FAR_ARC, LABEL, SCAN, SLOT, STEP, TOLL, Chore,
    halts_if_large, uncached,
)
from ..native cimport Probe, choose_matcher, expect
from ..preprocessing.axis cimport cell_of
from ..preprocessing.graph cimport FORWARD, far_end
from ..state.carried cimport append_state, extend_state, filter_value, handicap, start_state
from ..state.tolls cimport PROBING, STORING, list_tolls, toll_words
from ..watch cimport WORK_PER_TURN
from .front cimport Front, add_to_front, add_toll_words, clear_fronts, own_front, previous_match, set_tolls
from .memory cimport marks_of, may_visit, remember_alike, remembers_no_more, visit

cdef int MOST_LEVELS = 1024
cdef int EARLY_ROUNDS = 4
cdef double MOST_LATE_SHARE = 0.3, FEW_LATE_LABELS = 5000
cdef size_t WORK_PER_CHECK = 20000
cdef size_t SMALL_LEVEL = 1024  # a level that held no more labels keeps its buffer for the next pass


cdef inline void note(Sweep sweep, Chore chore, size_t count) noexcept nogil:
    cdef size_t* tally = &sweep.watch.tally[sweep.direction][<int>chore]
    tally[0] += count


cdef inline void note_scan(Sweep sweep, size_t labels) noexcept nogil:
    note(sweep, SCAN, labels)
    note(sweep, TOLL, labels * sweep.tolls.size())


cdef inline void clear_level(Level* level) noexcept nogil:
    level.labels.clear()
    level.states.clear()


cdef inline void free_level(Level* level) noexcept nogil:
    clear_level(level)
    level.labels.shrink_to_fit()
    level.states.shrink_to_fit()


@cython.final
cdef class Sweep:
    """Labels wait in levels along the axis. A level's labels are settled node by node, cheapest first, so
    that a settled label is seldom dominated later and none is ever deleted. Short arcs stay within a level
    and take further rounds. Where those spoil that order, the next pass has narrower levels.

    The invariant: for each prefix of a path that beats the cutoff, a label is settled or pending that is no
    dearer, has used no more, and remembers no node of the rest of that path.

    `ceiling[cell]` is the cost from which a label in that cell is of no use, because its completion cannot
    beat the cutoff, or because a label that remembers nothing dominates it. Most extensions end there.
    """

    def __init__(self, Bounds bounds, Watch watch, int direction, bint vectors):
        self.graph, self.axis, self.bounds = bounds.graph, bounds.axis, bounds
        self.watch, self.direction = watch, direction
        self.goal = self.graph.target if direction == FORWARD else self.graph.source
        self.vectors, self.level_share = vectors, 1

    cdef int start(self, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil:
        """Settle and extend the root. `memory` and `carried` are set before."""
        cdef int n = self.graph.num_nodes
        cdef size_t k
        cdef double length = self.axis.high - self.axis.low
        if self.late_labels > max(MOST_LATE_SHARE * self.labels.size(), FEW_LATE_LABELS):
            self.level_share /= 2
        self.late_labels = 0
        cdef double width = max(self.level_share * self.axis.step, length / MOST_LEVELS)
        self.greedy = greedy
        self.tolls.clear()
        self.toll_words.clear()
        if not greedy:
            list_tolls(&self.carried, self.tolls)
        self.matcher = choose_matcher(self.vectors, not self.tolls.empty())
        self.level_origin = self.axis.low if self.direction == FORWARD else -self.axis.high
        self.levels_per_unit = 1 / width if width > 1e-100 else 1
        self.pending.resize(<int>(length * self.levels_per_unit) + 3)
        for k in range(self.pending.size()):
            clear_level(&self.pending[k])
        self.level = 0
        clear_fronts(&self.fronts, n)
        self.count.assign(n, 0)
        self.list_steps(arcs)
        self.ceiling.assign(self.axis.num_cells, INFINITY)
        self.champions.assign(self.axis.num_cells, Champion(INFINITY, INFINITY))
        note(self, CELL, 4 * <size_t>self.axis.num_cells + 4 * self.pending.size())
        self.lower_ceiling(cutoff)
        self.next_cutoff, self.next_turn = cutoff, self.work + WORK_PER_TURN
        self.has_taken.assign(0 if self.carried.parts.empty() else self.graph.num_arcs, False)
        if not greedy:
            self.table = self.bounds.start_table(FORWARD if self.bounds.symmetric else 1 - self.direction)

        cdef Label root
        root.node = self.graph.source + self.graph.target - self.goal
        root.cost, root.value = 0, self.axis.spans[self.direction][root.node].least
        root.parent = root.arc = root.cell = -1
        self.labels.assign(1, root)
        self.bits.assign(self.memory.words, 0)
        self.states.resize(self.carried.size)
        self.scratch.resize(self.carried.size)
        start_state(&self.carried, self.direction, self.states.data())
        return self.extend(root.node, 0)

    cdef int list_steps(self, const vector[int]& arcs) except -1 nogil:
        """If the watch halts, there are none."""
        cdef const int* near = self.graph.tail.data() if self.direction == FORWARD else self.graph.head.data()
        cdef const double* use = self.graph.resources[self.axis.resource].use.data()
        cdef size_t k
        cdef int v, arc
        cdef Step* step
        note(self, FAR_ARC, uncached(self.graph, arcs.size()))
        self.step_start.assign(self.graph.num_nodes + 1, 0)
        if self.steps.capacity() < arcs.size():
            self.steps.clear()
            self.steps.reserve(arcs.size())
        while self.steps.size() < arcs.size():
            if halts_if_large(self.graph):
                return 0
            self.steps.resize(min(arcs.size(), self.steps.size() + ARCS_PER_LOOK))
        for k in range(arcs.size()):
            self.step_start[near[arcs[k]]] += 1
        for v in range(self.graph.num_nodes):
            self.step_start[v + 1] += self.step_start[v]
        for k in range(arcs.size()):
            if k % ARCS_PER_LOOK == 0 and halts_if_large(self.graph):
                self.step_start.assign(self.graph.num_nodes + 1, 0)
                return 0
            arc = arcs[k]
            self.step_start[near[arc]] -= 1
            step = &self.steps[self.step_start[near[arc]]]
            step.cost, step.use = self.bounds.cost[arc], use[arc]
            step.node, step.arc = far_end(self.graph, self.direction, arc), arc
        return 0

    cdef void lower_ceiling(self, double cutoff) noexcept nogil:
        cdef const double* completion = self.bounds.completion(self.direction)
        cdef double* ceiling = self.ceiling.data()
        cdef int cell
        self.cutoff = cutoff
        note(self, CELL, self.axis.num_cells)
        for cell in range(self.axis.num_cells):
            ceiling[cell] = min(ceiling[cell], cutoff - completion[cell])

    cdef int run(self) except -1 nogil:
        """Settle every label whose value is at most `until`, unless the watch halts or the work is spent."""
        cdef double last = (self.until - self.level_origin) * self.levels_per_unit
        cdef size_t settled
        cdef int rounds
        while self.level <= last and self.level < <int>self.pending.size() - 1:
            rounds = 0
            while not self.pending[self.level].labels.empty():
                clear_level(&self.batch)
                self.batch.labels.swap(self.pending[self.level].labels)
                self.batch.states.swap(self.pending[self.level].states)
                settled, rounds = self.labels.size(), rounds + 1
                self.settle_batch()
                self.late_labels += (self.labels.size() - settled) * (rounds > EARLY_ROUNDS)
                if self.must_stop() or self.work > self.last_work:
                    return 0
            if self.pending[self.level].labels.capacity() > SMALL_LEVEL:
                free_level(&self.pending[self.level])
            self.level += 1
        return 0

    cdef int settle_batch(self) except -1 nogil:
        cdef Label* batch = self.batch.labels.data()
        cdef Slot* states = self.batch.states.data()
        cdef size_t slot, width = self.carried.size
        cdef int* count = self.count.data()
        cdef int k, node, first, begin, size = 0
        cdef const Champion* champion
        self.touched.clear()
        for k in range(<int>self.batch.labels.size()):
            if not self.axis.exact:
                champion = &self.champions[batch[k].cell]
                if (champion.cost < batch[k].cost) & (champion.value <= batch[k].value):
                    continue
            if batch[k].cost <= self.ceiling[batch[k].cell]:
                batch[size] = batch[k]
                for slot in range(width):
                    states[size * width + slot] = states[k * width + slot]
                size += 1
                if count[batch[k].node] == 0:
                    self.touched.push_back(batch[k].node)
                count[batch[k].node] += 1
        begin = 0
        for node in self.touched:
            count[node], begin = begin, begin + count[node]
        self.order.resize(size)
        for k in range(size):
            self.order[count[batch[k].node]] = Keyed(batch[k].cost, k)
            count[batch[k].node] += 1

        begin = 0
        for node in self.touched:
            sort(self.order.begin() + begin, self.order.begin() + count[node])
            first = self.labels.size()
            for k in range(begin, count[node]):
                self.admit(&batch[self.order[k].second], states + self.order[k].second * width)
                if self.must_stop():
                    return 0
            begin, count[node] = count[node], 0
            if <int>self.labels.size() > first:
                self.extend(node, first)
        return 0

    cdef int admit(self, const Label* label, const Slot* state) except -1 nogil:
        """Settle `label` unless a settled one dominates it."""
        cdef size_t new = self.labels.size(), node = label.node, words = self.memory.words
        cdef Front* front = own_front(&self.fronts, &self.carried, node, state)
        cdef const Span* span
        cdef Probe probe
        cdef unsigned int marks = 0
        if self.bits.size() < (new + 1) * words:
            self.bits.resize((new + 256) * words)
        cdef uint64_t* bits = self.bits.data() + new * words
        visit(self.memory, node, self.bits.data() + label.parent * words, bits)
        if not self.greedy:
            marks = marks_of(self.memory, node, bits)
        probe.cost, probe.value, probe.banned = label.cost, label.value, ~marks
        probe.other = 0 if self.greedy else filter_value(&self.carried, state)
        if not self.tolls.empty():
            toll_words(self.tolls, state, PROBING, self.toll_words)
            set_tolls(&probe, front, self.tolls, self.toll_words)
            self.work += front.labels.size() >> 6

        cdef int place = previous_match(front, self.matcher, front.labels.size(), &probe)
        self.work += 8 + (front.labels.size() >> 6)
        note(self, CANDIDATE, 1)
        while place >= 0:
            note(self, COMPARISON, 1)
            if self.greedy or self.dominates(front.labels[place], label, state):
                note_scan(self, front.labels.size() - place)
                return 0
            self.work += 4
            place = previous_match(front, self.matcher, place, &probe)
        note_scan(self, front.labels.size())
        note(self, LABEL, 1)
        add_to_front(front, new, &probe, marks)
        if not self.tolls.empty():
            toll_words(self.tolls, state, STORING, self.toll_words)
            add_toll_words(front, self.toll_words)
        self.labels.push_back(label[0])
        append_state(self.states, state, self.carried.size)
        if not self.greedy:
            span = &self.axis.spans[1 - self.direction][node]
            place = cell_of(span, self.axis.cells_per_unit, -label.value)
            # The other direction's labels pay the extra cost of this node themselves.
            self.table[place] = min(
                self.table[place], self.bare_cost(label) if self.carried.size else label.cost
            )
        return 0

    cdef double bare_cost(self, const Label* label) noexcept nogil:
        """Without the extra cost of its last step."""
        return self.labels[label.parent].cost + self.bounds.cost[label.arc]

    cdef bint dominates(self, size_t old, const Label* label, const Slot* state) noexcept nogil:
        """`label` has its bits in the place of the next label."""
        cdef size_t words = self.memory.words
        cdef const uint64_t* bits = self.bits.data()
        if not remembers_no_more(self.memory, bits + old * words, bits + self.labels.size() * words):
            return False
        cdef double lead = label.cost - self.labels[old].cost
        cdef const Slot* old_state = self.states.data() + old * self.carried.size
        if self.labels[old].value > label.value:
            return False
        return handicap(&self.carried, old_state, state, lead) <= lead

    cdef int extend(self, int node, int first) except -1 nogil:
        """Extend the labels from `first` on, which are at `node` and in order of cost."""
        cdef const Label* labels = self.labels.data()
        cdef const Span* spans = self.axis.spans[self.direction].data()
        cdef const double* ceiling = self.ceiling.data()
        cdef const Step* step = self.steps.data() + self.step_start[node]
        cdef const Step* last_step = self.steps.data() + self.step_start[node + 1]
        cdef const Span* span
        cdef double value, cost, top, scale = self.axis.cells_per_unit
        cdef double least_value = INFINITY, least_cost = labels[first].cost
        cdef int cell, k = first, end = self.labels.size()
        for k in range(first, end):
            least_value = min(least_value, labels[k].value)
        self.work += last_step - step
        note(self, STEP, last_step - step)
        while step < last_step:
            span = spans + step.node
            value = max(least_value + step.use, span.least)
            if value <= span.most:
                top = ceiling[cell_of(span, scale, value)]
                if least_cost + step.cost < top:
                    for k in range(first, end):
                        cost = labels[k].cost + step.cost
                        if cost >= top:
                            break
                        value = max(labels[k].value + step.use, span.least)
                        if value <= span.most:
                            cell = cell_of(span, scale, value)
                            if cost < ceiling[cell]:
                                self.offer(k, step, cost, value, cell)
                    self.work += k - first
                    note(self, STEP, k - first)
                    if self.must_stop():
                        return 0
            step += 1
        return 0

    cdef int offer(self, int parent, const Step* step, double cost, double value, int cell) except -1 nogil:
        """Check the rest of an extension, and queue its label."""
        cdef size_t node = step.node, width = self.carried.size
        cdef const uint64_t* bits = self.bits.data() + <size_t>parent * self.memory.words
        cdef Slot* state = self.scratch.data()
        cdef double* ceiling = self.ceiling.data()
        cdef Champion* champion = &self.champions[cell]
        note(self, EXTENSION, 1)
        if not self.axis.exact and (champion.cost <= cost) & (champion.value <= value):
            return 0
        if not may_visit(self.memory, node, bits):
            return 0
        cdef bint is_bare = self.carried.parts.empty()
        if not is_bare:
            note(self, SLOT, width)
            cost += extend_state(
                &self.carried, self.direction, step.arc, node, self.states.data() + parent * width, state
            )
            if cost >= ceiling[cell]:
                return 0
            self.has_taken[step.arc] = True

        cdef int level = self.pending.size() - 1
        if step.node != self.goal:
            level = <int>((value - self.level_origin) * self.levels_per_unit)
            expect(0 <= level < <int>self.pending.size() - 1, "a level within the axis")
        elif self.direction != FORWARD:
            return 0
        cdef Level* waiting = &self.pending[max(level, self.level)]
        waiting.labels.push_back(Label(cost, value, parent, step.arc, node, cell))
        append_state(waiting.states, state, width)
        if step.node == self.goal:
            return 0
        cdef const Span* span = &self.axis.spans[self.direction][node]
        cdef bint beats_all_dearer = not self.carried.has_keys
        if not self.greedy:
            beats_all_dearer = is_bare and not remember_alike(self.memory, node, bits, bits)
        if beats_all_dearer:
            if not self.axis.exact and value > span.least:
                if cost <= champion.cost:
                    champion[0] = Champion(cost, value)
                cell += 1
            for cell in range(cell, span.first_cell + span.num_cells):
                if ceiling[cell] <= cost:
                    break
                ceiling[cell] = cost
        return 0

    cdef bint must_stop(self) noexcept nogil:
        if self.work < self.next_check:
            return False
        if self.work >= self.next_turn:
            self.next_turn = self.work + WORK_PER_TURN
            self.watch.take_turn(self.direction)
        if self.next_cutoff < self.cutoff:
            self.lower_ceiling(self.next_cutoff)
        cdef size_t k, queued = self.batch.labels.capacity() + self.order.capacity()
        for k in range(self.pending.size()):
            queued += self.pending[k].labels.capacity()
        # A vector that grows holds its old and its new buffer for a moment: hence the margins.
        cdef double label_bytes = sizeof(Label) + sizeof(Slot) * self.carried.size
        cdef double held = 1.5 * label_bytes * queued + 500.0 * self.fronts.by_keys.size()
        label_bytes += 8 * self.memory.words + 4 * self.toll_words.size()
        held += (40.0 + 2.0 * label_bytes) * self.labels.size()
        if self.watch.over_budget(self.direction, held):
            return True
        self.next_check = self.work + WORK_PER_CHECK
        return False

    cdef int trace(self, int label, vector[int]& arcs) except -1 nogil:
        """Append the arcs from `label` back to the root."""
        while label > 0:
            arcs.push_back(self.labels[label].arc)
            label = self.labels[label].parent
        return 0

    cdef void release(self) noexcept nogil:
        """Give the label buffers back."""
        self.labels.clear()
        self.labels.shrink_to_fit()
        self.states.clear()
        self.states.shrink_to_fit()
        self.bits.clear()
        self.bits.shrink_to_fit()
        free_level(&self.batch)
        self.order.clear()
        self.order.shrink_to_fit()
        self.pending.clear()
        self.fronts.all.clear()
        self.fronts.by_keys.clear()
        self.watch.held[self.direction] = 0
