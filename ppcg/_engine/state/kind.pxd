from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef union Slot:
    double value
    uint64_t bits


cdef class Kind:
    cdef int num_values
    cdef int num_flag_words
    cdef int num_keys
    cdef int num_own
    cdef int counter_bits
    cdef vector[double] flag_prices  # per flag
    cdef double value_price  # per unit
    cdef bint two_way
    cdef bint is_dear  # if shadowed: so slow that it also waits for the resources

    cdef void start(self, int direction, Slot* state) noexcept nogil
    cdef double extend(self, int direction, int arc, int node, const Slot* before, Slot* after) noexcept nogil
    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil
    cdef double own_handicap(self, const Slot* state, const Slot* other, double enough) noexcept nogil
    cdef double own_join(self, const Slot* half, const Slot* backward) noexcept nogil
    cdef void trim(self, Slot* state, double slack) noexcept nogil
