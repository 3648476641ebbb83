"""The one path check. It follows the problem definition word for word and shares nothing with the kernels.

It is compiled only because a pricing call checks many paths in less than a tenth of a millisecond.
Each rule has its part of the check in its own file, in `ppcg/rules`.
"""

from ..errors import BrokenPathError, SolverError
from .course import Course
from .printing import number_text
from .schedule_check import ScheduleCheck
from .validate import tolerance

cimport cython
from libc.math cimport INFINITY, fabs


@cython.final
cdef class _Resource:
    """One resource. The methods allow one tolerance; a second covers their other order of adding."""

    cdef object name
    cdef object stated
    cdef const double[::1] arc
    cdef const double[::1] node
    cdef const double[:, ::1] windows
    cdef const double[::1] latest
    cdef double limit
    cdef double minimum
    cdef frozenset reloads  # or None

    def __init__(self, resource, reloads):
        self.reloads = None if reloads is None else frozenset(reloads)
        self.name, self.arc, self.node = resource.name, resource.arc, resource.node
        self.stated, self.windows = resource, resource.windows
        self.limit, self.minimum = INFINITY, -INFINITY
        if resource.windows is not None:
            self.latest = resource.windows[:, 1] + 2 * tolerance(resource.windows[:, 1])
        if resource.limit is not None:
            self.limit = resource.limit + 2 * tolerance(resource.limit)
        if resource.minimum is not None:
            self.minimum = resource.minimum - 2 * tolerance(resource.minimum)

    cdef int follow(self, list nodes, list arcs, bint is_tour, list values, list served) except -1:
        cdef Py_ssize_t step, node = nodes[0]
        cdef double value = 0 if self.windows is None else self.windows[node, 0], lost = 0
        for step in range(len(nodes)):
            node = nodes[step]
            if step and self.arc is not None:
                add(&value, &lost, self.arc[<Py_ssize_t>arcs[step - 1]])
            if self.windows is not None:
                if value + lost > self.latest[node]:
                    closes = self.windows[node, 1]
                    self.refuse(nodes, step, value + lost, "misses the window that ends at", closes)
                if value + lost < self.windows[node, 0]:
                    value, lost = self.windows[node, 0], 0
            if self.node is not None and not (is_tour and step == len(arcs)):
                add(&value, &lost, self.node[node])
            if value + lost > self.limit:
                self.refuse(nodes, step, value + lost, "passes the limit of", self.stated.limit)
            if served is not None:
                served.append(value + lost)
                if node in self.reloads:
                    value = lost = 0
            if values is not None:
                values.append(value)
        if value + lost < self.minimum:
            self.refuse(nodes, len(arcs), value + lost, "stays below the minimum of", self.stated.minimum)
        return 0

    def refuse(self, nodes, step, value, fault, bound):
        amounts = f"is {number_text(value)}, which {fault} {number_text(bound)}"
        raise BrokenPathError(nodes, step, f"resource {self.name!r} {amounts}")


cdef inline void add(double* total, double* lost, double term) noexcept:
    """Neumaier's summation, so that large terms leave the small ones intact."""
    cdef double larger = total[0] + term
    lost[0] += (total[0] - larger) + term if fabs(total[0]) >= fabs(term) else (term - larger) + total[0]
    total[0] = larger


@cython.final
cdef class PathCheck:
    """With `ng_sets`, a path may return to a node by way of one whose set does not hold it."""

    cdef const int[:, ::1] ends
    cdef const double[::1] costs
    cdef const double[::1] node_costs
    cdef int source
    cdef int target
    cdef list resources
    cdef dict clocks
    cdef object problem
    cdef tuple rules
    cdef object ng_sets
    cdef bytearray seen
    cdef bytearray repeatable

    def __init__(self, problem, ng_sets=None):
        self.ends, self.costs, self.node_costs = problem.arcs, problem.costs, problem.node_costs
        self.source, self.target = problem.source, problem.target
        reloads, clocks = problem._reloads_and_clocks() if problem.rules else ({}, {})
        self.resources = [_Resource(resource, reloads.get(resource.name)) for resource in problem.resources]
        self.clocks = {name: ScheduleCheck(problem, demands) for name, demands in clocks.items()}
        self.problem, self.rules = problem, problem.rules
        self.ng_sets = ng_sets
        self.seen, self.repeatable = bytearray(problem.num_nodes), bytearray(problem.num_nodes)
        for rule in self.rules:
            for node in rule._repeatable():
                self.repeatable[node] = True

    cpdef tuple follow(self, list arcs, dict usage=None, list reports=None):
        """The nodes and the cost of `arcs`. Raises SolverError unless they are a feasible path.

        If they lead from the source to the target, that is a BrokenPathError.

        `usage` receives each resource's values along it, and `reports` what each rule has to say of it.
        """
        cdef Py_ssize_t arc, node = self.source
        cdef bint is_tour = self.source == self.target
        cdef double cost = 0 if is_tour else self.node_costs[node], lost = 0
        cdef _Resource resource
        cdef list nodes = [node]
        for arc in arcs:
            if not 0 <= arc < self.ends.shape[0] or self.ends[arc, 0] != node or self.ends[arc, 1] == node:
                raise SolverError(f"arcs {arcs} do not follow one another from the source")
            node = self.ends[arc, 1]
            nodes.append(node)
            add(&cost, &lost, self.costs[arc])
            add(&cost, &lost, self.node_costs[node])
        if not arcs or node != self.target:
            raise SolverError(f"arcs {arcs} do not end at the target")
        self.check_returns(nodes)
        course = Course(self.ng_sets, {}, {}) if self.rules else None
        for resource in self.resources:
            values = None if usage is None else usage.setdefault(resource.name, [])
            served = None if resource.reloads is None else course.served.setdefault(resource.name, [])
            resource.follow(nodes, arcs, is_tour, values, served)
        for name, clock in self.clocks.items():
            course.schedules[name] = clock.schedule(nodes, arcs)
            if usage is not None:
                usage[name] = course.schedules[name].ends
        for rule in self.rules:
            report = rule._report(self.problem, nodes, arcs, course)
            add(&cost, &lost, report.get("cost", 0.0))
            if reports is not None:
                reports.append(report)
        return nodes, cost + lost

    def write_costs(self, const int[::1] starts, const int[::1] arcs, double[::1] costs):
        """As `follow`, for many paths. Path k has the arcs from `starts[k]` up to `starts[k + 1]`."""
        cdef Py_ssize_t k, step
        for k in range(costs.shape[0]):
            costs[k] = self.follow([arcs[step] for step in range(starts[k], starts[k + 1])])[1]

    cdef int check_returns(self, list nodes) except -1:
        cdef Py_ssize_t step, node, last = len(nodes) - 1
        cdef char* seen = self.seen
        for node in nodes:
            seen[node] = False
        for step in range(1, last):
            node = nodes[step]
            if node == self.source or node == self.target:
                raise BrokenPathError(nodes, step, "the path repeats its source or target")
            if seen[node] and not self.forgot(nodes, step):
                before = step - 1 - nodes[step - 1::-1].index(node)
                why = ", with only Repeatable nodes in between" if self.repeatable[node] else ""
                raise BrokenPathError(nodes, step, f"the path repeats the node of stop {before}{why}")
            seen[node] = True
        return 0

    cdef bint forgot(self, list nodes, Py_ssize_t step) except -1:
        """Whether the path may return to the node at `step`."""
        node = nodes[step]
        while nodes[step - 1] != node:
            step -= 1
            if self.repeatable[node]:
                if not self.repeatable[nodes[step]]:
                    return True
            elif self.ng_sets is not None and node not in self.ng_sets[nodes[step]]:
                return True
        return False
