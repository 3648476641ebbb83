from libc.stdint cimport uint32_t, uint64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair


cdef extern from "native.h" nogil:
    ctypedef struct Block:
        float cost[8]
        float value[8]
        float other[8]
        uint32_t marks[8]

    ctypedef enum TollForm:
        HARD_VALUE, SOFT_VALUE, FLAGS, COUNTERS

    ctypedef struct Toll:
        TollForm form
        int bits
        int slot
        int shift
        float price
        float sums[11][8]

    ctypedef struct Probe:
        float cost
        float value
        float other
        uint32_t banned
        const Toll* tolls
        int num_tolls
        int num_words
        const uint32_t* words
        const uint32_t* labels_words

    ctypedef int (*Matcher)(const Block*, const Block*, int, const Probe*) noexcept nogil

    Matcher choose_matcher(bint vectors, bint tolls)
    void expect(bint holds, const char* what)
    double steady_seconds()
    int lowest_bit(uint64_t word)
    int highest_bit(uint64_t word)
    uint32_t word_of(float value)


ctypedef pair[double, int] Keyed
ctypedef priority_queue[Keyed] Heap  # largest key first


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    """The SplitMix64 mixing function."""
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)
