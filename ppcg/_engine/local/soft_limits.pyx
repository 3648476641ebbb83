# distutils: language = c++
"""Resources as prices: a route may break a limit, and pays for that."""

import numpy as np

from ..state.pairs import OpenRequests

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan
from libcpp.algorithm cimport nth_element

from ..chores cimport ARC, ARCS_PER_LOOK, halts_if_large, spend_on_arcs
from ..preprocessing.graph cimport FORWARD, Adjacency, root_value
from .chance cimport between, happens

cdef size_t SAMPLE = 500
cdef double LEAST_PRICE = 1e-4  # these three are in units of a term's base
cdef double MOST_PRICE = 1e6
cdef double FIRST_PRICE_OF_MINIMUM = 1e3
cdef double GAP_COST = 30  # in typical costs, while gaps are allowed


cdef double typical_size(Graph graph, const double* values) except -1 nogil:
    """The median size of the arcs' values that are neither zero nor infinite, from a sample; or else 1."""
    cdef const vector[int]* arcs = &graph.leaving[FORWARD].arcs
    cdef vector[double] sizes
    cdef size_t k = 0, step = (arcs.size() // SAMPLE) | 1
    cdef double size
    while k < arcs.size():
        size = fabs(values[arcs[0][k]])
        if 0 < size < INFINITY:
            sizes.push_back(size)
        k += 1 if sizes.empty() else step
    if sizes.empty():
        return 1
    nth_element(sizes.begin(), sizes.begin() + sizes.size() // 2, sizes.end())
    return sizes[sizes.size() // 2]


cdef bint is_timed(const Resource* resource) noexcept nogil:
    """Whether more than its total decides if a path keeps to it."""
    return not (resource.rising and resource.plain) and not (resource.row < 0 and resource.cap.empty())


cdef int copy_all_but_use(const Resource* resource, Resource* copy) except -1 nogil:
    copy.lower, copy.upper, copy.cap, copy.row = resource.lower, resource.upper, resource.cap, resource.row
    copy.rising, copy.plain, copy.whole = resource.rising, resource.plain, resource.whole
    return 0


cdef int node_amounts(Graph graph, const Resource* resource, vector[double]& amounts) except -1 nogil:
    """Whether nodes alone consume: on the way in or, in a mirrored graph, half in and half out."""
    cdef Adjacency* out = &graph.leaving[FORWARD]
    cdef int k, arc
    cdef double use
    amounts.assign(graph.num_nodes, NAN)
    for arc in out.arcs:
        if isnan(amounts[graph.head[arc]]):
            amounts[graph.head[arc]] = resource.use[arc]
        elif amounts[graph.head[arc]] != resource.use[arc]:
            break
    else:
        return True
    amounts.assign(graph.num_nodes, 0)
    for k in range(out.start[graph.source], out.start[graph.source + 1]):
        amounts[graph.head[out.arcs[k]]] = 2 * resource.use[out.arcs[k]]
    for arc in out.arcs:
        use = (amounts[graph.tail[arc]] + amounts[graph.head[arc]]) / 2
        if fabs(use - resource.use[arc]) > 1e-14 * fabs(use):
            return False
    return amounts[graph.target] == 0


@cython.final
cdef class SoftLimits:
    """A total pays more than its price beyond its limit and less within it, so routes gather at the limit,
    and to use less counts as progress even where it saves no cost.

    The resources are copied, so it does not matter if the graph restates them later.
    """

    def __init__(self, Graph graph, list kinds):
        self.graph, self.gap = graph, graph.num_arcs
        self.partner.assign(graph.num_nodes, -1)
        self.is_pickup.assign(graph.num_nodes, False)
        for kind in kinds:
            if isinstance(kind, OpenRequests):
                self.read_pairs(kind)

    cdef int read_pairs(self, requests) except -1:
        """Other rules only judge whole routes. Pairs cannot do with that, since no one node fits alone."""
        cdef const double[::1] amounts
        cdef Resource load
        cdef int arc
        request, is_pickup = np.asarray(requests.request), np.asarray(requests.is_pickup, bool)
        by_request = np.argsort(request)[np.count_nonzero(request < 0):]
        for one, other in by_request.reshape(-1, 2).tolist():
            self.partner[one], self.partner[other] = other, one
            self.is_pickup[one if is_pickup[one] else other] = self.has_pairs = True
        load.row, load.rising, load.plain, load.whole = 0, False, False, False
        load.lower.assign(self.graph.num_nodes, -INFINITY)
        load.lower[self.graph.source] = 0
        load.use.resize(self.graph.num_arcs)
        for sizes, capacity in zip(np.asarray(requests.sizes), np.asarray(requests.capacities)):
            amounts = np.append(sizes, 0.0)[request] * np.where(is_pickup, 1, -1)
            for arc in range(self.graph.num_arcs):
                load.use[arc] = amounts[self.graph.head[arc]]
            load.upper.assign(self.graph.num_nodes, <double>capacity)
            self.loads.push_back(load)
        return 0

    cdef int read_resources(self) except -1 nogil:
        """Returns False if the watch halted, which leaves it unusable."""
        cdef vector[Resource*] on_arcs, on_nodes
        cdef vector[vector[Share]] by_node
        cdef vector[double] amounts, supply, smallest
        cdef Resource* resource
        cdef Share share
        cdef size_t k, width, count = self.graph.resources.size()
        cdef int v, arc
        by_node.resize(self.graph.num_nodes)
        for k in range(count + self.loads.size()):
            resource = &self.graph.resources[k] if k < count else &self.loads[k - count]
            if halts_if_large(self.graph):
                return False
            spend_on_arcs(self.graph, ARC, self.gap)
            if is_timed(resource):
                on_arcs.insert(on_arcs.begin() + self.timed.size(), resource)
                self.timed.resize(self.timed.size() + 1)
                copy_all_but_use(resource, &self.timed.back())
            elif resource.row < 0 and resource.rising:  # the count of arcs, which no path can break
                continue
            elif node_amounts(self.graph, resource, amounts):
                for v in range(self.graph.num_nodes):
                    if fabs(amounts[v]) > 0:
                        share.term, share.amount = on_nodes.size(), amounts[v]
                        by_node[v].push_back(share)
                on_nodes.push_back(resource)
            else:
                on_arcs.push_back(resource)
        self.num_timed, self.num_on_arcs = self.timed.size(), on_arcs.size()
        self.suppliers.resize(on_arcs.size() + on_nodes.size())
        width = on_arcs.size() + 1
        self.table.reserve((self.gap + 1) * width)
        while self.table.size() < (self.gap + 1) * width:
            if halts_if_large(self.graph):
                return False
            self.table.resize(min((self.gap + 1) * width, self.table.size() + ARCS_PER_LOOK))
        for k in range(on_arcs.size()):
            spend_on_arcs(self.graph, ARC, 3 * <size_t>self.gap)
            if halts_if_large(self.graph):
                return False
            self.add_term(on_arcs[k])
            for arc in self.graph.leaving[FORWARD].arcs:
                self.table[arc * width + k + 1] = on_arcs[k].use[arc]
                if on_arcs[k].use[arc] < 0:
                    self.suppliers[k].push_back(arc)
        for resource in on_nodes:
            self.add_term(resource)
        supply.assign(self.terms.size(), 0)
        smallest.assign(self.terms.size(), INFINITY)
        self.first_share.assign(1, 0)
        for v in range(self.graph.num_nodes):
            for share in by_node[v]:
                share.term += self.num_on_arcs
                self.shares.push_back(share)
                if share.amount < 0:
                    self.suppliers[share.term].push_back(v)
                    supply[share.term] += share.amount
                    smallest[share.term] = min(smallest[share.term], -share.amount)
            self.first_share.push_back(self.shares.size())
        for k in range(on_arcs.size(), self.terms.size()):
            self.terms[k].needs_all = self.terms[k].room < 0 and supply[k] + smallest[k] > self.terms[k].room
        self.scale = 1
        return True

    cdef int add_term(self, const Resource* resource) except -1 nogil:
        cdef Term term
        term.room = resource.upper[self.graph.target] - root_value(self.graph, resource, FORWARD)
        term.room = 0 if is_timed(resource) else min(term.room, 1e100)
        term.base = 1 / typical_size(self.graph, resource.use.data())
        term.rising, term.needs_all = resource.rising, False
        term.price = term.slope = term.below = term.above = term.fine = 0
        self.has_minimum |= term.room < 0
        self.terms.push_back(term)
        return 0

    cdef int read_costs(self, const vector[double]& costs) except -1 nogil:
        cdef double scale = typical_size(self.graph, costs.data())
        cdef size_t k
        for k in range(costs.size()):
            self.table[k * (self.num_on_arcs + 1)] = costs[k]
        for k in range(self.terms.size()):
            self.terms[k].base *= scale / self.scale
        self.scale, self.pace, self.spread, self.thrift = scale, 0.01, 1.6, 0
        self.insists = True
        self.allow_gaps(False)
        self.reset_prices()
        return 0

    cdef void allow_gaps(self, bint allowed) noexcept nogil:
        """Where few paths exist, it can be easier to call at all nodes first and close the gaps after."""
        cdef bint wants_nodes = False
        cdef size_t r
        for r in range(<size_t>self.num_on_arcs, self.terms.size()):
            wants_nodes |= self.terms[r].room < 0
        allowed &= wants_nodes
        self.gaps_allowed, self.gap_cost = allowed, self.scale * (GAP_COST if allowed else 1e13)

    cdef void vary(self, uint64_t* seed) noexcept nogil:
        """No one setting suits all problems, so each cycle draws its own."""
        self.insists = happens(seed, 0.8)
        self.pace = between(seed, 0.002, 0.04)
        self.spread = between(seed, 1.3, 3)
        self.thrift = between(seed, 0.001, 0.02) if happens(seed, 0.5) else 0

    cdef void loosen(self, double factor) noexcept nogil:
        """Lower the prices of limits, so that a route first takes in too much and then sheds the worst."""
        cdef int r
        for r in range(<int>self.terms.size()):
            self.set_price(r, self.terms[r].price * (factor if self.terms[r].room >= 0 else 1 / factor))

    cdef void reset_prices(self) noexcept nogil:
        cdef int r
        for r in range(<int>self.terms.size()):
            self.set_price(r, self.terms[r].base * (FIRST_PRICE_OF_MINIMUM if self.terms[r].room < 0 else 1))

    cdef void set_price(self, int r, double price) noexcept nogil:
        cdef Term* term = &self.terms[r]
        if term.needs_all and self.insists:
            price = max(price, FIRST_PRICE_OF_MINIMUM * term.base)
        term.price = price = min(max(price, LEAST_PRICE * term.base), MOST_PRICE * term.base)
        if r < self.num_timed:
            term.slope = term.below = term.above = self.thrift * price * term.rising
            term.fine = price
        else:
            term.slope, term.below, term.above = price, price / self.spread, price * self.spread

    cdef void adapt(self, const double* excess, double rate) noexcept nogil:
        """Raise the prices of the limits that a route breaks, or lower all if it breaks none."""
        cdef int r, count = self.terms.size()
        cdef bint feasible = True
        for r in range(count):
            feasible &= excess[r] <= 0
        for r in range(count):
            if excess[r] > 0:
                self.set_price(r, self.terms[r].price * (1 + rate))
            elif feasible:
                self.set_price(r, self.terms[r].price / (1 + 1.5 * rate))
            else:
                self.set_price(r, self.terms[r].price / (1 + rate / (4 * count)))
