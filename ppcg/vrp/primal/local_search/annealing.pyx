# distutils: language = c++
"""Decides which changes stay."""

cimport cython
from libc.math cimport exp, fabs, pow, sqrt

from ...._engine.local.chance cimport uniform
from ...._engine.watch cimport RUNNING

# The share of worse plans that are accepted. A round of fewer steps for each customer begins cooler.
cdef double FIRST_RATE = 0.45, LAST_RATE = 0.015, AMPLE_STEPS = 3000
cdef double LEAST_FALL = 0.07  # of that rate over a round, so that such a round also ends cooler
cdef double EXCHANGE_RATE = 0.3, EXCHANGE_FALL = 0.2  # factors of both, where most steps are blind exchanges
cdef double QUENCH = 0.96  # the progress from which nothing worse is accepted
cdef double TEMPERATURE_GAIN = 0.006
cdef double FIRST_FEASIBLE = 0.3, LAST_FEASIBLE = 0.7  # the share of steps that end without a violation
# Up to this progress the penalty swings, which opens and closes routes. Later that would spoil the cooling.
cdef double SWINGING = 0.35
cdef double SWINGING_STEPS = 100  # for each customer; a shorter round could not recover
cdef double SWINGING_GAIN = 0.003, GAIN_PER_ROUND = 20, MOST_GAIN = 0.01
cdef double GOOD_MARGIN = 0.01  # of a good plan above the best, in typical legs for each customer


@cython.final
cdef class Annealing:
    """The schedule is one of acceptance rates, and the temperature follows it by feedback. So it needs to
    know nothing of the costs' scale. The penalty likewise follows a share of feasible plans."""

    def __init__(self, Rebuild rebuild, Records records, Watch watch):
        self.plan, self.rebuild, self.records, self.watch = rebuild.plan, rebuild, records, watch

    cdef void start_afresh(self) noexcept nogil:
        self.plan.penalty, self.cooling.temperature = 10 * self.plan.typical_leg, 0.05 * self.plan.typical_leg

    cdef void begin(self, double ticks, double steps, double warmth) noexcept nogil:
        cdef double ampleness = min(steps / (AMPLE_STEPS * self.plan.size), 1.0)
        self.cooling.start, self.cooling.end = self.plan.effort.ticks, self.plan.effort.ticks + ticks
        self.cooling.steps = steps
        self.cooling.first_rate = warmth * FIRST_RATE * sqrt(ampleness)
        self.resume()

    cdef void resume(self) noexcept nogil:
        """With the plan as it is now."""
        self.plan.may_overload, self.plan.most_routes = True, self.plan.size
        self.current = self.plan.score()

    cdef int step(self) except -1 nogil:
        cdef double length = self.cooling.end - self.cooling.start
        cdef double progress = (self.plan.effort.ticks - self.cooling.start) / length
        cdef double leg = self.plan.typical_leg
        cdef int routes = self.plan.num_routes
        self.rebuild.change()
        if self.watch.halt != RUNNING:  # a user's rule then refuses every step
            return self.plan.undo()
        cdef Score score = self.plan.score()
        cdef double loss = score.cost - self.current.cost
        loss += self.plan.penalty * (score.violation - self.current.violation)
        cdef double change = loss + score.tie_cost - self.current.tie_cost
        cdef double chance = exp(-max(change, 0.0) / self.cooling.temperature)
        if score.missing != self.current.missing:
            chance = score.missing < self.current.missing
        elif progress > SWINGING and self.plan.num_routes < routes and score.violation:
            chance = 0  # a route that is saved by overloading others seldom stays saved
        elif progress > QUENCH:
            chance = change <= 0
        elif (change if self.plan.has_free_legs else loss) > 1e-12 * fabs(score.cost) + 1e-7 * leg:
            self.steer_temperature(chance, progress)

        cdef bint is_accepted = uniform(&self.plan.effort.seed) < chance
        if is_accepted or score.cost < self.records.cost:
            self.records.note(score, (1 + GOOD_MARGIN * self.plan.size) * leg)
        if is_accepted:
            self.plan.keep()
            self.current = score
        else:
            self.plan.undo()
        self.steer_penalty(progress)
        return 0

    cdef void steer_temperature(self, double chance, double progress) noexcept nogil:
        cdef double fall = min(LAST_RATE / self.cooling.first_rate, LEAST_FALL)
        cdef double rate = self.cooling.first_rate * pow(fall, progress)
        if self.plan.is_led_by_charges:
            rate *= EXCHANGE_RATE * pow(EXCHANGE_FALL, progress)
        cdef double factor = exp(TEMPERATURE_GAIN * (rate - chance) / sqrt(rate)), leg = self.plan.typical_leg
        self.cooling.temperature = max(min(factor * self.cooling.temperature, 10 * leg), 1e-6 * leg)

    cdef void steer_penalty(self, double progress) noexcept nogil:
        cdef double gain = min(GAIN_PER_ROUND / self.cooling.steps, MOST_GAIN)
        cdef double share = FIRST_FEASIBLE + (LAST_FEASIBLE - FIRST_FEASIBLE) * progress
        if progress < SWINGING and self.cooling.steps > SWINGING_STEPS * self.plan.size:
            gain = max(gain, SWINGING_GAIN)
        cdef double penalty = self.plan.penalty * (1 + gain * (share - (self.current.violation == 0)))
        self.plan.penalty = max(min(penalty, 1e18 * self.plan.typical_leg), 0.05 * self.plan.typical_leg)
