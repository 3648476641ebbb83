# distutils: language = c++
"""Chooses the stations and the parallel arcs between a route's customers, by labeling along their order."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport reverse, sort

from ...._engine.local.chance cimport draw, happens, uniform
from ...._engine.state.carried cimport handicap
from .route cimport advance, append_arc, begin, charge, shortfall
from .vehicle cimport leg_of, next_arc

cdef size_t MOST_STATIONS = 3  # that are tried in one gap
cdef size_t MOST_LABELS = 8  # at one stop
cdef double CHAIN_CHANCE = 0.25  # of trying several stations in a row
cdef double LABEL_TICKS = 22, COMPARE_TICKS = 6, STATION_TICKS = 10


cdef double cheapest_way(const Vehicle* vehicle, int tail, int head) noexcept nogil:
    """The legs from one node to another, straight or through one station."""
    cdef const float* leaving = vehicle.leaving + tail * vehicle.width
    cdef const float* entering = vehicle.entering + head * vehicle.width
    cdef float least = leaving[head]
    cdef size_t k
    vehicle.effort.ticks += 2 + vehicle.stations.size()
    for k in range(vehicle.stations.size()):
        least = min(least, leaving[vehicle.stations[k]] + entering[vehicle.stations[k]])
    return least


@cython.final
cdef class Refit:
    """It keeps few labels and tries few stations, some by chance, so another call may do better."""

    cdef int run(self, Route* draft, const Route* blank, double penalty, double enough) except -1 nogil:
        """Rewrite a draft. Returns whether there is a way whose legs and charges cost less than `enough`."""
        cdef const Vehicle* vehicle = draft.vehicle
        cdef bint chains = vehicle.stations.size() > 1 and happens(&vehicle.effort.seed, CHAIN_CHANCE)
        cdef int k, label, node, best = -1
        cdef double cost
        self.vehicle = vehicle
        self.nodes.clear()
        for k in range(<int>draft.stops.size()):
            node = draft.stops[k].node
            if vehicle.customer_of[node] >= 0 or node == vehicle.source or node == vehicle.target:
                self.nodes.push_back(node)
        self.rest.assign(self.nodes.size(), 0)
        for k in range(<int>self.nodes.size() - 2, -1, -1):
            cost = cheapest_way(vehicle, self.nodes[k], self.nodes[k + 1])
            self.rest[k] = self.rest[k + 1] + (0 if chains and cost == INFINITY else cost)
        if self.rest[0] >= enough:
            return False

        self.labels.assign(1, Label(-1, -1, vehicle.source, 0))
        self.values, self.states = blank.values, blank.states
        self.here.assign(1, 0)
        for k in range(1, <int>self.nodes.size()):
            self.choose_stations(self.nodes[k - 1], self.nodes[k])
            self.cross(self.nodes[k], enough - self.rest[k], chains)
            if self.here.empty():
                return False
        enough = INFINITY
        for label in self.here:
            cost = shortfall(vehicle, self.values.data() + label * vehicle.resources.size())
            cost = self.labels[label].cost + penalty * cost
            if best < 0 or cost < enough:
                best, enough = label, cost

        self.there.clear()
        while best > 0:
            self.there.push_back(best)
            best = self.labels[best].parent
        reverse(self.there.begin(), self.there.end())
        begin(draft, vehicle)
        for label in self.there:
            append_arc(draft, self.labels[label].arc, self.labels[label].node)
        return True

    cdef int choose_stations(self, int tail, int head) except -1 nogil:
        """Those that lie best, and now and then any other."""
        cdef const Vehicle* vehicle = self.vehicle
        cdef double detour
        cdef size_t k, count = vehicle.stations.size()
        vehicle.effort.ticks += STATION_TICKS * (count + 2)
        self.stations.clear()
        for k in range(count):
            detour = vehicle.leaving[tail * vehicle.width + vehicle.stations[k]]
            detour += vehicle.entering[head * vehicle.width + vehicle.stations[k]]
            if detour == INFINITY:
                detour = 1e300 * uniform(&vehicle.effort.seed)
            self.stations.push_back(Keyed(detour, vehicle.stations[k]))
        if count > MOST_STATIONS:
            sort(self.stations.begin(), self.stations.end())
            if happens(&vehicle.effort.seed, 0.3):
                k = MOST_STATIONS + draw(&vehicle.effort.seed, count - MOST_STATIONS)
                self.stations[MOST_STATIONS - 1] = self.stations[k]
            self.stations.resize(MOST_STATIONS)
        return 0

    cdef int cross(self, int head, double enough, bint chains) except -1 nogil:
        """Take the labels `here` over one gap."""
        cdef size_t k, other, count = self.stations.size()
        cdef int station
        cdef double onward
        self.at_station.resize(MOST_STATIONS)
        self.there.clear()
        self.extend(self.here, head, enough, self.there)
        for k in range(count):
            station = self.stations[k].second
            onward = 0 if chains else self.vehicle.entering[head * self.vehicle.width + station]
            self.at_station[k].clear()
            if onward < INFINITY:
                onward = min(onward, cheapest_way(self.vehicle, station, head))
                self.extend(self.here, station, enough - onward, self.at_station[k])
        for k in range(count if chains else 0):
            for other in range(count):
                if other != k:
                    self.extend(self.at_station[other], self.stations[k].second, enough, self.at_station[k])
        for k in range(count):
            self.extend(self.at_station[k], head, enough, self.there)
        self.here.swap(self.there)
        return 0

    cdef int extend(self, vector[int]& labels, int node, double enough, vector[int]& front) except -1 nogil:
        """By each arc to `node`, into its front."""
        cdef const Vehicle* vehicle = self.vehicle
        cdef size_t k, new, width = vehicle.resources.size(), slots = vehicle.carried.size
        cdef int label, tail, arc
        cdef Slot* states
        cdef double cost
        for k in range(labels.size()):
            label = labels[k]
            tail = self.labels[label].node
            arc = vehicle.arc_at[tail * vehicle.width + node]
            while arc >= 0:
                vehicle.effort.ticks += LABEL_TICKS
                new, cost = self.labels.size(), self.labels[label].cost + leg_of(vehicle, tail, arc)
                if self.values.size() < (new + 1) * width or self.states.size() < (new + 1) * slots:
                    self.values.resize(4 * new * width)
                    self.states.resize(4 * new * slots)
                if cost < enough and advance(
                    vehicle, arc, node, self.values.data() + label * width, self.values.data() + new * width
                ):
                    states = self.states.data()
                    cost += charge(vehicle, arc, node, states + label * slots, states + new * slots)
                    if cost < enough:
                        self.labels.push_back(Label(label, arc, node, cost))
                        if not self.admit(new, front):
                            self.labels.pop_back()
                arc = next_arc(vehicle, arc)
        return 0

    cdef int admit(self, int label, vector[int]& front) except -1 nogil:
        """Returns whether it was. A full front loses a label by chance, but never its cheapest."""
        cdef size_t k, kept = 0, cheapest = 0
        self.vehicle.effort.ticks += COMPARE_TICKS * front.size()
        for k in range(front.size()):
            if self.dominates(front[k], label):
                return False
        for k in range(front.size()):
            if not self.dominates(label, front[k]):
                front[kept] = front[k]
                if self.labels[front[kept]].cost < self.labels[front[cheapest]].cost:
                    cheapest = kept
                kept += 1
        front.resize(kept)
        if kept < MOST_LABELS:
            front.push_back(label)
        else:
            front[(cheapest + 1 + draw(&self.vehicle.effort.seed, kept - 1)) % kept] = label
        return True

    cdef bint dominates(self, int label, int other) noexcept nogil:
        cdef const Vehicle* vehicle = self.vehicle
        cdef size_t r, width = vehicle.resources.size(), slots = vehicle.carried.size
        cdef double mine, theirs, lead = self.labels[other].cost - self.labels[label].cost
        if lead < 0:
            return False
        for r in range(width):
            mine, theirs = self.values[label * width + r], self.values[other * width + r]
            if mine > theirs or mine < min(theirs, vehicle.resources[r].minimum):
                return False
        cdef const Slot* states = self.states.data()
        return handicap(&vehicle.carried, states + label * slots, states + other * slots, lead) <= lead
