cimport cython
from libcpp.vector cimport vector

from .pieces cimport Pieces


cdef struct Window:
    double opens
    double closes


# One window of a break.
cdef struct Pause:
    int bit  # the break's, in a piece's TAKEN
    Window start
    double last_start  # in any of its windows
    double length


# One step of a label, as far as it is the same for all its pieces.
cdef struct Step:
    int direction
    int node
    double before  # the service that ends before any break on the arc
    double travel
    double after  # and that which follows
    bint arrives  # or stops short of the node's windows and events, as a half in a join does
    bint is_first  # at the source or, backward, at the target
    int width  # of the pieces before it
    int start  # where a piece has the origin of the path, or 0
    int trip  # likewise that of the trip
    int ride  # likewise that of the node's request
    bint opens_ride
    double release  # backward, the latest on the trip so far
    const double* room  # by origin after the step: the most that its span may be
    double* scratch  # a row for each break and three more
    Pieces* found


@cython.final
cdef class Timetable:
    cdef int root[2]
    cdef double zero
    cdef const int[::1] tail
    cdef const int[::1] head
    cdef const double[::1] use
    cdef const double[::1] service
    cdef double first_service
    cdef const int[::1] first_window  # by node, and one more
    cdef const double[:, :, ::1] windows  # by direction, in the order in which they open
    cdef vector[Pause] pauses[2]
    cdef int all_breaks
    cdef const double[::1] releases  # or None
    cdef const unsigned char[::1] starts_trip
    cdef double last_release
    cdef int num_rides
    cdef const int[::1] ride_at  # by node, or -1
    cdef const unsigned char[::1] is_pickup
    cdef const double[::1] ride_limits
    cdef const double[:, ::1] least_haste  # by direction and ride
    cdef const double[:, :, ::1] ride_room  # by direction, node and ride; or with one node for all
    cdef bint has_choices

    cdef double slack(self, double bound) noexcept nogil
    cdef void describe(self, Step* step, int direction, int arc, int node) noexcept nogil
    cdef void take(self, const Step* step, const double* piece) noexcept nogil
    cdef void cross(self, const Step* step, const double* left, double* rested, double way) noexcept nogil
    cdef void arrive(self, const Step* step, double* piece) noexcept nogil
    cdef bint pass_events(self, const Step* step, double* piece, Window* window) noexcept nogil
    cdef double deadline(self, int direction, int taken) noexcept nogil
    cdef bint can_rest_after(self, int direction, int taken, double time) noexcept nogil
