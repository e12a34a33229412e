"""Features and suffixes are known by 32-bit hashes; this is the table that finds them."""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memset

from ..search.memory cimport allocate_table

import numpy as np

from ..errors import FstagError

# Hashes are spread evenly, so only a damaged table has a run this long.
cdef int32_t MAX_PROBES = 2000


@cython.final
cdef class KeyIndex:
    """Maps each key to its value, or to its position if no values are given."""

    def __cinit__(self, const uint32_t[::1] keys, const int32_t[::1] values=None):
        cdef size_t size = 16, i
        cdef uint32_t place
        cdef int32_t probes
        while size < 2 * <size_t>keys.shape[0]:
            size *= 2
        self.slots = <Slot*>allocate_table(size * sizeof(Slot))
        if self.slots == NULL:
            raise MemoryError
        memset(self.slots, 0xFF, size * sizeof(Slot))
        self.mask = <uint32_t>(size - 1)
        for i in range(<size_t>keys.shape[0]):
            place, probes = keys[i] & self.mask, 0
            while self.slots[place].value >= 0:
                place = (place + 1) & self.mask
                probes += 1
            if probes > MAX_PROBES:
                raise FstagError("a table's keys are not hashes")
            self.slots[place] = Slot(keys[i], <int32_t>i if values is None else values[i])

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


cpdef uint32_t text_key(str text):
    cdef uint64_t hash = 0
    cdef Py_UCS4 char
    for char in text:
        hash = chain(hash, <uint32_t>char)
    return key_of(hash, 0)
