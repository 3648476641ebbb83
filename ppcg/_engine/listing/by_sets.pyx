# distutils: language = c++
"""Lists the best path through each set of nodes, as route enumeration needs.

Labels are taken in the order of their completion bounds. One dominates another only if it has visited the
same nodes, so the orders of a set are merged and no set is lost.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from ..chores cimport COMPARISON, LABEL, PREFIX, SET_LABEL, SLOT, WALK, spend
from ..native cimport Heap, Keyed, scramble
from ..passes.bounds cimport Bounds
from ..pool cimport Pool
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport FORWARD, Graph
from ..state.carried cimport Carried, append_state, extend_state, handicap, start_state
from ..state.kind cimport Slot
from ..watch cimport CALLER, RUNNING, Watch
from .completions cimport Completions


cdef struct Prefix:
    double cost
    double own_cost  # if the pool goes by that
    double value  # on the axis
    uint64_t key  # of its set of nodes
    int size  # of that set
    int parent
    int arc
    int next_in_bucket
    bint is_dominated


cdef int list_by_sets(Solver solver) except -1 nogil:
    """Fill the pool of a solver that has begun. Returns whether the list is complete."""
    solver.run(INFINITY, False)
    if not solver.proven or solver.relaxation.walks.empty():
        return solver.proven
    solver.sharpen_bounds()
    if solver.watch.halted():
        return False
    with gil:
        listing = SetListing(solver)
        with nogil:
            listing.run()
    return solver.watch.halt == RUNNING


@cython.final
cdef class SetListing:
    cdef Graph graph
    cdef Bounds bounds
    cdef Completions completions  # or None
    cdef Pool pool
    cdef Watch watch
    cdef Carried carried
    cdef Carried without_cuts  # its first parts
    cdef vector[vector[int]] leaving  # the live arcs
    cdef vector[Prefix] labels
    cdef vector[Slot] states  # labels x carried slots
    cdef vector[Slot] scratch
    cdef vector[int] buckets  # a hash table of labels, by their nodes
    cdef Heap queue
    cdef vector[int] arcs  # of the label at hand
    cdef vector[int] visited_by  # per node, the label at hand if that has visited it
    cdef vector[int] closed_by  # per identity, the label at hand if that may not go there

    def __init__(self, Solver solver):
        self.graph, self.pool, self.watch = solver.graph, solver.pool, solver.watch
        self.bounds = solver.relaxation.bounds
        if solver.options.joined_listing and solver.relaxation.is_whole and solver.relaxation.two_way:
            self.completions = Completions(solver.relaxation)
        solver.relaxation.carry_all(&self.carried, True)
        self.without_cuts = self.carried
        for _ in range(self.pool.num_rules, self.pool.carried.parts.size()):
            self.without_cuts.parts.pop_back()
        self.leaving.resize(self.graph.num_nodes)
        spend(self.watch, PREFIX, self.bounds.live.size())
        for arc in self.bounds.live:
            self.leaving[self.graph.tail[arc]].push_back(arc)
        self.visited_by.assign(self.graph.num_nodes, -1)
        self.closed_by.assign(self.graph.num_nodes, -1)
        self.scratch.resize(self.carried.size)
        self.states.resize(self.carried.size)
        start_state(&self.carried, FORWARD, self.states.data())
        start = self.bounds.axis.spans[FORWARD][self.graph.source].least
        self.labels.push_back(Prefix(0, 0, start, 0, 0, -1, -1, -1, False))
        self.buckets.assign(16, -1)

    cdef int run(self) except -1 nogil:
        cdef size_t steps = 0
        cdef int label
        self.expand(0, self.graph.source)
        while not self.queue.empty() and self.pool.wants(-self.queue.top().first):
            label = self.queue.top().second
            self.queue.pop()
            if not self.labels[label].is_dominated:
                self.expand(label, self.graph.head[self.labels[label].arc])
            steps += 1
            if steps % 32 == 0 and self.watch.over_budget(CALLER, self.bytes_held()):
                break
        self.watch.held[<int>CALLER] = 0
        return 0

    cdef double bytes_held(self) noexcept nogil:
        cdef double per_label = 3.0 * (sizeof(Prefix) + sizeof(Keyed) + sizeof(Slot) * self.carried.size)
        return self.labels.size() * per_label

    cdef int expand(self, int label, int node) except -1 nogil:
        cdef const double* completion = self.bounds.completion(FORWARD)
        cdef const double* use = self.graph.resources[self.bounds.axis.resource].use.data()
        cdef const Span* span
        cdef Prefix own = self.labels[label]
        cdef Prefix step = Prefix(0, 0, 0, 0, 0, label, 0, -1, False)
        cdef double rest, bound
        cdef int arc, head
        self.take_in_hand(label)
        spend(self.watch, WALK, self.arcs.size())
        spend(self.watch, PREFIX, self.leaving[node].size())
        if self.completions is not None:
            self.completions.follow(self.arcs)
        for arc in self.leaving[node]:
            step.arc, head = arc, self.graph.head[arc]
            span = &self.bounds.axis.spans[FORWARD][head]
            step.value = max(own.value + use[step.arc], span.least)
            if step.value > span.most or self.closed_by[self.graph.identity[head]] == label:
                continue
            rest = completion[cell_of(span, self.bounds.axis.cells_per_unit, step.value)]
            step.cost = own.cost + self.bounds.cost[step.arc]
            if not step.cost + rest < self.pool.threshold:
                continue
            spend(self.watch, SLOT, self.carried.size)
            step.cost += extend_state(
                &self.carried, FORWARD, step.arc, head, self.state(label), self.scratch.data()
            )
            if not step.cost + rest < self.pool.threshold:
                continue
            if head == self.graph.target:
                self.arcs.push_back(step.arc)
                self.pool.offer(self.arcs)
                self.arcs.pop_back()
                continue
            bound = step.cost + rest
            if self.completions is not None:
                bound = self.completions.least_total(
                    arc, own.cost + self.bounds.cost[arc], step.value, self.pool.threshold
                )
                if not bound < self.pool.threshold:
                    continue
            if not self.pool.own_cost.empty():
                step.own_cost = own.own_cost + self.pool.own_cost[arc] + extend_state(
                    &self.without_cuts, FORWARD, arc, head, self.state(label), self.scratch.data()
                )
            step.key, step.size = own.key, own.size
            if self.visited_by[head] != label:
                step.key, step.size = own.key + scramble(head + 1), own.size + 1
            # After a repeatable node, where a path may go next depends on the order of its visits.
            if self.graph.repeatable[head] or not self.meets_a_better(&step, head):
                self.add(&step, bound)
        return 0

    cdef int take_in_hand(self, int label) except -1 nogil:
        cdef int node, other = label
        cdef bint only_repeatable_since = True
        self.arcs.clear()
        while other:
            self.arcs.push_back(self.labels[other].arc)
            node, other = self.graph.head[self.arcs.back()], self.labels[other].parent
            self.visited_by[node] = label
            only_repeatable_since &= self.graph.repeatable[node]
            if only_repeatable_since or not self.graph.repeatable[node]:
                self.closed_by[self.graph.identity[node]] = label
        reverse(self.arcs.begin(), self.arcs.end())
        return 0

    cdef bint meets_a_better(self, const Prefix* step, int node) noexcept nogil:
        """Compare an extension of the label at hand with the labels at `node` that have the same set."""
        cdef int k = self.bucket(step.key, node)[0]
        cdef Prefix* other
        while k >= 0:
            spend(self.watch, COMPARISON, 1)
            other = &self.labels[k]
            if other.key == step.key and not other.is_dominated and self.has_same_nodes(other, step, node):
                if self.dominates(other, self.state(k), step, self.scratch.data()):
                    return True
                other.is_dominated = self.dominates(step, self.scratch.data(), other, self.state(k))
            k = other.next_in_bucket
        return False

    cdef bint has_same_nodes(self, const Prefix* other, const Prefix* step, int node) noexcept nogil:
        if other.size != step.size or self.graph.head[other.arc] != node:
            return False
        while other.parent:
            other = &self.labels[other.parent]
            if self.visited_by[self.graph.head[other.arc]] != step.parent:
                return False
        return True

    cdef bint dominates(
        self, const Prefix* label, const Slot* state, const Prefix* other, const Slot* other_state
    ) noexcept nogil:
        cdef double lead = other.own_cost - label.own_cost
        if not self.pool.own_cost.empty() and handicap(&self.without_cuts, state, other_state, lead) > lead:
            return False
        lead = other.cost - label.cost
        return label.value <= other.value and handicap(&self.carried, state, other_state, lead) <= lead

    cdef int add(self, const Prefix* step, double bound) except -1 nogil:
        cdef int k, first = self.labels.size()
        cdef int* bucket
        spend(self.watch, LABEL, 1)
        spend(self.watch, SET_LABEL, 1)
        self.queue.push(Keyed(-bound, first))
        self.labels.push_back(step[0])
        append_state(self.states, self.scratch.data(), self.carried.size)
        if self.labels.size() > self.buckets.size():
            self.buckets.assign(4 * self.buckets.size(), -1)
            first = 1
        for k in range(first, <int>self.labels.size()):
            bucket = self.bucket(self.labels[k].key, self.graph.head[self.labels[k].arc])
            self.labels[k].next_in_bucket, bucket[0] = bucket[0], k
        return 0

    cdef int* bucket(self, uint64_t key, int node) noexcept nogil:
        return &self.buckets[(key + node) & (self.buckets.size() - 1)]

    cdef Slot* state(self, size_t label) noexcept nogil:
        return self.states.data() + label * self.carried.size
