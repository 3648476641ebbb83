# distutils: language = c++
"""The paths found so far, and the cutoff that the best of them sets."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp
from libcpp.algorithm cimport nth_element, sort

from .chores cimport SLOT, WALK, spend
from .native cimport Keyed, scramble
from .preprocessing.graph cimport FORWARD, Resource, arrive, root_value
from .state.carried cimport carry, carry_nothing, extend_state, start_state
from .watch cimport PATHS

cdef size_t MOST_VARIED = 500  # the choice takes quadratic time
cdef size_t PATHS_PER_LOOK = 50_000  # at the watch
# With the table of places, and the copies that growing, trimming and handing over make.
cdef double BYTES_PER_PATH = 200, BYTES_PER_ARC = 8


cdef int broken_resource(Graph graph, const vector[int]& arcs) noexcept nogil:
    """The first resource that the walk breaks, or -1."""
    cdef Resource* resource
    cdef double value, upper
    cdef size_t k
    cdef int r
    for r in range(<int>graph.resources.size()):
        resource = &graph.resources[r]
        value = root_value(graph, resource, FORWARD)
        for k in range(arcs.size()):
            value = arrive(resource, FORWARD, value + resource.use[arcs[k]], graph.head[arcs[k]])
            upper = resource.upper[graph.head[arcs[k]]]
            # Two joined halves add in another order, so a part of the tolerance is allowed once more.
            if value > upper + 4e-10 + 4e-15 * fabs(upper):
                return r
    return -1


cdef double follow(
    const Carried* carried, Graph graph, const vector[int]& arcs, const double* cost, Slot* two_states
) noexcept nogil:
    cdef Slot* before = two_states
    cdef Slot* after = two_states + carried.size
    cdef double total = 0
    cdef size_t k
    spend(graph.watch, WALK, arcs.size())
    spend(graph.watch, SLOT, arcs.size() * carried.size)
    start_state(carried, FORWARD, before)
    for k in range(arcs.size()):
        if cost != NULL:
            total += cost[arcs[k]]
        total += extend_state(carried, FORWARD, arcs[k], graph.head[arcs[k]], before, after)
        if total == INFINITY:
            break
        before, after = after, before
    return total


@cython.final
cdef class Pool:
    """Keeps the `most` cheapest paths below `threshold`, one for each set of nodes.

    Only a path below `cutoff` is better than `best` by more than rounding; with `whole_costs`, by one.
    The cutoff of a pool that `lists_all` is its threshold, and by default it keeps every order of a set.
    """

    def __init__(self, Graph graph):
        self.graph = graph
        self.visits.assign(graph.num_nodes, 0)
        self.set_kinds([], 0)

    cdef int set_kinds(self, list kinds, size_t num_rules) except -1:
        self.kinds, self.num_rules, self.has_cuts = kinds, num_rules, len(kinds) > <int>num_rules
        self.is_reversible = True
        carry_nothing(&self.carried)
        for kind in kinds:
            carry(&self.carried, kind)
        self.states.resize(2 * self.carried.size)
        return 0

    cdef int reset(self, double threshold, size_t most, bint lists_all) except -1 nogil:
        self.threshold = self.cutoff = min(threshold, 1e300)  # finite, so that it can be subtracted from
        self.most = most
        self.lists_all, self.one_per_set = lists_all, not lists_all
        self.best.cost = INFINITY
        self.best.arcs.clear()
        self.own_cost.clear()
        self.tally.clear()
        self.is_given_up = False
        self.best_size = self.arcs_held = 0
        self.paths.clear()
        self.place_of.clear()
        return 0

    cdef double cost_of(self, const vector[int]& arcs) except? -1 nogil:
        """With the extra costs of the kinds; infinity if one of them forbids the walk."""
        return follow(&self.carried, self.graph, arcs, self.cost.data(), self.states.data())

    cdef double extra_cost(self, Kind kind, const vector[int]& arcs) except? -1 nogil:
        """What one of the kinds adds."""
        cdef Carried alone
        carry_nothing(&alone)
        carry(&alone, kind)
        return follow(&alone, self.graph, arcs, NULL, self.states.data())

    cdef double own_cost_of(self, const vector[int]& arcs) except? -1 nogil:
        """With the rules' costs, and without the master's."""
        cdef double total = 0
        cdef size_t k
        for k in range(arcs.size()):
            total += self.own_cost[arcs[k]]
        for k in range(self.num_rules):
            total += self.extra_cost(<Kind>self.carried.parts[k].kind, arcs)
        return total

    cdef uint64_t tally_of(self, const vector[int]& arcs) noexcept nogil:
        cdef uint64_t total = 0
        cdef size_t k
        for k in range(0 if self.tally.empty() else arcs.size()):
            total += self.tally[arcs[k]]
        return total

    cdef bint wants(self, double cost) noexcept nogil:
        return cost < self.threshold and not self.is_given_up

    cdef int offer(self, const vector[int]& arcs) except -1 nogil:
        """Take a path that fits the resources. Returns whether it is the best so far."""
        cdef double rounding, size = 0, cost = self.cost_of(arcs)
        cdef size_t k
        cdef uint64_t key
        cdef int place
        if not (self.wants(cost) and self.most):
            return False
        for k in range(self.place_of.size(), self.paths.size()):  # after `trim`
            if k % PATHS_PER_LOOK == PATHS_PER_LOOK - 1 and self.lists_all and self.graph.watch.halted():
                return False
            key = self.key_of(self.paths[k].arcs)
            self.place_of[key] = k
            spend(self.graph.watch, WALK, 10)
        key = self.key_of(arcs)
        if not self.place_of.count(key):
            self.place_of[key] = self.paths.size()
            self.paths.resize(self.paths.size() + 1)
            self.paths.back().cost = INFINITY
        place = self.place_of[key]
        cdef double saving = 0
        if not self.own_cost.empty() and self.paths[place].cost < INFINITY:
            saving = self.own_cost_of(self.paths[place].arcs) - self.own_cost_of(arcs)
        if saving > 0 or (saving == 0 and cost < self.paths[place].cost):
            self.paths[place].cost = cost
            self.arcs_held += arcs.size() - self.paths[place].arcs.size()
            self.paths[place].arcs = arcs
            spend(self.graph.watch, WALK, 10 + arcs.size())
            if self.lists_all:
                self.graph.watch.held[<int>PATHS] = (
                    BYTES_PER_PATH * self.paths.size() + BYTES_PER_ARC * self.arcs_held
                )
        self.is_given_up = not self.own_cost.empty() and self.paths.size() == self.most
        if self.paths.size() >= 2 * self.most + 16:
            self.trim()
        if cost >= self.best.cost:
            return False
        self.best.cost = cost
        self.best.arcs = arcs
        for k in range(arcs.size()):
            size += fabs(self.cost[arcs[k]])
        self.best_size = size
        rounding = 0.75 if self.whole_costs and size < 2.0**52 else min(1e-12 * size, max(1e-9, 2e-15 * size))
        if not self.lists_all:
            self.cutoff = min(self.cutoff, cost - rounding)
        return True

    cdef uint64_t hash_of(self, const vector[int]& arcs) noexcept nogil:
        """The same for paths that are alike."""
        cdef uint64_t key = 0
        cdef size_t k
        cdef int node
        for k in range(arcs.size()):
            node = self.graph.head[arcs[k]]
            if not self.one_per_set:
                key = scramble(key + arcs[k] + 1)
            elif not self.visits[node]:
                key += scramble(node + 1)
                self.visits[node] = self.graph.repeatable[node]
        for k in range(arcs.size() if self.graph.has_repeatable else 0):
            self.visits[self.graph.head[arcs[k]]] = 0
        return key

    cdef bint are_alike(self, const vector[int]& arcs, const vector[int]& others) noexcept nogil:
        """Whether only one of the two is kept. A repeatable node counts once; an ng-route's visits all do."""
        cdef const int* head = self.graph.head.data()
        cdef bint alike = self.tally_of(arcs) == self.tally_of(others)
        cdef size_t k
        cdef int node
        if not self.one_per_set:
            return arcs.size() == others.size() and not memcmp(
                arcs.data(), others.data(), arcs.size() * sizeof(int)
            )
        for k in range(arcs.size()):
            node = head[arcs[k]]
            self.visits[node] = 1 if self.graph.repeatable[node] else self.visits[node] + 1
        for k in range(others.size()):
            node = head[others[k]]
            alike &= self.visits[node] != 0
            if self.graph.repeatable[node]:
                self.visits[node] = -1
            else:
                self.visits[node] -= 1
        for k in range(arcs.size()):
            alike &= self.visits[head[arcs[k]]] <= 0
            self.visits[head[arcs[k]]] = 0
        for k in range(others.size()):
            self.visits[head[others[k]]] = 0
        return alike

    cdef uint64_t key_of(self, const vector[int]& arcs) noexcept nogil:
        """That of the kept path which is like this one, or else a free one. Hashes may collide."""
        cdef uint64_t key = self.hash_of(arcs)
        while self.place_of.count(key) and not self.are_alike(arcs, self.paths[self.place_of[key]].arcs):
            key += 1
        return key

    cdef int trim(self) except -1 nogil:
        """Sort the paths and keep the best `most`."""
        cdef vector[Keyed] order
        cdef vector[Walk] kept
        cdef size_t k
        for k in range(self.paths.size()):
            order.push_back(Keyed(self.paths[k].cost, k))
        kept.resize(min(order.size(), self.most))
        nth_element(order.begin(), order.begin() + kept.size(), order.end())
        sort(order.begin(), order.begin() + kept.size())
        for k in range(kept.size()):
            kept[k].cost = order[k].first
            kept[k].arcs.swap(self.paths[order[k].second].arcs)
        self.paths.swap(kept)
        self.place_of.clear()
        self.arcs_held = 0
        for k in range(self.paths.size()):
            self.arcs_held += self.paths[k].arcs.size()
        spend(self.graph.watch, WALK, 10 * order.size())
        if self.most and self.paths.size() == self.most:
            self.threshold = min(self.threshold, self.paths.back().cost)
            self.cutoff = min(self.cutoff, self.threshold)
        return 0

    cdef int keep_varied(self, size_t count) except -1 nogil:
        """Keep the best path, then again and again the one with the most gain on nodes not yet covered.

        Near copies of one path do little for a master problem.
        """
        cdef vector[double] novelty
        cdef size_t kept, k, best
        cdef double score, best_score, reference
        cdef int arc
        self.trim()
        if self.paths.size() <= count or count > MOST_VARIED:
            self.most = count
            return 0
        reference = 2 * self.paths.back().cost - self.paths[0].cost
        novelty.assign(self.graph.num_nodes, 1)
        for kept in range(count):
            best, best_score = kept, 0
            for k in range(kept, self.paths.size() if kept else 0):
                score = 0
                for arc in self.paths[k].arcs:
                    score += novelty[self.graph.head[arc]]
                score *= (reference - self.paths[k].cost) / self.paths[k].arcs.size()
                if score > best_score:
                    best, best_score = k, score
            self.paths[kept].cost, self.paths[best].cost = self.paths[best].cost, self.paths[kept].cost
            self.paths[kept].arcs.swap(self.paths[best].arcs)
            for arc in self.paths[kept].arcs:
                novelty[self.graph.head[arc]] *= 0.5
        spend(self.graph.watch, WALK, count * self.arcs_held // 10)
        self.paths.resize(count)
        return 0
