"""Numbers strings and pairs of numbers as they are met, without Python in the loop."""

from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np


def number_strings(list strings, dict known, meet):
    """`known[string]` for each; what it lacks is asked of `meet` and remembered."""
    result = np.empty(len(strings), np.int32)
    cdef int32_t[::1] numbers = result
    cdef Py_ssize_t index
    for index in range(numbers.shape[0]):
        string = strings[index]
        found = known.get(string)
        if found is None:
            found = known[string] = meet(string)
        numbers[index] = found
    return result


cdef class PairTable:
    """Remembers what `meet(first, second)` says of pairs of non-negative numbers."""

    cdef int64_t[::1] keys
    cdef int32_t[::1] values
    cdef Py_ssize_t used

    def __init__(self):
        self.keys, self.values = np.full(1024, -1, np.int64), np.zeros(1024, np.int32)

    def number(self, const int32_t[::1] firsts, const int32_t[::1] seconds, meet):
        if firsts.shape[0] != seconds.shape[0]:
            raise ValueError("the halves of the pairs differ in number")
        result = np.empty(firsts.shape[0], np.int32)
        cdef int32_t[::1] numbers = result
        cdef Py_ssize_t index, place
        cdef int64_t key
        for index in range(firsts.shape[0]):
            key = <int64_t>firsts[index] << 32 | seconds[index]
            place = self.find(key)
            if self.keys[place] == key:
                numbers[index] = self.values[place]
            else:
                numbers[index] = meet(firsts[index], seconds[index])
                self.keys[place], self.values[place] = key, numbers[index]
                self.used += 1
                if 4 * self.used > self.keys.shape[0]:
                    self.grow()
        return result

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
