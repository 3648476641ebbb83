cimport cython

from ..options cimport Options
from ..passes.memory cimport Memory
from ..pool cimport Pool
from ..preprocessing.graph cimport Graph
from ..watch cimport Watch
from .guide cimport Guide
from .search cimport Search
from .stops cimport Stops


@cython.final
cdef class BestFirst:
    cdef Graph graph
    cdef Pool pool
    cdef Watch watch
    cdef Options options
    cdef Memory rules
    cdef Guide guide
    cdef Stops stops
    cdef Search search
    cdef bint has_studied
    cdef bint resources_suit
    cdef bint proven

    cdef int applies(self) except -1 nogil
    cdef int study(self) except -1 nogil
    cdef int solve(self, bint until_found, bint briefly) except -1
    cdef int list_paths(self) except -1
    cdef int tune_prices(self) except -1
