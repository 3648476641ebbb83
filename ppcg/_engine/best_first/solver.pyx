# distutils: language = c++
"""When best-first search applies, and how much of it to try before the prices are tuned."""

from .prices import best_prices

cimport cython
from libc.math cimport INFINITY

from ..watch cimport RUNNING
from .deviations cimport list_by_deviations
from .search cimport PAUSED, PROVEN, Outcome

cdef size_t MOST_STOPS_IN_A_SMALL_GRAPH = 12  # with more, or with a quota, the sweeps do better there
cdef double PIVOTING_WORK = 3e-4  # to find the next prices


@cython.final
cdef class BestFirst:
    """`solve` and `list_paths` return False if they give up, which leaves the work to the sweeps."""

    def __init__(self, Pool pool, Watch watch, Options options, Memory rules):
        self.graph, self.pool, self.watch, self.options, self.rules = pool.graph, pool, watch, options, rules
        self.guide, self.stops = Guide(pool, watch), Stops(self.graph)

    cdef int applies(self) except -1 nogil:
        """To the pool's costs. If so, the bounds are ready."""
        if not self.guide.study_costs():
            return False
        if not self.has_studied:
            self.study()
        return (
            self.resources_suit
            and (self.stops.required.empty() or self.stops.measure(self.guide))
            and self.guide.follow_costs()
            and (self.stops.required.empty() or self.stops.plan_tours(self.guide))
        )

    cdef int study(self) except -1 nogil:
        """Set `has_studied` to False if the graph's resources are restated."""
        cdef size_t r
        cdef bint cycles_help = False
        self.guide.study_resources()
        self.stops.find()
        for r in range(self.guide.width):
            cycles_help |= not (self.guide.never_gains[r] or self.stops.explained[r])
        cycles_help |= self.stops.required.size() > MOST_STOPS_IN_A_SMALL_GRAPH
        self.resources_suit = (
            not cycles_help or self.graph.is_sparse or not self.options.patience
            or self.guide.tree.is_acyclic()
        )
        self.has_studied = self.watch.halt == RUNNING
        return 0

    cdef int solve(self, bint until_found, bint briefly) except -1:
        cdef size_t first_labels = self.graph.num_nodes // 2 + 1000 if self.options.patience else 2
        cdef Outcome outcome
        self.proven = False
        with nogil:
            applies = self.applies()
        if not applies:
            return self.watch.halt != RUNNING
        self.search = Search(self.pool, self.guide, self.stops, self.rules, self.options.vectors)
        self.search.bound = -INFINITY
        with nogil:
            # Tuning the prices takes a dozen trees, so first try about as much work without them.
            outcome = self.search.run(first_labels)
        if outcome == PAUSED and self.watch.halt == RUNNING and not (until_found and self.pool.paths.size()):
            if not self.tune_prices():
                return False
            with nogil:
                outcome = self.search.run(8 * first_labels if briefly else <size_t>-1)
        self.search.release()
        self.proven = outcome == PROVEN
        return self.proven or outcome == PAUSED

    cdef int list_paths(self) except -1:
        cdef Pool own = Pool(self.graph)
        cdef Outcome outcome
        cdef bint applies
        self.proven = False
        with nogil:
            applies = self.rules.total and not self.graph.has_repeatable and self.applies()
        if not applies:
            return self.watch.halt != RUNNING
        own.cost = self.pool.cost
        own.set_kinds(self.pool.kinds, 0)
        own.reset(self.pool.threshold, 1, False)
        self.search = Search(own, self.guide, self.stops, self.rules, self.options.vectors)
        with nogil:
            outcome = self.search.run(self.graph.num_nodes // 8 + 100 if self.options.patience else 2)
        if outcome == PAUSED and self.watch.halt == RUNNING and not self.tune_prices():
            return False
        with nogil:
            self.proven = list_by_deviations(self.search, self.pool)
        self.search.release()
        self.search.bound = -INFINITY  # it was that of one class
        return self.proven or self.watch.halt != RUNNING

    cdef int tune_prices(self) except -1:
        prices = best_prices(
            self.try_prices, self.guide.room(), self.guide.tree_path(), self.guide.tree_path_size()
        )
        if prices.any():
            return self.guide.set_prices(prices, True) or self.watch.halt != RUNNING
        return self.guide.follow_costs() or self.watch.halt != RUNNING

    def try_prices(self, prices):
        """The cost and consumption of the shortest path at these prices, or None if there is none."""
        self.watch.add_work(PIVOTING_WORK)
        if not self.guide.set_prices(prices, False):
            return None
        self.search.reset()
        self.search.finishing_work = 0
        self.search.finish(0, self.graph.source)
        return self.guide.tree_path()
