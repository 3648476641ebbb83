# distutils: language = c++
"""Ruin and recreate, after Christiaens and Vanden Berghe's string removals, with nodes that are optional."""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs
from libcpp.algorithm cimport sort

from .chance cimport draw, draw_size, happens, uniform
from .neighbours cimport arc_between
from .route cimport (
    all_fines,
    detour_change,
    is_free,
    is_stray,
    last_place,
    node_charge,
    shortcut,
    shortcut_change,
)
from .soft_limits cimport row_of

cdef double KICK_SHARE = 0.1  # these five are shares of the moves
cdef double SECOND_RUIN_SHARE = 0.3
cdef double LONG_RUIN_SHARE = 0.2
cdef double CLUSTER_SHARE = 0.3
cdef double ELSEWHEN_SHARE = 0.5
cdef int ELSEWHEN_PLACES = 4
cdef int MOST_STRINGS = 3
cdef int LONGEST_STRING = 14
cdef int LONGEST_RUIN = 200
cdef int LARGEST_CLUSTER = 20
cdef int NEAR_CENTRE = 8  # unvisited neighbours to try
cdef int NEAR_OTHERS = 4
cdef int STRANGERS = 3  # nodes from anywhere to try
cdef int MOST_WAITING = 1000
cdef int MOST_DROPS = 100
cdef int ANCHORS = 5  # nodes of the route beside which a node is tried
cdef int SHORT_ROUTE = 12  # up to this length every place is tried
cdef double LEAST_GAIN = 1e-10  # of a typical cost


cdef inline void try_place(Rebuild self, int node, int p) noexcept nogil:
    cdef int arcs[2]
    arcs[0] = arc_between(self.neighbours, self.route.plan.nodes[p], node)
    arcs[1] = arc_between(self.neighbours, node, self.route.plan.nodes[p + 1])
    cdef double change = detour_change(self.route, arcs[0], arcs[1], self.route.plan.arcs[p], 1)
    self.route.work += 1
    if change - self.relief < self.best_change:
        if self.limits.num_timed:
            change += self.route.fines(p, p + 1, &node, arcs, 1)
        if change < self.best_change and draw(&self.route.seed, 64):  # now and then a place is overlooked
            self.best_change, self.best_place = change, p


@cython.final
cdef class Rebuild:
    """Takes strings out near a centre, and puts in those of their nodes and their neighbours that pay."""

    def __init__(self, Route route):
        self.route, self.limits, self.neighbours = route, route.limits, route.neighbours
        self.reorder, self.pairing = Reorder(route), Pairing(route)
        self.is_waiting.assign(route.graph.num_nodes, False)

    cdef int run(self) except -1 nogil:
        cdef uint64_t* seed = &self.route.seed
        if happens(seed, KICK_SHARE) and self.reorder.kick():
            self.reorder.run()
            return self.finish(-1)
        cdef int centre = self.pick_centre()
        cdef bint is_new = is_free(self.route, centre)
        if not is_new or happens(seed, 0.5):
            self.ruin(centre)
        if happens(seed, SECOND_RUIN_SHARE):
            self.ruin(self.route.plan.nodes[draw(seed, last_place(self.route))])
        self.remove_strays()
        self.enlist_near(centre, NEAR_CENTRE)
        cdef bint is_forced = happens(seed, 0.7 if is_new else 0.3) and self.force(centre)
        for _ in range(STRANGERS):
            self.enlist(self.neighbours.inner[draw(seed, self.neighbours.inner.size())])
            self.enlist_supplier(self.route.short_term())
        return self.finish(centre if is_forced else -1)

    cdef int force(self, int centre) except -1 nogil:
        """Insert a node at any price, and at times its nearest: a cluster may pay where no one node does."""
        cdef int k, count = 0, start = self.neighbours.first[centre]
        if self.limits.num_timed and self.limits.partner[centre] < 0 and happens(
            &self.route.seed, ELSEWHEN_SHARE
        ):
            if not self.insert_elsewhen(centre):
                return False
        elif not self.insert(centre, self.limits.gap_cost / 2):
            return False
        if happens(&self.route.seed, CLUSTER_SHARE):
            count = draw_size(&self.route.seed, LARGEST_CLUSTER)
        for k in range(start, min(start + count, self.neighbours.first[centre + 1])):
            if self.insert(self.neighbours.near[k].node, self.limits.gap_cost / 2):
                self.enlist_near(self.neighbours.near[k].node, NEAR_OTHERS)
        return True

    cdef int graft(self, const vector[int]& donor) except -1 nogil:
        """Go another route's way between two nodes that both visit. Returns whether that way is new."""
        cdef int k, p, node, last = donor.size() - 1, first = draw(&self.route.seed, last)
        cdef int stop = min(first + 1 + draw_size(&self.route.seed, min(last, LONGEST_RUIN)), last)
        cdef const int* place = self.route.place.data()
        while place[donor[first]] < 0:
            first -= 1
        while place[donor[stop]] < 0:
            stop += 1
        cdef int step = 1 if place[donor[first]] < place[donor[stop]] else -1
        if step < 0:
            first, stop = stop, first
        cdef int count = abs(stop - first) - 1
        for k in range(1, count + 2):
            if place[donor[first + k * step]] != place[donor[first]] + k:
                break
        else:
            return False
        for k in range(1, count + 1):
            node = donor[first + k * step]
            p = place[node]
            if p >= 0 and not place[donor[first]] < p < place[donor[stop]]:
                self.cut_around(p, 1)
        for p in range(place[donor[first]] + 1, place[donor[stop]]):
            self.enlist(self.route.plan.nodes[p])
        self.route.cut(place[donor[first]], place[donor[stop]])
        p = place[donor[first]]
        for k in range(1, count + 1):
            if is_free(self.route, donor[first + k * step]):
                self.route.new_nodes.push_back(donor[first + k * step])
        self.route.link(p, p + 1)
        self.route.splice(p, p + 1)
        self.reorder.wake(p)
        self.reorder.wake(place[donor[stop]])
        self.finish(-1)
        return True

    cdef int settle(self) except -1 nogil:
        """Descend, with an eye on every node of the route and near it."""
        cdef int p
        for p in range(1, last_place(self.route) + 1):
            self.reorder.wake(p)
            self.enlist_near(self.route.plan.nodes[p], NEAR_CENTRE)
        self.reorder.run()
        return self.finish(-1)

    cdef int finish(self, int kept) except -1 nogil:
        cdef int node
        self.remove_strays()
        self.order()
        self.recreate()
        if self.reorder.run() | self.drop(kept):
            if self.recreate():
                self.reorder.run()
        for node in self.waiting:
            self.is_waiting[node] = False
        self.waiting.clear()
        return 0

    cdef int pick_centre(self) noexcept nogil:
        """Any node, or one that is on the route or near it."""
        cdef int node, count
        if draw(&self.route.seed, 2):
            node = self.route.plan.nodes[1 + draw(&self.route.seed, last_place(self.route))]
            count = self.neighbours.first[node + 1] - self.neighbours.first[node]
            if count:
                count = draw_size(&self.route.seed, count) - 1
                node = self.neighbours.near[self.neighbours.first[node] + count].node
            if self.neighbours.is_inner[node]:
                return node
        return self.neighbours.inner[draw(&self.route.seed, self.neighbours.inner.size())]

    cdef int ruin(self, int centre) except -1 nogil:
        cdef int k, p, strings = 1 + draw(&self.route.seed, MOST_STRINGS), last = last_place(self.route)
        cdef int longest = min(LONGEST_STRING, last), start = self.neighbours.first[centre]
        if happens(&self.route.seed, LONG_RUIN_SHARE):
            strings, longest = 1, min(last, LONGEST_RUIN)
        for k in range(start - 1, self.neighbours.first[centre + 1]):
            p = self.route.place[centre if k < start else self.neighbours.near[k].node]
            if 0 < p < last_place(self.route):
                self.cut_around(p, draw_size(&self.route.seed, longest))
                strings -= 1
                if strings == 0:
                    break
        return 0

    cdef int cut_around(self, int position, int length) except -1 nogil:
        cdef int p, before = max(position - 1 - draw(&self.route.seed, length), 0)
        cdef int after = min(before + length + 1, last_place(self.route))
        for p in range(before + 1, after):
            self.enlist(self.route.plan.nodes[p])
            self.enlist_near(self.route.plan.nodes[p], NEAR_OTHERS)
        self.route.cut(before, after)
        self.reorder.wake(before)
        return self.reorder.wake(before + 1)

    cdef int remove_strays(self) except -1 nogil:
        """Take out what is left of the pairs that a move has split or turned round."""
        cdef int p
        for p in range(last_place(self.route) - 1 if self.limits.has_pairs else 0, 0, -1):
            if is_stray(self.route, self.route.plan.nodes[p]):
                self.cut_around(p, 1)
        return 0

    cdef int enlist(self, int node) except -1 nogil:
        if self.limits.partner[node] >= 0 and not self.limits.is_pickup[node]:
            node = self.limits.partner[node]
        if not self.is_waiting[node] and self.neighbours.is_inner[node]:
            self.is_waiting[node] = True
            self.waiting.push_back(node)
        return 0

    cdef int enlist_near(self, int node, int count) except -1 nogil:
        cdef int k, start = self.neighbours.first[node]
        for k in range(start, min(start + count, self.neighbours.first[node + 1])):
            if is_free(self.route, self.neighbours.near[k].node):
                self.enlist(self.neighbours.near[k].node)
        return 0

    cdef int enlist_supplier(self, int term) except -1 nogil:
        if term < self.limits.num_on_arcs:
            return 0
        cdef const vector[int]* suppliers = &self.limits.suppliers[term]
        cdef int k, node, offset = draw(&self.route.seed, suppliers.size())
        for k in range(min(<int>suppliers.size(), MOST_WAITING)):
            node = suppliers[0][(offset + k) % suppliers.size()]
            if is_free(self.route, node):
                return self.enlist(node)
        return 0

    cdef int order(self) except -1 nogil:
        """At random, or roughly by what each node is worth when it is reached by its lightest arc."""
        cdef bint by_worth = happens(&self.route.seed, 0.4)
        cdef double key
        cdef size_t k
        cdef int node
        self.ranked.clear()
        for node in self.waiting:
            key = 1 + uniform(&self.route.seed)
            if by_worth:
                key *= node_charge(self.route, node, 1) + row_of(
                    self.limits, self.neighbours.near[self.neighbours.first[node]].arc
                )[0]
            self.ranked.push_back(Keyed(key, node))
        sort(self.ranked.begin(), self.ranked.end())
        for k in range(self.ranked.size()):
            self.waiting[k] = self.ranked[k].second
        self.route.work += 2 * self.ranked.size()
        return 0

    cdef int recreate(self) except -1 nogil:
        """Insert the waiting nodes that pay; each brings its neighbours. Returns whether any did."""
        cdef size_t k = 0, most = min(<int>self.waiting.size() + 100, MOST_WAITING)
        cdef int moved = False
        while k < min(self.waiting.size(), most):
            if self.insert(self.waiting[k], -LEAST_GAIN * self.limits.scale):
                self.enlist_near(self.waiting[k], NEAR_OTHERS)
                moved = True
            k += 1
        return moved

    cdef int insert(self, int node, double bar) except -1 nogil:
        """Put a node at its best place, if that adds less than `bar`."""
        if not is_free(self.route, node) or not self.neighbours.is_inner[node]:
            return False
        if self.limits.partner[node] < 0:
            self.find_place(node, bar - node_charge(self.route, node, 1))
            return self.take_best_place(node)
        if not self.pairing.insert(node, bar):
            return False
        self.reorder.wake(self.route.place[node])
        self.reorder.wake(self.route.place[self.limits.partner[node]])
        return True

    cdef int insert_elsewhen(self, int node) except -1 nogil:
        """Put a node at the best of a few places. Windows keep the usual moves from trying another time."""
        if not is_free(self.route, node):
            return False
        self.best_change, self.best_place, self.relief = self.limits.gap_cost / 2, -1, all_fines(self.route)
        for _ in range(ELSEWHEN_PLACES):
            try_place(self, node, draw(&self.route.seed, last_place(self.route)))
        return self.take_best_place(node)

    cdef int take_best_place(self, int node) except -1 nogil:
        if self.best_place < 0:
            return False
        self.route.put(node, self.best_place)
        self.reorder.wake(self.best_place + 1)
        return True

    cdef void find_place(self, int node, double bar) noexcept nogil:
        """Next to its nearest nodes on the route. With windows, what is near says too little."""
        cdef int k, p, tried = 0, last = last_place(self.route)
        cdef int start = self.neighbours.first[node], stop = self.neighbours.first[node + 1]
        cdef bint is_dense = self.neighbours.closure > 0.7
        self.best_change, self.best_place, self.relief = bar, -1, all_fines(self.route)
        if last > SHORT_ROUTE and not (self.limits.num_timed and is_dense):
            for k in range(start, stop):
                p = self.route.place[self.neighbours.near[k].node]
                if p > 0:
                    try_place(self, node, p - 1)
                    try_place(self, node, p)
                    tried += 1
                    if tried == ANCHORS:
                        break
            if tried or not is_dense:
                try_place(self, node, 0)
                try_place(self, node, last - 1)
                return
        for p in range(last):
            try_place(self, node, p)

    cdef int drop(self, int kept) except -1 nogil:
        """Drop nodes other than `kept` while that pays, the worst first. Returns whether any went."""
        cdef int p, node, arc, worst, moved = False
        cdef double change, least, relief
        for _ in range(MOST_DROPS):
            worst, least, relief = -1, -LEAST_GAIN * self.limits.scale, all_fines(self.route)
            for p in range(1, last_place(self.route)):
                node = self.route.plan.nodes[p]
                if node == kept:
                    continue
                if self.limits.partner[node] < 0:
                    change = shortcut_change(self.route, p) + node_charge(self.route, node, -1)
                    if self.limits.num_timed and change - relief < least:
                        arc = shortcut(self.route, p)
                        change += self.route.fines(p - 1, p + 1, NULL, &arc, 0)
                elif self.limits.is_pickup[node] and self.limits.partner[node] != kept:
                    change = self.pairing.removal(node, least)
                else:
                    continue
                if change < least:
                    worst, least = p, change
            self.route.work += last_place(self.route) // 2
            if worst < 0:
                break
            self.route.cut(worst - 1, worst + 1)
            self.reorder.wake(worst)
            self.remove_strays()
            moved = True
        return moved
