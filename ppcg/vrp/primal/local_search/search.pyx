# distutils: language = c++
"""The course of the search: a first plan, then rounds of growing length, each of which may try to do with
fewer vehicles and then anneals."""

import os
from ...._engine.preprocessing.network import Network
from .neighbours import nearest

cimport cython
from libc.math cimport INFINITY, ceil, exp, fabs, log, pow
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ...._engine.local.chance cimport draw, uniform
from ...._engine.watch cimport RUNNING, Watch
from .filling cimport Filling
from .plan cimport Plan, Score
from .rebuild cimport BULKY_FIRST, FAR_FIRST, Rebuild
from .records cimport Records
from .route cimport Route, append_arc, append_node, begin, customer_at, last_stop
from .vehicle cimport Tables, Vehicle

cdef double P0 = float(os.environ.get("P0", 0.3)), P1 = float(os.environ.get("P1", 0.006))
cdef double PREF = float(os.environ.get("PREF", 3000)), PEXP = float(os.environ.get("PEXP", 0.3))
cdef double GAIN = float(os.environ.get("GAIN", 0.02))
cdef double FEASIBLE_SHARE = float(os.environ.get("FEAS", 0.3)), PENALTY_GAIN = float(os.environ.get("PG", 20)), F1 = float(os.environ.get("F1", 0.7))
cdef bint SOFT = int(os.environ.get("SOFT", 1)), DEBUG = int(os.environ.get("DEBUG", 0))
cdef int CLOSE = int(os.environ.get('CLOSE', 1))
cdef double WILD = float(os.environ.get('WILD', 0.35))
cdef double LEEWAY = float(os.environ.get("LEE", 2))
cdef double GROWTH = float(os.environ.get("GROW", 2))
cdef double FIRST_STEPS = 10, MOST_STEPS = float(os.environ.get("MOST", 10000)), TRIAL_STEPS = 10  # for each customer, in a round
cdef double TICKS_PER_LOOK = 200_000


cdef enum Phase:
    FILLING, SQUEEZING, ANNEALING


cdef struct Round:
    Phase phase
    double start  # in ticks
    double end
    double first_rate  # of accepting a worse plan
    double temperature
    double penalty


@cython.final
cdef class Search:
    cdef Watch watch
    cdef Plan plan
    cdef Rebuild rebuild
    cdef readonly Records records
    cdef readonly list tables
    cdef Score current
    cdef Round round
    cdef double length  # of the round, in ticks
    cdef double steps
    cdef double horizon
    cdef double owed  # the ticks that were asked for
    cdef double typical_leg
    cdef Filling filling
    cdef vector[double] absences
    cdef vector[Route] squeezed
    cdef int squeezed_for
    cdef int fewest_routes
    cdef double squeeze_share
    cdef bint is_trial
    cdef Round suspended
    cdef vector[Route] suspended_plan
    cdef double cost_before_trial
    cdef double trial_ticks

    def __init__(self, fleet, uint64_t seed, poll):
        self.watch, self.tables = Watch(), []
        for number, problem in enumerate(fleet.problems):
            poll()
            self.tables.append(Tables(fleet, number, Network.of(problem), self.watch, poll))
        self.plan = Plan(fleet, self.tables, seed)
        self.watch.raise_error()
        self.rebuild, self.records = Rebuild(self.plan, nearest(self.plan, poll)), Records(self.plan)
        self.filling = Filling(self.rebuild)
        self.absences.assign(self.plan.size, 0)
        self.fewest_routes, self.squeeze_share = fewest_routes(self.plan), 0.5
        self.begin_filling()

    @property
    def ticks(self):
        return self.plan.effort.ticks

    def plan_for(self, double ticks):
        self.horizon = ticks

    def run(self, double ticks, stop):
        cdef double look = 0
        self.owed = min(self.owed, self.plan.effort.ticks) + ticks
        self.watch.arm(INFINITY, stop)
        if stop is not None and stop():
            return
        with nogil:
            while self.plan.effort.ticks < self.owed and self.watch.halt == RUNNING:
                self.step()
                if self.plan.effort.ticks >= look:
                    look = self.plan.effort.ticks + TICKS_PER_LOOK
                    self.watch.halted()
        self.watch.monitor = None
        self.watch.raise_error()

    def suggest(self, routes):
        """Each route is a vehicle's number, its nodes after the source, and its arcs into them or -1."""
        cdef vector[Route] before, nothing
        cdef double cost = self.records.cost
        self.watch.arm(INFINITY, None)
        self.plan.save(before)
        self.plan.restore(nothing)
        cdef int most_routes = self.plan.most_routes
        self.plan.most_routes = self.plan.size
        for number, nodes, arcs in routes:
            self.add_route(number, nodes, arcs)
        self.plan.keep()
        cdef bint is_best = self.records.note(self.plan.score(), 0)
        cdef bint has_time = not self.is_trial and self.trial_ticks <= 0.2 * self.plan.effort.ticks
        if self.watch.halt != RUNNING or not (is_best or has_time):
            self.plan.restore(before)
            self.plan.most_routes = most_routes
            return self.watch.raise_error()
        if not self.is_trial and self.round.phase != FILLING:
            self.is_trial, self.suspended, self.cost_before_trial = True, self.round, cost
            self.suspended_plan.swap(before)
            self.round.start = self.plan.effort.ticks
            self.suspended.start -= self.plan.effort.ticks
            self.suspended.end -= self.plan.effort.ticks
            self.trial_ticks -= self.plan.effort.ticks
            self.suspended_most = most_routes
        self.begin_filling()

    cdef int suspended_most

    cdef int add_route(self, int number, vector[int] nodes, vector[int] arcs) except -1:
        """Without the customers that the plan has already, nor halves of pairs; if that is no route, not at all."""
        cdef const Vehicle* vehicle = self.plan.vehicles[number]
        cdef Route* draft = &self.rebuild.moves.draft
        cdef int slot, customer, node
        cdef size_t k
        if self.plan.counts[number] >= vehicle.most:
            return 0
        firsts = {}
        for k in range(nodes.size()):
            customer = vehicle.customer_of[nodes[k]]
            if customer >= 0 and self.plan.slot_of[customer] < 0:
                firsts.setdefault(customer, k)
        kept = {nodes[k] for k in firsts.values()}
        begin(draft, vehicle)
        for k in range(nodes.size()):
            node, customer = nodes[k], vehicle.customer_of[nodes[k]]
            if customer >= 0 and firsts.get(customer) != k:
                continue
            if vehicle.partner[node] >= 0 and vehicle.customer_of[vehicle.partner[node]] >= 0:
                if vehicle.partner[node] not in kept:
                    continue
            if arcs[k] >= 0 and draft.stops.back().node == (nodes[k - 1] if k else vehicle.source):
                append_arc(draft, arcs[k], node)
            else:
                append_node(draft, node)
        self.plan.may_overload = True
        if self.rebuild.moves.complete(draft, &self.plan.blanks[number]):
            slot = self.plan.free_slot()
            self.plan.replace(slot, draft)
            self.plan.assign_all(slot)
        self.plan.may_overload = SOFT and self.round.phase == ANNEALING
        return 0

    cdef int step(self) except -1 nogil:
        if not self.plan.size:
            self.records.note(self.plan.score(), 0)
            self.plan.effort.ticks = self.owed
        elif self.round.phase == FILLING:
            self.fill()
        elif self.plan.effort.ticks >= self.round.end:
            if self.is_trial:
                self.end_trial()
            elif self.round.phase == SQUEEZING:
                self.end_squeezing()
            else:
                self.begin_round()
        elif self.round.phase == SQUEEZING:
            self.squeeze()
        else:
            self.anneal()
        return 0

    cdef int begin_filling(self) except -1 nogil:
        self.round.phase, self.plan.may_overload = FILLING, False
        return self.filling.begin()

    cdef int fill(self) except -1 nogil:
        if self.filling.step():
            if self.watch.halt != RUNNING:
                return self.plan.undo()
            self.plan.keep()
            return 0
        self.current = self.plan.score()
        self.records.note(self.current, 0)
        if self.is_trial:
            return self.begin_annealing(TRIAL_STEPS * self.plan.size * self.step_ticks(), 0.1)
        self.typical_leg = typical_leg(self.plan)
        self.plan.penalty, self.round.temperature = 10 * self.typical_leg, 0.05 * self.typical_leg
        self.length = FIRST_STEPS * self.plan.size * self.step_ticks()
        return self.begin_annealing(self.length, 1)

    cdef double step_ticks(self) noexcept nogil:
        if self.steps < 20:
            return 1000 + 10 * self.plan.effort.ticks / self.plan.size
        return self.plan.effort.ticks / self.steps

    cdef int begin_round(self) except -1 nogil:
        cdef double left = self.horizon - self.plan.effort.ticks
        cdef double most = MOST_STEPS * self.plan.size * self.step_ticks()
        if DEBUG:
            with gil:
                print(f"   {self.plan.effort.ticks / 1e9:.3f} best {self.records.cost:.2f} cur {self.current.cost:.2f} viol {self.current.violation:.2f} miss {self.current.missing} routes {self.plan.num_routes} T {self.round.temperature:.3g} pen {self.plan.penalty:.3g} leg {self.typical_leg:.3g} steps {self.steps}")
        self.length = min(GROWTH * self.length, most)
        if left > 0 and self.records.cost < INFINITY and self.plan.effort.ticks > 0.03 * self.horizon:
            self.length = left / ceil(left / most)
        if self.records.cost < INFINITY:
            self.plan.restore(self.records.best)
            self.current = self.plan.score()
        self.typical_leg = typical_leg(self.plan)
        if self.current.missing:
            return self.begin_squeezing(self.plan.size)
        if self.records.cost < INFINITY and self.plan.num_routes > self.fewest_routes and has_dear_routes(self.plan):
            return self.begin_squeezing(self.plan.num_routes - 1)
        return self.begin_annealing(self.length, 1)

    cdef int end_trial(self) except -1 nogil:
        cdef double now = self.plan.effort.ticks
        self.is_trial, self.round = False, self.suspended
        self.trial_ticks += now
        self.round.start += now
        self.round.end += now
        if self.records.cost < self.cost_before_trial:
            self.plan.restore(self.records.best)
            self.current = self.plan.score()
            if self.round.phase == SQUEEZING:
                self.begin_annealing(self.length, 1)
            return 0
        self.plan.restore(self.suspended_plan)
        self.current, self.plan.most_routes = self.plan.score(), self.suspended_most
        self.plan.may_overload = SOFT and self.round.phase == ANNEALING
        return 0

    cdef int begin_annealing(self, double length, double warmth) except -1 nogil:
        cdef double steps = length / self.step_ticks() / self.plan.size
        self.round.phase, self.plan.may_overload, self.plan.most_routes = ANNEALING, SOFT, self.plan.size
        self.round.start, self.round.end = self.plan.effort.ticks, self.plan.effort.ticks + length
        self.round.first_rate = max(warmth * P0 * pow(min(steps / PREF, 1.0), PEXP), P1)
        return 0

    cdef int anneal(self) except -1 nogil:
        cdef Round* round = &self.round
        cdef double progress = (self.plan.effort.ticks - round.start) / (round.end - round.start)
        cdef double penalty = self.plan.penalty, rate
        cdef int routes = self.plan.num_routes
        self.rebuild.change(LEEWAY * self.typical_leg + round.temperature)
        self.steps += 1
        if DEBUG and <long>self.steps % 5000 == 0:
            with gil:
                print(f"      {progress:.2f} best {self.records.cost:.1f} cur {self.current.cost:.1f} viol {self.current.violation:.2f} routes {routes} T {self.round.temperature:.3g} pen {self.plan.penalty:.3g}")
        cdef Score score = self.plan.score()
        cdef double loss = score.cost - self.current.cost + penalty * (score.violation - self.current.violation)
        cdef double change = loss + score.tie_cost - self.current.tie_cost
        cdef double chance = exp(-max(change, 0.0) / round.temperature)
        if score.missing != self.current.missing:
            chance = score.missing < self.current.missing
        elif CLOSE and progress >= WILD and self.plan.num_routes < routes and score.violation > self.current.violation * (CLOSE - 1):
            chance = 0
        elif loss > 1e-12 * fabs(score.cost) + 1e-7 * self.typical_leg:
            rate = round.first_rate * pow(P1 / round.first_rate, progress)
            round.temperature *= exp(GAIN * (rate - chance) / pow(rate, 0.5) * 0.3)
            round.temperature = max(min(round.temperature, 10 * self.typical_leg), 1e-4 * self.typical_leg)
        if self.watch.halt != RUNNING:
            return self.plan.undo()
        cdef bint is_accepted = uniform(&self.plan.effort.seed) < chance
        if is_accepted or score.cost < self.records.cost:
            self.records.note(score, 0.01 * self.plan.size * self.typical_leg + self.typical_leg)
        if is_accepted:
            self.plan.keep()
            self.current = score
        else:
            self.plan.undo()
        rate = min(PENALTY_GAIN * self.step_ticks() / (round.end - round.start), 0.01)
        if progress < WILD:
            rate = max(rate, 0.003)
        penalty *= 1 + rate * (FEASIBLE_SHARE + (F1 - FEASIBLE_SHARE) * progress - (self.current.violation == 0))
        self.plan.penalty = max(min(penalty, 1e12 * self.typical_leg), 0.05 * self.typical_leg)
        return 0

    cdef int begin_squeezing(self, int most_routes) except -1 nogil:
        self.round.phase, self.plan.may_overload, self.plan.most_routes = SQUEEZING, False, most_routes
        self.round.start = self.plan.effort.ticks
        self.round.end = self.round.start + self.squeeze_share * self.length
        if self.squeezed_for == most_routes:
            self.plan.restore(self.squeezed)
        self.drop_route()
        return 0

    cdef int drop_route(self) except -1 nogil:
        """If there are too many: the one whose customers have been absent least."""
        cdef const Route* route
        cdef double total, least = INFINITY
        cdef int slot, stop, chosen = -1
        for slot in range(<int>self.plan.routes.size() if self.plan.num_routes > self.plan.most_routes else 0):
            route, total = &self.plan.routes[slot], 0
            if route.size and self.plan.counts[route.vehicle.number] > route.vehicle.least:
                for stop in range(1, last_stop(route)):
                    if customer_at(route, stop) >= 0:
                        total += 1 + self.absences[customer_at(route, stop)]
                if total < least:
                    chosen, least = slot, total
        if chosen >= 0:
            self.plan.dissolve(chosen)
            self.plan.keep()
        self.current = self.plan.score()
        return 0

    cdef double absent_weight(self) noexcept nogil:
        cdef double total = 0
        cdef int customer
        for customer in self.plan.absent:
            if self.plan.skip_costs[customer] == INFINITY:
                total += self.absences[customer]
        return total

    cdef int squeeze(self) except -1 nogil:
        cdef double before = self.absent_weight()
        cdef int customer
        self.rebuild.change(LEEWAY * self.typical_leg)
        self.steps += 1
        cdef Score score = self.plan.score()
        if self.watch.halt == RUNNING and (score.missing < self.current.missing or self.absent_weight() <= before):
            self.plan.keep()
            self.current = score
        else:
            self.plan.undo()
        for customer in self.plan.absent:
            self.absences[customer] += 1
        if self.current.missing:
            return 0
        self.squeezed_for = 0
        cdef bint is_best = self.records.note(self.current, 0)
        if is_best and self.plan.num_routes > self.fewest_routes and has_dear_routes(self.plan):
            self.plan.most_routes = self.plan.num_routes - 1
            return self.drop_route()
        return self.begin_annealing(max(self.round.start + self.length - self.plan.effort.ticks, 1.0), 1)

    cdef int end_squeezing(self) except -1 nogil:
        self.plan.save(self.squeezed)
        self.squeezed_for = self.plan.most_routes
        if DEBUG:
            with gil:
                print("   squeezed", self.plan.most_routes, self.current.missing)
        if self.records.cost < INFINITY:
            self.plan.restore(self.records.best)
            self.current = self.plan.score()
        return self.begin_annealing(max(self.round.start + self.length - self.plan.effort.ticks, 1.0), 1)


cdef double typical_leg(Plan plan) noexcept nogil:
    """The scale of the costs that a step changes."""
    cdef const Route* route
    cdef double total = 0, fixed = 0, count = 0
    cdef size_t slot, k
    for slot in range(plan.routes.size()):
        route = &plan.routes[slot]
        if route.size:
            for k in range(1, route.stops.size()):
                total += fabs(route.stops[k].leg)
            total += route.stops.back().charged
            fixed += fabs(route.vehicle.fixed_cost)
            count += route.size
    for k in range(0 if count else plan.skip_costs.size()):
        total += fabs(plan.skip_costs[k]) if plan.skip_costs[k] < INFINITY else 0
    total = total if total else fixed
    return total / (count if count else plan.size) if total else 1


cdef bint has_dear_routes(Plan plan) noexcept nogil:
    """Whether the fixed costs outweigh all others."""
    cdef double fixed = 0, others = 0
    cdef size_t slot
    for slot in range(plan.routes.size()):
        if plan.routes[slot].size:
            fixed += plan.routes[slot].vehicle.fixed_cost
            others += fabs(plan.routes[slot].cost - plan.routes[slot].vehicle.fixed_cost)
    return fixed > others


cdef int fewest_routes(Plan plan) except -1:
    """A lower bound, from the loads of the customers that must be served."""
    cdef const Vehicle* vehicle
    cdef int customer, node, r, least = 0
    cdef double share, own, total, most = 0
    for vehicle in plan.vehicles:
        least += vehicle.least
    for r in range(4):
        total = 0
        for customer in range(plan.size):
            share = 1 if plan.skip_costs[customer] == INFINITY else 0
            for vehicle in plan.vehicles:
                for node in plan.members[customer]:
                    own = vehicle.loads[r].amount[node] / max(vehicle.loads[r].limit, 1e-300) if r < vehicle.num_loads else 0
                    share = min(share, own)
            total += share
        most = max(most, total)
    return max(<int>ceil(most - 1e-9), least, 1)
