# distutils: language = c++
"""The door to local search, which offers the paths that it finds to the pool."""

cimport cython

from .annealing cimport Annealing
from .descent cimport Descent

cdef size_t WORK_PER_ROUND = 1500
cdef size_t MOST_EXPLORING_MOVES = 100


@cython.final
cdef class LocalSearch:
    def __init__(self, Pool pool, Watch watch):
        self.graph, self.pool, self.watch = pool.graph, pool, watch
        self.descent = Descent(pool, watch)

    cdef int polish(self, const vector[int]& nodes) except -1 nogil:
        """Make a path of as many of `nodes` as fit, and descend. Returns whether there was one."""
        self.load(False)
        return (<Descent>self.descent).improve(nodes)

    cdef int improve(self, const vector[int]& nodes) except -1 nogil:
        """Search briefly from `nodes`, which need not be feasible or adjacent. `shake` may always follow."""
        if not nodes.empty() and self.load(True):
            (<Annealing>self.annealing).explore(nodes, min(nodes.size(), MOST_EXPLORING_MOVES))
            self.work = self.paid = (<Annealing>self.annealing).route.work
        elif not (self.loaded and self.annealing_loaded):
            self.polish(nodes)
        return 0

    cdef int shake(self, int rounds) except -1 nogil:
        """Go on annealing. A round takes some 30 microseconds, and as much again per 100 nodes visited."""
        cdef size_t length, batch
        while rounds > 0 and not self.watch.halted() and self.load(True):
            length = min((<Annealing>self.annealing).current.nodes.size(), <size_t>500)
            batch = min(rounds, 20)
            self.anneal(batch * WORK_PER_ROUND * (100 + length) // 100, False)
            rounds -= batch
        return 0

    cdef int anneal(self, size_t work, bint until_found) except -1 nogil:
        """Go on annealing. One move on a large graph can overdraw `work`; later calls make up for that."""
        if self.watch.halted() or not self.load(True):
            return 0
        self.paid += work
        self.annealing_loaded = (<Annealing>self.annealing).run(self.paid, until_found)
        self.work = (<Annealing>self.annealing).route.work
        self.paid = min(self.paid, self.work)
        return 0

    cdef int load(self, bint annealing) except -1 nogil:
        """Each search reads the costs when it is first needed, so an easy case never pays for annealing.

        Returns False if the watch halted first.
        """
        if not self.loaded:
            (<Descent>self.descent).loaded = self.annealing_loaded = False
            self.loaded = True
        if annealing and not self.annealing_loaded:
            if self.annealing is None:
                with gil:
                    self.annealing = Annealing(self.pool, self.watch)
            if not (<Annealing>self.annealing).load():
                with gil:
                    self.annealing = None
                return False
            self.work = self.paid = (<Annealing>self.annealing).route.work
            self.annealing_loaded = True
        return True
