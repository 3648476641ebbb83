# distutils: language = c++
"""Simulated annealing in cycles, over routes that may break limits."""

cimport cython
from libc.math cimport INFINITY, exp, log, pow

from ..pool cimport broken_resource
from ..preprocessing.graph cimport FORWARD
from ..state.carried cimport extend_state, start_state
from ..chores cimport ANNEALING, ARC, halts_if_large, spend, spend_on_arcs
from .chance cimport between, happens, uniform
from .neighbours cimport arc_between
from .route cimport all_fines, is_free, last_place

cdef size_t WORK_PER_POLL = 20_000
cdef size_t WORK_PER_ARC = 2  # to find the neighbours
cdef double FIRST_STEPS = 200  # in a cycle
cdef double GROWTH = 1.1  # from cycle to cycle
cdef double MOST_STEPS_PER_NODE = 6
cdef double FRESH_RATE = 0.2  # of worse routes accepted, as a cycle from nothing begins
cdef double MIXING_RATE = 0.08  # as one from an elite path begins
cdef double LAST_RATE = 0.015
cdef double MIXING_SHARE = 0.75  # of the cycles, once the elite is full
cdef double GRAFT_SHARE = 0.3  # of the moves in such a cycle
cdef double FROM_BEST = 0.4  # the share of such cycles that begin with the very best path
cdef double LOOSEST = 0.05  # the least factor on the prices as a cycle from nothing begins
cdef double REFUSAL = 1e6  # in typical costs: what a path pays if the pool's rules forbid it


cdef bint is_feasible(const Plan& plan) noexcept nogil:
    cdef size_t r
    for r in range(plan.excess.size()):
        if plan.excess[r] > 0:
            return False
    return plan.gaps == 0


@cython.final
cdef class Annealing:
    """Its state lasts from one call to the next, so many short calls make one long search.

    Nothing is set in units of cost. The heat follows a falling share of worse routes to accept, and the
    prices keep the route feasible about half of the time.
    """

    def __init__(self, Pool pool, Watch watch):
        self.pool, self.watch = pool, watch
        self.limits = SoftLimits(pool.graph, pool.kinds)
        self.neighbours = Neighbours(self.limits)
        self.route = Route(self.neighbours)
        self.rebuild = Rebuild(self.route)
        self.detours = Detours(self.route, watch)
        self.elite = Elite(self.route)

    cdef int load(self) except -1 nogil:
        """Start anew on the pool's costs. A halt leaves it unusable, and gives False."""
        if self.limits.table.empty() and not self.limits.read_resources():
            return False
        spend_on_arcs(self.pool.graph, ARC, 2 * <size_t>self.limits.gap)
        if halts_if_large(self.pool.graph):
            return False
        self.limits.read_costs(self.pool.cost)
        if not self.find_neighbours():
            return False
        self.best.cost = self.cycle_best.cost = INFINITY
        self.elite.plans.clear()
        self.heat = self.detour_credit = 0
        self.age = self.streak = self.cycles = self.step = self.steps = 0
        self.is_mixing = False
        self.route.clear()
        self.appraise()
        self.current = self.route.plan
        return True

    cdef int find_neighbours(self) except -1 nogil:
        if not self.neighbours.build():
            return False
        self.route.work += WORK_PER_ARC * self.limits.gap
        self.built_at = self.route.work
        return True

    cdef int run(self, size_t work, bint until_found) except -1 nogil:
        """Go on until the route's count reaches `work`. Returns False if it must be loaded again."""
        cdef size_t poll = 0, counted = self.route.work
        cdef double rate
        self.adopt_best()
        while self.route.work < work and not (until_found and self.best.cost < INFINITY):
            if self.route.work >= poll:
                spend(self.watch, ANNEALING, self.route.work - counted)
                poll, counted = self.route.work + WORK_PER_POLL, self.route.work
                if self.watch.halted():
                    break
            if self.step >= self.steps and not self.begin_cycle():
                return False
            self.move()
            rate = MIXING_RATE if self.is_mixing else FRESH_RATE
            self.judge(rate * pow(LAST_RATE / rate, self.step / <double>self.steps))
            self.step += 1
        spend(self.watch, ANNEALING, self.route.work - counted)
        if self.best.cost < self.pool.best.cost:  # the pool may have been reset since
            self.pool.offer(self.best.arcs)
        return True

    cdef int explore(self, const vector[int]& nodes, int moves) except -1 nogil:
        """A short cold search from a sequence of nodes. The long one goes on from there if that is better."""
        cdef size_t k
        self.adopt_best()
        cdef Plan left = self.current, cycle_best = self.cycle_best
        cdef double best = self.best.cost
        self.cycle_best.cost = INFINITY
        self.route.clear()
        self.route.new_nodes.clear()
        for k in range(nodes.size()):
            if self.neighbours.is_inner[nodes[k]] and is_free(self.route, nodes[k]):
                self.route.new_nodes.push_back(nodes[k])
                self.route.taken[self.route.graph.identity[nodes[k]]] = True
        self.route.link(0, 1)
        self.route.splice(0, 1)
        self.rebuild.settle()
        self.detours.close_gaps()
        self.appraise()
        self.current = self.route.plan
        for _ in range(moves):
            if self.watch.halted():
                break
            self.move()
            self.judge(0)
        self.elite.admit(self.cycle_best)
        self.cycle_best = cycle_best
        if not self.best.cost < best and (best < INFINITY or self.current.gaps > left.gaps):
            self.current = left
        return self.route.restore(self.current)

    cdef int adopt_best(self) except -1 nogil:
        """Go on from the pool's best path, if another search has found a better one."""
        if self.pool.best.cost < self.best.cost - 1e-9 * self.limits.scale:
            if self.route.follow(self.pool.best.arcs):
                self.route.plan.cost = self.pool.best.cost
                self.best = self.cycle_best = self.current = self.route.plan
            self.route.restore(self.current)
        return 0

    cdef int begin_cycle(self) except -1 nogil:
        """Cycles grow longer. Some start from nothing, and the others mix what those found.

        Returns False if the watch halted first.
        """
        cdef double size = min(self.neighbours.inner.size(), 3 * self.current.nodes.size()) + 10
        cdef double steps = FIRST_STEPS * pow(GROWTH, min(self.cycles, <size_t>100))
        cdef bint is_stuck = self.best.cost == INFINITY and self.neighbours.closure < 0.9
        self.step, self.steps = 0, <size_t>min(steps, max(MOST_STEPS_PER_NODE * size, FIRST_STEPS))
        if self.route.work > self.built_at + 20 * WORK_PER_ARC * self.limits.gap:
            if not self.find_neighbours():
                return False
        if self.cycles and self.cycle_best.cost == INFINITY:
            self.limits.reset_prices()
            self.age = self.streak = 0
            self.heat = 0
        self.elite.admit(self.cycle_best)
        self.cycle_best.cost = INFINITY
        self.limits.vary(&self.route.seed)
        self.limits.allow_gaps(is_stuck and self.cycles % 2)
        self.is_mixing = self.best.cost < INFINITY and (
            happens(&self.route.seed, MIXING_SHARE) if self.elite.is_full() else self.cycles % 3 == 0
        )
        if self.is_mixing:
            if self.elite.plans.empty() or happens(&self.route.seed, FROM_BEST):
                self.current = self.best
            else:
                self.current = self.elite.pick()[0]
        elif self.cycles:
            self.route.clear()
            self.appraise()
            self.current = self.route.plan
            self.limits.loosen(between(&self.route.seed, LOOSEST, 1))
            self.age = min(self.age, <size_t>100)
        self.cycles += 1
        self.route.restore(self.current)
        return True

    cdef int move(self) except -1 nogil:
        """The rarer shortcuts are, the more of the work goes to detours; more also while there is no path."""
        cdef double share = min(max(1 - self.neighbours.closure / 0.7, 0.02), 0.9)
        cdef size_t work = self.route.work
        cdef bint grafts = self.is_mixing and not self.elite.plans.empty()
        if self.best.cost == INFINITY:
            share = 0.05 if self.limits.gaps_allowed else max(share, 0.3)
        self.route.work += 20
        if self.detour_credit > 0 or self.neighbours.inner.empty():
            self.detours.run()
            self.detour_credit -= self.route.work - work
        else:
            grafts = grafts and happens(&self.route.seed, GRAFT_SHARE)
            if not (grafts and self.rebuild.graft(self.elite.pick().nodes)):
                self.rebuild.run()
            if self.route.plan.gaps and (not self.limits.gaps_allowed or happens(&self.route.seed, 0.1)):
                self.detours.close_gaps()
        self.detour_credit += share * (self.route.work - work)
        return self.appraise()

    cdef int judge(self, double rate) except -1 nogil:
        """Accept the route or go back, and steer the heat towards accepting `rate` of the worse ones."""
        cdef double pace, rise = self.route.value(self.route.plan) - self.route.value(self.current)
        cdef bint accepted = rise <= 1e-9 * self.limits.scale
        if rate and not accepted and (self.route.plan.gaps <= self.current.gaps or self.limits.gaps_allowed):
            if self.heat == 0:
                self.heat = min(rise, self.limits.scale) / 10
            accepted = rise < -self.heat * log(uniform(&self.route.seed))
            # Where most moves are hopeless, they must not drive the heat up until all others pass.
            pace = max(0.05, 30.0 / self.steps) * (0.2 if rise > 20 * self.heat else 1)
            self.heat *= exp(pace * (rate - accepted) / (rate + 0.1))
        if accepted:
            self.current = self.route.plan
        else:
            self.route.restore(self.current)
        self.age += 1
        self.streak = 0 if is_feasible(self.current) else self.streak + 1
        pace = max(self.limits.pace * (1 + self.streak / 100.0), 5.0 / (10 + self.age))
        self.limits.adapt(self.current.excess.data(), min(pace, 0.5))
        return 0

    cdef int appraise(self) except -1 nogil:
        """Tally the route. Keep it if it is the best so far, and offer it if the pool may want it."""
        cdef Plan* plan = &self.route.plan
        self.route.tally()
        if plan.gaps == 0 and not self.pool.carried.parts.empty() and not self.apply_rules():
            return 0
        if not is_feasible(plan[0]):
            return 0
        if plan.cost < self.cycle_best.cost:
            self.cycle_best = plan[0]
        if plan.cost < self.best.cost or (
            self.pool.most > 1 and plan.cost < self.pool.threshold and plan.cost != self.current.cost
        ):
            self.route.work += plan.arcs.size() * (2 + self.limits.terms.size()) // 4
            if broken_resource(self.route.graph, plan.arcs) < 0:
                self.pool.offer(plan.arcs)
                if plan.cost < self.best.cost:
                    self.best = plan[0]
        return 0

    cdef int apply_rules(self) except -1 nogil:
        """Add what the rules charge to the route's cost. Returns whether they allow it, or a part of it."""
        cdef Plan* plan = &self.route.plan
        cdef double cost = self.pool.cost_of(plan.arcs)
        self.route.work += plan.arcs.size()
        if cost == INFINITY:
            if self.limits.has_pairs and all_fines(self.route) > 0:
                return False  # pairs refuse a late or overloaded route, which already pays for that
            if self.shed_refused():
                self.route.tally()
                cost = self.pool.cost_of(plan.arcs)
        plan.cost = cost if cost < INFINITY else plan.cost + REFUSAL * self.limits.scale
        return cost < INFINITY

    cdef int shed_refused(self) except -1 nogil:
        """Pass by each node that a rule does not let the route go on to. Returns whether it still ends."""
        cdef int p, last = last_place(self.route)
        self.states.resize((last + 1) * self.pool.carried.size + 1)
        start_state(&self.pool.carried, FORWARD, self.states.data())
        self.route.new_nodes.clear()
        self.route.new_arcs.clear()
        for p in range(1, last):
            if self.take_step(p):
                self.route.new_nodes.push_back(self.route.plan.nodes[p])
        while not self.take_step(last):
            if self.route.new_nodes.empty():
                return False
            self.route.new_nodes.pop_back()
            self.route.new_arcs.pop_back()
        self.route.splice(0, last)
        return True

    cdef int take_step(self, int position) except -1 nogil:
        """Lead the route's `new_arcs` on to the node at a position, if the rules allow that."""
        cdef int size = self.pool.carried.size, node = self.route.plan.nodes[position]
        cdef int here = self.route.graph.source, arc = self.route.plan.arcs[position - 1]
        cdef Slot* state = self.states.data() + self.route.new_arcs.size() * size
        if not self.route.new_nodes.empty():
            here = self.route.new_nodes.back()
        if here != self.route.plan.nodes[position - 1]:
            arc = arc_between(self.neighbours, here, node)
        self.route.work += 2
        if arc == self.limits.gap:
            return False
        if extend_state(&self.pool.carried, FORWARD, arc, node, state, state + size) == INFINITY:
            return False
        self.route.new_arcs.push_back(arc)
        return True
