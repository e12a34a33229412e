# Listing the keys of the span labeller's features.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from ..core.maps cimport pair_key


cdef struct KeyList:
    uint32_t* keys
    int32_t count
    uint64_t salt


cdef inline void add_key(KeyList* found, uint64_t first, uint64_t second) noexcept nogil:
    # Each call takes the next salt, so new features go last. `pair_key` starts by adding its first
    # two numbers, so of two small ones the first is moved up.
    found.keys[found.count] = pair_key(first << 20 | first >> 44, second, found.salt)
    found.count += 1
    found.salt += 1


cdef inline void add_if(KeyList* found, bint holds, uint64_t a, uint64_t b) noexcept nogil:
    add_key(found, a, b)
    found.count -= not holds


cdef inline uint64_t joined(uint32_t first, uint32_t second) noexcept nogil:
    return <uint64_t>first << 32 | second
