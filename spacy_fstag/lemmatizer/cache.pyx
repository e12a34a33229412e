"""The lemma of a form under a tag is found once in a workspace, and then by one probe."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from ..core.maps cimport HashTable, get, prefetch_slot
from ..text.forms cimport FormTable, word_key

import numpy as np

cdef enum:
    AHEAD = 16  # how many rows early a slot is asked for
    ENTRY_BYTES = 64  # at the table's usual load

cdef object INT32 = np.dtype(np.int32), UINT8 = np.dtype(np.uint8)


cdef inline uint64_t key_for(int32_t form, int32_t tag, uint8_t context) noexcept:
    return <uint64_t>form << 32 | <uint32_t>(4 * (max(tag, -1) + 1) + context)


@cython.final
cdef class LemmaCache:
    """For one lemmatizer in one workspace."""

    cdef FormTable forms
    cdef HashTable known  # by `key_for`: 1 + the lemma's form

    def __cinit__(self, FormTable forms not None):
        self.forms, self.known = forms, HashTable()

    def lemmas(
        self, const int32_t[:] words, const int32_t[::1] tags, const uint8_t[::1] contexts, find
    ):
        """The form of each word's lemma. `find` takes the new words, with tags and contexts."""
        cdef Py_ssize_t count = words.shape[0], n_missing = 0, ahead, i
        if not count == tags.shape[0] == contexts.shape[0]:
            raise ValueError("the tags do not match the words")
        table = np.empty((2, count), INT32)
        cdef int32_t[:, ::1] columns = table
        cdef int32_t* lemmas = &columns[0, 0]
        cdef int32_t* missing = &columns[1, 0]
        for i in range(count):
            ahead = min(i + AHEAD, count - 1)
            prefetch_slot(self.known, key_for(words[ahead], tags[ahead], contexts[ahead]))
            lemmas[i] = <int32_t>get(self.known, key_for(words[i], tags[i], contexts[i])) - 1
            missing[n_missing] = i
            n_missing += lemmas[i] < 0
        if n_missing:
            self._add(words, tags, contexts, columns[1, :n_missing], find)
        for i in missing[:n_missing]:
            lemmas[i] = <int32_t>get(self.known, key_for(words[i], tags[i], contexts[i])) - 1
        return table[0]

    cdef int _add(
        self, const int32_t[:] words, const int32_t[::1] tags, const uint8_t[::1] contexts,
        const int32_t[::1] missing, find,
    ) except -1:
        cdef HashTable met = HashTable()
        cdef int32_t[:, ::1] new = np.empty((2, missing.shape[0]), INT32)
        cdef uint8_t[::1] new_contexts = np.empty(missing.shape[0], UINT8)
        cdef Py_ssize_t count = 0, ahead, i
        cdef int32_t row, form
        for i in range(missing.shape[0]):
            row = missing[i]
            new[0, count], new[1, count], new_contexts[count] = words[row], tags[row], contexts[row]
            if not met.put(key_for(words[row], tags[row], contexts[row]), 1):
                raise MemoryError
            count = met.size
        cdef list texts = self.forms.strings(new[0, :count])
        cdef list lemmas = find(texts, new[1, :count], new_contexts[:count])
        for i in range(count):
            ahead = min(i + AHEAD, count - 1)
            prefetch_slot(self.forms.index, word_key(lemmas[ahead]))
            prefetch_slot(self.known, key_for(new[0, ahead], new[1, ahead], new_contexts[ahead]))
            form = new[0, i] if lemmas[i] == texts[i] else self.forms.add(lemmas[i])
            if not self.known.put(key_for(new[0, i], new[1, i], new_contexts[i]), form + 1):
                raise MemoryError
        self.forms.memory += ENTRY_BYTES * count
        return 0
