"""The loops that turn words and tags into numbers and rows of bits."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

import numpy as np


def number_strings(list strings, dict known, meet):
    """`known[string]` for each. `meet` gets the list of those that it lacks, and numbers them."""
    result = np.empty(len(strings), np.int32)
    cdef int32_t[::1] numbers = result
    cdef dict new = {}
    cdef Py_ssize_t index
    for index in range(numbers.shape[0]):
        found = known.get(strings[index])
        numbers[index] = new.setdefault(strings[index], -1 - len(new)) if found is None else found
    if new:
        met = meet(list(new))
        known.update(zip(new, met.tolist()))
        result[result < 0] = met[-1 - result[result < 0]]
    return result


def copy_states(
    uint8_t[:, ::1] rows,
    const uint8_t[:, :] flags,
    const int32_t[::1] tags,
    Py_ssize_t n_tags,
    const uint8_t[::1] tables,
    const int32_t[::1] state_starts,
    const int32_t[::1] question_starts,
    const int32_t[::1] questions,
):
    """For each reading, each rule's bits for its letter; the arrays are those of a `Machine`."""
    cdef Py_ssize_t size = rows.shape[0], table = 0, reading, rule, count, width, index, place
    cdef int32_t[::1] answers = np.zeros(size, np.int32)
    cdef const uint8_t* source
    cdef uint8_t* target
    cdef Py_ssize_t question, bits, shift
    # Rule by rule, because the flags of a set lie together in memory.
    for rule in range(state_starts.shape[0] - 1):
        count = question_starts[rule + 1] - question_starts[rule]
        for index in range(count):
            question = questions[question_starts[rule] + index]
            for reading in range(size):
                answers[reading] |= flags[reading, question] << index
        place, shift = state_starts[rule] >> 3, state_starts[rule] & 7
        width = (state_starts[rule + 1] - state_starts[rule] + 7) >> 3
        for reading in range(size):
            if tags[reading] >= 0:
                source = &tables[table + (answers[reading] * n_tags + tags[reading]) * width]
                target, bits = &rows[reading, place], 0
                for index in range(width):
                    bits = bits >> 8 | source[index] << shift
                    target[index] |= bits & 255
                target[width] |= bits >> 8
            answers[reading] = 0
        table += (n_tags << count) * width


cdef class PairTable:
    """Numbers pairs of non-negative numbers from 0, in the order in which they are met."""

    cdef int64_t[::1] keys
    cdef int32_t[::1] values
    cdef Py_ssize_t used

    def __init__(self):
        self.keys, self.values = np.full(1024, -1, np.int64), np.zeros(1024, np.int32)

    def number(self, const int32_t[::1] firsts, const int32_t[::1] seconds):
        """The number of each pair, and the places where new ones first stand."""
        if firsts.shape[0] != seconds.shape[0]:
            raise ValueError("the halves of the pairs differ in number")
        result = np.empty((2, firsts.shape[0]), np.int32)
        cdef int32_t[::1] numbers = result[0], news = result[1]
        cdef Py_ssize_t index, place, old = self.used
        cdef int64_t key
        for index in range(firsts.shape[0]):
            if 4 * self.used > self.keys.shape[0]:
                self.grow()
            key = <int64_t>firsts[index] << 32 | seconds[index]
            place = self.find(key)
            if self.keys[place] != key:
                self.keys[place], self.values[place] = key, self.used
                news[self.used - old] = index
                self.used += 1
            numbers[index] = self.values[place]
        return result[0], result[1, : self.used - old]

    cdef inline Py_ssize_t find(self, int64_t key) noexcept:
        cdef Py_ssize_t mask = self.keys.shape[0] - 1
        cdef Py_ssize_t place = (<uint64_t>key * 0x9E3779B97F4A7C15ULL >> 32) & mask
        while self.keys[place] != key and self.keys[place] != -1:
            place = (place + 1) & mask
        return place

    cdef grow(self):
        cdef int64_t[::1] keys = self.keys
        cdef int32_t[::1] values = self.values
        cdef Py_ssize_t index, place, size = 2 * keys.shape[0]
        self.keys, self.values = np.full(size, -1, np.int64), np.zeros(size, np.int32)
        for index in range(keys.shape[0]):
            if keys[index] != -1:
                place = self.find(keys[index])
                self.keys[place], self.values[place] = keys[index], values[index]
