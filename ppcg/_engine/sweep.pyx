# distutils: language = c++
"""Label extension in one direction."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from .axis cimport cell_of
from .front cimport add_to_front, clear_front, previous_match
from .graph cimport FORWARD, arrive, far_end, most_value, root_value
from .memory cimport marks_of, penalty_of, visit_rows
from .native cimport Probe, choose_matcher, expect

cdef int MOST_LEVELS = 1024
cdef size_t WORK_PER_CHECK = 20000
cdef size_t SMALL_LEVEL = 1024  # a level that held no more labels keeps its buffer for the next pass


@cython.final
cdef class Sweep:
    """Labels wait in levels along the axis. A level's labels are settled node by node, cheapest first, so
    that a settled label is seldom dominated later and none is ever deleted.

    The invariant: for each prefix of a path that beats the cutoff, a label is settled or pending that is no
    dearer, has used no more, and remembers no node of the rest of that path.

    `ceiling[cell]` is the cost from which a label in that cell is of no use, because its completion cannot
    beat the cutoff, or because a label that remembers nothing dominates it. Most extensions end there.
    """

    def __init__(self, Bounds bounds, SubsetRows rows, Watch watch, int direction, bint vectors):
        self.graph, self.axis, self.bounds = bounds.graph, bounds.axis, bounds
        self.rows, self.watch, self.direction = rows, watch, direction
        self.goal = self.graph.target if direction == FORWARD else self.graph.source
        self.matcher = choose_matcher(vectors)

    cdef int start(self, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil:
        """Settle and extend the root. `memory` and `extras` are set before."""
        cdef int v, n = self.graph.num_nodes
        cdef size_t k
        cdef double length = self.axis.high - self.axis.low
        cdef double width = max(self.axis.step, length / MOST_LEVELS)
        self.greedy = greedy
        self.level_origin = self.axis.low if self.direction == FORWARD else -self.axis.high
        self.levels_per_unit = 1 / width if width > 1e-100 else 1
        self.pending.resize(<int>(length * self.levels_per_unit) + 3)
        for k in range(self.pending.size()):
            self.pending[k].clear()
        self.level = 0
        self.fronts.resize(n)
        for v in range(n):
            clear_front(&self.fronts[v])
        self.count.assign(n, 0)
        self.list_steps(arcs)
        self.ceiling.assign(self.axis.num_cells, INFINITY)
        self.champions.assign(self.axis.num_cells, Champion(INFINITY, INFINITY))
        self.lower_ceiling(cutoff)
        if not greedy:
            self.table = self.bounds.start_table(FORWARD if self.bounds.symmetric else 1 - self.direction)
        self.stride = self.memory.words + self.rows.words

        cdef Label root
        root.node = self.graph.source + self.graph.target - self.goal
        root.cost, root.value = 0, self.axis.spans[self.direction][root.node].least
        root.parent = root.arc = root.cell = -1
        self.labels.assign(1, root)
        self.bits.assign(self.stride, 0)
        self.values.clear()
        for k in range(self.extras.size()):
            self.values.push_back(root_value(self.graph, self.extras[k], self.direction))
        return self.extend(root.node, 0)

    cdef int list_steps(self, const vector[int]& arcs) except -1 nogil:
        cdef const int* near = self.graph.tail.data() if self.direction == FORWARD else self.graph.head.data()
        cdef const double* use = self.graph.resources[self.axis.resource].use.data()
        cdef size_t k
        cdef int v, arc
        cdef Step* step
        self.step_start.assign(self.graph.num_nodes + 1, 0)
        for k in range(arcs.size()):
            self.step_start[near[arcs[k]]] += 1
        for v in range(self.graph.num_nodes):
            self.step_start[v + 1] += self.step_start[v]
        self.steps.resize(arcs.size())
        for k in range(arcs.size()):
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
        for cell in range(self.axis.num_cells):
            ceiling[cell] = min(ceiling[cell], cutoff - completion[cell])

    cdef int run(self) except -1 nogil:
        """Settle every label whose value is at most `until`, unless the watch halts."""
        cdef double last = (self.until - self.level_origin) * self.levels_per_unit
        cdef vector[Label] empty
        while self.level <= last and self.level < <int>self.pending.size() - 1:
            while not self.pending[self.level].empty():
                self.batch.clear()
                self.batch.swap(self.pending[self.level])
                self.settle_batch()
                if self.must_stop():
                    return 0
            if self.pending[self.level].capacity() > SMALL_LEVEL:
                self.pending[self.level].swap(empty)
                empty.clear()
                empty.shrink_to_fit()
            self.level += 1
        return 0

    cdef int settle_batch(self) except -1 nogil:
        cdef Label* batch = self.batch.data()
        cdef int* count = self.count.data()
        cdef int k, node, first, begin, size = 0
        cdef const Champion* champion
        self.touched.clear()
        for k in range(<int>self.batch.size()):
            if not self.axis.exact:
                champion = &self.champions[batch[k].cell]
                if (champion.cost < batch[k].cost) & (champion.value <= batch[k].value):
                    continue
            if batch[k].cost <= self.ceiling[batch[k].cell]:
                batch[size] = batch[k]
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
                self.admit(&batch[self.order[k].second])
                if self.must_stop():
                    return 0
            begin, count[node] = count[node], 0
            if <int>self.labels.size() > first:
                self.extend(node, first)
        return 0

    cdef int admit(self, const Label* label) except -1 nogil:
        """Settle `label` unless a settled one dominates it."""
        cdef size_t w, new = self.labels.size(), node = label.node
        cdef size_t words = self.memory.words, stride = self.stride, num_extras = self.extras.size()
        cdef Front* front = &self.fronts[node]
        cdef const Span* span
        cdef Probe probe
        cdef unsigned int marks = 0
        if self.bits.size() < (new + 1) * stride:
            self.bits.resize((new + 256) * stride)
        if self.values.size() < (new + 1) * num_extras:
            self.values.resize((new + 256) * num_extras)
        cdef uint64_t* bits = self.bits.data() + new * stride
        cdef double* values = self.values.data() + new * num_extras
        cdef const uint64_t* old_bits = self.bits.data() + label.parent * stride
        cdef const double* old_values = self.values.data() + label.parent * num_extras

        for w in range(words):
            bits[w] = old_bits[w] & self.memory.kept[node * words + w] | self.memory.own[node * words + w]
        cdef double penalty = visit_rows(self.rows, node, old_bits + words, bits + words)
        for w in range(num_extras):
            values[w] = arrive(
                self.extras[w], self.direction, old_values[w] + self.extras[w].use[label.arc], node
            )
        if not self.greedy:
            marks = marks_of(self.memory, node, bits)
        probe.cost, probe.value, probe.banned = label.cost, label.value, ~marks
        probe.other = values[num_extras - 1] if num_extras and not self.greedy else 0

        cdef int place = previous_match(front, self.matcher, front.labels.size(), &probe)
        self.work += 8 + (front.labels.size() >> 6)
        while place >= 0:
            if self.greedy or self.dominates(front.labels[place], label, new):
                return 0
            self.work += 4
            place = previous_match(front, self.matcher, place, &probe)
        add_to_front(front, new, &probe, marks)
        self.labels.push_back(label[0])
        if not self.greedy:
            span = &self.axis.spans[1 - self.direction][node]
            place = cell_of(span, self.axis.cells_per_unit, -label.value)
            # The other direction's labels pay this node's subset-row penalties themselves.
            self.table[place] = min(self.table[place], label.cost - penalty)
        return 0

    cdef bint dominates(self, size_t old, const Label* label, size_t new) noexcept nogil:
        cdef size_t w, words = self.memory.words, num_extras = self.extras.size()
        cdef const uint64_t* old_bits = self.bits.data() + old * self.stride
        cdef const uint64_t* new_bits = self.bits.data() + new * self.stride
        cdef double cost = self.labels[old].cost
        for w in range(words):
            if old_bits[w] & ~new_bits[w]:
                return False
        for w in range(num_extras):
            if self.values[old * num_extras + w] > self.values[new * num_extras + w]:
                return False
        cost += penalty_of(self.rows, old_bits + words, new_bits + words, ~(<uint64_t>0))
        return cost <= label.cost and self.labels[old].value <= label.value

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
        cdef int k, cell, end = self.labels.size()
        for k in range(first, end):
            least_value = min(least_value, labels[k].value)
        self.work += last_step - step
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
                    if self.must_stop():
                        return 0
            step += 1
        return 0

    cdef int offer(self, int parent, const Step* step, double cost, double value, int cell) except -1 nogil:
        """Check the rest of an extension, and queue its label."""
        cdef size_t w, node = step.node, words = self.memory.words, num_extras = self.extras.size()
        cdef const uint64_t* bits = self.bits.data() + <size_t>parent * self.stride
        cdef double* ceiling = self.ceiling.data()
        cdef uint64_t remembered = 0
        cdef double extra
        cdef Champion* champion = &self.champions[cell]
        if not self.axis.exact and (champion.cost <= cost) & (champion.value <= value):
            return 0
        for w in range(words):
            if bits[w] & self.memory.own[node * words + w]:
                return 0
            remembered |= bits[w] & self.memory.kept[node * words + w]
        for w in range(num_extras):
            extra = self.values[parent * num_extras + w] + self.extras[w].use[step.arc]
            if arrive(self.extras[w], self.direction, extra, node) > most_value(
                self.extras[w], self.direction, node
            ):
                return 0
        if self.rows.words:
            cost += penalty_of(self.rows, bits + words, &self.rows.members[node * self.rows.words], 0)
            if cost >= ceiling[cell]:
                return 0

        cdef Label label = Label(cost, value, parent, step.arc, node, cell)
        if step.node == self.goal:
            if self.direction == FORWARD:
                self.pending.back().push_back(label)
            return 0
        cdef int level = <int>((value - self.level_origin) * self.levels_per_unit)
        expect(0 <= level < <int>self.pending.size() - 1, "a level within the axis")
        self.pending[max(level, self.level)].push_back(label)
        cdef const Span* span = &self.axis.spans[self.direction][node]
        if self.greedy or not (remembered or num_extras or self.rows.words):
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
        cdef size_t k, queued = self.batch.capacity() + self.order.capacity()
        for k in range(self.pending.size()):
            queued += self.pending[k].capacity()
        # A vector that grows holds its old and its new buffer for a moment: hence the margins.
        cdef double per_label = 40.0 + 2.0 * (sizeof(Label) + 8 * (self.stride + self.extras.size()))
        cdef double held = 1.5 * sizeof(Label) * queued + per_label * self.labels.size()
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
        self.values.clear()
        self.values.shrink_to_fit()
        self.bits.clear()
        self.bits.shrink_to_fit()
        self.batch.clear()
        self.batch.shrink_to_fit()
        self.order.clear()
        self.order.shrink_to_fit()
        self.pending.clear()
        self.fronts.clear()
        self.watch.held[self.direction] = 0
