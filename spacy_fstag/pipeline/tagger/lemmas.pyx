"""The string ids of lemmas, with a cache, since strings cost more than tagging does."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t

from ...core.maps cimport HashTable, extend_hash, get, prefetch_slot

import numpy as np

cdef size_t MAX_CACHED = 250_000

cdef enum:
    AHEAD = 8  # how many tokens early a slot is asked for


cdef inline uint64_t key_for(uint64_t word, int32_t tag, uint8_t context) noexcept:
    # ORTH can be a small number, so it is mixed first.
    return extend_hash(extend_hash(word, 0), 4 * (tag + 1) + context)


@cython.final
cdef class LemmaIds:
    """Threads share it: the cache is only touched with the GIL."""

    cdef object lemmatizer
    cdef readonly object vocab
    cdef HashTable cache

    def __init__(self, lemmatizer, vocab):
        self.lemmatizer, self.vocab, self.cache = lemmatizer, vocab, HashTable()

    def write(
        self, uint64_t[:, ::1] ids, const uint64_t[:, ::1] table, const int32_t[::1] tags,
        const uint8_t[::1] contexts,
    ):
        """Into the last column of `ids`. `table` starts with ORTH, in the same vocabulary."""
        cdef Py_ssize_t count = tags.shape[0], last = ids.shape[1] - 1, ahead, i
        cdef bint is_whole = True
        if not count == ids.shape[0] == table.shape[0] == contexts.shape[0]:
            raise ValueError("the tags do not match the words")
        for i in range(count):
            ahead = min(i + AHEAD, count - 1)
            prefetch_slot(self.cache, key_for(table[ahead, 0], tags[ahead], contexts[ahead]))
            ids[i, last] = get(self.cache, key_for(table[i, 0], tags[i], contexts[i]))
            is_whole &= ids[i, last] != 0
        if not is_whole:
            self._add(ids[:, last], table[:, 0], tags, contexts)

    cdef int _add(
        self, uint64_t[:] ids, const uint64_t[:] orths, const int32_t[::1] tags,
        const uint8_t[::1] contexts,
    ) except -1:
        cdef HashTable firsts = HashTable()  # by key, 1 + the place where it first stands
        cdef list places = [], words = []
        cdef Py_ssize_t i
        cdef uint64_t key
        strings = self.vocab.strings
        for i in range(ids.shape[0]):
            if not (ids[i] or get(firsts, key := key_for(orths[i], tags[i], contexts[i]))):
                if not firsts.put(key, i + 1):
                    raise MemoryError
                places.append(i)
                words.append(strings[orths[i]])
        chosen = np.array(places, np.intp)
        lemmas = self.lemmatizer.lemmatize(words, np.take(tags, chosen), np.take(contexts, chosen))
        # A string that is added inside a memory zone vanishes with it.
        cdef bint lasts = not self.vocab.in_memory_zone
        add = strings.add
        if self.cache.size > MAX_CACHED and not self.cache.clear():
            raise MemoryError
        for i, word, lemma in zip(places, words, lemmas):
            ids[i] = orths[i] if lemma == word else add(lemma)
            if lasts and not self.cache.put(key_for(orths[i], tags[i], contexts[i]), ids[i]):
                raise MemoryError
        for i in range(ids.shape[0]):
            if not ids[i]:
                ids[i] = ids[get(firsts, key_for(orths[i], tags[i], contexts[i])) - 1]
        return 0
