# distutils: language = c++
"""Relax, then tighten: passes over ever stricter relaxations, until no walk beats the best path."""

cimport cython
from libc.math cimport INFINITY

from ..local.search cimport LocalSearch
from ..passes.join cimport Walk
from ..pool cimport broken_resource
from ..preprocessing.graph cimport FORWARD, Adjacency
from ..state.kind cimport Kind

cdef size_t WALKS_PER_PASS = 128
cdef size_t MANY_PATHS = 20
cdef double LEEWAY = 0.02  # of the summed sizes of the best path's costs
cdef size_t WORK_PER_REPAIR = 300_000
cdef size_t WORK_BEFORE_PENALTIES = 3_000_000  # on easier searches, tuning costs more passes than it saves
cdef size_t MOST_TRUSTED = 10  # per node; larger memories of other costs may slow a search tenfold
cdef size_t FEW_KNOWN = 2  # per node
cdef double TRIAL_SHARE = 0.25  # of the work of a search without them, for each direction of their first pass
cdef int TUNING_PASSES_PER_TABLE = 4
cdef int PASSES_BEFORE_CUTS = 2
cdef size_t WALKS_BEFORE_CUTS = 32  # they are not the best under the cuts, so their cycles matter less
cdef int CUT_PASSES_PER_TABLE = 2  # under cuts, a table costs several passes
cdef int CUT_PASSES_BEFORE_PENALTIES = 10
cdef int MOST_REPAIRS_UNDER_CUTS = 8  # local search does not see them
cdef double SHARE_OF_GAP = 0.3  # memories grow once penalties alone promise to close less than this
cdef size_t WORK_FOR_SHARPENING = 500_000
cdef double SHARE_OF_ARCS_LEFT = 0.8  # by a sharpening that was not worth another
cdef double LEAST_WEIGHT = 0.01  # of a walk that holds the penalties back


@cython.final
cdef class Solver:
    """The first pass remembers no node and sees one resource. Each later one rules out the best walks of the
    last: memories grow along their cycles, and a resource that they break comes into force.

    Long paths make that slow, since there is always another cycle. Then Lagrangian penalties on repeated
    visits do most of the work, and memories grow only along the walks that hold the penalties back.
    Cuts weaken dominance, so the first passes go without them and leave bounds for the later ones.
    `rules` says which cycles no answer may have: all, or those that given ng-sets forbid.
    """

    def __init__(self, LocalSearch local_search, Options options, Memory rules, mirror):
        self.graph, self.pool, self.watch = local_search.graph, local_search.pool, local_search.watch
        self.options = options
        self.relaxation = Relaxation(self.pool, self.watch, options, rules.total, mirror)
        self.heuristics = Heuristics(self.relaxation, local_search)
        self.penalties, self.shares = Penalties(self.graph), Shares(self.relaxation)
        self.blank, self.learned = Memory(self.graph), Memory(self.graph)
        self.blank.reset(self.relaxation.axis.light_nodes)
        self.learned.reset(self.relaxation.axis.light_nodes)
        self.rules, self.listing = rules, Listing(self.relaxation, self.pool, rules)
        self.is_sparse = self.rules.total and self.graph.num_nodes > max(256, self.graph.num_arcs // 8)

    cdef int begin(self, bint may_penalise) except -1 nogil:
        """Start on the pool's costs. What was learned about cycles stays: on trial if it has piled up, which
        ng-sets prevent."""
        if not self.is_on_trial:
            self.fresh_work = max(self.fresh_work, self.work)
        self.is_on_trial = self.rules.total and self.learned.size > MOST_TRUSTED * self.graph.num_nodes
        self.knows_cycles = not self.rules.total and self.learned.size > FEW_KNOWN * self.graph.num_nodes
        self.may_penalise, self.bound = may_penalise, -INFINITY
        self.alive.clear()
        self.start_on(self.pool.cost)
        self.shadowed.erase(self.shares.kind)
        self.last_unshared_work = INFINITY
        if self.options.shares and self.shares.kind != NULL:
            self.last_unshared_work = self.relaxation.total_work()
            self.last_unshared_work += self.options.patience * self.shares.effort()
        return 0

    cdef int start_on(self, const vector[double]& costs) except -1 nogil:
        """Each path must cost as much as in the pool."""
        cdef size_t r
        self.relaxation.set_costs(costs)
        for r in range(0 if self.options.lazy_resources else self.graph.resources.size()):
            self.relaxation.enforce(&self.graph.resources[r])
        self.cuts_wait = self.pool.has_cuts and self.options.lazy_resources
        for r in range(0 if self.options.lazy_resources else self.pool.carried.parts.size()):
            self.relaxation.enforce_kind(<Kind>self.pool.carried.parts[r].kind)
        self.penalties.reset()
        self.heuristics.next_greedy = 0
        self.phase = PLAIN if self.may_penalise and self.options.penalties and self.rules.total else SETTLED
        self.passes = self.tuning_passes = self.passes_with_cuts = self.work = 0
        self.proven = self.stuck = False
        if self.is_sparse:
            self.learn_two_cycles()
        return 0

    cdef int learn_two_cycles(self) except -1 nogil:
        """In a large sparse graph negative two-cycles are few, but each would cost a long pass to find."""
        cdef Adjacency* out = &self.graph.leaving[FORWARD]
        cdef int arc, back, k, u, v
        for arc in out.arcs:
            u, v = self.graph.tail[arc], self.graph.head[arc]
            for k in range(out.start[v], out.start[v + 1] if self.pool.cost[arc] < 0 else 0):
                back = out.arcs[k]
                if self.graph.head[back] == u and self.pool.cost[arc] + self.pool.cost[back] < 0:
                    self.learned.remember(u, self.graph.identity[v])
                    self.learned.remember(v, self.graph.identity[u])
        return 0

    cdef int run(self, double work, bint until_found) except -1 nogil:
        """Passes until there is a proof or a halt, or they have done so much work."""
        cdef double pause = self.work + work
        while not (self.proven or self.stuck or self.watch.halted()):
            self.advance()
            if self.work > pause or (until_found and not self.pool.paths.empty()):
                break
        return 0

    cdef int advance(self) except -1 nogil:
        """One pass."""
        cdef size_t walks = max(WALKS_PER_PASS, min(self.pool.most, <size_t>4096))
        cdef bint wants_tables, is_slow
        if not self.alive.empty():
            self.relaxation.bounds.keep_arcs(<unsigned char*>self.alive.data())
            self.alive.clear()
        if self.pool.lists_all:
            self.pool.trim()
        self.relaxation.limit_true_cost(self.pool.cutoff)
        if not self.search(walks, self.last_unshared_work - self.relaxation.total_work()):
            return self.tune_shares()
        if self.watch.halted():
            return 0
        self.passes += 1
        self.passes_with_cuts += self.pool.has_cuts and not self.cuts_wait
        self.work += self.relaxation.work
        self.harvest()
        if self.proven or self.watch.halted():
            return 0
        # Each change of the penalties loosens the tables, so while they change fresh ones pay less often.
        if self.phase == TUNING:
            wants_tables = self.tuning_passes % TUNING_PASSES_PER_TABLE == 0
        else:
            wants_tables = self.passes_with_cuts % CUT_PASSES_PER_TABLE == 0
        if wants_tables:
            self.relaxation.tighten_bounds(self.pass_cutoff())
        if self.options.heuristics and self.pool.most:
            self.heuristics.accompany(self.cutoff(), self.work)
        if self.wake_kinds():
            return 0
        if self.cuts_wait:
            return self.refine(WALKS_BEFORE_CUTS)
        is_slow = self.work > WORK_BEFORE_PENALTIES and self.passes > 1
        is_slow &= not self.pool.has_cuts or self.passes_with_cuts >= CUT_PASSES_BEFORE_PENALTIES
        if self.phase == PLAIN and self.pool.cutoff < 1e300 and (is_slow or not self.options.patience):
            self.phase = TUNING
        if self.phase == TUNING:
            self.tune()
        else:
            self.refine(WALKS_PER_PASS * (1 + self.pool.has_cuts))
        return 0

    cdef int search(self, size_t walks, double most_work) except -1 nogil:
        """Returns False if that takes more than `most_work`.

        Late in column generation the same cycles pay in call after call, and learning them again would
        take most of each. But memories that fit other costs are dropped.
        """
        cdef double trial = TRIAL_SHARE * self.fresh_work
        if not (self.passes or self.is_sparse):
            return self.relaxation.search(self.blank, self.pass_cutoff(), walks, most_work)
        if self.is_on_trial and self.passes == (0 if self.is_sparse else 1) and trial < most_work:
            if self.relaxation.search(self.learned, self.pass_cutoff(), walks, trial):
                return True
            self.learned.reset(self.relaxation.axis.light_nodes)
            self.is_on_trial, self.fresh_work = False, 0
            if self.is_sparse:
                self.learn_two_cycles()
        return self.relaxation.search(self.learned, self.pass_cutoff(), walks, most_work)

    cdef int tune_shares(self) except -1 nogil:
        """A search with pairs that has taken as much work as this does starts again on better bounds."""
        cdef size_t labels = self.relaxation.labels
        self.last_unshared_work = INFINITY
        self.shares.tune()
        self.shadowed.insert(self.shares.kind)
        self.start_on(self.shares.cost)
        self.relaxation.labels = labels
        return 0

    cdef int sharpen_bounds(self) except -1 nogil:
        """After the proof for a pool that lists all: tighten against the other walks below the cutoff too,
        while that is cheap or removes many arcs."""
        cdef size_t k, live, most_work = self.relaxation.total_work() + max(self.work, WORK_FOR_SHARPENING)
        cdef bint changed
        while not self.watch.halted():
            self.pool.trim()
            live = self.relaxation.bounds.live.size()
            self.relaxation.tighten_bounds(self.cutoff())
            if not self.watch.halted():
                self.relaxation.keep_used_arcs(4 * WALKS_PER_PASS, False)
            if self.relaxation.total_work() > most_work:
                if self.relaxation.bounds.live.size() >= SHARE_OF_ARCS_LEFT * live:
                    break
            changed = self.wake_kinds()
            changed |= self.wake_cuts()
            for k in range(self.relaxation.walks.size()):
                changed |= self.rule_out(self.relaxation.walks[k].arcs)
            if not changed:
                break
            self.relaxation.search(self.learned, self.cutoff(), WALKS_PER_PASS, INFINITY)
        return 0

    cdef int harvest(self) except -1 nogil:
        """Take the bound and the feasible paths from a pass's walks, and repair the best of the others."""
        cdef size_t k
        cdef int repairs = 1 + <int>(self.relaxation.work / WORK_PER_REPAIR) if self.options.heuristics else 0
        cdef const vector[int]* arcs
        if self.pool.has_cuts:
            repairs = min(repairs, MOST_REPAIRS_UNDER_CUTS)
        self.proven = self.relaxation.walks.empty()
        for k in range(self.relaxation.walks.size()):
            arcs = &self.relaxation.walks[k].arcs
            if not self.rules.forbids(arcs[0]) and broken_resource(self.graph, arcs[0]) < 0:
                self.pool.offer(arcs[0])
                if k == 0 and not (self.penalties.total or self.cuts_wait or self.idle_kind(arcs[0])):
                    self.proven = self.pool.cost_of(arcs[0]) < INFINITY
            elif repairs and not self.proven:
                repairs -= 1
                self.heuristics.polish(arcs[0])
        if not self.relaxation.walks.empty():
            self.bound = max(self.bound, self.relaxation.walks[0].cost - self.penalties.total - self.blur())
            self.proven |= self.relaxation.walks[0].cost >= self.cutoff()
        return 0

    cdef void* idle_kind(self, const vector[int]& arcs) except? NULL nogil:
        """A kind that is not in force, and that forbids the walk or adds to its cost; or NULL."""
        cdef size_t k
        cdef void* kind
        for k in range(self.pool.num_rules):
            kind = self.pool.carried.parts[k].kind
            if not self.relaxation.is_in_force(<Kind>kind) and self.pool.extra_cost(<Kind>kind, arcs) > 0:
                return kind
        return NULL

    cdef int wake_kinds(self) except -1 nogil:
        """Bring into force the kinds that the best walks need. Returns whether there were any."""
        cdef size_t k
        cdef void* kind
        cdef bint changed = False
        for k in range(min(self.relaxation.walks.size(), WALKS_PER_PASS) if self.pool.num_rules else 0):
            kind = self.idle_kind(self.relaxation.walks[k].arcs)
            if kind != NULL and not self.can_wait(kind, k):
                changed |= self.relaxation.enforce_kind(<Kind>kind)
        return changed

    cdef bint can_wait(self, void* kind, size_t walk) noexcept nogil:
        """Memories and bounds are far cheaper to get without a shadowed kind, and nearly as good.

        But penalties aim at the best path's cost, which they cannot reach while a cheaper one breaks a rule.
        """
        if self.penalties.total and not self.rules.forbids(self.relaxation.walks[walk].arcs):
            return False
        if (<Kind>kind).is_dear and broken_resource(self.graph, self.relaxation.walks[0].arcs) >= 0:
            return True
        return self.shadowed.count(kind) and (walk > 0 or self.rules.forbids(self.relaxation.walks[0].arcs))

    cdef int rule_out(self, const vector[int]& arcs) except -1 nogil:
        """Tighten the relaxation against a walk. Returns whether that changed it."""
        cdef int broken
        if self.rules.forbids(arcs):
            return self.learned.learn(arcs, self.rules)
        broken = broken_resource(self.graph, arcs)
        return broken >= 0 and self.relaxation.enforce(&self.graph.resources[broken])

    cdef int wake_cuts(self) except -1 nogil:
        """Returns whether they were waiting."""
        cdef size_t k
        cdef bint were_waiting = self.cuts_wait
        self.cuts_wait = False
        for k in range(self.pool.num_rules, self.pool.carried.parts.size()):
            self.relaxation.enforce_kind(<Kind>self.pool.carried.parts[k].kind)
        return were_waiting

    cdef int refine(self, size_t most_walks) except -1 nogil:
        cdef size_t k
        cdef bint changed = self.passes == 1  # the first pass did not use what was learned
        if self.passes >= PASSES_BEFORE_CUTS or self.knows_cycles:
            changed |= self.wake_cuts()
        for k in range(min(self.relaxation.walks.size(), most_walks)):
            if k and self.pool.most >= MANY_PATHS and self.relaxation.walks[k].cost >= self.cutoff():
                break
            changed |= self.rule_out(self.relaxation.walks[k].arcs)
            # A path that skips penalised nodes looks cheaper than it is. Its true cost then has to count too.
            if k == 0 and not changed and self.penalties.total:
                changed = self.relaxation.enforce(&self.relaxation.true_cost)
        if not changed:  # only rounding can bring this about
            self.stuck = self.penalties.total == 0
            self.penalties.trial.assign(self.graph.num_nodes, 0)
            self.set_penalties(self.penalties.trial)
        return 0

    cdef int tune(self) except -1 nogil:
        cdef size_t k
        cdef bint changed = False
        cdef const Walk* walk
        cdef double bound = self.relaxation.walks[0].cost - self.penalties.total
        if self.tuning_passes == 0 and self.pool.best.cost < INFINITY:
            self.penalties.add_walk(self.pool.best.arcs, self.pool.best.cost)
        self.tuning_passes += 1
        for k in reversed(range(min(self.relaxation.walks.size(), WALKS_PER_PASS))):
            walk = &self.relaxation.walks[k]
            self.penalties.add_walk(walk.arcs, min(self.pool.cost_of(walk.arcs), walk.cost))
        self.penalties.observe(bound, self.pool.cutoff - bound)
        self.penalties.propose()
        cdef double gap = self.pool.cutoff - self.penalties.centre_bound
        cdef double promise = self.penalties.promised_bound - self.penalties.centre_bound
        if promise < SHARE_OF_GAP * gap:
            for k in range(self.penalties.planes.size()):
                if self.penalties.planes[k].weight > LEAST_WEIGHT:
                    if not self.learned.forbids(self.penalties.planes[k].arcs):
                        changed |= self.rule_out(self.penalties.planes[k].arcs)
            for k in reversed(range(self.penalties.planes.size())):
                if self.learned.forbids(self.penalties.planes[k].arcs):
                    self.penalties.drop(k)
        # The cap on passes makes the search finite however the penalties behave.
        if (
            (not changed and not promise > 0.02 * gap)
            or not gap > 1e-9 * self.penalties.total
            or self.tuning_passes > 20 * self.graph.num_nodes
        ):
            self.phase = SETTLED
            return self.set_penalties(self.penalties.centre)
        return self.set_penalties(self.penalties.trial)

    cdef int set_penalties(self, const vector[double]& penalties) except -1 nogil:
        self.relaxation.penalise(penalties, self.penalties.adopt(penalties))
        return 0

    cdef double pass_cutoff(self) noexcept nogil:
        """A master gains by many paths, so a pass for one also looks a little beyond the best."""
        if self.pool.most < MANY_PATHS or self.penalties.total:
            return self.cutoff()
        cdef double room = max(self.pool.threshold - self.pool.cutoff, 0.0)
        return self.cutoff() + min(room, LEEWAY * self.pool.best_size)

    cdef double blur(self) noexcept nogil:
        """The rounding that penalties bring into sums, where it is beyond that of the best path's own."""
        cdef double total = self.penalties.total, size = self.pool.best_size
        if total and (self.pool.whole_costs or (total > 16 * size and total > min(500 * size, 5e5))):
            return 1e-14 * (total + size)
        return 0

    cdef double cutoff(self) noexcept nogil:
        """What a path that beats the best one costs at most, penalties included."""
        return self.pool.cutoff + self.penalties.total + self.blur()
