# distutils: language = c++
"""The course of the search."""

from ...._engine.preprocessing.network import Network
from .neighbours import nearest

cimport cython
from libc.math cimport INFINITY, ceil
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ...._engine.watch cimport RUNNING, Watch
from .annealing cimport Annealing, Cooling
from .filling cimport Filling
from .hints cimport add_hint
from .linking cimport Linking
from .plan cimport Plan
from .rebuild cimport Rebuild
from .records cimport Records
from .route cimport Route
from .squeezing cimport Squeezing
from .vehicle cimport Tables

# In steps for each customer: the first round, the longest, and the trial of a hint.
cdef double FIRST_STEPS = 10, MOST_STEPS = 10_000, TRIAL_STEPS = 10
cdef double GROWTH = 2
cdef double SHORT_ROUNDS_SHARE = 0.08  # of the work that is planned for
cdef double SQUEEZING_SHARE = 0.6  # of a round, at most
cdef double TRIAL_SHARE = 0.2, TRIAL_WARMTH = 0.1
cdef int PATIENCE = 3  # rounds without a better plan, after which every other one starts from nothing
cdef double TICKS_PER_LOOK = 200_000  # at the watch


cdef enum Phase:
    FILLING, SQUEEZING, ANNEALING


# What a hint's trial interrupts.
cdef struct Suspended:
    Phase phase
    Cooling cooling
    double penalty
    double cost  # of the best plan
    double ticks
    vector[Route] routes


@cython.final
cdef class Search:
    """A first plan, and then rounds of growing length. Each starts from the best plan, squeezes if customers
    are left out or vehicles are dear, and anneals for the rest of its time."""

    cdef Watch watch
    cdef Plan plan
    cdef Rebuild rebuild
    cdef Filling filling
    cdef Squeezing squeezing
    cdef Annealing annealing
    cdef readonly Records records
    cdef readonly list tables  # by type
    cdef Phase phase
    cdef double steps
    cdef double asked  # the ticks up to which it has been asked to run
    cdef double horizon  # likewise, as planned for
    cdef double round_length
    cdef double round_start
    cdef double squeezing_end
    cdef int idle_rounds
    cdef bint is_trial
    cdef Suspended suspended
    cdef double trial_ticks

    def __init__(self, fleet, uint64_t seed, poll):
        self.watch, self.tables = Watch(), []
        for number, problem in enumerate(fleet.problems):
            poll()
            self.tables.append(Tables(fleet, number, Network.of(problem), self.watch, poll))
        self.watch.arm(INFINITY, None)
        self.plan = Plan(fleet, self.tables, seed)
        self.watch.raise_error()
        self.rebuild, self.records = Rebuild(self.plan, nearest(self.plan, poll)), Records(self.plan)
        self.filling, self.squeezing = Filling(self.rebuild), Squeezing(self.rebuild, self.watch)
        self.annealing = Annealing(self.rebuild, self.records, self.watch)
        self.begin_filling()

    @property
    def ticks(self):
        return self.plan.effort.ticks

    def plan_for(self, double ticks):
        self.horizon = ticks

    def heed(self, link_rows):
        cdef vector[Route] routes
        self.plan.save(routes)
        self.plan.linking = Linking(link_rows)
        self.plan.restore(routes)
        self.records.cost = self.suspended.cost = INFINITY
        self.resume()

    def run(self, double ticks, stop):
        """What one call does too much, the next does less."""
        cdef double next_look = 0
        if stop is not None and stop():
            return
        self.asked = min(self.asked, self.plan.effort.ticks) + ticks
        self.watch.arm(INFINITY, stop)
        with nogil:
            while self.plan.effort.ticks < self.asked and self.watch.halt == RUNNING:
                self.step()
                if self.plan.effort.ticks >= next_look:
                    next_look = self.plan.effort.ticks + TICKS_PER_LOOK
                    self.watch.halted()
        self.watch.monitor = None
        self.watch.raise_error()

    def suggest(self, hints):
        """Each hint has the arguments of `add_hint`."""
        cdef Suspended now
        now.phase, now.cooling, now.penalty = self.phase, self.annealing.cooling, self.plan.penalty
        now.cost, now.ticks = self.records.cost, self.plan.effort.ticks
        self.watch.arm(INFINITY, None)
        self.plan.save(now.routes)
        self.plan.clear()
        self.plan.may_overload = True
        for number, nodes, arcs in hints:
            add_hint(self.rebuild, number, nodes, arcs)
        cdef bint has_time = not self.is_trial and self.trial_ticks <= TRIAL_SHARE * self.plan.effort.ticks
        if self.records.note(self.plan.score(), 0) or (has_time and self.plan.num_routes):
            if not self.is_trial and self.round_length:
                self.is_trial, self.suspended = True, now
            self.begin_filling()
        else:
            self.plan.restore(now.routes)
            self.resume()
        self.watch.raise_error()

    cdef int step(self) except -1 nogil:
        if not self.plan.size:
            self.records.note(self.plan.score(), 0)
            self.plan.effort.ticks = self.asked
        elif self.phase == FILLING:
            if not self.filling.step():
                self.end_filling()
        elif self.phase == SQUEEZING:
            self.steps += 1
            if self.squeezing.step() or self.plan.effort.ticks >= self.squeezing_end:
                self.end_squeezing()
        elif self.plan.effort.ticks < self.annealing.cooling.end:
            self.steps += 1
            self.annealing.step()
        elif self.is_trial:
            self.end_trial()
        else:
            self.begin_round()
        return 0

    cdef int begin_filling(self) except -1 nogil:
        self.phase = FILLING
        return self.filling.begin()

    cdef int end_filling(self) except -1 nogil:
        self.records.note(self.plan.score(), 0)
        if self.is_trial:
            return self.begin_annealing(self.ticks_for(TRIAL_STEPS), TRIAL_WARMTH)
        if not self.round_length:
            self.plan.measure_legs()
            self.annealing.start_afresh()
            self.round_length = self.ticks_for(FIRST_STEPS)
        return self.begin_annealing(self.round_length, 1)

    cdef int begin_round(self) except -1 nogil:
        cdef double now = self.plan.effort.ticks, most = self.ticks_for(MOST_STEPS), left = self.horizon - now
        cdef bint has_plan = self.records.cost < INFINITY
        self.idle_rounds = self.idle_rounds + 1 if self.records.ticks_at_best < self.round_start else 0
        self.round_start, self.round_length = now, min(GROWTH * self.round_length, most)
        if has_plan and left > 0 and now > SHORT_ROUNDS_SHARE * self.horizon:
            self.round_length = max(left / ceil(left / most), self.ticks_for(FIRST_STEPS))
        if has_plan:
            self.plan.restore(self.records.best)
        self.plan.measure_legs()
        cdef double worth = self.squeezing.worth() if has_plan else 0
        if worth:
            return self.begin_squeezing(self.plan.num_routes - 1, worth)
        if self.idle_rounds >= PATIENCE and self.idle_rounds % 2:
            self.plan.clear()
            return self.begin_filling()
        if self.plan.score().missing:
            return self.begin_squeezing(self.plan.size, 1)
        return self.begin_annealing(self.round_length, 1)

    cdef int begin_squeezing(self, int most_routes, double worth) except -1 nogil:
        self.phase = SQUEEZING
        self.squeezing_end = self.round_start + worth * SQUEEZING_SHARE * self.round_length
        return self.squeezing.begin(most_routes)

    cdef int end_squeezing(self) except -1 nogil:
        if self.squeezing.current.missing:
            self.squeezing.pause()
            if self.records.cost < INFINITY:
                self.plan.restore(self.records.best)
        elif self.records.note(self.plan.score(), 0) and self.squeezing.worth():
            return self.squeezing.begin(self.plan.num_routes - 1)
        cdef double left = self.round_start + self.round_length - self.plan.effort.ticks
        return self.begin_annealing(max(left, self.ticks_for(FIRST_STEPS)), 1)

    cdef int begin_annealing(self, double ticks, double warmth) except -1 nogil:
        self.phase = ANNEALING
        self.annealing.begin(ticks, self.plan.size * ticks / self.ticks_for(1), warmth)
        return 0

    cdef int end_trial(self) except -1 nogil:
        """The round goes on, and ends when it would have: from the best plan if the hint led to that."""
        self.is_trial, self.phase = False, self.suspended.phase
        self.trial_ticks += self.plan.effort.ticks - self.suspended.ticks
        self.annealing.cooling, self.plan.penalty = self.suspended.cooling, self.suspended.penalty
        if self.records.cost < self.suspended.cost:
            self.plan.restore(self.records.best)
            if self.phase == SQUEEZING and self.plan.num_routes > self.squeezing.most_routes:
                self.plan.restore(self.suspended.routes)
        else:
            self.plan.restore(self.suspended.routes)
        return self.resume()

    cdef int resume(self) except -1 nogil:
        """The phase at hand, after the plan was restored."""
        if self.phase == FILLING:
            self.filling.begin()
        elif self.phase == SQUEEZING:
            self.squeezing.resume()
        else:
            self.annealing.resume()
        return 0

    cdef double ticks_for(self, double steps) noexcept nogil:
        """So many for each customer. Until steps are known, one counts as ten insertions."""
        if self.steps < 20:
            return steps * (1000 * self.plan.size + 10 * self.plan.effort.ticks)
        return steps * self.plan.size * self.plan.effort.ticks / self.steps
