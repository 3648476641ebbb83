cimport cython
from libcpp.vector cimport vector

from ..pool cimport Pool
from ..state.kind cimport Slot
from ..watch cimport Watch
from .detours cimport Detours
from .elite cimport Elite
from .neighbours cimport Neighbours
from .rebuild cimport Rebuild
from .route cimport Plan, Route
from .soft_limits cimport SoftLimits


@cython.final
cdef class Annealing:
    cdef Pool pool
    cdef Watch watch
    cdef SoftLimits limits
    cdef Neighbours neighbours
    cdef Route route
    cdef Rebuild rebuild
    cdef Detours detours
    cdef Elite elite
    cdef Plan current
    cdef Plan best  # feasible, unless its cost is infinite
    cdef Plan cycle_best  # likewise
    cdef double heat
    cdef size_t age  # moves since the prices were last far off
    cdef size_t streak  # moves for which the current route has been infeasible
    cdef size_t cycles
    cdef size_t step  # within the cycle
    cdef size_t steps
    cdef bint is_mixing  # whether the cycle began with an elite path, and borrows from the others
    cdef size_t built_at  # the work when the neighbours were found
    cdef double detour_credit
    cdef vector[Slot] states  # of the rules, per position

    cdef int load(self) except -1 nogil
    cdef int find_neighbours(self) except -1 nogil
    cdef int run(self, size_t work, bint until_found) except -1 nogil
    cdef int explore(self, const vector[int]& nodes, int moves) except -1 nogil
    cdef int adopt_best(self) except -1 nogil
    cdef int begin_cycle(self) except -1 nogil
    cdef int move(self) except -1 nogil
    cdef int judge(self, double rate) except -1 nogil
    cdef int appraise(self) except -1 nogil
    cdef int apply_rules(self) except -1 nogil
    cdef int shed_refused(self) except -1 nogil
    cdef int take_step(self, int position) except -1 nogil
