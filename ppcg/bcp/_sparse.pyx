"""A compressed-row matrix with the few operations that the master needs.

A round of the tree does a dozen of them on small matrices, where SciPy's overhead would outweigh the LP.
"""

cimport cython
from libc.math cimport fabs

import numpy as np


@cython.final
cdef class Sparse:
    """Immutable. Row i has the entries starts[i] to starts[i + 1] - 1; an index may repeat, and then adds."""

    cdef readonly object starts, indices, values
    cdef readonly int height, width
    cdef const int[::1] _starts
    cdef const int[::1] _indices
    cdef const double[::1] _values

    def __init__(self, starts, indices, values, int width):
        self._starts = self.starts = np.ascontiguousarray(starts, np.int32)
        self._indices = self.indices = np.ascontiguousarray(indices, np.int32)
        self._values = self.values = np.ascontiguousarray(values, np.float64)
        self.height = self._starts.shape[0] - 1
        self.width = width

    @staticmethod
    def units(indices, int width, double value=1):
        """One row per index, with `value` there."""
        return Sparse(np.arange(len(indices) + 1), indices, np.full(len(indices), value), width)

    @staticmethod
    def from_entries(rows, indices, values, int height, int width):
        by_row = Sparse(np.arange(len(rows) + 1), rows, values, height).transposed()
        return Sparse(by_row.starts, np.asarray(indices)[by_row.indices], by_row.values, width)

    @staticmethod
    def stack(parts):
        starts, offset = [parts[0].starts[:1]], 0
        for part in parts:
            starts.append(part.starts[1:] + offset)
            offset += len(part.indices)
        indices, values = [part.indices for part in parts], [part.values for part in parts]
        return Sparse(np.concatenate(starts), np.concatenate(indices), np.concatenate(values), parts[0].width)

    @property
    def entries(self):
        return self.starts, self.indices, self.values

    def entry_rows(self):
        return np.repeat(np.arange(self.height), np.diff(self.starts))

    def with_ones(self, rows, indices):
        """With a one added at each of these places."""
        places = np.append(self.entry_rows(), rows), np.append(self.indices, indices)
        values = np.append(self.values, np.ones(len(rows)))
        return Sparse.from_entries(*places, values, self.height, self.width)

    def dot(self, const double[::1] vector):
        """self @ vector."""
        assert vector.shape[0] == self.width
        result = np.empty(self.height)
        cdef double[::1] out = result
        cdef int i, k
        cdef double total
        with nogil:
            for i in range(self.height):
                total = 0
                for k in range(self._starts[i], self._starts[i + 1]):
                    total += self._values[k] * vector[self._indices[k]]
                out[i] = total
        return result

    def combine(self, const double[::1] weights, double error=0):
        """weights @ self, with each term raised by `error` times its size."""
        assert weights.shape[0] == self.height
        # The sums carry their own rounding (Kahan), so that `error` need not grow with the number of rows.
        result = np.zeros(self.width)
        cdef double[::1] out = result, lost = np.zeros(self.width)
        cdef int i, j, k
        cdef double term, total
        with nogil:
            for i in range(self.height):
                if weights[i] == 0:
                    continue
                for k in range(self._starts[i], self._starts[i + 1]):
                    j = self._indices[k]
                    term = weights[i] * self._values[k]
                    term += error * fabs(term) - lost[j]
                    total = out[j] + term
                    lost[j] = (total - out[j]) - term
                    out[j] = total
        return result

    def take(self, rows):
        """The rows with these numbers."""
        cdef const int[::1] chosen = np.ascontiguousarray(rows, np.int32)
        cdef int i, k, size = 0
        for i in range(chosen.shape[0]):
            assert 0 <= chosen[i] < self.height
            size += self._starts[chosen[i] + 1] - self._starts[chosen[i]]
        cdef _Writer out = _Writer(chosen.shape[0], size)
        with nogil:
            for i in range(chosen.shape[0]):
                for k in range(self._starts[chosen[i]], self._starts[chosen[i] + 1]):
                    out.put(self._indices[k], self._values[k])
                out.end_row()
        return out.matrix(self.width)

    def plus(self, Sparse other):
        assert (self.height, self.width) == (other.height, other.width)
        cdef _Writer out = _Writer(self.height, self._indices.shape[0] + other._indices.shape[0])
        cdef int i, k
        for i in range(self.height):
            for k in range(self._starts[i], self._starts[i + 1]):
                out.put(self._indices[k], self._values[k])
            for k in range(other._starts[i], other._starts[i + 1]):
                out.put(other._indices[k], other._values[k])
            out.end_row()
        return out.matrix(self.width)

    def restricted(self, keep):
        """Without the entries whose index is false in `keep`."""
        cdef const unsigned char[::1] kept = keep.view(np.uint8)
        assert kept.shape[0] == self.width
        cdef _Writer out = _Writer(self.height, self._indices.shape[0])
        cdef int i, k
        with nogil:
            for i in range(self.height):
                for k in range(self._starts[i], self._starts[i + 1]):
                    if kept[self._indices[k]]:
                        out.put(self._indices[k], self._values[k])
                out.end_row()
        return out.matrix(self.width)

    def transposed(self):
        cdef int i, k, place
        cdef _Writer out = _Writer(self.width + 1, self._indices.shape[0])
        with nogil:
            for k in range(self._indices.shape[0]):
                out.starts[self._indices[k] + 2] += 1
            for i in range(self.width):
                out.starts[i + 2] += out.starts[i + 1]
            for i in range(self.height):
                for k in range(self._starts[i], self._starts[i + 1]):
                    place = out.starts[self._indices[k] + 1]
                    out.starts[self._indices[k] + 1] += 1
                    out.indices[place], out.values[place] = i, self._values[k]
        out.height, out.size = self.width, self._indices.shape[0]
        return out.matrix(self.height)

    def times(self, Sparse other):
        """self @ other, without repeated indices or zeros."""
        assert self.width == other.height
        cdef int i, j, k, q, count
        cdef long long size = 0
        for k in range(self._indices.shape[0]):
            size += other._starts[self._indices[k] + 1] - other._starts[self._indices[k]]
        cdef _Writer out = _Writer(self.height, min(size, <long long>self.height * other.width))
        cdef double[::1] sums = np.zeros(other.width)
        cdef int[::1] last_row = np.full(other.width, -1, np.int32), touched = np.empty(other.width, np.int32)
        with nogil:
            for i in range(self.height):
                count = 0
                for k in range(self._starts[i], self._starts[i + 1]):
                    for q in range(other._starts[self._indices[k]], other._starts[self._indices[k] + 1]):
                        j = other._indices[q]
                        if last_row[j] != i:
                            last_row[j], sums[j], touched[count] = i, 0, j
                            count += 1
                        sums[j] += self._values[k] * other._values[q]
                for k in range(count):
                    if sums[touched[k]] != 0:
                        out.put(touched[k], sums[touched[k]])
                out.end_row()
        return out.matrix(other.width)


@cython.final
cdef class _Writer:
    """Fills a matrix row by row. The caller knows how much room it needs."""

    cdef int[::1] starts, indices
    cdef double[::1] values
    cdef int height, size
    cdef tuple arrays

    def __init__(self, int most_rows, int most_entries):
        starts = np.zeros(most_rows + 1, np.int32)
        self.arrays = starts, np.empty(most_entries, np.int32), np.empty(most_entries)
        self.starts, self.indices, self.values = self.arrays

    cdef inline void put(self, int index, double value) noexcept nogil:
        self.indices[self.size], self.values[self.size] = index, value
        self.size += 1

    cdef inline void end_row(self) noexcept nogil:
        self.height += 1
        self.starts[self.height] = self.size

    cdef Sparse matrix(self, int width):
        starts, indices, values = self.arrays
        return Sparse(starts[:self.height + 1], indices[:self.size], values[:self.size], width)
