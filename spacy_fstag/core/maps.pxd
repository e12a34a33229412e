cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t

from .memory cimport prefetch


cdef struct Slot:
    uint64_t key
    uint64_t value  # 0 in a free slot


cdef struct NarrowSlot:
    # Half the size, for the large tables of a model, which the processor's cache must hold.
    uint32_t key
    int32_t value  # -1 in a free slot


cdef struct StoredSlot:
    # As the lemmatizer's tables lie in a model file.
    uint32_t key  # 0 in a free slot
    int32_t value


ctypedef fused AnySlot:
    Slot
    NarrowSlot
    StoredSlot


cdef inline AnySlot* probe(AnySlot* slots, size_t mask, size_t home, uint64_t key) noexcept nogil:
    # Linear probing: the slot that has `key`, or else the free one where it would go.
    # The caller ensures that there are mask + 1 slots, a power of two, and that one is free.
    home &= mask
    while slots[home].key != key and not is_free(slots + home):
        home = (home + 1) & mask
    return slots + home


cdef inline bint is_free(AnySlot* slot) noexcept nogil:
    if AnySlot is Slot:
        return slot.value == 0
    elif AnySlot is NarrowSlot:
        return slot.value < 0
    else:
        return slot.key == 0


@cython.final
cdef class HashTable:
    cdef Slot* slots
    cdef size_t mask, size

    cdef bint put(self, uint64_t key, uint64_t value) noexcept nogil
    cdef bint clear(self) noexcept nogil
    cdef bint _resize(self, size_t capacity, bint keeps_items) noexcept nogil


cdef inline size_t home_of(uint64_t key) noexcept nogil:
    return key * 0x9E3779B97F4A7C15ULL >> 32


cdef inline uint64_t get(HashTable table, uint64_t key) noexcept nogil:
    # 0 if the key is not there.
    return probe(table.slots, table.mask, home_of(key), key).value


cdef inline void prefetch_slot(HashTable table, uint64_t key) noexcept nogil:
    prefetch(table.slots + (home_of(key) & table.mask))


@cython.final
cdef class KeyIndex:
    cdef NarrowSlot* slots
    cdef uint32_t mask


cdef inline uint64_t extend_hash(uint64_t hash, uint64_t value) noexcept nogil:
    # Saved models depend on `extend_hash` and `key_of`.
    hash = (hash + value + 1) * 0x9E3779B97F4A7C15ULL
    return hash ^ (hash >> 29)


cdef inline uint32_t key_of(uint64_t hash, uint64_t salt) noexcept nogil:
    # The salt keeps apart the kinds of feature that share a table; see text/salts.pxd.
    return <uint32_t>(extend_hash(hash, salt) * 0xBF58476D1CE4E5B9ULL >> 32)


cdef inline uint32_t pair_key(uint64_t first, uint64_t second, uint64_t salt) noexcept nogil:
    return key_of(extend_hash(first, second), salt)


cdef inline void prefetch_key(KeyIndex index, uint32_t key) noexcept nogil:
    prefetch(index.slots + (key & index.mask))


cdef inline void prefetch_keys(KeyIndex index, const uint32_t* keys, int32_t count) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        prefetch_key(index, keys[i])


cdef inline int32_t find(KeyIndex index, uint32_t key) noexcept nogil:
    # -1 if the key is not there.
    return probe(index.slots, index.mask, key, key).value


cdef inline int32_t find_all(
    KeyIndex index, const uint32_t* keys, int32_t count, int32_t* values
) noexcept nogil:
    # Writes the values of the keys that are there, and returns their number.
    # `values` has `count` places.
    cdef int32_t i, found = 0
    prefetch_keys(index, keys, count)
    for i in range(count):
        values[found] = find(index, keys[i])
        found += values[found] >= 0
    return found
