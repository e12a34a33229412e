"""Strings as numbers. Words, lemmas and labels all get theirs from one table."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from libc.stdlib cimport free

from ..core.maps cimport get
from ..core.memory cimport prefetch

import numpy as np

cdef enum:
    AHEAD = 8  # how many items early a string is asked for
    STRING_OVERHEAD = 160  # bytes, with its place in the index

cdef object INT32 = np.dtype(np.int32)


@cython.final
cdef class FormTable:
    """`texts` has the string of each number. The table only grows, and serves one thread."""

    def __cinit__(self):
        self.texts, self.index = [], HashTable()
        self.add("")

    def __dealloc__(self):
        free(self.extents)

    cpdef int32_t add(self, str text) except -1:
        cdef uint64_t key = word_key(text)
        cdef int32_t number = <int32_t>get(self.index, key) - 1
        # As in spaCy, a hash of 64 bits identifies a string. Python's has a secret key.
        if number < 0 or (sizeof(Py_hash_t) < 8 and self.texts[number] != text):
            number = self.add_variant(text)
            if not self.index.put(key, number + 1):
                raise MemoryError
        return number

    cdef int32_t add_variant(self, str text) except -1:
        cdef int32_t number = len(self.texts)
        if not reserve(&self.extents, &self.capacity, number + 1, sizeof(FormExtent)):
            raise MemoryError
        self.extents[number] = FormExtent(len(text), text.isspace())
        self.texts.append(text)
        self.memory += STRING_OVERHEAD + 4 * len(text)
        return number

    def add_all(self, texts):
        """The number of each text, as an array."""
        found = np.empty(len(texts), np.int32)
        cdef int32_t[::1] numbers = found
        cdef Py_ssize_t i
        for i in range(numbers.shape[0]):
            numbers[i] = self.add(texts[i])
        return found

    @cython.boundscheck(True)
    def strings(self, const int32_t[:] numbers):
        """The text of each number."""
        cdef Py_ssize_t count = numbers.shape[0], i
        cdef list found = [None] * count
        for i in range(count):
            if i + AHEAD < count and 0 <= numbers[i + AHEAD] < len(self.texts):
                prefetch(PyList_GET_ITEM(self.texts, numbers[i + AHEAD]))
            found[i] = self.texts[numbers[i]]
        return found


@cython.final
cdef class LabelForms:
    """`values` has, by column, a string for each tag. Each gets its form when it is first met."""

    cdef FormTable table
    cdef dict values
    cdef int32_t[:, ::1] forms  # by column and tag; -1 until it is met

    def __cinit__(self, dict values not None, FormTable table not None):
        self.table, self.values = table, values
        size = min(map(len, values.values()), default=0)
        self.forms = np.full((len(values), size), -1, np.int32)

    def columns(self, const int32_t[::1] tags):
        """By column, the form of each tag. The tag -1 takes the last string."""
        cdef Py_ssize_t size = self.forms.shape[1], column, tag, i
        cdef int32_t[::1] found
        cdef dict result = {}
        for column, name in enumerate(self.values):
            found = result[name] = np.empty(tags.shape[0], INT32)
            for i in range(tags.shape[0]):
                tag = tags[i] + size * (tags[i] < 0)
                if not 0 <= tag < size:
                    raise IndexError(f"there is no tag {tags[i]}")
                if self.forms[column, tag] < 0:
                    self.forms[column, tag] = self.table.add(self.values[name][tag])
                found[i] = self.forms[column, tag]
        return result
