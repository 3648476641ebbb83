# distutils: language = c++
"""What the constraints between routes add to a plan's score."""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor

from .route cimport last_stop

cdef double TOLERANCE = 2e-10  # below that of the check, and above the drift of the totals
cdef double STOP_TICKS = 3


@cython.final
cdef class Linking:
    """It keeps the totals of the routes that it has counted. Each row has one variable at most, so the
    cheapest values take no search."""

    def __init__(self, given):
        self.starts, self.columns = given.amounts.starts.tolist(), given.amounts.indices.tolist()
        self.amounts, self.first_arcs = given.amounts.values.tolist(), given.first_arcs
        self.num_nodes, self.num_types, self.switches = given.num_nodes, len(given.switches), given.switches
        self.has_switches = max(given.switches) >= 0
        for total, variable, factor, lower, upper in given.rows:
            self.rows.push_back(Row(total, variable, factor, lower, upper))
        for lower, upper, cost, is_integer in zip(*given.variables):
            self.variables.push_back(Variable(lower, upper, cost, bool(is_integer), 0, 0, 0))
        self.totals.assign(given.amounts.width, 0)

    cdef void add(self, int counter, int sign) noexcept nogil:
        cdef int k
        for k in range(self.starts[counter], self.starts[counter + 1]):
            self.totals[self.columns[k]] += sign * self.amounts[k]

    cdef void count(self, const Route* route, int sign) noexcept nogil:
        cdef int stop, number = route.vehicle.number
        route.vehicle.effort.ticks += STOP_TICKS * route.stops.size()
        self.add(self.num_types * self.num_nodes + number, sign)
        for stop in range(1, last_stop(route)):
            self.add(number * self.num_nodes + route.stops[stop].node, sign)
        for stop in range(1, 0 if self.first_arcs.empty() else last_stop(route) + 1):
            if route.stops[stop].arc >= 0:
                self.add(self.first_arcs[number] + route.stops[stop].arc, sign)

    cdef void clear(self) noexcept nogil:
        cdef size_t k
        for k in range(self.totals.size()):
            self.totals[k] = 0

    cdef double choose_values(self) noexcept nogil:
        """Returns their cost."""
        cdef Variable* own
        cdef const Row* row
        cdef double low, high, leeway, wanted, cost = 0
        cdef size_t k
        for k in range(self.variables.size()):
            self.variables[k].least, self.variables[k].most = self.variables[k].lower, self.variables[k].upper
        for k in range(self.rows.size()):
            row = &self.rows[k]
            if row.variable < 0:
                continue
            own = &self.variables[row.variable]
            low = (row.lower - self.totals[row.total]) / row.factor
            high = (row.upper - self.totals[row.total]) / row.factor
            if row.factor < 0:
                low, high = high, low
            if own.is_integer:
                leeway = TOLERANCE * (1 + fabs(self.totals[row.total])) / fabs(row.factor)
                low, high = ceil(low - leeway), floor(high + leeway)
            own.least, own.most = max(own.least, low), min(own.most, high)
        for k in range(self.variables.size()):
            own = &self.variables[k]
            wanted = own.least if own.cost > 0 else own.most
            if own.cost == 0 or fabs(wanted) == INFINITY:
                wanted = max(min(0.0, own.most), own.least)
            own.value = max(min(wanted, own.upper), own.lower)
            cost += own.cost * own.value
        return cost

    cdef double violation(self) noexcept nogil:
        """With the values that were chosen last, in typical amounts."""
        cdef const Row* row
        cdef double value, excess, violation = 0
        cdef size_t k
        for k in range(self.rows.size()):
            row = &self.rows[k]
            value = self.totals[row.total]
            if row.variable >= 0:
                value += row.factor * self.variables[row.variable].value
            excess = max(row.lower - value, value - row.upper)
            if excess > 2 * TOLERANCE * (1 + fabs(self.totals[row.total])):
                violation += excess
        return violation

    cdef double harm_of_visit(self, int number, int node, int sign) noexcept nogil:
        """What one visit more or less by this type would add to the violation."""
        cdef int counter = number * self.num_nodes + node
        if self.starts[counter] == self.starts[counter + 1]:
            return 0
        cdef double before = self.violation()
        self.add(counter, sign)
        cdef double after = self.violation()
        self.add(counter, -sign)
        return after - before
