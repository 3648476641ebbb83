# distutils: language = c++
"""The labels of one direction. `settling` and `extension` move them along."""

cimport cython
from libc.math cimport INFINITY

from ..chores cimport ARCS_PER_LOOK, CELL, FAR_ARC, halts_if_large, uncached
from ..native cimport choose_matcher
from ..options cimport Options
from ..preprocessing.graph cimport FORWARD, far_end
from ..state.carried cimport has_only_flags, start_state
from ..state.tolls cimport list_tolls
from ..watch cimport WORK_PER_TURN
from .crew cimport note
from .front cimport clear_fronts

cdef int MOST_LEVELS = 1024
cdef double MOST_LATE_SHARE = 0.3, FEW_LATE_LABELS = 5000
cdef size_t WORK_PER_CHECK = 20000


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

    def __init__(self, Bounds bounds, Watch watch, int direction, Options options):
        self.graph, self.axis, self.bounds = bounds.graph, bounds.axis, bounds
        self.watch, self.direction = watch, direction
        self.goal = self.graph.target if direction == FORWARD else self.graph.source
        self.vectors, self.may_cap_steps, self.level_share = options.vectors, options.step_ceilings, 1
        self.crew = Crew(watch, not options.patience)
        self.crew.count_into(&watch.tally[direction][0], &self.work)

    cdef int start(self, const vector[int]& arcs, bint greedy, double cutoff) except -1 nogil:
        """Settle the root, which is then the one group. `memory` and `carried` are set before."""
        cdef int n = self.graph.num_nodes
        cdef size_t k
        cdef double length = self.axis.high - self.axis.low
        cdef Champion none = Champion(INFINITY, INFINITY)
        cdef StepCeiling no_ceiling
        no_ceiling.newest = no_ceiling.older = none
        if self.late_labels > max(MOST_LATE_SHARE * self.labels.size(), FEW_LATE_LABELS):
            self.level_share /= 2
        self.late_labels = 0
        cdef double width = max(self.level_share * self.axis.step, length / MOST_LEVELS)
        self.greedy = greedy
        self.tolls.clear()
        self.crew.make_room(self.carried.size)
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
        self.champions.assign(self.axis.num_cells, none)
        note(&self.crew.spaces[0], CELL, 4 * <size_t>self.axis.num_cells + 4 * self.pending.size())
        self.step_ceilings.clear()
        if self.may_cap_steps and not greedy and has_only_flags(&self.carried):
            self.step_ceilings.assign(self.steps.size(), no_ceiling)
            note(&self.crew.spaces[0], CELL, 4 * self.steps.size())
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
        start_state(&self.carried, self.direction, self.states.data())
        self.groups.assign(1, Group(root.node, 0, 0, 0, 1))
        return 0

    cdef int list_steps(self, const vector[int]& arcs) except -1 nogil:
        """If the watch halts, there are none."""
        cdef const int* near = self.graph.tail.data() if self.direction == FORWARD else self.graph.head.data()
        cdef const double* use = self.graph.resources[self.axis.resource].use.data()
        cdef size_t k
        cdef int v, arc
        cdef Step* step
        note(&self.crew.spaces[0], FAR_ARC, uncached(self.graph, arcs.size()))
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
        note(&self.crew.spaces[0], CELL, self.axis.num_cells)
        for cell in range(self.axis.num_cells):
            ceiling[cell] = min(ceiling[cell], cutoff - completion[cell])

    cdef bint takes_turns_and_halts(self) noexcept nogil:
        cdef size_t turns
        if self.work >= self.next_turn:
            turns = 1 + (self.work - self.next_turn) // WORK_PER_TURN
            self.next_turn = self.work + WORK_PER_TURN
            for _ in range(turns):
                self.watch.take_turn(self.direction)
        if self.next_cutoff < self.cutoff:
            self.lower_ceiling(self.next_cutoff)
        if self.is_over_budget():
            return True
        self.next_check = self.work + WORK_PER_CHECK
        return False

    cdef bint looks_and_halts(self, Workspace* space) noexcept nogil:
        space.next_look = space.work[0] + WORK_PER_CHECK
        return self.watch.halted() if space.number else self.is_over_budget()

    cdef bint is_over_budget(self) noexcept nogil:
        cdef size_t k, queued = self.batch.labels.capacity() + self.order.capacity() + self.outbox_room
        for k in range(self.pending.size()):
            queued += self.pending[k].labels.capacity()
        # A vector that grows holds its old and its new buffer for a moment: hence the margins.
        cdef double label_bytes = sizeof(Label) + sizeof(Slot) * self.carried.size
        cdef double held = 1.5 * label_bytes * queued + 500.0 * self.fronts.by_keys.size()
        label_bytes += 8 * self.memory.words + 4 * self.crew.spaces[0].toll_words.size()
        held += (40.0 + 2.0 * label_bytes) * self.labels.size()
        return self.watch.over_budget(self.direction, held)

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
        self.outboxes.clear()
        self.outbox_room = 0
        self.fronts.all.clear()
        self.fronts.by_keys.clear()
        self.watch.held[self.direction] = 0
