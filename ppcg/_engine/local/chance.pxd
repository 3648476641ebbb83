# Random numbers from a counter that the caller keeps, so that every run draws the same.

from libc.math cimport exp, log
from libc.stdint cimport uint64_t

from ..native cimport scramble


cdef inline double uniform(uint64_t* seed) noexcept nogil:
    """Strictly between 0 and 1."""
    seed[0] += 0x9E3779B97F4A7C15ULL
    return (<long long>(scramble(seed[0]) >> 12) + 0.5) / 4503599627370496.0


cdef inline bint happens(uint64_t* seed, double chance) noexcept nogil:
    return uniform(seed) < chance


cdef inline int draw(uint64_t* seed, size_t count) noexcept nogil:
    """From 0 to `count` - 1."""
    seed[0] += 0x9E3779B97F4A7C15ULL
    return ((scramble(seed[0]) >> 32) * count) >> 32


cdef inline double between(uint64_t* seed, double least, double most) noexcept nogil:
    """With each order of magnitude as likely as another."""
    return least * exp(uniform(seed) * log(most / least))


cdef inline int draw_size(uint64_t* seed, int most) noexcept nogil:
    """From 1 to `most`, likewise."""
    return min(<int>between(seed, 1, most + 1), most)
