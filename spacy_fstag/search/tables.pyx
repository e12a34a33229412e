"""The factors' costs, laid out so that each lookup is one load without a branch."""

from libc.stdint cimport uint8_t

import numpy as np

from .costs import TABLE_UNIT, Scales

CELL = np.dtype([("tag", "u2"), ("cost", "i2"), ("link", "u4")])
CONTEXT_ROWS = np.dtype([("left", "u4"), ("right", "u4"), ("misses", "i2", 3)], align=True)


def place_rows(const int32_t[::1] starts, const int32_t[::1] tags, int32_t size):
    """A distinct offset for each row with items, such that no two items share a cell."""
    places = np.zeros(len(starts) - 1, np.uint32)
    cdef uint32_t[::1] place = places
    cdef uint8_t[::1] taken = np.zeros(4 * (len(tags) + size), np.uint8)
    cdef Py_ssize_t row, item, offset = 0
    for row in range(starts.shape[0] - 1):
        if starts[row] == starts[row + 1]:
            continue
        if offset + 2 * size + 2 > taken.shape[0]:
            taken = np.concatenate([taken, np.zeros(len(taken), np.uint8)])
        offset += 1
        item = starts[row]
        while item < starts[row + 1]:
            if taken[offset + tags[item]]:
                offset += 1
                item = starts[row]
            else:
                item += 1
        for item in range(starts[row], starts[row + 1]):
            taken[offset + tags[item]] = 1
        place[row] = offset
    return places


cdef class Tables:
    """Read-only, so threads share it. The caller ensures that rows and links are in range."""

    def __init__(self, const int16_t[:, ::1] pairs, packed, scales):
        cell_array, row_array, context_array, tag_array = packed
        cdef const uint8_t[::1] cells = cell_array.view(np.uint8)
        cdef const uint8_t[::1] contexts = context_array.view(np.uint8)
        cdef const uint32_t[::1] bigram_rows = row_array
        cdef const uint16_t[::1] cell_tags = tag_array
        self.packed = packed
        self.pairs = pairs
        self.n_contexts = len(context_array)
        self.c.size = len(pairs)
        self.c.pairs = &pairs[0, 0]
        self.c.cells = <const Cell*>&cells[0]
        self.c.bigram_rows = &bigram_rows[0]
        self.c.contexts = <const ContextRows*>&contexts[0]
        self.c.cell_tags = &cell_tags[0]
        self.c.trigram_scale = round(scales.trigram * TABLE_UNIT)
        self.c.left_scale = round(scales.left * TABLE_UNIT)
        self.c.right_scale = round(scales.right * TABLE_UNIT)
        self.c.surround_scale = round(scales.surround * TABLE_UNIT)

    @staticmethod
    def free(n_tags):
        """Tables that charge nothing, for candidates whose rows are all 0."""
        size = n_tags + 1
        packed = np.zeros(size, CELL), np.zeros(size, np.uint32), np.zeros(1, CONTEXT_ROWS)
        packed += (np.zeros(size, np.uint16),)
        return Tables(np.zeros((size, size), np.int16), packed, Scales())

    def charges(self, tags, int32_t previous_row, int32_t row):
        """What one step costs, in `UNIT`s, by table. `tags` are the last three, oldest first."""
        if not (
            0 <= min(tags) <= max(tags) < self.c.size
            and 0 <= min(previous_row, row) <= max(previous_row, row) < self.n_contexts
        ):
            raise IndexError("a tag or a row is out of range")
        cdef const Costs* c = &self.c
        cdef const ContextRows* before = c.contexts + previous_row
        cdef const ContextRows* own = c.contexts + row
        cdef int32_t first, second, third
        first, second, third = tags
        cdef uint32_t trigrams = cell_link(c, c.bigram_rows[first], second)
        cdef uint32_t surrounds = cell_link(c, before.left, first)
        return {
            "pair": c.pairs[second * c.size + third] * PAIR_SCALE,
            "trigram": cell_cost(c, trigrams, third) * c.trigram_scale,
            "left": (own.miss_left + cell_cost(c, own.left, second)) * c.left_scale,
            "right": (before.miss_right + cell_cost(c, before.right, third)) * c.right_scale,
            "surround": (before.miss_surround + cell_cost(c, surrounds, third)) * c.surround_scale,
        }

    def rescaled(self, scales):
        """The same tables with other scales on the sparse ones."""
        return Tables(self.pairs, self.packed, scales)
