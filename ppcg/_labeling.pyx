# distutils: language = c++
"""The labeling engine's door: it solves whole problems, and prices pieces and routes."""

import numpy as np

from ._engine.found import Found
from ._engine.rules.survey import Survey
from .errors import InputError, SolverError

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ._engine.best_first.solver cimport BestFirst
from ._engine.chores cimport ARC, WALK, halts_if_large, spend, spend_on_arcs
from ._engine.found cimport arc_mask, found_in
from ._engine.listing.by_sets cimport list_by_sets
from ._engine.listing.regions cimport list_by_regions
from ._engine.local.search cimport LocalSearch
from ._engine.options cimport Options
from ._engine.passes.bounds cimport Bounds
from ._engine.passes.crew cimport MOST_THREADS
from ._engine.passes.memory cimport Memory
from ._engine.pool cimport Pool
from ._engine.preprocessing.graph cimport FORWARD, Graph
from ._engine.preprocessing.symmetry cimport Mirror
from ._engine.state.ryan_foster cimport RyanFoster
from ._engine.state.subset_rows cimport kinds_of_cuts
from ._engine.tightening.solver cimport Solver
from ._engine.watch cimport CANCELLED, OUT_OF_MEMORY, PATHS, RUNNING, WORK_PER_TURN, Watch

TECHNIQUES = (
    "bidirectional", "symmetry", "completion_bounds", "arc_elimination", "lazy_resources", "heuristics",
    "penalties", "shares", "vectors", "best_first", "joined_listing", "sharing", "patience", "survey",
    "step_ceilings",
)
cdef size_t CHOICES_PER_PATH = 4  # to pick varied paths from
cdef double WORK_PER_EXCHANGE = 2e6  # a few hundredths of a second, but the same on every run
cdef double LOCAL_SHARE = 0.15  # of the work of a long pass, for local search
cdef size_t MOST_PATHS_AFTER_A_HALT = 50_000
cdef int MOST_SWEPT_NODES = 256  # pricing on a graph up to this size gets more paths from the sweeps


@cython.final
cdef class Engine:
    """Built once for a network, and run on any costs for its arcs. One thread at a time may use it.

    A path visits each `identity` at most once; by default each node is its own.
    With `ng_sets`, one list of nodes per node, ng-routes take the place of paths.
    `time_limit` and `monitor`, a function that returns True to cancel, cover the building and `solve`.
    If they cut the building short, the next call goes on with it. A caller that gives its own `watch` sets
    all limits on that.
    An `exchange` is called with a `Found` after every so much work, also within a pass, and may cancel too.
    """

    cdef object network
    cdef object exchange
    cdef list rule_kinds
    cdef dict surveys  # by kind, those that are yet to be made
    cdef Memory rules
    cdef Options options
    cdef readonly Watch watch
    cdef bint owns_watch
    cdef object identity
    cdef object ng_sets
    cdef object lessons  # learned sets that wait for a solver
    cdef bint is_built
    cdef Graph graph
    cdef Mirror mirror
    cdef Pool pool
    cdef LocalSearch local_search
    cdef Solver solver
    cdef BestFirst best_first
    cdef bint is_best_first  # in this call
    cdef bint prices_best_first
    cdef size_t work_before
    cdef const int[::1] stop_flag
    cdef bint has_own_costs
    cdef object levels  # of this call
    cdef readonly int most_threads
    cdef public int threads  # an `exchange` may lower it for the rest of the call

    def __init__(
        self, network, identity=None, *, ng_sets=None, threads=1, memory_limit=None, without=(),
        stop_flag=None, double time_limit=INFINITY, monitor=None, Watch watch=None,
    ):
        self.network = network
        self.threads = self.most_threads = min(threads, 2 * MOST_THREADS)
        self.options = {name: name not in without for name in TECHNIQUES}
        self.options.symmetry &= not network.kinds
        self.watch, self.owns_watch = watch or Watch(), watch is None
        self.identity, self.ng_sets = network.identity if identity is None else identity, ng_sets
        if self.owns_watch:
            self.watch.limit_memory(memory_limit)
        if stop_flag is not None:
            self.stop_flag = stop_flag
            self.watch.stop_flag = &self.stop_flag[0]
        self.arm(time_limit, monitor)
        self.graph = Graph(network, self.identity, self.watch)
        self.rule_kinds = [make(self.watch) for make in network.kinds]
        self.surveys = {
            kind: Survey(kind, self.watch) for kind in self.rule_kinds
            if kind.wants_survey and "survey" not in without
        }
        self.rules = Memory(self.graph, total=ng_sets is None, defines_paths=True)
        self.build_searches()
        self.build()

    def build(self):
        """Go on building until the watch halts. Returns whether the engine is ready."""
        try:
            if not self.is_built and self.graph.build():
                self.is_built = self.finish_building()
        except MemoryError:  # a step that failed cannot be resumed
            self.graph = Graph(self.network, self.identity, self.watch)
            self.build_searches()
            raise
        self.watch.raise_error()
        return self.is_built

    cdef bint finish_building(self) except -1:
        self.prices_best_first = self.identity is self.network.identity and self.ng_sets is None and (
            not self.options.patience or self.graph.is_sparse
            or (self.graph.num_nodes > MOST_SWEPT_NODES and self.best_first.guide.tree.is_acyclic())
        )
        if self.ng_sets is not None:
            if not self.build_solver():
                return False
            self.rules.load(self.ng_sets)
            if self.solver.relaxation.axis.counts_arcs:
                raise InputError(
                    "ng-routes need a limited resource that no arc lowers and that every cycle consumes"
                )
        return True

    def solve(self, exchange=None):
        """Solve on the network's own costs."""
        if not self.load_costs(self.network.cost, None):
            return self.nothing_found()
        self.pool.whole_costs = self.network.has_whole_costs
        self.pool.reset(INFINITY, 1, False)
        with _Call(self, exchange):
            if self.watch.halted() or (self.options.best_first and self.best_first.solve(False, False)):
                return self.progress()
            if not self.begin(True):
                return self.progress()
            if self.options.heuristics:
                with nogil:
                    self.solver.heuristics.find_any_path()
            self.iterate(False)
        return self.progress()

    def price(
        self, costs, double cutoff=-1e-7, size_t max_paths=50, effort="auto", terms=None,
        double time_limit=INFINITY, monitor=None, exchange=None,
    ):
        """Up to `max_paths` paths that cost less than `cutoff`, each through another set of nodes."""
        self.arm(time_limit, monitor)
        if not self.load_costs(costs, terms):
            return self.nothing_found()
        self.pool.reset(cutoff, CHOICES_PER_PATH * max_paths, False)
        with _Call(self, exchange):
            if self.options.best_first and self.prices_best_first:
                if self.best_first.solve(effort != "exact", effort == "heuristic"):
                    self.best_first.proven &= effort != "heuristic"
                    self.pool.keep_varied(max_paths)
                    return self.progress()
            if not self.begin(True):
                return self.progress()
            if effort == "heuristic" or (effort == "auto" and self.options.heuristics):
                with nogil:
                    self.solver.heuristics.guess()
            if effort == "exact" or (effort == "auto" and self.pool.paths.empty()):
                self.iterate(effort == "auto")
            with nogil:
                self.pool.keep_varied(max_paths)
                self.solver.heuristics.note_paths()
        return self.progress()

    def list_paths(
        self, costs, double cutoff, size_t max_paths, terms=None, double time_limit=INFINITY,
        monitor=None, one_per_set=False, bint elementary=False, const uint64_t[::1] tallies=None,
    ):
        """The `max_paths` cheapest paths below `cutoff`; the last three options are as for a `Pricer`."""
        cdef const double[::1] own_cost
        # In a large sparse graph, few paths share their nodes.
        cdef bint by_sets = bool(one_per_set) and not self.graph.is_sparse if self.rules.total else elementary
        self.arm(time_limit, monitor)
        if not self.load_costs(costs, terms):
            return self.nothing_found()
        self.pool.reset(cutoff, max_paths, True)
        self.pool.one_per_set = bool(one_per_set)
        if one_per_set == "cost" and self.graph.num_arcs:
            own_cost = self.network.cost
            self.pool.own_cost.assign(&own_cost[0], &own_cost[0] + own_cost.shape[0])
        if tallies is not None and self.graph.num_arcs:
            if tallies.shape[0] != self.graph.num_arcs:
                raise ValueError("tallies need one entry per arc")
            self.pool.tally.assign(&tallies[0], &tallies[0] + tallies.shape[0])
        with _Call(self, None):
            is_done = self.options.best_first and not by_sets and self.best_first.list_paths()
            if not is_done and self.begin(False):
                with nogil:
                    if by_sets:
                        self.solver.proven = list_by_sets(self.solver)
                    else:
                        self.solver.proven = list_by_regions(self.solver)
                self.refuse_if_stuck()
        return self.hand_over()

    def arcs_below(
        self, costs, double cutoff, terms=None, double time_limit=INFINITY, monitor=None, bint by_level=False
    ):
        """The arcs that a path below `cutoff` may use, as far as the bounds show in that time.

        `by_level` also narrows the `open_levels`.
        """
        self.arm(time_limit, monitor)
        if not self.load_costs(costs, terms):
            return np.asarray(costs) < INFINITY
        self.pool.reset(cutoff, 0, True)
        with _Call(self, None):
            if not self.begin(False):
                return self.live_arcs()
            self.iterate(False)
            with nogil:
                if self.solver.proven and self.solver.relaxation.walks.empty():
                    self.solver.relaxation.bounds.live.clear()
                elif self.solver.proven:
                    self.solver.sharpen_bounds()
                    if by_level and self.solver.relaxation.is_whole and not self.watch.halted():
                        self.solver.relaxation.keep_used_arcs(0, True)
        return self.live_arcs()

    def open_levels(self):
        """After `arcs_below`: the `Levels` that are left, or None if it knows none."""
        if self.is_best_first:
            return self.levels
        cdef Bounds bounds = self.solver.relaxation.bounds
        return bounds.levels.saved(bounds.live, bounds.symmetric)

    def bound_arcs(self, arcs, double threshold, int passes, exchange):
        """What the completion bounds of the first few relaxations leave: the best path met, from that of
        `arcs` if any, and the arcs open to a path that beats both it and `threshold`."""
        self.arm(INFINITY, None)
        if not self.load_costs(self.network.cost, None):
            return self.nothing_found().arcs, np.ones(self.graph.num_arcs, bool)
        self.pool.whole_costs = self.network.has_whole_costs and threshold == INFINITY
        self.pool.reset(threshold, 1, False)
        with _Call(self, exchange):
            has_begun = self.begin(False)
            self.absorb(arcs, None)
            for _ in range(passes if has_begun else 0):
                with nogil:
                    self.solver.run(-1, False)
                self.consult()
        return self.progress().arcs, self.live_arcs()

    def improve(self, nodes, int rounds=0):
        """A feasible path by local search on the network's own costs from a sequence of nodes, or None."""
        cdef vector[int] start = np.asarray(nodes, np.int64).tolist()
        for node in start:
            if not 0 <= node < self.graph.num_nodes:
                raise ValueError(f"node {node} is not in the network")
        self.arm(INFINITY, None)
        if not self.has_own_costs:
            if not self.load_costs(self.network.cost, None):
                return None
            self.has_own_costs = True
        self.pool.reset(INFINITY, 1, False)
        with nogil:
            self.local_search.improve(start)
            self.local_search.shake(rounds)
        self.watch.raise_error()
        return np.array(self.pool.best.arcs, np.int32) if self.pool.best.cost < INFINITY else None

    def tightened(self):
        """The arcs that a feasible path may use, and the network's `lower` and `upper` made tighter."""
        cdef Graph graph = self.graph
        cdef size_t k
        if self.solver is not None or not self.is_built:
            graph = Graph(self.network, None, Watch())
            graph.build()
        lower, upper = self.network.lower.copy(), self.network.upper.copy()
        for k in range(graph.resources.size()):  # a solver may restate these, hence the fresh graph
            row = graph.resources[k].row
            if row >= 0 and graph.resources[k].rising:
                lower[row], upper[row] = graph.resources[k].lower, graph.resources[k].upper
        alive = arc_mask(graph.leaving[FORWARD].arcs, graph.num_arcs)
        used = np.zeros(graph.num_nodes, bool)
        used[self.network.tail[alive]] = used[self.network.head[alive]] = True
        return alive, np.where(used, lower, self.network.lower), np.where(used, upper, self.network.upper)

    def work(self):
        """Within `exchange`: a count that grows by about 50 million a second, the same on every run."""
        if self.is_best_first:
            return self.best_first.search.work
        return self.solver.relaxation.total_work() - self.work_before

    def is_two_sided(self):
        """Within `exchange`: whether there are two directions to search, which keep two threads busiest."""
        return not (self.is_best_first or self.solver.relaxation.bounds.symmetric)

    def live_arcs(self):
        """Within `exchange`: the arcs that a path which beats the best one may use."""
        if self.is_best_first:
            return arc_mask(self.graph.leaving[FORWARD].arcs, self.graph.num_arcs)
        return arc_mask(self.solver.relaxation.bounds.live, self.graph.num_arcs)

    def absorb(self, arcs, alive):
        """Within `exchange`: take another method's best path and the arcs open to a better one, if any."""
        cdef const char[::1] mask
        if arcs is not None:
            self.pool.offer(arcs.tolist())
        if alive is not None and len(alive) and not self.is_best_first:
            mask = alive.view(np.int8)
            self.solver.alive.assign(&mask[0], &mask[0] + mask.shape[0])

    def search_locally(self, size_t work):
        """Within `exchange`: look for a better path."""
        with nogil:
            self.local_search.anneal(work, False)

    def learned_sets(self):
        """What each node has learned to remember."""
        return (self.lessons or []) if self.solver is None else self.solver.learned.members

    def learn_sets(self, sets):
        self.lessons = sets
        if self.solver is not None:
            self.solver.learned.load(sets)

    def set_ng_sets(self, ng_sets):
        """For an engine that has some. What it has learned stays as far as the new sets hold it."""
        cdef vector[int] none
        learned, self.ng_sets = self.learned_sets(), ng_sets
        self.rules.reset(none)
        self.rules.load(ng_sets)
        if self.solver is not None:
            self.solver.learned.reset(none)
        self.learn_sets(
            [[v for v in members if self.rules.remembers(node, v)] for node, members in enumerate(learned)]
        )

    cdef int load_costs(self, const double[::1] costs, terms) except -1:
        """Returns whether the engine is built."""
        if costs.shape[0] != self.graph.num_arcs:
            raise ValueError(f"{costs.shape[0]} costs for {self.graph.num_arcs} arcs")
        self.levels, self.is_best_first = None if terms is None else terms.levels, True
        if self.build() and self.surveys:
            self.survey_rules()
        if not self.build():
            return False
        spend_on_arcs(self.graph, ARC, costs.shape[0])
        self.pool.cost.clear()
        if costs.shape[0]:
            self.pool.cost.assign(&costs[0], &costs[0] + costs.shape[0])
        self.pool.whole_costs = self.local_search.loaded = self.has_own_costs = False
        kinds, cuts = list(self.rule_kinds), []
        for kind in kinds:
            kind.begin_call(terms is None or not terms.is_farkas)
        if terms is not None and not (terms.together is None and terms.apart is None):
            kinds.append(RyanFoster(terms.together, terms.apart, self.graph.num_nodes, self.graph.target))
        if terms is not None and terms.cuts is not None:
            cuts = kinds_of_cuts(terms.cuts, self.graph)
        self.pool.set_kinds(kinds + cuts, len(kinds))
        self.pool.is_reversible = not cuts or terms.cuts.is_reversible
        return True

    cdef int arm(self, double time_limit, monitor) except -1:
        return self.watch.arm(time_limit, monitor) if self.owns_watch else 0

    cdef object nothing_found(self):
        starts, arcs = np.zeros(1, np.int32), np.empty(0, np.int32)
        return Found(self.watch.status(), -INFINITY, starts, arcs, np.empty(0), 0)

    cdef int survey_rules(self) except -1:
        """In a call, so that its limits hold. If the rules imply resources, start anew with those."""
        network = self.network
        for kind, survey in list(self.surveys.items()):
            resources = survey.resources(self.graph)
            if resources is not None:
                del self.surveys[kind]
                kind.note_survey(len(resources))
                for resource in resources:
                    network = network.with_resource(*resource)
        if network is not self.network:
            self.lessons = self.learned_sets()
            self.network, self.graph = network, Graph(network, self.identity, self.watch)
            self.is_built = False
            self.build_searches()
        return 0

    cdef int build_searches(self) except -1:
        """For a new graph. The solver is built when it is first needed."""
        self.pool, self.mirror, self.solver = Pool(self.graph), Mirror(self.graph), None
        self.pool.set_kinds(self.rule_kinds, len(self.rule_kinds))
        self.local_search = LocalSearch(self.pool, self.watch)
        self.best_first = BestFirst(self.pool, self.watch, self.options, self.rules)
        return 0

    cdef int build_solver(self) except -1:
        """Returns False if the watch halts first."""
        if self.solver is None:
            self.best_first.has_studied = False  # the mirror and the solver restate the resources
            if self.options.symmetry and self.options.bidirectional and not self.mirror.look():
                return False
            self.solver = Solver(self.local_search, self.options, self.rules, self.mirror)
            self.solver.learned.load(self.lessons or ())
            for kind in self.rule_kinds:
                if kind.is_shadowed:
                    self.solver.shadowed.insert(<void*>kind)
        return True

    cdef int begin(self, bint may_penalise) except -1:
        """Returns False if the watch halts first."""
        if not self.build_solver() or halts_if_large(self.graph):
            return False
        self.is_best_first, self.work_before = False, self.solver.relaxation.total_work()
        self.solver.relaxation.set_threads(self.threads)
        with nogil:
            self.solver.begin(may_penalise)
        self.solver.relaxation.bounds.levels.load(self.levels, self.solver.relaxation.bounds.symmetric)
        return True

    cdef int iterate(self, bint until_found) except -1:
        while True:
            self.solver.relaxation.set_threads(self.threads)
            with nogil:
                self.solver.run(WORK_PER_EXCHANGE, until_found)
            self.refuse_if_stuck()
            if self.solver.proven or self.watch.halt != RUNNING or (until_found and self.pool.paths.size()):
                return 0
            self.consult()

    cdef int refuse_if_stuck(self) except -1:
        if self.solver.stuck and self.watch.halt == RUNNING:
            raise SolverError("rounding hides whether a path is feasible; scale the resources down")
        return 0

    def _take_turn(self, int direction):
        """Only the forward sweep is always in this thread. Without an exchange only it gains by a turn, and
        so the search is the same with any number of threads."""
        cdef bint needs_a_path = not self.is_best_first or self.pool.paths.empty()
        needs_a_path &= not (self.pool.lists_all or self.pool.has_cuts)  # local search does not see cuts
        if direction == FORWARD and needs_a_path and self.options.heuristics:
            self.search_locally(<size_t>(LOCAL_SHARE * WORK_PER_TURN))
        self.consult()
        if not self.is_best_first and (direction == FORWARD or self.exchange is not None):
            self.solver.relaxation.set_threads(self.threads)
            self.solver.relaxation.forward.next_cutoff = self.solver.cutoff()
            if self.exchange is not None:
                self.solver.relaxation.backward.next_cutoff = self.solver.cutoff()

    cdef int consult(self) except -1:
        if self.exchange is not None and self.exchange(self.progress()) and self.watch.halt == RUNNING:
            self.watch.halt = CANCELLED
        return 0

    cdef object hand_over(self):
        """A list, whose memory is given back. Sorting all of one that was cut short would take too long."""
        if self.watch.halt != RUNNING:
            self.pool.most = min(self.pool.most, MOST_PATHS_AFTER_A_HALT)
            self.best_first.proven = False
            if self.solver is not None:
                self.solver.proven = False
        found = self.progress()
        spend(self.watch, WALK, 5 * self.pool.paths.size())
        self.pool.paths.clear()
        self.pool.paths.shrink_to_fit()
        self.watch.held[<int>PATHS] = found.starts.nbytes + found.arcs.nbytes + found.costs.nbytes
        return found

    def progress(self):
        """What the last call found, even if it raised."""
        if not self.is_best_first and self.solver is not None:
            return found_in(self.pool, self.solver.proven, self.solver.bound, self.solver.relaxation.labels)
        if self.best_first.search is None:
            return found_in(self.pool, False, -INFINITY, 0)
        return found_in(
            self.pool, self.best_first.proven, self.best_first.search.bound, self.best_first.search.num_labels
        )


@cython.final
cdef class _Call:
    """One call to an engine. At its end no thread is left, and what a monitor or a rule raised comes out."""

    cdef Engine engine

    def __init__(self, Engine engine, exchange):
        self.engine = engine
        engine.exchange, engine.watch.turn = exchange, engine._take_turn
        engine.is_best_first, engine.best_first.search = True, None

    def __enter__(self):
        pass

    def __exit__(self, kind, error, traceback):
        cdef Engine engine = self.engine
        cdef bint ran_out = isinstance(error, MemoryError)  # the system's limit came before ours
        if ran_out:
            engine.watch.halt = OUT_OF_MEMORY
        engine.exchange = engine.watch.turn = None
        engine.threads = engine.most_threads
        if engine.solver is not None:
            engine.solver.relaxation.rest()
        engine.watch.raise_error()
        return ran_out
