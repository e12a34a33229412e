"""The lemma of a form under a tag is found once in a workspace, and then by one probe."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from ..core.maps cimport HashTable, get, prefetch_slot
from ..text.batch cimport BatchRow, TokenBatch
from ..text.forms cimport FormTable

import numpy as np

cdef enum:
    AHEAD = 16  # how many rows early a slot is asked for
    ENTRY_BYTES = 64  # at the table's usual load

cdef object INT32 = np.dtype(np.int32)


cdef inline uint64_t key_for(int32_t form, int32_t tag, uint8_t context) noexcept:
    return <uint64_t>form << 32 | <uint32_t>(4 * (tag + 1) + context)


@cython.final
cdef class LemmaCache:
    """For one lemmatizer in one workspace."""

    cdef FormTable forms
    cdef HashTable known  # by `key_for`: 1 + the lemma's form

    def __cinit__(self, FormTable forms not None):
        self.forms, self.known = forms, HashTable()

    def lemmas(
        self, lemmatizer, TokenBatch batch, const int32_t[::1] tags, const uint8_t[::1] contexts
    ):
        """The form of each row's lemma."""
        cdef Py_ssize_t count = batch.count, ahead, i
        if batch.forms is not self.forms or not count == tags.shape[0] == contexts.shape[0]:
            raise ValueError("the tags do not match the words")
        found = np.empty(count, INT32)
        cdef int32_t[::1] lemmas = found
        cdef const BatchRow* rows = batch.data
        cdef HashTable firsts = None  # by the key of a new word: 1 + its first row
        cdef list new = [], repeated = []
        cdef uint64_t key
        for i in range(count):
            ahead = min(i + AHEAD, count - 1)
            prefetch_slot(self.known, key_for(rows[ahead].word, tags[ahead], contexts[ahead]))
            key = key_for(rows[i].word, tags[i], contexts[i])
            lemmas[i] = <int32_t>get(self.known, key) - 1
            if lemmas[i] < 0:
                firsts = HashTable() if firsts is None else firsts
                (repeated if get(firsts, key) else new).append(i)
                if not firsts.put(key, i + 1):
                    raise MemoryError
        if not new:
            return found
        words = [self.forms.texts[rows[i].word] for i in new]
        places = np.array(new)
        strings = lemmatizer.lemmatize(words, np.take(tags, places), np.take(contexts, places))
        for i, word, lemma in zip(new, words, strings):
            lemmas[i] = rows[i].word if lemma == word else self.forms.add(lemma)
            if not self.known.put(key_for(rows[i].word, tags[i], contexts[i]), lemmas[i] + 1):
                raise MemoryError
        for i in repeated:
            lemmas[i] = <int32_t>get(self.known, key_for(rows[i].word, tags[i], contexts[i])) - 1
        self.forms.memory += ENTRY_BYTES * len(new)
        return found
