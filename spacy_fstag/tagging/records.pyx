"""A word's record: everything about it that does not depend on its neighbours.

One routine builds the records of known and unknown words alike. Those of the commonest words are
built when a model is opened; the rest on first sight, into a store of the calling thread.
"""

cimport cython
from libc.math cimport expf, logf
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from ..lexicon.features cimport (
    MAX_WORD_FEATURES,
    N_BOUNDARY_FEATURES,
    band_of,
    boundary_features,
    word_features,
)
from ..lexicon.forms cimport MAX_EVIDENCE, describe, is_capital, spell, spelling_size
from ..lexicon.guessing cimport Guesses
from ..lexicon.keys cimport expect_all, find_all
from ..search.memory cimport HUGE_PAGE, allocate_table, prefetch
from ..search.vector cimport BLOCK, MAX_HIDDEN, add_scaled, project, quantize, sum_rows

import numpy as np
from spacy.strings import get_string_id

from ..lexicon.normalize import normalize
from ..search.costs import TABLE_UNIT, UNIT
from ..search.pages import aligned

cdef size_t BLOCK_SIZE = HUGE_PAGE
cdef size_t CACHE_LINE = 64
cdef float NAT = UNIT, TABLE_NAT = TABLE_UNIT
# The fixed point of the network's hidden layer. That of the outputs makes their product a cost.
cdef float HIDDEN_ONE = 24
cdef float VECTOR_ONE = 512
cdef tuple NO_EVIDENCE = ((), ())


@cython.final
cdef class Store:
    """Records by key. They never move, and are freed all at once."""

    def __cinit__(self):
        self.clear()

    def __dealloc__(self):
        free_blocks(self.blocks)
        free(self.places)

    cdef int clear(self) except -1:
        cdef Place* places = <Place*>calloc(1024, sizeof(Place))
        if places == NULL:
            raise MemoryError
        free_blocks(self.blocks)
        free(self.places)
        self.places, self.mask, self.used, self.size = places, 1023, 0, 0
        self.blocks = self.free_start = self.free_end = NULL
        self.n_unsent = 0
        return 0

    cdef void* allocate(self, size_t size, size_t alignment) noexcept nogil:
        # `size` is well under a block.
        cdef char* block
        if <size_t>(self.free_end - self.free_start) < size + alignment:
            block = <char*>allocate_table(BLOCK_SIZE)
            if block == NULL:
                return NULL
            (<void**>block)[0] = self.blocks
            self.blocks = block
            self.free_start, self.free_end = block + sizeof(void*), block + BLOCK_SIZE
            self.size += BLOCK_SIZE
        block = self.free_start + (-<size_t>self.free_start & (alignment - 1))
        self.free_start = block + size
        return block

    cdef int put(self, uint64_t key, Word* word) except -1:
        cdef Place* old = self.places
        cdef Place* place
        cdef size_t size = self.mask + 1, i
        if 2 * self.used >= size:
            place = <Place*>allocate_table(4 * size * sizeof(Place))
            if place == NULL:
                raise MemoryError
            memset(place, 0, 4 * size * sizeof(Place))
            self.places, self.mask, self.used = place, 4 * size - 1, 0
            for i in range(size):
                if old[i].word != NULL:
                    self.put(old[i].key, old[i].word)
            free(old)
        place = place_of(self, key)
        while place.word != NULL:
            place = self.places + ((place - self.places + 1) & self.mask)
        place[0] = Place(key, word)
        self.used += 1
        return 0


cdef void free_blocks(void* block) noexcept:
    cdef void* following
    while block != NULL:
        following = (<void**>block)[0]
        free(block)
        block = following


@cython.final
cdef class Records:
    """Builds records from a validated model. Read-only once made, so threads share it."""

    def __init__(self, lexicon, guesser, splitter, learned, evidence, Py_ssize_t n_common):
        self.lexicon, self.all_are_common = lexicon, n_common >= len(lexicon.words)
        self.evidence = evidence or None
        self.n_tags = len(guesser.units) - 1
        self.guesser = guesser.kernel
        self.counts, self.entries = lexicon.counts, lexicon.entries
        self.starts, self.tags = lexicon.candidates.starts, lexicon.candidates.tags
        self.costs, self.rows = lexicon.candidates.values, lexicon.context_rows
        self.feature_starts, self.features = lexicon.feature_starts, lexicon.features
        self.boundary_index = KeyIndex(splitter.keys)
        self.boundary_weights, self.boundary_bias = splitter.weights, splitter.bias
        self.common = Store()
        if learned is not None:
            self._adopt(learned)
        cdef unsigned char[::1] places = np.zeros(self.n_tags, np.uint8)
        cdef Word* word
        for number, text in enumerate(lexicon.words[:n_common]):
            word = self._spell(self.common, text, number)
            self.describe_word(word)
            if not (
                self.complete(self.common, word, False, &places[0])
                and self.complete(self.common, word, True, &places[0])
            ):
                raise MemoryError
            self.common.put(get_string_id(text), word)
            self.common.put(word_key(text), word)
        self.send(self.common)

    def _adopt(self, learned):
        self.width, self.hidden = learned.embeddings.shape[1], len(learned.hidden_bias)
        self.sent_size = WINDOW * self.hidden
        self.feature_index = KeyIndex(learned.keys)
        self.embeddings = learned.embeddings
        self.embedding_scale = learned.embedding_scale * VECTOR_ONE
        self.tag_inputs = aligned(learned.by_tag(learned.unit_inputs) * np.float32(VECTOR_ONE))
        matrix = np.rint(learned.projection * np.float32(HIDDEN_ONE * 65536 / VECTOR_ONE))
        matrix = matrix.clip(-32767, 32767).astype(np.int16).reshape(self.width // 2, 2, -1, BLOCK)
        self.projection = aligned(matrix.transpose(2, 0, 3, 1).ravel())
        bias = np.full((WINDOW, self.hidden), 0.5)
        bias[WINDOW // 2] += learned.hidden_bias * HIDDEN_ONE
        self.sent_bias = (bias.ravel() * 65536).astype(np.int32)
        # Within this, a product with the hidden layer cannot overflow.
        limit = min(2**30 // (MAX_HIDDEN * self.hidden), 32767)
        outputs = learned.by_tag(learned.unit_outputs) * (-learned.weight * UNIT / HIDDEN_ONE)
        self.tag_outputs = aligned(np.clip(np.rint(outputs), -limit, limit).astype(np.int16))
        self.fading = learned.fading
        self.bands = learned.bands * np.float32(learned.weight)
        self.edge = np.zeros(self.sent_size, np.int8)
        self._send_later(self.common, &self.tag_inputs[self.n_tags, 0], &self.edge[0])

    cdef Word* new_word(self, Store store, str text) except NULL:
        # For a word that `common` lacks. The only step that touches strings.
        cdef str plain = text if text.isascii() else normalize(text)
        cdef Word* known = lookup(self.common, word_key(plain)) if plain is not text else NULL
        if known != NULL:
            return self._spell(store, plain, known.number)
        number = -1 if self.all_are_common else self.lexicon.index.get(plain, -1)
        return self._spell(store, plain, number)

    cdef Word* _spell(self, Store store, str text, int32_t number) except NULL:
        cdef int32_t kept = 0
        cdef bint is_space = text.isspace()
        cdef tuple evidence = NO_EVIDENCE
        if number >= 0:
            kept = min(self.feature_starts[number + 1] - self.feature_starts[number], MAX_EVIDENCE)
        elif self.evidence is not None and not is_space:
            evidence = self.evidence(text)
        cdef size_t size = (spelling_size(text, evidence) + kept) * sizeof(uint32_t)
        cdef Word* word = <Word*>store.allocate(sizeof(Word) + size, sizeof(void*))
        if word == NULL:
            raise MemoryError
        memset(word, 0, sizeof(Word))
        cdef uint32_t* data = <uint32_t*>(word + 1)
        word.spelling = spell(text, evidence, data)
        if kept:
            memcpy(
                data + word.spelling.length,
                &self.features[self.feature_starts[number]],
                kept * sizeof(uint32_t),
            )
            word.spelling.n_features = kept
        word.number, word.is_space, word.is_capital = number, is_space, is_capital(&word.spelling)
        return word

    cdef void describe_word(self, Word* word) noexcept nogil:
        cdef Form form
        cdef uint32_t keys[N_BOUNDARY_FEATURES]
        cdef int32_t rows[N_BOUNDARY_FEATURES]
        cdef int32_t count, i, place, total
        describe(&form, &word.spelling, False)
        boundary_features(&form, keys)
        count = find_all(self.boundary_index, keys, N_BOUNDARY_FEATURES, rows)
        for place in range(REACH):
            total = 0
            for i in range(count):
                total += self.boundary_weights[rows[i], place]
            word.boundary[place] = min(max(total, -32767), 32767)
        word.is_described = True

    cdef bint complete(
        self, Store store, Word* word, bint initial, unsigned char* places
    ) noexcept nogil:
        # Ensures `word.profiles[initial]`; its vectors wait for `send`. False if memory ran out.
        if word.profiles[initial] != NULL:
            return True
        cdef Form form
        cdef Guesses guesses
        cdef int32_t first = 0, count = 0, seen = 0, n_keys = 0, n_rows = 0, entry, i
        cdef uint32_t keys[MAX_WORD_FEATURES]
        cdef int32_t rows[MAX_WORD_FEATURES]
        if word.number >= 0:
            entry, seen = self.entries[word.number, <int>initial], self.counts[word.number]
            first = self.starts[entry]
            count = self.starts[entry + 1] - first
        if word.number < 0 or self.hidden:
            describe(&form, &word.spelling, initial)
        # Memory is asked for early, and other work is done while it comes.
        if word.number < 0:
            self.guesser.proposer.expect(&form)
        if self.hidden:
            n_keys = word_features(&form, seen, keys)
            expect_all(self.feature_index, keys, n_keys)
            prefetch(store.free_start + self.sent_size + CACHE_LINE)
        if word.number < 0:
            self.guesser.guess(&form, NULL, places, &guesses)
            count = guesses.count
        if self.hidden:
            n_rows = find_all(self.feature_index, keys, n_keys, rows)
            for i in range(n_rows):
                prefetch(&self.embeddings[rows[i], 0])
        cdef int8_t* sent = <int8_t*>store.allocate(
            self.sent_size + sizeof(Profile) + (count - 1) * sizeof(Candidate),
            CACHE_LINE if self.hidden else sizeof(int32_t),
        )
        if sent == NULL:
            return False
        cdef Profile* profile = <Profile*>(sent + self.sent_size)
        cdef Candidate* candidates = profile.candidates
        cdef float vector[MAX_WIDTH]
        cdef float cost, share
        if self.hidden:
            sum_rows(vector, &self.embeddings[0, 0], rows, n_rows, self.embedding_scale, self.width)
        profile.count = count
        for i in range(count):
            if word.number < 0:
                candidates[i].tag, candidates[i].row = guesses.tags[i], 0
                share = guesses.shares[i]
                cost = -logf(share) if share > 1e-20 else 46
            else:
                candidates[i].tag, candidates[i].row = self.tags[first + i], self.rows[first + i]
                cost = self.costs[first + i] / TABLE_NAT
                share = expf(-cost) if self.hidden else 0
            if self.hidden:
                add_scaled(vector, &self.tag_inputs[candidates[i].tag, 0], share, self.width)
                cost *= self.bands[band_of(seen), 0]
                cost += self.bands[band_of(seen), 1] * (candidates[i].row > 0)
            candidates[i].cost = <int32_t>(min(max(cost, -1000), 1000) * NAT)
        if self.hidden:
            self._send_later(store, vector, sent)
        word.profiles[initial] = profile
        if not word.is_capital:
            word.profiles[not initial] = profile
        return True

    cdef void _send_later(self, Store store, const float* vector, int8_t* sent) noexcept nogil:
        if store.n_unsent == MAX_UNSENT:
            self.send(store)
        store.unsent[store.n_unsent].sent = sent
        quantize(store.unsent[store.n_unsent].vector, vector, self.width)
        store.n_unsent += 1

    cdef void send(self, Store store) noexcept nogil:
        # Block by block, because the whole matrix does not fit in the nearest cache.
        cdef int32_t block, i
        for block in range(self.sent_size // BLOCK):
            for i in range(store.n_unsent):
                project(
                    store.unsent[i].sent + block * BLOCK, store.unsent[i].vector,
                    &self.projection[block * BLOCK * self.width], &self.sent_bias[block * BLOCK],
                    self.width,
                )
        store.n_unsent = 0
