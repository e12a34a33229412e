"""Maps from keys to values: the hash table of the kernels, and a memo for Python."""

cimport cython
from cpython.dict cimport PyDict_GetItem
from cpython.object cimport PyObject
from libc.stdlib cimport free
from libc.string cimport memset

from .memory cimport allocate_table

import numpy as np

from ..errors import FstagError

# Hashes are spread evenly, so only a damaged table has a run this long.
cdef int32_t MAX_PROBES = 2000
cdef size_t FIRST_CAPACITY = 256
cdef Py_ssize_t MAX_MEMO_STRING = 200


@cython.final
cdef class HashTable:
    """From 64-bit keys to values other than 0. It grows; while it does not, threads share it."""

    def __cinit__(self):
        if not self.clear():
            raise MemoryError

    def __dealloc__(self):
        free(self.slots)

    cdef bint put(self, uint64_t key, uint64_t value) noexcept nogil:
        # A key that is there keeps its value. False, as below, if memory ran out.
        if 2 * self.size > self.mask and not self._resize(4 * (self.mask + 1), True):
            return False
        cdef Slot* slot = probe(self.slots, self.mask, home_of(key), key)
        if is_free(slot):
            slot[0] = Slot(key, value)
            self.size += 1
        return True

    cdef bint clear(self) noexcept nogil:
        return self._resize(FIRST_CAPACITY, False)

    cdef bint _resize(self, size_t capacity, bint keeps_items) noexcept nogil:
        cdef Slot* old = self.slots
        cdef Slot* slots = <Slot*>allocate_table(capacity * sizeof(Slot))
        cdef size_t old_capacity = self.mask + 1, i
        if slots == NULL:
            return False
        memset(slots, 0, capacity * sizeof(Slot))
        self.slots, self.mask, self.size = slots, capacity - 1, 0
        if keeps_items:
            for i in range(old_capacity):
                if old[i].value:
                    self.put(old[i].key, old[i].value)
        free(old)
        return True

    def number_pairs(self, const int32_t[::1] firsts, const int32_t[::1] seconds):
        """Number pairs from 0 as they are met; also return the places where new ones stand."""
        if firsts.shape[0] != seconds.shape[0]:
            raise ValueError("the halves of the pairs differ in number")
        result = np.empty((2, firsts.shape[0]), np.int32)
        cdef int32_t[::1] numbers = result[0], news = result[1]
        cdef size_t i, old = self.size
        cdef uint64_t key
        for i in range(<size_t>firsts.shape[0]):
            key = <uint64_t>firsts[i] << 32 | <uint32_t>seconds[i]
            numbers[i] = <int32_t>get(self, key) - 1
            if numbers[i] < 0:
                numbers[i], news[self.size - old] = self.size, i
                if not self.put(key, self.size + 1):
                    raise MemoryError
        return result[0], result[1, : self.size - old]


@cython.final
cdef class KeyIndex:
    """Read-only: from each 32-bit hash to its value, or to its position if none are given."""

    def __cinit__(self, const uint32_t[::1] keys, const int32_t[::1] values=None):
        cdef size_t size = 16, i
        cdef NarrowSlot* slot
        while size < 2 * <size_t>keys.shape[0]:
            size *= 2
        self.slots = <NarrowSlot*>allocate_table(size * sizeof(NarrowSlot))
        if self.slots == NULL:
            raise MemoryError
        memset(self.slots, 0xFF, size * sizeof(NarrowSlot))
        self.mask = <uint32_t>(size - 1)
        for i in range(<size_t>keys.shape[0]):
            slot = probe(self.slots, self.mask, keys[i], keys[i])
            if (slot - self.slots - keys[i]) & self.mask > MAX_PROBES:
                raise FstagError("a table's keys are not hashes")
            if is_free(slot):
                slot[0] = NarrowSlot(keys[i], <int32_t>i if values is None else values[i])

    def __dealloc__(self):
        free(self.slots)

    def positions(self, const uint32_t[::1] keys):
        """The value of each key, or -1."""
        found = np.zeros(len(keys), np.int32)
        cdef int32_t[::1] values = found
        cdef Py_ssize_t i
        for i in range(keys.shape[0]):
            values[i] = find(self, keys[i])
        return found


cdef class Memo(dict):
    """Maps a key to `function(key)`, as quickly as a dict. It forgets everything when full."""

    cdef object function
    cdef Py_ssize_t capacity

    def __init__(self, function, Py_ssize_t capacity=200_000):
        self.function, self.capacity = function, capacity

    def get_all(self, keys):
        """The value of each key, without a Python call for those that it has."""
        cdef list values = []
        cdef PyObject* value
        for key in keys:
            value = PyDict_GetItem(self, key)
            values.append(<object>value if value else self.__missing__(key))
        return values

    def __missing__(self, key):
        value = self.function(key)
        # Long strings are not kept, so that the number of items bounds the memory.
        if not (is_long(key) or is_long(value)):
            if len(self) >= self.capacity:
                self.clear()
            self[key] = value
        return value


cdef inline bint is_long(value):
    return isinstance(value, str) and len(<str>value) > MAX_MEMO_STRING


cpdef uint32_t text_key(str text):
    cdef uint64_t hash = 0
    cdef Py_UCS4 char
    for char in text:
        hash = extend_hash(hash, <uint32_t>char)
    return key_of(hash, 0)
