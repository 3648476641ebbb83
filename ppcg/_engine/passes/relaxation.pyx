# distutils: language = c++
"""One pass of bounded bidirectional labeling (Righini and Salani) over a relaxation of the problem."""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport uint64_t

from ..chores cimport ARC, CELL, FAR_ARC, halts_if_large, spend, spend_on_arcs
from ..preprocessing.graph cimport BACKWARD, FORWARD
from ..preprocessing.symmetry cimport Mirror, balance
from ..state.carried cimport carry, carry_nothing
from ..watch cimport OUT_OF_MEMORY
from .crossing cimport join_on_arcs
from .join cimport join
from .settling cimport settle, start_sweep

cdef int MOST_GREEDY_NODES = 4096  # beyond this a label's full visited set is too long to copy
cdef double MOST_KEPT_SHARE = 0.1  # of the memory limit, in buffers that the next call does not count
cdef size_t WORK_FOR_TWO = 60_000  # waking a thread takes about as long as a pass of this much work


cdef int run_first_half(void* sweep) except -1 nogil:
    start_sweep(<Sweep>sweep, (<Sweep>sweep).bounds.live, False, (<Sweep>sweep).cutoff)
    return settle(<Sweep>sweep)


cdef int run_second_half(void* sweep) except -1 nogil:
    (<Sweep>sweep).lower_ceiling((<Sweep>sweep).cutoff)
    (<Sweep>sweep).until = INFINITY
    return settle(<Sweep>sweep)


@cython.final
cdef class Relaxation:
    """`search` finds the best walks that a memory, and the resources and kinds in force, allow.

    `tighten_bounds` then carries both directions on to their ends, for the next pass's completion bounds.
    """

    def __init__(self, Pool pool, Watch watch, Options options, bint elementary, Mirror mirror):
        cdef Graph graph = pool.graph
        self.graph, self.pool, self.watch, self.options = graph, pool, watch, options
        self.axis = Axis()
        self.bounds = Bounds(graph, self.axis)
        self.mirrored = mirror.is_found
        with nogil:
            self.axis.choose(graph, elementary)
        spend_on_arcs(graph, ARC, (2 + 2 * graph.resources.size()) * graph.num_arcs)
        self.forward = Sweep(self.bounds, watch, FORWARD, options)
        self.backward = Sweep(self.bounds, watch, BACKWARD, options)
        self.extras, self.all_extras = Resources(graph), Resources(graph)
        self.all_extras.add_all_but(self.axis.resource)
        self.true_cost.lower.assign(graph.num_nodes, -INFINITY)
        self.true_cost.upper.assign(graph.num_nodes, INFINITY)
        self.partner = Partner(watch)
        self.everything = Memory(graph, total=True)
        self.halfway = (self.axis.low + self.axis.high) / 2 if options.bidirectional else self.axis.high
        self.bounds.reverse.swap(mirror.reverse)

    cdef size_t total_work(self) noexcept nogil:
        return self.forward.work + self.backward.work

    cdef void set_threads(self, int threads) noexcept nogil:
        """Directions that run at once have half of them each. Otherwise one has them all."""
        cdef int shared = threads if self.options.sharing else 1
        self.threads = threads
        self.forward.crew.size = shared - shared // 2 if self.runs_both else shared
        self.backward.crew.size = shared // 2 if self.runs_both else shared

    cdef int rest(self) except -1:
        """After a call: end the other threads, and give back the labels' memory unless that is little."""
        cdef Partner partner = self.partner
        cdef double held = self.watch.held[0] + self.watch.held[1]
        if self.watch.halt == OUT_OF_MEMORY or held > MOST_KEPT_SHARE * self.watch.memory_limit:
            self.forward.release()
            self.backward.release()
        self.runs_both = False
        try:
            if partner.running:
                self.partner = Partner(self.watch)
                partner.dismiss()
        finally:
            try:
                self.forward.crew.dismiss()
            finally:
                self.backward.crew.dismiss()
        return 0

    cdef int set_costs(self, const vector[double]& costs) except -1 nogil:
        cdef int arc
        self.bounds.cost = costs
        cdef bint may_mirror = self.mirrored and self.pool.is_reversible
        self.bounds.symmetric = may_mirror and balance(self.graph, self.bounds.reverse, self.bounds.cost)
        if may_mirror and not self.bounds.symmetric:
            self.bounds.cost = costs
        if not halts_if_large(self.graph):  # or else no pass follows
            self.true_cost.use = self.bounds.cost
        self.bounds.live.clear()
        self.bounds.live.reserve(self.graph.leaving[FORWARD].arcs.size())
        for arc in self.graph.leaving[FORWARD].arcs:
            if costs[arc] < INFINITY:
                self.bounds.live.push_back(arc)
        spend_on_arcs(self.graph, ARC, 3 * costs.size())
        spend(self.watch, CELL, 2 * <size_t>self.axis.num_cells)
        self.extras.clear()
        self.kinds.clear()
        self.work = self.labels = 0
        return self.bounds.forget()

    cdef int enforce(self, Resource* resource) except -1 nogil:
        """Bring a resource into force. Returns whether it was not yet."""
        return resource != &self.graph.resources[self.axis.resource] and self.extras.add(resource)

    cdef bint is_in_force(self, Kind kind) noexcept nogil:
        cdef size_t k
        for k in range(self.kinds.size()):
            if self.kinds[k] == <void*>kind:
                return True
        return False

    cdef int enforce_kind(self, Kind kind) except -1 nogil:
        """Bring one of the pool's kinds into force. Returns whether it was not yet."""
        if self.is_in_force(kind):
            return False
        self.kinds.push_back(<void*>kind)
        return True

    cdef int carry_in_force(self) except -1 nogil:
        """Returns whether both directions carry the same, so that their labels can be joined."""
        cdef size_t k
        carry_nothing(&self.forward.carried)
        if self.extras.num_values:
            carry(&self.forward.carried, self.extras)
        self.backward.carried = self.forward.carried
        for k in range(self.kinds.size()):
            carry(&self.forward.carried, <Kind>self.kinds[k])
            if (<Kind>self.kinds[k]).two_way:
                carry(&self.backward.carried, <Kind>self.kinds[k])
        return self.forward.carried.parts.size() == self.backward.carried.parts.size()

    cdef int carry_all(self, Carried* carried, bint with_kinds) except -1 nogil:
        """Everything but the axis, in force or not."""
        cdef size_t k
        carry_nothing(carried)
        if self.all_extras.num_values:
            carry(carried, self.all_extras)
        for k in range(self.pool.carried.parts.size() if with_kinds else 0):
            carry(carried, <Kind>self.pool.carried.parts[k].kind)
        return 0

    cdef void limit_true_cost(self, double limit) noexcept nogil:
        """The cost without penalties is a resource too, centred like the others."""
        self.true_cost.lower[self.graph.source] = -limit / 2
        self.true_cost.upper[self.graph.target] = limit / 2

    cdef void penalise(self, const vector[double]& penalty, double fall) noexcept nogil:
        """Charge each visit its penalty, half on the way in and half on the way out, which keeps symmetry."""
        cdef const int* identity = self.graph.identity.data()
        cdef int arc
        for arc in self.bounds.live:
            self.bounds.cost[arc] = self.true_cost.use[arc] + (
                penalty[identity[self.graph.tail[arc]]] + penalty[identity[self.graph.head[arc]]]
            ) / 2
        spend(self.watch, FAR_ARC, self.bounds.live.size())
        self.bounds.relax_by(fall)

    cdef int search(self, Memory memory, double cutoff, size_t most, double most_work) except -1 nogil:
        """Fill `walks`, unless a direction needs more than `most_work`; then it returns False.

        They mean nothing if the watch has halted.
        """
        cdef bint two_way = self.carry_in_force()
        self.two_way, self.is_whole = two_way, False
        cdef bint is_spent
        cdef double lead
        cdef double halfway = 0 if self.bounds.symmetric else self.halfway if two_way else self.axis.high
        cdef size_t work = self.total_work()
        memory.compile()
        self.forward.memory = self.backward.memory = &memory.bits
        self.forward.cutoff = self.backward.cutoff = cutoff
        self.forward.until, self.backward.until = halfway, -halfway
        if not self.options.completion_bounds:
            self.bounds.forget()
        self.forward.last_work = self.forward.work + most_work
        self.backward.last_work = self.backward.work + most_work
        self.both_ways(run_first_half)
        is_spent = self.forward.work > self.forward.last_work or self.backward.work > self.backward.last_work
        self.forward.last_work = self.backward.last_work = INFINITY
        self.labels += self.forward.labels.size() + (not self.bounds.symmetric) * self.backward.labels.size()
        if self.watch.halted() or is_spent:
            return not is_spent
        self.bounds.merge(FORWARD, halfway)
        if self.bounds.symmetric:
            join(self.forward, self.forward, most, self.walks)
        else:
            self.bounds.merge(BACKWARD, -halfway)
            join(self.forward, self.backward, most, self.walks)
            if self.options.bidirectional and two_way:
                # Move the halfway point towards the direction that had more labels.
                lead = log((self.backward.labels.size() + 50.0) / (self.forward.labels.size() + 50.0))
                halfway += 0.05 * (self.axis.high - self.axis.low) * min(max(lead, -1.0), 1.0)
                self.halfway = min(max(halfway, self.axis.low), self.axis.high)
        self.work = self.total_work() - work
        return True

    cdef int tighten_bounds(self, double cutoff) except -1 nogil:
        if not self.options.completion_bounds:
            return 0
        cdef bint has_rules = self.pool.num_rules and self.options.arc_elimination
        self.forward.cutoff = self.backward.cutoff = cutoff
        if not self.two_way and has_rules:
            # The forward sweep is whole, and its arcs are all that the backward one learns of a one-way kind.
            self.bounds.keep_taken(self.forward.has_taken)
            run_first_half(<void*>self.backward)
        self.both_ways(run_second_half)
        if self.watch.halted():
            return 0
        self.is_whole = True
        self.bounds.merge(FORWARD, -INFINITY)
        if not self.bounds.symmetric:
            self.bounds.merge(BACKWARD, -INFINITY)
        if has_rules:
            self.bounds.keep_taken(self.forward.has_taken)
            self.bounds.keep_taken(self.backward.has_taken)
        if self.options.arc_elimination:
            self.bounds.eliminate_arcs(cutoff)
        return 0

    cdef int keep_used_arcs(self, size_t most, bint by_level) except -1 nogil:
        """After `tighten_bounds`: keep only the arcs of walks below the cutoff, and some of those walks."""
        cdef vector[uint64_t] used
        cdef vector[int] kept
        cdef int arc
        if not (self.two_way and self.options.completion_bounds and self.options.arc_elimination):
            return 0
        if self.bounds.symmetric:
            join_on_arcs(self.forward, self.forward, by_level, used, most, self.walks)
        else:
            join_on_arcs(self.forward, self.backward, by_level, used, most, self.walks)
        if self.watch.halted():
            return 0
        for arc in self.bounds.live:
            if used[arc] or (self.bounds.symmetric and used[self.bounds.reverse[arc]]):
                kept.push_back(arc)
        self.bounds.live.swap(kept)
        if by_level:
            self.bounds.levels.of_arc.swap(used)
        return 0

    cdef int both_ways(self, int (*task)(void*) except -1 nogil) except -1 nogil:
        if self.bounds.symmetric:
            return task(<void*>self.forward)
        cdef bint is_heavy = self.work + 20 * self.bounds.live.size() > WORK_FOR_TWO
        if self.threads > 1 and (is_heavy or not self.options.patience):
            self.runs_both = True
            self.set_threads(self.threads)
            self.partner.run_both(task, <void*>self.forward, <void*>self.backward)
            self.runs_both = False
            self.set_threads(self.threads)
            return 0
        task(<void*>self.forward)
        return task(<void*>self.backward)

    cdef int search_greedily(
        self, const vector[int]& arcs, double cutoff, size_t most, int beam, bint with_kinds
    ) except -1 nogil:
        """Fill `guesses` with feasible paths, by a forward pass whose dominance ignores the nodes visited."""
        self.guesses.clear()
        if self.graph.num_nodes > MOST_GREEDY_NODES:
            return 0
        self.is_whole = False
        self.everything.compile()
        self.forward.memory = &self.everything.bits
        self.carry_all(&self.forward.carried, with_kinds)
        self.forward.until, self.forward.carried.beam = INFINITY, beam
        self.forward.last_work = INFINITY
        start_sweep(self.forward, arcs, True, cutoff)
        settle(self.forward)
        self.labels += self.forward.labels.size()
        if not self.watch.halted():
            join(self.forward, self.forward, most, self.guesses)
        return 0
