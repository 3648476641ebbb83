# distutils: language = c++
"""The part of the path check that finds one schedule for all the rules on a clock.

It sees the whole path, and shares nothing with the labels. First it chooses each stop's window and each
break's place, by keeping every choice that no other beats. What is left are difference constraints, whose
earliest solution is the schedule.
"""

import numpy as np

from ..errors import BrokenPathError
from .course import Schedule
from .printing import number_text
from .validate import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

cdef double ABSOLUTE = 2 * ABSOLUTE_TOLERANCE, RELATIVE = 2 * RELATIVE_TOLERANCE
cdef double NOISE = 1e-10


cdef struct Event:  # a service or a break
    int before  # the event before it, or -1
    int stop  # or -1
    int pause  # or -1
    double earliest
    double latest
    double length


# Of a time that a later constraint refers to: the path's start, or the end of a pickup.
cdef struct Mark:
    double distance  # the least from there to the end of the last event
    double latest


cdef struct Choice:
    int event  # its last
    unsigned int pauses  # that it has taken
    double end  # the earliest of the last event
    vector[Mark] marks  # the start's, and then one for each ride of the path


cdef enum Fault:
    NO_FAULT, NO_BREAK, LONG_RIDE, LATE


@cython.final
cdef class ScheduleCheck:
    """Times count from `zero`, which lies near those of the path, to keep digits."""

    cdef object problem
    cdef object demands
    cdef const double[::1] travel
    cdef const double[::1] service
    cdef const double[:, ::1] windows
    cdef const double[::1] releases
    cdef double limit
    cdef dict choices_of  # by node, its windows
    cdef dict pickup_of
    cdef dict ride_limits  # by pickup
    cdef frozenset reloads
    cdef vector[Event] pauses  # one for each window of each break

    def __init__(self, problem, demands):
        resource, n = demands.resource, problem.num_nodes
        self.problem, self.demands, self.travel = problem, demands, resource.arc
        self.service = np.zeros(n) if resource.node is None else resource.node
        self.windows = np.tile([0.0, np.inf], (n, 1)) if resource.windows is None else resource.windows
        self.releases, self.choices_of = demands.releases, demands.windows
        self.limit = INFINITY if resource.limit is None else resource.limit
        self.reloads = frozenset(demands.reloads)
        self.pickup_of = {
            delivery: pickup for rule in problem.rules for pickup, delivery in rule._requests()
        } if "RideTime" in demands.kinds else {}
        self.ride_limits = {pickup: limit for (pickup, _), limit in demands.rides.items()}
        for number, own in enumerate(demands.breaks):
            for opens, closes in own._windows:
                self.pauses.push_back(Event(-1, -1, number, opens, closes, own.length))

    def schedule(self, list nodes, list arcs):
        """Raises BrokenPathError if there is none."""
        cdef Path path = Path(self, nodes, arcs)
        return path.timed(path.choose())


@cython.final
cdef class Path:
    cdef ScheduleCheck clock
    cdef list nodes
    cdef double zero
    cdef bint has_duration
    cdef vector[Event] stops  # with the windows that the resource and the releases leave
    cdef vector[Event] pauses
    cdef vector[double] last_start  # by break
    cdef vector[double] travel  # to each stop
    cdef vector[int] pickup  # by stop: that of its pickup, or -1
    cdef vector[double] ride_limit  # by stop
    cdef vector[int] mark  # by stop: that of its ride, or 0
    cdef int num_marks
    cdef vector[Event] events
    cdef vector[Event] options  # of the stop at hand
    cdef vector[Choice] front
    cdef Fault fault
    cdef double amount  # the least that had this fault
    cdef double bound

    def __init__(self, ScheduleCheck clock, list nodes, list arcs):
        cdef int stop, first = 0, last = len(arcs), node
        cdef double length, release
        cdef Event pause
        self.clock, self.nodes, self.has_duration = clock, nodes, clock.demands.has_duration
        self.zero = -INFINITY
        for node in nodes:
            self.zero = max(self.zero, clock.windows[node, 0])
        for stop, node in enumerate(nodes):
            length = 0 if stop and node == nodes[0] else clock.service[node]
            self.stops.push_back(Event(
                -1, stop, -1, clock.windows[node, 0] - self.zero,
                min(clock.windows[node, 1] - self.zero, clock.limit - self.zero - length), length,
            ))
            self.travel.push_back(0 if not stop or clock.travel is None else clock.travel[arcs[stop - 1]])
            if clock.releases is not None:
                release = clock.releases[node] - self.zero
                self.stops[first].earliest = max(self.stops[first].earliest, release)
                first = stop if node in clock.reloads else first
        self.last_start.assign(len(clock.demands.breaks), -INFINITY)
        for pause in clock.pauses:
            pause.earliest, pause.latest = pause.earliest - self.zero, pause.latest - self.zero
            self.last_start[pause.pause] = max(self.last_start[pause.pause], pause.latest)
            self.pauses.push_back(pause)
        self.pickup.assign(last + 1, -1)
        self.mark.assign(last + 1, 0)
        self.ride_limit.assign(last + 1, INFINITY)
        self.num_marks = 1
        if clock.pickup_of:
            self.find_rides()

    cdef int find_rides(self) except -1:
        """A delivery without its pickup is for Pairs to refuse."""
        cdef int stop
        cdef dict last_stop = {}
        for stop, node in enumerate(self.nodes):
            last_stop[node] = stop
            pickup = self.clock.pickup_of.get(node)
            if pickup in last_stop:
                self.pickup[stop] = last_stop.pop(pickup)
                self.ride_limit[stop] = self.clock.ride_limits.get(pickup, INFINITY)
                self.mark[stop] = self.mark[self.pickup[stop]] = self.num_marks
                self.num_marks += 1
        return 0

    cdef inline bint passes(self, double time, double bound) noexcept:
        return time > bound + ABSOLUTE + RELATIVE * (fabs(bound) + fabs(self.zero))

    cdef Choice choose(self) except *:
        """Of those that reach the end, the shortest, and of those the first to end."""
        cdef vector[Choice] earlier
        cdef size_t k, stop, best = 0
        cdef double gain
        self.front.resize(1)
        self.front[0].event, self.front[0].pauses, self.front[0].end = -1, 0, -INFINITY
        self.front[0].marks.assign(self.num_marks, Mark(-INFINITY, INFINITY))
        for stop in range(self.stops.size()):
            self.list_options(stop)
            earlier.swap(self.front)
            self.front.clear()
            self.fault = NO_FAULT
            for k in range(earlier.size()):
                self.go_to(stop, earlier[k], earlier[k], self.travel[stop])
            if self.front.empty():
                self.refuse(stop)
        earlier.swap(self.front)
        self.front.clear()
        for k in range(earlier.size()):
            if self.rest_after(&earlier[k], earlier[k].end):
                self.front.push_back(earlier[k])
        if self.front.empty():
            self.fault = NO_BREAK
            self.refuse(self.stops.size() - 1)
        for k in range(1, self.front.size()):
            gain = self.duration(self.front[best]) - self.duration(self.front[k])
            if gain > NOISE or (gain >= -NOISE and self.front[k].end < self.front[best].end):
                best = k
        return self.front[best]

    cdef inline double duration(self, const Choice& choice) noexcept:
        if not self.has_duration:
            return 0
        return max(choice.marks[0].distance, choice.end - choice.marks[0].latest)

    cdef int list_options(self, int stop) except -1:
        cdef Event option = self.stops[stop]
        self.options.clear()
        windows = self.clock.choices_of.get(self.nodes[stop])
        if windows is None:
            self.options.push_back(option)
        for opens, closes in windows or ():
            option.earliest = max(self.stops[stop].earliest, <double>opens - self.zero)
            option.latest = min(self.stops[stop].latest, <double>closes - self.zero)
            self.options.push_back(option)
        return 0

    cdef int go_to(self, int stop, const Choice& left, const Choice& rested, double way) except -1:
        """`left` is the choice at the stop before, and `rested` the same after the breaks since.

        `way` is the travel and the lengths of those breaks.
        """
        cdef Choice choice
        cdef size_t k, m
        for k in range(self.options.size()):
            choice = rested
            choice.end = max(rested.end, left.end + way)
            for m in range(choice.marks.size()):
                choice.marks[m].distance = max(rested.marks[m].distance, left.marks[m].distance + way)
            if self.serve(&choice, self.options[k]) and self.can_still_rest(choice):
                self.keep(choice)
        for k in range(self.pauses.size()):
            if rested.pauses >> self.pauses[k].pause & 1:
                continue
            if not self.passes(rested.end, self.pauses[k].latest):
                choice = rested
                self.append(&choice, self.pauses[k])
                if self.can_still_rest(choice):
                    self.go_to(stop, left, choice, way + self.pauses[k].length)
        return 0

    cdef int serve(self, Choice* choice, Event service) except -1:
        cdef int stop = service.stop
        cdef double start = max(choice.end, service.earliest), ride
        cdef Mark* mark = &choice.marks[self.mark[stop]]
        if self.passes(start, service.latest):
            return self.note(LATE, start, service.latest)
        if self.pickup[stop] >= 0:
            ride = max(mark.distance, start - mark.latest)
            if self.passes(ride, self.ride_limit[stop]):
                return self.note(LONG_RIDE, ride, self.ride_limit[stop])
            service.latest = min(service.latest, mark.latest + self.ride_limit[stop])
            mark[0] = Mark(-INFINITY, INFINITY)
        if stop == 0 and self.has_duration:
            mark.distance = 0
        if self.mark[stop] and self.pickup[stop] < 0:
            mark.distance = -service.length
        self.append(choice, service)
        return True

    cdef int append(self, Choice* choice, Event event) except -1:
        """It must fit."""
        cdef double start = max(choice.end, event.earliest), latest = max(event.latest, start)
        cdef Mark* mark
        cdef size_t m
        for m in range(choice.marks.size()):
            mark = &choice.marks[m]
            if mark.distance > -INFINITY:
                mark.latest = min(mark.latest, latest - mark.distance)
                mark.distance += event.length
        choice.end, event.before, choice.event = start + event.length, choice.event, self.events.size()
        if event.pause >= 0:
            choice.pauses |= 1 << event.pause
        self.events.push_back(event)
        return 0

    cdef bint can_still_rest(self, const Choice& choice) noexcept:
        cdef size_t k
        for k in range(self.last_start.size()):
            if not choice.pauses >> k & 1 and self.passes(choice.end, self.last_start[k]):
                return self.note(NO_BREAK, 0, 0)
        return True

    cdef int rest_after(self, Choice* choice, double time) except -1:
        """Add the breaks that are left, in some order, and return whether they fit. The `end` stays."""
        cdef Event pause
        cdef int last = choice.event
        cdef bint is_done = True
        for pause in self.pauses:
            if choice.pauses >> pause.pause & 1:
                continue
            if self.passes(time, self.last_start[pause.pause]):
                return False
            if self.passes(time, pause.latest):  # a later window is still open
                continue
            is_done, pause.before, choice.event = False, last, self.events.size()
            self.events.push_back(pause)
            choice.pauses ^= 1 << pause.pause
            if self.rest_after(choice, max(time, pause.earliest) + pause.length):
                return True
            choice.pauses ^= 1 << pause.pause
        return is_done

    cdef int keep(self, const Choice& choice) except -1:
        cdef size_t k, kept = 0
        for k in range(self.front.size()):
            if beats(self.front[k], choice):
                return 0
        for k in range(self.front.size()):
            if not beats(choice, self.front[k]):
                self.front[kept] = self.front[k]
                kept += 1
        self.front.resize(kept)
        self.front.push_back(choice)
        return 0

    cdef bint note(self, Fault fault, double amount, double bound) noexcept:
        """Keep the fault of the choice that got furthest, and that missed by least. Returns False."""
        if self.fault == NO_FAULT or fault < self.fault or (
            fault == self.fault and amount - bound < self.amount - self.bound
        ):
            self.fault, self.amount, self.bound = fault, amount, bound
        return False

    cdef int refuse(self, int stop) except -1:
        name, kinds = self.clock.demands.resource.name, " and ".join(dict.fromkeys(self.clock.demands.kinds))
        fault = f"the Windows of {name!r} leave no time for a service"
        if self.fault == NO_BREAK:
            fault = f"no schedule of {name!r} has room for each Break"
        elif self.fault == LONG_RIDE:
            ride, limit = number_text(self.amount), number_text(self.bound)
            fault = f"the RideTime of {name!r} is at least {ride}, which passes the limit of {limit}"
        elif self.fault == LATE:
            start, latest = number_text(self.amount + self.zero), number_text(self.bound + self.zero)
            fault = f"under {kinds}, {name!r} is at least {start}, but service must start by {latest}"
        excess = self.amount - self.bound if self.fault in (LONG_RIDE, LATE) else None
        raise BrokenPathError(self.nodes, stop, fault, excess=excess)

    cdef object timed(self, const Choice& choice):
        """The earliest times for its events, from the earliest start that gives its duration."""
        cdef vector[Event] order
        cdef vector[double] starts
        cdef vector[int] place = vector[int](self.stops.size())
        cdef int stop, pickup, event = choice.event
        cdef size_t k
        cdef double needed
        cdef bint has_moved = True
        while event >= 0:
            order.push_back(self.events[event])
            event = order.back().before
        reverse(order.begin(), order.end())
        for k in range(order.size()):
            if order[k].stop >= 0:
                place[order[k].stop] = k
        if self.has_duration:
            order[place[0]].earliest = max(order[place[0]].earliest, choice.end - self.duration(choice))
        # Bellman and Ford's rounds: a ride that is too long moves its pickup.
        for _ in range(self.num_marks + 1):
            if not has_moved:
                break
            self.time_events(order, starts)
            has_moved = False
            for stop in range(<int>self.stops.size()):
                if (pickup := self.pickup[stop]) >= 0:
                    needed = starts[place[stop]] - self.ride_limit[stop] - self.stops[pickup].length
                    if needed > starts[place[pickup]] + NOISE:
                        order[place[pickup]].earliest, has_moved = needed, True
        return self.written(order, starts, place, self.duration(choice))

    cdef int time_events(self, const vector[Event]& order, vector[double]& starts) except -1:
        cdef double free = -INFINITY, arrival = -INFINITY, start
        cdef size_t k
        starts.clear()
        for k in range(order.size()):
            start = max(free, order[k].earliest)
            if order[k].stop >= 0:
                start = max(start, arrival + self.travel[order[k].stop])
                arrival = start
            starts.push_back(start)
            free, arrival = start + order[k].length, arrival + order[k].length
        for k in reversed(range(order.size() - 1)):  # a break with no earliest time, before the start
            if starts[k] == -INFINITY:
                starts[k] = min(starts[k + 1] - order[k].length, order[k].latest)
        return 0

    cdef object written(
        self, const vector[Event]& order, const vector[double]& times, const vector[int]& place,
        double duration,
    ):
        cdef list starts = [], ends = [], rides = []
        cdef dict breaks = {}
        cdef size_t k
        cdef int pickup
        for k in range(order.size()):
            if order[k].stop < 0:
                breaks[self.clock.demands.breaks[order[k].pause]] = times[k] + self.zero, len(starts)
                continue
            starts.append(times[k] + self.zero)
            ends.append(times[k] + order[k].length + self.zero)
            pickup = self.pickup[order[k].stop]
            rides.append(None if pickup < 0 else times[k] - times[place[pickup]] - self.stops[pickup].length)
        return Schedule(starts, ends, breaks, rides, duration)


cdef bint beats(const Choice& one, const Choice& other) noexcept:
    cdef size_t m
    if one.pauses != other.pauses or one.end > other.end + NOISE:
        return False
    for m in range(one.marks.size()):
        if one.marks[m].latest < other.marks[m].latest - NOISE:
            return False
        if one.marks[m].distance > max(other.marks[m].distance, other.end - other.marks[m].latest) + NOISE:
            return False
    return True
