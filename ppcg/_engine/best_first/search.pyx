# distutils: language = c++
"""A* over walks, with the guide's and the stops' bounds."""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport reverse

from ..chores cimport BEST_FIRST, LABEL, spend
from ..native cimport Keyed, Probe, choose_matcher
from ..passes.front cimport Front, add_to_front, clear_front, own_front, previous_match
from ..passes.memory cimport may_visit, remembers_no_more, visit
from ..pool cimport broken_resource
from ..preprocessing.graph cimport FORWARD, Adjacency
from ..state.carried cimport carry, carry_nothing, extend_state, handicap, start_state
from ..state.kind cimport Kind
from ..watch cimport WORK_PER_TURN
from .guide cimport to_go
from .stops cimport through_stops

cdef int LESSONS_PER_SWEEP = 32
cdef size_t WORK_PER_LOOK = 200_000


@cython.final
cdef class Search:
    """Mostly a label that returns to a node is dominated by its own earlier visit, so none is remembered.

    Where a cycle does help, say to reach a stop or to recharge, the best walk shows it. Then the nodes along
    it learn to remember, and the search starts again. So the proof never rests on there being no such cycle.
    """

    def __init__(self, Pool pool, Guide guide, Stops stops, Memory rules, bint vectors):
        self.graph, self.pool, self.watch = pool.graph, pool, guide.tree.watch
        self.guide, self.stops, self.rules = guide, stops, rules
        self.learned, self.next_turn = Memory(self.graph), WORK_PER_TURN
        self.matcher = choose_matcher(vectors, False)
        self.resources = Resources(self.graph)
        self.blocked.assign(self.graph.num_nodes, False)
        self.length_at.assign(self.graph.num_nodes, 0)

    cdef Outcome run(self, size_t most_labels) except? STUCK nogil:
        """Until no path beats the pool's cutoff, or one sweep has `most_labels`, or the watch halts."""
        cdef Outcome outcome = LEARNED
        while outcome == LEARNED and not self.watch.halted():
            outcome = self.sweep(most_labels)
        return PAUSED if self.watch.halted() else outcome

    cdef int reset(self) except -1 nogil:
        """Leave only the label at the source."""
        cdef size_t k
        cdef int node
        self.learned.compile()
        self.resources.clear()
        self.resources.add_all_but(-1)
        carry_nothing(&self.carried)
        carry(&self.carried, self.resources)  # first, so that a state begins with the values that have prices
        for k in range(self.pool.carried.parts.size()):
            carry(&self.carried, <Kind>self.pool.carried.parts[k].kind)
        self.fronts.all.resize(self.graph.num_nodes)
        self.fronts.by_keys.clear()
        for node in self.touched:
            clear_front(&self.fronts.all[node])
        self.touched.clear()
        while not self.queue.empty():
            self.queue = Heap()
        self.labels.assign(1, Visit(0, -1, -1, 0, ((<uint32_t>1) << self.stops.nodes.size()) - 1))
        self.states.resize(2 * self.carried.size)
        self.bits.assign(2 * self.learned.bits.words, 0)
        start_state(&self.carried, FORWARD, self.states.data())
        return 0

    cdef Outcome sweep(self, size_t most_labels) except? STUCK nogil:
        cdef size_t first_lesson = 0, steps = 0, next_look = self.work + WORK_PER_LOOK
        cdef int arc, label = 0, node = self.graph.source, lessons = 0
        cdef size_t known = self.learned.size
        self.reset()
        for arc in self.prefix:
            if self.try_arc(label, arc) == INFINITY:
                return PROVEN
            label, node = self.keep(), self.graph.head[arc]
        self.finish(label, node)
        self.expand(label, node)
        while not self.queue.empty() and -self.queue.top().first < self.pool.cutoff:
            steps += 1
            if not lessons:
                self.bound = max(self.bound, -self.queue.top().first)
            elif lessons == LESSONS_PER_SWEEP or steps > 2 * first_lesson:
                break
            if self.labels.size() > most_labels or (steps % 256 == 0 and self.must_stop()):
                return PAUSED
            if self.work > next_look:  # in a dense graph, few steps take long
                next_look = self.work + WORK_PER_LOOK
                if self.watch.halted():
                    return PAUSED
            label = self.queue.top().second
            self.queue.pop()
            node = self.graph.head[self.labels[label].arc]
            if node == self.graph.target or self.labels[label].depth > self.graph.most_arcs:
                self.trace(label)
                self.offer_without_cycles()
                # At that depth, rounding or a gain of some resource keeps a cycle from being dominated.
                if node != self.graph.target or self.labels[label].cost < self.pool.cutoff:
                    self.learned.learn(self.walk, self.rules)
                    first_lesson = first_lesson if lessons else steps
                    lessons += self.rules.forbids(self.walk)
            elif self.settle(label, node):
                self.finish(label, node)
                self.expand(label, node)
        if not lessons or self.bound >= self.pool.cutoff:
            return PROVEN
        return LEARNED if self.learned.size > known else STUCK

    cdef bint must_stop(self) noexcept nogil:
        if self.work >= self.next_turn:
            self.next_turn = self.work + WORK_PER_TURN
            self.watch.take_turn(FORWARD)
        cdef double per_label = 140.0 + 24 * (self.carried.size + self.learned.bits.words)
        return self.watch.over_budget(0, 72.0 * self.graph.num_nodes + self.labels.size() * per_label)

    cdef int expand(self, int label, int node) except -1 nogil:
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef bint is_first = self.labels[label].depth == <int>self.prefix.size(), is_banned
        cdef bint wants_more = self.pool.most > 1 and not self.pool.lists_all
        cdef int k, arc, other
        cdef double key
        for k in range(out.start[node], out.start[node + 1]):
            arc = out.arcs[k]
            is_banned = self.blocked[self.graph.identity[self.graph.head[arc]]]
            if is_first:
                for other in self.banned:
                    is_banned |= other == arc
            key = INFINITY if is_banned else self.try_arc(label, arc)
            if key < self.pool.cutoff:
                self.queue.push(Keyed(-key, self.keep()))
            elif wants_more and key < self.pool.threshold:  # a column, though not the best
                self.finish(self.keep(), self.graph.head[arc])
        return 0

    cdef double try_arc(self, int label, int arc) noexcept nogil:
        """Write the extension to `tried`. Returns a bound on its paths, infinite if there are none."""
        cdef size_t r, width = self.carried.size, words = self.learned.bits.words, new = self.labels.size()
        cdef int node = self.graph.head[arc]
        cdef const Visit* parent = &self.labels[label]
        cdef Slot* state = self.states.data() + new * width
        cdef double rest, most, cost = parent.cost + self.pool.cost[arc]
        self.work += 6
        spend(self.watch, BEST_FIRST, 2)
        if cost == INFINITY or not may_visit(&self.learned.bits, node, self.bits.data() + label * words):
            return INFINITY
        cost += extend_state(&self.carried, FORWARD, arc, node, self.states.data() + label * width, state)
        if cost == INFINITY:
            return INFINITY
        for r in range(self.guide.width):
            if not self.guide.most[r].empty():
                most = self.guide.most[r][node]  # summed backward, so with other rounding
                if state[r].value > most + 4e-10 + 4e-15 * fabs(most):
                    return INFINITY
        visit(&self.learned.bits, node, self.bits.data() + label * words, self.bits.data() + new * words)
        self.tried = Visit(cost, label, arc, parent.depth + 1, parent.stops_left)
        rest = to_go(self.guide, node, state)
        if self.tried.stops_left:
            self.tried.stops_left &= ~self.stops.bit[node]
        if self.tried.stops_left:
            rest = max(rest, through_stops(self.stops, node, self.tried.stops_left))
        return cost + rest

    cdef int keep(self) except -1 nogil:
        """Make `tried` a label, and return its number."""
        cdef size_t count = self.labels.size() + 1
        self.labels.push_back(self.tried)
        if self.states.size() < (count + 1) * self.carried.size:
            self.states.resize((count + 64) * self.carried.size)
        if self.bits.size() < (count + 1) * self.learned.bits.words:
            self.bits.resize((count + 64) * self.learned.bits.words)
        self.num_labels += 1
        spend(self.watch, LABEL, 1)
        return count - 1

    cdef int settle(self, int label, int node) except -1 nogil:
        """Add the label to its node's front, unless one there dominates it."""
        cdef size_t other, width = self.carried.size, words = self.learned.bits.words
        cdef const Slot* state = self.states.data() + label * width
        cdef const uint64_t* bits = self.bits.data()
        cdef Front* front = own_front(&self.fronts, &self.carried, node, state)
        cdef double lead, cost = self.labels[label].cost
        cdef Probe probe
        probe.cost, probe.banned = cost, ~self.labels[label].stops_left
        probe.value = state[0].value if self.guide.width > 0 else 0
        probe.other = state[1].value if self.guide.width > 1 else 0
        cdef int place = previous_match(front, self.matcher, front.labels.size(), &probe)
        self.work += 20 + (front.labels.size() >> 6)
        spend(self.watch, BEST_FIRST, 20 + (front.labels.size() >> 6))
        while place >= 0:
            other = front.labels[place]
            lead = cost - self.labels[other].cost
            if remembers_no_more(&self.learned.bits, bits + other * words, bits + label * words) and (
                handicap(&self.carried, self.states.data() + other * width, state, lead) <= lead
            ):
                return False
            self.work += 4
            spend(self.watch, BEST_FIRST, 2)
            place = previous_match(front, self.matcher, place, &probe)
        if front.labels.empty():
            self.touched.push_back(node)
        add_to_front(front, label, &probe, self.labels[label].stops_left)
        return True

    cdef int trace(self, int label) except -1 nogil:
        self.walk.clear()
        while label:
            self.walk.push_back(self.labels[label].arc)
            label = self.labels[label].parent
        reverse(self.walk.begin(), self.walk.end())
        return 0

    cdef int finish(self, int label, int node) except -1 nogil:
        """Offer the label with the tree's way to the target, if that promises a feasible path of use."""
        cdef const double* onward = &self.guide.onward[node * (self.guide.width + 1)]
        cdef const Slot* state = self.states.data() + label * self.carried.size
        cdef size_t r
        cdef int arc
        if self.labels[label].stops_left or self.finishing_work > self.work:
            return 0
        if self.labels[label].cost + onward[0] >= (
            self.pool.threshold if self.pool.most > 1 else self.pool.cutoff
        ):
            return 0
        for r in range(self.guide.width):
            if state[r].value + onward[r + 1] > self.graph.resources[r].upper[self.graph.target]:
                return 0
        if self.labels[label].depth == <int>self.prefix.size() and not self.banned.empty():
            return 0
        self.trace(label)
        for _ in range(self.graph.num_nodes):
            arc = self.guide.tree.next_arc[node]
            if arc < 0 or self.blocked[self.graph.identity[self.graph.head[arc]]]:
                break
            self.walk.push_back(arc)
            node = self.graph.head[arc]
        self.finishing_work += 2 * self.walk.size()
        return self.offer_without_cycles()

    cdef int offer_without_cycles(self) except -1 nogil:
        """Offer `walk` if it reaches the target: as it is, or else with its cycles cut out."""
        cdef vector[int] path
        cdef int arc, node
        if self.walk.empty() or self.graph.head[self.walk.back()] != self.graph.target:
            return 0
        if not self.rules.forbids(self.walk):
            return broken_resource(self.graph, self.walk) < 0 and self.pool.offer(self.walk)
        for arc in self.walk:
            node = self.graph.head[arc]
            if not self.length_at[node]:
                path.push_back(arc)
                self.length_at[node] = path.size()
            while <int>path.size() > self.length_at[node]:
                self.length_at[self.graph.head[path.back()]] = 0
                path.pop_back()
        for arc in path:
            self.length_at[self.graph.head[arc]] = 0
        if self.rules.forbids(path) or broken_resource(self.graph, path) >= 0:
            return False
        return self.pool.offer(path)

    cdef void release(self) noexcept nogil:
        """Give the label buffers back."""
        self.labels.clear()
        self.labels.shrink_to_fit()
        self.states.clear()
        self.states.shrink_to_fit()
        self.bits.clear()
        self.bits.shrink_to_fit()
        self.fronts.all.clear()
        self.touched.clear()
        self.queue = Heap()
        self.watch.held[0] = 0
