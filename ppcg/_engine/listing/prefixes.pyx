# distutils: language = c++
"""The prefixes of a listing by sets, and their extension by one thread."""

cimport cython
from libcpp.algorithm cimport reverse

from ..chores cimport PREFIX, SLOT, WALK
from ..native cimport scramble
from ..passes.crew cimport PADDING, note
from ..passes.relaxation cimport Relaxation
from ..preprocessing.axis cimport Span, cell_of
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport append_state, extend_state


@cython.final
cdef class Expander:
    """It only reads the `prefixes`, which are set after it is made."""

    def __init__(self, Relaxation relaxation, int slots):
        self.graph, self.bounds, self.pool = relaxation.graph, relaxation.bounds, relaxation.pool
        if relaxation.options.joined_listing and relaxation.is_whole and relaxation.two_way:
            self.completions = Completions(relaxation)
        self.in_hand = -1
        self.visited_by.assign(self.graph.num_nodes, -1)
        self.closed_by.assign(self.graph.num_nodes, -1)
        self.state.resize(slots + PADDING)

    cdef int take_in_hand(self, int label) except -1 nogil:
        cdef const Prefix* labels = self.prefixes.labels.data()
        cdef int node, other = label
        cdef bint only_repeatable_since = True
        if label == self.in_hand:
            return 0
        self.in_hand = label
        self.arcs.clear()
        while other:
            self.arcs.push_back(labels[other].arc)
            node, other = self.graph.head[self.arcs.back()], labels[other].parent
            self.visited_by[node] = label
            only_repeatable_since &= self.graph.repeatable[node]
            if only_repeatable_since or not self.graph.repeatable[node]:
                self.closed_by[self.graph.identity[node]] = label
        reverse(self.arcs.begin(), self.arcs.end())
        return 0

    cdef int expand(self, Expansion* expansion, Workspace* space) except -1 nogil:
        cdef const double* completion = self.bounds.completion(FORWARD)
        cdef const double* use = self.graph.resources[self.bounds.axis.resource].use.data()
        cdef const Carried* carried = &self.prefixes.carried
        cdef const Span* span
        cdef int arc, head, label = expansion.label
        cdef Prefix own = self.prefixes.labels[label]
        cdef Prefix step = Prefix(0, 0, 0, 0, 0, label, 0, -1, False)
        cdef const Slot* before = self.prefixes.states.data() + <size_t>label * carried.size
        cdef int node = self.graph.head[own.arc] if label else self.graph.source
        cdef double rest, bound, threshold = self.pool.threshold
        cdef size_t k, count = self.prefixes.leaving[node].size()
        self.take_in_hand(label)
        note(space, WALK, self.arcs.size())
        note(space, PREFIX, count)
        if self.completions is not None:
            self.completions.follow(self.arcs, space)
        for k in range(count):
            arc = self.prefixes.leaving[node][k]
            step.arc, head = arc, self.graph.head[arc]
            span = &self.bounds.axis.spans[FORWARD][head]
            step.value = max(own.value + use[arc], span.least)
            if step.value > span.most or self.closed_by[self.graph.identity[head]] == label:
                continue
            rest = completion[cell_of(span, self.bounds.axis.cells_per_unit, step.value)]
            step.cost = own.cost + self.bounds.cost[arc]
            if not step.cost + rest < threshold:
                continue
            note(space, SLOT, carried.size)
            step.cost += extend_state(carried, FORWARD, arc, head, before, self.state.data())
            bound = step.cost + rest
            if bound < threshold and head != self.graph.target and self.completions is not None:
                bound = self.completions.least_total(
                    arc, own.cost + self.bounds.cost[arc], step.value, threshold, space
                )
            if not bound < threshold:
                continue
            if head != self.graph.target and not self.pool.own_cost.empty():
                step.own_cost = own.own_cost + self.pool.own_cost[arc] + extend_state(
                    &self.prefixes.without_cuts, FORWARD, arc, head, before, self.state.data()
                )
            step.key, step.size = own.key, own.size
            if self.visited_by[head] != label:
                step.key, step.size = own.key + scramble(head + 1), own.size + 1
            expansion.steps.push_back(step)
            expansion.bounds.push_back(bound)
            append_state(expansion.states, self.state.data(), carried.size)
        return 0
