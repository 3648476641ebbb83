# The schedules that a partial path allows, as a list of pieces.
#
# With its windows and the places of its breaks chosen, a path's times are bound by difference constraints.
# The rest of the path meets them only at the time of its last node and at a few origins: the path's start,
# the trip's start, and each open request's pickup. Later constraints only ever want an origin to be late, and
# one schedule makes them all as late as can be. So a piece is a row of doubles:
#
#     END      the earliest time at the last node
#     TAKEN    a bit for each break that it has had
#     and for each origin, SPAN, the least time from there to the last node, and HASTE, minus its latest time.
#
# At a time t from END on, an origin may be as late as min(t - SPAN, -HASTE). Smaller is better throughout.

from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy


cdef enum:
    END = 0
    TAKEN = 1
    ORIGINS = 2  # where the first origin's SPAN is
    HASTE = 1  # from an origin's SPAN
    ON_STACK = 192


cdef struct Pieces:
    double* rows
    int count
    int width
    size_t room
    bint is_lost  # for lack of memory
    double first_rows[ON_STACK]


cdef inline void open_list(Pieces* pieces, int width) noexcept nogil:
    pieces.rows, pieces.room, pieces.is_lost = pieces.first_rows, ON_STACK, False
    pieces.count, pieces.width = 0, width


cdef inline void close_list(Pieces* pieces) noexcept nogil:
    if pieces.rows != pieces.first_rows:
        free(pieces.rows)


cdef inline bint make_room(Pieces* pieces, int count) noexcept nogil:
    cdef size_t room = <size_t>count * pieces.width
    if room <= pieces.room:
        return True
    cdef double* rows = <double*>malloc(2 * room * sizeof(double))
    if rows == NULL:
        pieces.is_lost = True
        return False
    memcpy(rows, pieces.rows, pieces.count * pieces.width * sizeof(double))
    close_list(pieces)
    pieces.rows, pieces.room = rows, 2 * room
    return True


cdef inline void copy_row(double* to, const double* piece, int width) noexcept nogil:
    cdef int k
    for k in range(width):
        to[k] = piece[k]


cdef inline void pass_time(double* piece, int width, double length) noexcept nogil:
    cdef int k
    for k in range(0, width, 2):
        piece[k] += length


cdef inline void confine(double* piece, int width, double earliest, double latest) noexcept nogil:
    """To a window at the last node. The caller has seen that it fits, within the tolerance."""
    cdef int k
    piece[END] = max(piece[END], earliest)
    latest = max(latest, piece[END])
    for k in range(ORIGINS, width, 2):
        if piece[k] > -INFINITY:
            piece[k + HASTE] = max(piece[k + HASTE], piece[k] - latest)
            piece[k] = max(piece[k], piece[END] + piece[k + HASTE])


cdef inline bint no_more(double value, double other) noexcept nogil:
    """Sums of the same lengths in another order must count as equal, or pieces would pile up."""
    return value <= other + 1e-10


cdef inline bint has_rested_as(const double* piece, const double* other) noexcept nogil:
    return (<int>other[TAKEN] & ~<int>piece[TAKEN]) == 0


cdef inline bint covers(const double* piece, const double* other, int first, int width) noexcept nogil:
    """Whether it allows all that the other does, going by the origins from `first` on."""
    cdef int k
    if not (no_more(piece[END], other[END]) and has_rested_as(piece, other)):
        return False
    for k in range(first, width):
        if not no_more(piece[k], other[k]):
            return False
    return True


cdef inline void add_piece(Pieces* pieces, const double* piece) noexcept nogil:
    """Unless another covers it. Those that it covers go."""
    cdef int k, kept = 0, width = pieces.width
    for k in range(pieces.count):
        if covers(pieces.rows + k * width, piece, ORIGINS, width):
            return
    for k in range(pieces.count):
        if not covers(piece, pieces.rows + k * width, ORIGINS, width):
            if kept < k:
                copy_row(pieces.rows + kept * width, pieces.rows + k * width, width)
            kept += 1
    pieces.count = kept
    if make_room(pieces, kept + 1):
        copy_row(pieces.rows + kept * width, piece, width)
        pieces.count += 1


cdef inline bint takes_over(const double* other, const double* piece, int origin, int width) noexcept nogil:
    """Whether `other` allows a later time at this origin, and then all that `piece` would."""
    cdef double handover = piece[origin] - piece[origin + HASTE]
    cdef int k
    if no_more(piece[origin + HASTE], other[origin + HASTE]):
        return False
    if not (no_more(other[END], handover) and has_rested_as(other, piece)):
        return False
    for k in range(ORIGINS, width, 2):
        if not no_more(other[k], max(piece[k], handover + piece[k + HASTE])):
            return False
        if k != origin and not no_more(other[k + HASTE], piece[k + HASTE]):
            return False
    return True


cdef inline void unite(Pieces* pieces, int end_of_origins) noexcept nogil:
    """A break that can be here or there gives a piece for each place. Where they adjoin, one does for all."""
    cdef int k, other, origin, width = pieces.width
    cdef double* rows = pieces.rows
    cdef bint has_changed = False
    for k in range(pieces.count):
        for other in range(pieces.count):
            for origin in range(ORIGINS, end_of_origins, 2):
                if takes_over(rows + other * width, rows + k * width, origin, width):
                    rows[k * width + origin + HASTE], has_changed = rows[other * width + origin + HASTE], True
    for k in reversed(range(pieces.count if has_changed else 0)):
        for other in range(pieces.count):
            if other != k and covers(rows + other * width, rows + k * width, ORIGINS, width):
                pieces.count -= 1
                copy_row(rows + k * width, rows + pieces.count * width, width)
                break
