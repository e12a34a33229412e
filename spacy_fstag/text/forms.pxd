cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from ..core.maps cimport HashTable
from ..core.memory cimport reserve


cdef struct FormExtent:
    int32_t length  # in characters
    bint is_whitespace


@cython.final
cdef class FormTable:
    cdef readonly list texts
    cdef HashTable index  # by `word_key`: 1 + the number
    cdef FormExtent* extents
    cdef size_t capacity
    # About how many bytes the table and all that is kept by its numbers take. Their owners add.
    cdef public size_t memory

    # The number of a text, which is added if it is new. The empty text has the number 0.
    cpdef int32_t add(self, str text) except -1
    # A further number for a text, which `add` never returns.
    cdef int32_t add_variant(self, str text) except -1


cdef inline uint64_t word_key(str text):
    # Python hashes a string's bytes, which "in" shares with one Chinese character.
    return <uint64_t>hash(text) + <uint64_t>len(text)


cdef inline int cover(FormTable forms, void* block, size_t* capacity, size_t size) except -1:
    # Makes room for an item of `size` bytes for each form, and fills new room with zeros.
    # `block` is the address of a pointer, as for `reserve`.
    cdef size_t before = capacity[0]
    if <size_t>len(forms.texts) > before:
        if not reserve(block, capacity, len(forms.texts), size):
            raise MemoryError
        memset((<char**>block)[0] + before * size, 0, (capacity[0] - before) * size)
        forms.memory += (capacity[0] - before) * size
    return 0
