# distutils: language = c++
"""Lists the best path through each set of nodes, as route enumeration needs.

Labels are taken in the order of their completion bounds. One dominates another only if it has visited the
same nodes, so the orders of a set are merged and no set is lost.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..chores cimport COMPARISON, LABEL, PREFIX, SET_LABEL, spend
from ..native cimport Heap, Keyed
from ..passes.crew cimport MOST_THREADS, Crew, Workspace
from ..pool cimport Pool
from ..preprocessing.graph cimport FORWARD, Graph
from ..state.carried cimport append_state, handicap, start_state
from ..state.kind cimport Slot
from ..watch cimport CALLER, RUNNING, Watch
from .prefixes cimport Expander, Expansion, Prefix, Prefixes

# A long listing expands several labels at once, which threads can share. The order only saves work.
cdef size_t LABELS_ONE_BY_ONE = 2000, LABELS_AT_ONCE = 128, LABELS_PER_THREAD = 16, LABELS_PER_LOOK = 32


cdef int list_by_sets(Solver solver) except -1 nogil:
    """Fill the pool of a solver that has begun with elementary paths. Returns whether it is complete."""
    cdef size_t most = solver.pool.most
    if not solver.rules.total:  # ng-routes only lend their completion bounds
        solver.pool.most = 0
    solver.run(INFINITY, False)
    if solver.proven and not solver.relaxation.walks.empty():
        solver.sharpen_bounds()
    solver.pool.most = most
    if not solver.proven or solver.relaxation.walks.empty():
        return solver.proven
    if solver.watch.halted():
        return False
    with gil:
        listing = SetListing(solver)
        with nogil:
            listing.run()
    return solver.watch.halt == RUNNING


cdef int expand_one(void* listing, int item, Workspace* space) except -1 nogil:
    cdef Expansion* expansion = &(<SetListing>listing).expansions[item]
    expansion.steps.clear()
    expansion.bounds.clear()
    expansion.states.clear()
    return (<Expander>(<SetListing>listing).expander_of[space.number]).expand(expansion, space)


@cython.final
cdef class SetListing:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef Crew crew
    cdef Prefixes prefixes
    cdef list expanders
    cdef vector[void*] expander_of  # the same, by thread
    cdef Expander lead  # the first
    cdef vector[Expansion] expansions
    cdef vector[int] buckets  # a hash table of labels, by their nodes
    cdef Heap queue

    def __init__(self, Solver solver):
        cdef Prefixes* prefixes = &self.prefixes
        cdef Expander expander
        self.graph, self.pool, self.watch = solver.graph, solver.pool, solver.watch
        self.crew = solver.relaxation.forward.crew
        solver.relaxation.carry_all(&prefixes.carried, True)
        prefixes.without_cuts = prefixes.carried
        for _ in range(self.pool.num_rules, self.pool.carried.parts.size()):
            prefixes.without_cuts.parts.pop_back()
        prefixes.leaving.resize(self.graph.num_nodes)
        spend(self.watch, PREFIX, solver.relaxation.bounds.live.size())
        for arc in solver.relaxation.bounds.live:
            prefixes.leaving[self.graph.tail[arc]].push_back(arc)
        prefixes.states.resize(prefixes.carried.size)
        start_state(&prefixes.carried, FORWARD, prefixes.states.data())
        start = solver.relaxation.axis.spans[FORWARD][self.graph.source].least
        prefixes.labels.push_back(Prefix(0, 0, start, 0, 0, -1, -1, -1, False))
        threads = min(self.crew.size, <int>MOST_THREADS) if prefixes.carried.is_two_way else 1
        self.expanders = [Expander(solver.relaxation, prefixes.carried.size) for _ in range(threads)]
        for expander in self.expanders:
            expander.prefixes = prefixes
            self.expander_of.push_back(<void*>expander)
        self.lead = self.expanders[0]
        self.expansions.resize(LABELS_AT_ONCE)
        self.buckets.assign(16, -1)
        self.queue.push(Keyed(INFINITY, 0))

    cdef int run(self) except -1 nogil:
        cdef size_t k, count, most, taken = 0, next_look = LABELS_PER_LOOK
        cdef size_t one_by_one = 1 if self.crew.is_eager else LABELS_ONE_BY_ONE
        cdef int threads
        while self.has_more():
            count, most = 0, 1 if taken < one_by_one else LABELS_AT_ONCE
            while count < most and self.has_more():
                self.expansions[count].label = self.queue.top().second
                count += not self.prefixes.labels[self.queue.top().second].is_dominated
                self.queue.pop()
                taken += 1
            threads = min(self.crew.threads_for(count, LABELS_PER_THREAD), <int>self.expander_of.size())
            self.crew.share(expand_one, <void*>self, count, threads)
            for k in range(count):
                self.take_over(&self.expansions[k])
            if taken >= next_look:
                next_look = taken + LABELS_PER_LOOK
                if self.watch.over_budget(CALLER, self.bytes_held()):
                    break
        self.watch.held[<int>CALLER] = 0
        return 0

    cdef bint has_more(self) noexcept nogil:
        return not self.queue.empty() and self.pool.wants(-self.queue.top().first)

    cdef double bytes_held(self) noexcept nogil:
        cdef double state_bytes = sizeof(Slot) * self.prefixes.carried.size
        return 3.0 * (sizeof(Prefix) + sizeof(Keyed) + state_bytes) * self.prefixes.labels.size()

    cdef int take_over(self, Expansion* expansion) except -1 nogil:
        """Paths go to the pool, and the other steps become labels."""
        cdef const Prefix* step
        cdef const Slot* state
        cdef size_t k
        cdef int head
        cdef bint merges = self.pool.one_per_set
        if expansion.steps.empty() or self.prefixes.labels[expansion.label].is_dominated:
            return 0
        self.lead.take_in_hand(expansion.label)
        for k in range(expansion.steps.size()):
            step, state = expansion.steps.data() + k, expansion.states.data() + k * self.prefixes.carried.size
            head = self.graph.head[step.arc]
            if not expansion.bounds[k] < self.pool.threshold:
                continue
            if head == self.graph.target:
                self.lead.arcs.push_back(step.arc)
                self.pool.offer(self.lead.arcs)
                self.lead.arcs.pop_back()
            # After a repeatable node, where a path may go next depends on the order of its visits.
            elif self.graph.repeatable[head] or not (merges and self.meets_a_better(step, state, head)):
                self.add(step, state, expansion.bounds[k])
        return 0

    cdef bint meets_a_better(self, const Prefix* step, const Slot* state, int node) noexcept nogil:
        """Compare an extension of the label in hand with the labels at `node` that have the same set."""
        cdef int k = self.bucket(step.key, node)[0]
        cdef Prefix* other
        while k >= 0:
            spend(self.watch, COMPARISON, 1)
            other = &self.prefixes.labels[k]
            if other.key == step.key and not other.is_dominated and self.has_same_nodes(other, step, node):
                if self.pool.tally.empty() or self.tally_of(other) == self.tally_of(step):
                    if self.dominates(other, self.state(k), step, state):
                        return True
                    other.is_dominated = self.dominates(step, state, other, self.state(k))
            k = other.next_in_bucket
        return False

    cdef bint has_same_nodes(self, const Prefix* other, const Prefix* step, int node) noexcept nogil:
        if other.size != step.size or self.graph.head[other.arc] != node:
            return False
        while other.parent:
            other = &self.prefixes.labels[other.parent]
            if self.lead.visited_by[self.graph.head[other.arc]] != step.parent:
                return False
        return True

    cdef uint64_t tally_of(self, const Prefix* label) noexcept nogil:
        cdef uint64_t total = 0
        while label.arc >= 0:
            total += self.pool.tally[label.arc]
            label = &self.prefixes.labels[label.parent]
        return total

    cdef bint dominates(
        self, const Prefix* label, const Slot* state, const Prefix* other, const Slot* other_state
    ) noexcept nogil:
        cdef double lead = other.own_cost - label.own_cost
        if not self.pool.own_cost.empty():
            if handicap(&self.prefixes.without_cuts, state, other_state, lead) > lead:
                return False
        lead = other.cost - label.cost
        if not label.value <= other.value:
            return False
        return handicap(&self.prefixes.carried, state, other_state, lead) <= lead

    cdef int add(self, const Prefix* step, const Slot* state, double bound) except -1 nogil:
        cdef vector[Prefix]* labels = &self.prefixes.labels
        cdef int k, first = labels.size()
        cdef int* bucket
        spend(self.watch, LABEL, 1)
        spend(self.watch, SET_LABEL, 1)
        self.queue.push(Keyed(-bound, first))
        labels.push_back(step[0])
        append_state(self.prefixes.states, state, self.prefixes.carried.size)
        if labels.size() > self.buckets.size():
            self.buckets.assign(4 * self.buckets.size(), -1)
            first = 1
        for k in range(first, <int>labels.size()):
            bucket = self.bucket(labels[0][k].key, self.graph.head[labels[0][k].arc])
            labels[0][k].next_in_bucket, bucket[0] = bucket[0], k
        return 0

    cdef int* bucket(self, uint64_t key, int node) noexcept nogil:
        return &self.buckets[(key + node) & (self.buckets.size() - 1)]

    cdef Slot* state(self, size_t label) noexcept nogil:
        return self.prefixes.states.data() + label * self.prefixes.carried.size
