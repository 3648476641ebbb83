# distutils: language = c++
"""Takes one piece of a schedule (`pieces.pxd`) along one arc, in every way that the rules on time allow."""

import numpy as np

from ..._support.validate import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memmove

from ..preprocessing.graph cimport BACKWARD, FORWARD
from .pieces cimport END, HASTE, ORIGINS, TAKEN, add_piece, confine, copy_row, pass_time

cdef double ABSOLUTE = ABSOLUTE_TOLERANCE, RELATIVE = RELATIVE_TOLERANCE


@cython.final
cdef class Timetable:
    """The time at a node is that of its `Clock`: the end of its service, but at the source the start.

    Backward, time runs in reverse, and a ride opens at its delivery. Only a release differs: it comes after
    its trip's start going forward, which therefore is an origin, and before it going backward.
    """

    def __init__(self, network, clock, first_window, windows, breaks, releases, starts_trip, rides):
        """`windows` are in order for each node, and each of the `breaks` is its windows and a length."""
        cdef Pause pause
        self.root[FORWARD], self.root[BACKWARD] = network.source, network.target
        self.tail, self.head = np.ascontiguousarray(network.tail), np.ascontiguousarray(network.head)
        self.zero, self.use, self.service = clock.zero, clock.use, clock.service
        self.first_service, self.first_window = clock.first_service, first_window
        counts = np.diff(first_window)
        reversed_rows = np.repeat(2 * first_window[1:] - counts - 1, counts) - np.arange(len(windows))
        self.windows = np.stack([windows, -windows[reversed_rows][:, ::-1]]).copy()
        for number, (starts, length) in enumerate(breaks):
            for direction, own in (FORWARD, starts), (BACKWARD, -starts[:, ::-1] - length):
                for opens, closes in own:
                    pause = Pause(1 << number, Window(opens, closes), own.max(), length)
                    self.pauses[<int>direction].push_back(pause)
        self.all_breaks = (1 << len(breaks)) - 1
        self.has_choices = len(breaks) or counts.max() > 1
        self.releases, self.starts_trip = releases, starts_trip
        self.last_release = -INFINITY if releases is None else releases.max()
        self.ride_at, self.is_pickup, self.ride_limits, self.least_haste, self.ride_room = rides
        self.num_rides = len(self.ride_limits)

    cdef double slack(self, double bound) noexcept nogil:
        return ABSOLUTE + RELATIVE * (fabs(bound) + fabs(self.zero))

    cdef void describe(self, Step* step, int direction, int arc, int node) noexcept nogil:
        """The step's lengths. There is no arc for the first."""
        step.direction, step.node, step.is_first = direction, node, arc < 0
        step.before = step.after = 0
        step.travel = 0 if arc < 0 else self.use[arc]
        if self.all_breaks and arc >= 0:
            step.before = self.first_service if self.tail[arc] == self.root[FORWARD] else 0
            step.after = self.service[self.head[arc]]
            step.travel -= step.before + step.after
            if direction == BACKWARD:
                step.before, step.after = step.after, step.before

    cdef void take(self, const Step* step, const double* piece) noexcept nogil:
        """Add all that the piece leads to."""
        cdef double* left = step.scratch
        copy_row(left, piece, step.width)
        pass_time(left, step.width, step.before)
        self.cross(step, left, left, step.travel)

    cdef void cross(self, const Step* step, const double* left, double* rested, double way) noexcept nogil:
        """`rested` is the piece `left` after some breaks, and `way` the travel and the lengths of those.

        Travel may be cut anywhere, so only the sum binds, and the end of the last break.
        """
        cdef int k, width = step.width, taken = <int>rested[TAKEN]
        cdef double* piece = rested + width + 2
        cdef const Pause* pause
        cdef double latest
        copy_row(piece, rested, width)
        for k in range(0, width, 2):
            piece[k] = max(rested[k], left[k] + way) + step.after
        if step.arrives:
            self.arrive(step, piece)
        else:
            add_piece(step.found, piece)
        for k in range(<int>self.pauses[step.direction].size() if taken != self.all_breaks else 0):
            pause = &self.pauses[step.direction][k]
            if taken & pause.bit:
                continue
            latest = min(pause.start.closes, self.deadline(step.direction, taken | pause.bit) - pause.length)
            if max(rested[END], pause.start.opens) <= latest + self.slack(latest):
                copy_row(piece, rested, width)
                confine(piece, width, pause.start.opens, latest)
                pass_time(piece, width, pause.length)
                piece[TAKEN] = taken | pause.bit
                self.cross(step, left, piece, way + pause.length)

    cdef void arrive(self, const Step* step, double* piece) noexcept nogil:
        """In each window of the node. `piece` is used up."""
        cdef int k, w, width = step.found.width, node = step.node, direction = step.direction
        cdef Window bounds = Window(piece[END], self.deadline(direction, <int>piece[TAKEN]))
        cdef double* served = piece + step.width + 2
        cdef double earliest, latest
        if not self.pass_events(step, piece, &bounds):
            return
        for w in range(self.first_window[node], self.first_window[node + 1]):
            earliest = max(bounds.opens, self.windows[direction, w, 0])
            latest = min(bounds.closes, self.windows[direction, w, 1])
            if earliest > latest + self.slack(latest):
                continue
            copy_row(served, piece, width)
            confine(served, width, earliest, latest)
            for k in range(ORIGINS, width, 2):
                if served[k] > step.room[k >> 1]:
                    return
            if node == self.root[1 - direction]:
                if not self.can_rest_after(direction, <int>served[TAKEN], served[END]):
                    return
            add_piece(step.found, served)
            if width == ORIGINS:  # a later window gains nothing
                return

    cdef bint pass_events(self, const Step* step, double* piece, Window* window) noexcept nogil:
        """Open and close the node's origins, and narrow the window by what they ask."""
        cdef int node = step.node, ride = step.ride
        cdef double limit
        if step.is_first and step.start:
            piece[step.start] = 0
        if step.trip:
            if not step.is_first:
                if self.releases[node] + piece[step.trip + HASTE] > self.slack(self.last_release):
                    return False
                window.opens = max(window.opens, self.releases[node] + piece[step.trip])
            if self.starts_trip[node]:  # no release tells later starts apart
                piece[step.trip], piece[step.trip + HASTE] = self.service[node], -self.last_release
        elif self.releases is not None:
            window.closes = min(window.closes, -step.release - self.service[node])
        if ride and step.opens_ride:
            memmove(piece + ride + 2, piece + ride, (step.width - ride) * sizeof(double))
            piece[ride], piece[ride + HASTE] = 0, self.least_haste[step.direction, self.ride_at[node]]
        elif ride:
            limit = self.ride_limits[self.ride_at[node]]
            if piece[ride] > limit + self.slack(limit):
                return False
            window.closes = min(window.closes, limit - piece[ride + HASTE])
            memmove(piece + ride, piece + ride + 2, (step.width - ride - 2) * sizeof(double))
        return True

    cdef double deadline(self, int direction, int taken) noexcept nogil:
        """By which the breaks that are left must start."""
        cdef double latest = INFINITY
        cdef size_t k
        for k in range(self.pauses[direction].size()):
            if not taken & self.pauses[direction][k].bit:
                latest = min(latest, self.pauses[direction][k].last_start)
        return latest

    cdef bint can_rest_after(self, int direction, int taken, double time) noexcept nogil:
        """Whether the breaks that are left fit after the path's end, in some order."""
        cdef const Pause* pause
        cdef double end, latest = self.deadline(direction, taken)
        cdef size_t k
        if time > latest + self.slack(latest):
            return False
        for k in range(self.pauses[direction].size()):
            pause = &self.pauses[direction][k]
            if taken & pause.bit or time > pause.start.closes + self.slack(pause.start.closes):
                continue
            end = max(time, pause.start.opens) + pause.length
            if self.can_rest_after(direction, taken | pause.bit, end):
                return True
        return taken == self.all_breaks
