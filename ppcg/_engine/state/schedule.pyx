# distutils: language = c++
"""One kind of label state for every mix of Release, Windows, Break, RideTime and Duration on a clock."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.mutex cimport mutex
from libcpp.string cimport string
from libcpp.unordered_set cimport unordered_set

from ..native cimport lowest_bit
from ..preprocessing.graph cimport BACKWARD, FORWARD
from ..watch cimport OUT_OF_MEMORY, STATES, Watch
from .kind cimport Kind, Slot
from .pieces cimport (
    END,
    HASTE,
    ORIGINS,
    TAKEN,
    Pieces,
    close_list,
    copy_row,
    covers,
    make_room,
    open_list,
    unite,
)
from .timetable cimport Step, Timetable

# The slots of its own, after the value and the keys.
cdef enum:
    SHAPE = 0  # the number of pieces, and above 32 bits their width
    COUNTED = 1  # the duration that has been paid for
    RELEASE = 2  # backward, the latest of the trip so far
    ROWS = 3  # the pieces or, if they do not fit, their address

cdef int USUAL_RIDES = 5, USUAL_PIECES = 5
cdef int HEURISTIC_RIDES = 16, HEURISTIC_PIECES = 8


@cython.final
cdef class Schedules(Kind):
    """The state is a list of pieces (`pieces.pxd`). Its value is their earliest end, and its keys are the
    open rides. A label dominates another if it has, for each of the other's pieces, one that covers it.

    A duration costs `price` beyond what the arcs have `paid` of it, and is limited by `room`, by direction
    and node. The two are kinds apart, as in `duration.pyx`; `whole` has the three for one that does both.
    There is no small bound on the number of pieces, so long lists are kept on the side until the next call.
    If it `is_heuristic`, it drops their last pieces instead, and may then miss a schedule.
    """

    cdef Watch watch
    cdef Timetable table
    cdef double price
    cdef double charged_price
    cdef const double[::1] paid
    cdef const double[:, ::1] room
    cdef object whole
    cdef bint is_heuristic
    cdef int start_origin
    cdef int first_ride[2]  # by direction, where a piece has its first ride
    cdef int own  # the first slot of its own
    cdef unordered_set[string] long_lists
    cdef double long_bytes
    cdef mutex lock

    is_shadowed = True

    def __init__(
        self, Watch watch, Timetable table, double price=0, paid=None, room=None, whole=None,
        bint is_heuristic=False,
    ):
        self.watch, self.table, self.whole, self.is_heuristic = watch, table, whole, is_heuristic
        self.price = self.charged_price = price
        self.paid, self.room = paid, room
        self.start_origin = ORIGINS if price or room is not None else 0
        self.first_ride[BACKWARD] = ORIGINS + self.start_origin
        self.first_ride[FORWARD] = self.first_ride[BACKWARD] + 2 * (table.releases is not None)
        cdef int width = self.first_ride[FORWARD]
        width += 2 * min(table.num_rides, HEURISTIC_RIDES if is_heuristic else USUAL_RIDES)
        cdef int pieces = (HEURISTIC_PIECES if is_heuristic else USUAL_PIECES) if table.has_choices else 1
        if width == ORIGINS:
            pieces = min(pieces, table.all_breaks + 1)
        self.num_values, self.num_keys, self.two_way = 1, (table.num_rides + 63) // 64, True
        self.is_dear = table.has_choices or table.releases is not None
        self.own, self.num_own = 1 + self.num_keys, ROWS + pieces * width

    @property
    def step_nanoseconds(self):
        return 70 if self.table.has_choices else 15

    def for_heuristics(self):
        return None if self.whole is None else Schedules(self.watch, self.table, *self.whole, None, True)

    def begin_call(self, bint counts_costs):
        self.charged_price = self.price if counts_costs else 0
        self.long_lists.clear()
        self.long_bytes = 0

    cdef void start(self, int direction, Slot* state) noexcept nogil:
        cdef double blank[ORIGINS + 4]
        cdef int k
        for k in range(self.first_ride[direction]):
            blank[k] = 0 if k == TAKEN else -INFINITY
        state[self.own + RELEASE].value = -INFINITY
        self.advance(
            direction, -1, self.table.root[direction], True, blank, 1, self.first_ride[direction], state
        )

    cdef double extend(
        self, int direction, int arc, int node, const Slot* before, Slot* after
    ) noexcept nogil:
        cdef const Slot* own = before + self.own
        cdef const double* piece
        cdef double counted, least = INFINITY
        cdef int k
        self.copy_header(before, after)
        if not self.advance(direction, arc, node, True, self.rows(own), count(own), width(own), after):
            return INFINITY
        if not self.price:
            return 0
        own = after + self.own
        piece = self.rows(own)
        for k in range(count(own)):
            least = min(least, piece[k * width(own) + ORIGINS])
        counted = own[COUNTED].value + self.paid[arc]
        after[self.own + COUNTED].value = max(counted, least)
        return self.charged_price * max(least - counted, 0.0)

    cdef void meet(self, int arc, int node, const Slot* before, const Slot* after, Slot* half) noexcept nogil:
        cdef const Slot* own = before + self.own
        self.copy_header(before, half)
        self.advance(FORWARD, arc, node, False, self.rows(own), count(own), width(own), half)
        if self.price:
            half[self.own + COUNTED].value += self.paid[arc]

    cdef void trim(self, Slot* state, double slack) noexcept nogil:
        """Each piece that goes is one less that a dominating label must cover."""
        cdef Slot* own = state + self.own
        cdef double* rows = &own[ROWS].value
        cdef double earliest = INFINITY
        cdef int k, kept = 0, size = width(own)
        if not self.charged_price or count(own) < 2 or self.rows(own) != rows:
            return
        for k in range(count(own)):
            if self.charged_price * (rows[k * size + ORIGINS] - own[COUNTED].value) <= slack:
                copy_row(rows + kept * size, rows + k * size, size)
                earliest = min(earliest, rows[kept * size + END])
                kept += 1
        state[0].value, own[SHAPE].bits = earliest - self.table.slack(earliest), <uint64_t>size << 32 | kept

    cdef double own_handicap(self, const Slot* state, const Slot* other, double enough) noexcept nogil:
        """A piece that starts a unit earlier, or has lasted a unit longer, ends up at most a unit longer."""
        cdef const Slot* mine = state + self.own
        cdef const Slot* theirs = other + self.own
        cdef const double* pieces = self.rows(mine)
        cdef const double* wanted = self.rows(theirs)
        cdef const double* piece
        cdef int k, size = width(mine), first = ORIGINS + (self.start_origin if self.room is None else 0)
        cdef double excess, least, worst = 0, ahead = theirs[COUNTED].value - mine[COUNTED].value
        if mine[RELEASE].value > theirs[RELEASE].value:
            return INFINITY
        for _ in range(count(theirs)):
            least = INFINITY
            for k in range(count(mine)):
                piece = pieces + k * size
                if not covers(piece, wanted, first, size):
                    continue
                if not self.charged_price:
                    least = 0
                    break
                excess = piece[ORIGINS] - wanted[ORIGINS]
                if piece[ORIGINS + HASTE] - wanted[ORIGINS + HASTE] > excess:  # not if both are infinite
                    excess = piece[ORIGINS + HASTE] - wanted[ORIGINS + HASTE]
                least = min(least, self.charged_price * (excess + ahead))
            worst = max(worst, least)
            if worst > enough:
                break
            wanted += size
        return worst

    cdef double own_join(self, const Slot* half, const Slot* backward) noexcept nogil:
        cdef const Slot* ahead = half + self.own
        cdef const Slot* back = backward + self.own
        cdef const double* firsts = self.rows(ahead)
        cdef const double* seconds = self.rows(back)
        cdef double least = INFINITY
        cdef int k, j
        for k in range(count(ahead)):
            for j in range(count(back)):
                least = min(least, self.joined(
                    firsts + k * width(ahead), seconds + j * width(back), half + 1, back[RELEASE].value
                ))
        if least == INFINITY or (self.room is not None and least > self.room[FORWARD, self.table.root[1]]):
            return INFINITY
        return self.charged_price * max(least - ahead[COUNTED].value - back[COUNTED].value, 0.0)

    cdef double joined(
        self, const double* first, const double* second, const Slot* keys, double release
    ) noexcept nogil:
        """The least duration of two pieces, or infinity. All that they ask bounds the time between them."""
        cdef double limit, ride, earliest = first[END], latest = -second[END]
        cdef const double* pickup = first + self.first_ride[FORWARD]
        cdef const double* delivery = second + self.first_ride[BACKWARD]
        cdef const double* trip = pickup - 2
        cdef uint64_t word
        cdef int w
        if <int>first[TAKEN] | <int>second[TAKEN] != self.table.all_breaks:
            return INFINITY
        if self.table.releases is not None:
            if release + trip[HASTE] > self.table.slack(self.table.last_release):
                return INFINITY
            earliest = max(earliest, release + trip[0])
        for w in range(self.num_keys):
            word = keys[w].bits
            while word:
                limit = self.table.ride_limits[64 * w + lowest_bit(word)]
                ride = max(pickup[0] + delivery[0], pickup[HASTE] + delivery[HASTE])
                if ride > limit + self.table.slack(limit):
                    return INFINITY
                earliest = max(earliest, delivery[HASTE] - limit + pickup[0])
                latest = min(latest, limit - pickup[HASTE] - delivery[0])
                pickup, delivery, word = pickup + 2, delivery + 2, word & (word - 1)
        if earliest > latest + self.table.slack(latest):
            return INFINITY
        if not self.start_origin:
            return 0
        first, second = first + ORIGINS, second + ORIGINS
        return max(
            first[0] + second[0], first[HASTE] + second[HASTE],
            first[0] + second[HASTE] - max(latest, earliest), earliest + second[0] + first[HASTE],
        )

    cdef inline void copy_header(self, const Slot* before, Slot* after) noexcept nogil:
        cdef int k
        for k in range(self.own + ROWS):
            after[k] = before[k]

    cdef bint advance(
        self, int direction, int arc, int node, bint arrives, const double* pieces, int number, int size,
        Slot* state,
    ) noexcept nogil:
        """Rewrite a state that has the header from before the step. Returns whether any piece is left."""
        cdef Pieces found, scratch
        cdef Step step
        cdef int k
        self.table.describe(&step, direction, arc, node)
        step.arrives, step.width, step.start, step.ride = arrives, size, self.start_origin, 0
        step.trip = self.first_ride[BACKWARD] if self.first_ride[direction] > self.first_ride[BACKWARD] else 0
        if arrives and not self.note_node(&step, state):
            return False
        open_list(&found, size + (0 if not step.ride else 2 if step.opens_ride else -2))
        open_list(&scratch, size + 2)
        if make_room(&scratch, self.table.pauses[direction].size() + 4):
            step.found, step.room, step.scratch = &found, scratch.rows, scratch.rows + scratch.width
            self.write_room(&step, state + 1, scratch.rows)
            for k in range(number):
                self.table.take(&step, pieces + k * size)
        if found.count > 1:
            unite(&found, self.first_ride[direction])
        found.is_lost |= scratch.is_lost
        self.store(&found, state)
        close_list(&found)
        close_list(&scratch)
        return count(state + self.own) > 0

    cdef bint note_node(self, Step* step, Slot* state) noexcept nogil:
        """Its release and its ride. Returns whether the ride is in order."""
        cdef Slot* keys = state + 1
        cdef int w, node = step.node, ride = self.table.ride_at[node]
        cdef bint is_empty
        cdef uint64_t word, bit = (<uint64_t>1) << (ride & 63)
        if step.direction == BACKWARD and self.table.releases is not None:
            step.release = max(state[self.own + RELEASE].value, self.table.releases[node])
            state[self.own + RELEASE].value = (
                self.table.releases[node] if self.table.starts_trip[node] else step.release
            )
        if ride < 0:
            is_empty = step.width == self.first_ride[step.direction]
            return is_empty or node != self.table.root[1 - step.direction]
        step.opens_ride = self.table.is_pickup[node] == (step.direction == FORWARD)
        if step.opens_ride == ((keys[ride >> 6].bits & bit) != 0):
            return False
        keys[ride >> 6].bits ^= bit
        step.ride = self.first_ride[step.direction]
        for w in range((ride >> 6) + 1):
            word = keys[w].bits & (bit - 1 if w == ride >> 6 else ~(<uint64_t>0))
            while word:
                step.ride += 2
                word &= word - 1
        return True

    cdef void write_room(self, const Step* step, const Slot* keys, double* room) noexcept nogil:
        cdef int w, origin = self.first_ride[step.direction] >> 1
        cdef int node = step.node if self.table.ride_room.shape[1] > 1 else 0
        cdef uint64_t word
        for w in range(origin):
            room[w] = INFINITY
        if self.room is not None:
            room[ORIGINS >> 1] = self.room[step.direction, step.node]
        for w in range(self.num_keys):
            word = keys[w].bits
            while word:
                room[origin] = self.table.ride_room[step.direction, node, 64 * w + lowest_bit(word)]
                origin, word = origin + 1, word & (word - 1)

    cdef void store(self, Pieces* found, Slot* state) noexcept nogil:
        cdef Slot* own = state + self.own
        cdef double earliest = INFINITY
        cdef int k, fit = (self.num_own - ROWS) // found.width
        if self.is_heuristic:
            found.count = min(found.count, fit)
        if found.count <= fit:
            copy_row(&own[ROWS].value, found.rows, found.count * found.width)
        else:
            self.lock.lock()
            own[ROWS].bits = <size_t>self.set_aside(found)
            self.lock.unlock()
            found.is_lost |= own[ROWS].bits == 0
        if found.is_lost:
            self.watch.halt, found.count = OUT_OF_MEMORY, 0
        for k in range(found.count):
            earliest = min(earliest, found.rows[k * found.width + END])
        state[0].value = earliest - self.table.slack(earliest) if found.count else INFINITY
        own[SHAPE].bits = <uint64_t>found.width << 32 | found.count

    cdef const char* set_aside(self, const Pieces* found) noexcept nogil:
        """Equal lists are kept once."""
        cdef size_t size = found.count * found.width * sizeof(double)
        entry = self.long_lists.insert(string(<const char*>found.rows, size))
        self.long_bytes += entry.second * (size + 80)
        self.watch.held[<int>STATES] = max(self.watch.held[<int>STATES], self.long_bytes)
        return cython.operator.dereference(entry.first).data()

    cdef inline const double* rows(self, const Slot* own) noexcept nogil:
        if count(own) * width(own) > self.num_own - ROWS:
            return <const double*><size_t>own[ROWS].bits
        return &own[ROWS].value


cdef inline int count(const Slot* own) noexcept nogil:
    return <int>(own[SHAPE].bits & 0xFFFFFFFFULL)


cdef inline int width(const Slot* own) noexcept nogil:
    return <int>(own[SHAPE].bits >> 32)
