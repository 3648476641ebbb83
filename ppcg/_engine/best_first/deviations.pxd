from ..pool cimport Pool
from .search cimport Search


cdef int list_by_deviations(Search search, Pool listed) except -1 nogil
