cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t

from ..search.memory cimport prefetch


cdef struct Slot:
    uint32_t key
    int32_t value  # -1 in a free slot


@cython.final
cdef class KeyIndex:
    cdef Slot* slots
    cdef uint32_t mask


cdef inline uint64_t chain(uint64_t hash, uint64_t value) noexcept nogil:
    # Saved models depend on `chain` and `key_of`.
    hash = (hash + value + 1) * 0x9E3779B97F4A7C15ULL
    return hash ^ (hash >> 29)


cdef inline uint32_t key_of(uint64_t hash, uint64_t kind) noexcept nogil:
    return <uint32_t>(chain(hash, kind) * 0xBF58476D1CE4E5B9ULL >> 32)


cdef inline void expect(KeyIndex index, uint32_t key) noexcept nogil:
    prefetch(index.slots + (key & index.mask))


cdef inline void expect_all(KeyIndex index, const uint32_t* keys, int32_t count) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        expect(index, keys[i])


cdef inline int32_t find(KeyIndex index, uint32_t key) noexcept nogil:
    cdef uint32_t place = key & index.mask
    while index.slots[place].key != key and index.slots[place].value >= 0:
        place = (place + 1) & index.mask
    return index.slots[place].value


cdef inline int32_t find_all(
    KeyIndex index, const uint32_t* keys, int32_t count, int32_t* values
) noexcept nogil:
    # Writes the values of the keys that are there, and returns their number.
    cdef int32_t i, found = 0
    expect_all(index, keys, count)
    for i in range(count):
        values[found] = find(index, keys[i])
        found += values[found] >= 0
    return found
