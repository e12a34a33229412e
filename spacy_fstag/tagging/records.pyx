"""A word's record: everything about it that does not depend on its neighbours.

One routine builds the records of known and unknown words alike. Those of the commonest words are
built when a model is opened; the rest on first sight, into the store of a workspace.
"""

cimport cython
from libc.math cimport expf, logf
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ..core.maps cimport find_all, prefetch_keys
from ..core.memory cimport CACHE_LINE, HUGE_PAGE, allocate_table, prefetch
from ..core.vector cimport MAX_HIDDEN, VECTOR_WIDTH, add_scaled, project, quantize, sum_rows
from ..lexicon.guesser.kernel cimport Guesses
from ..lexicon.guesser.proposals cimport MAX_PROPOSALS
from ..text.features cimport (
    INSIDE_SENTENCE, MAX_EVIDENCE, MAX_WORD_FEATURES, N_BOUNDARY_FEATURES, NO_CASE, WINDOW,
    WITHOUT_CASE, CaseContext, Form, boundary_features, case_of, describe, frequency_bucket,
    is_capital, spell, spelling_size, word_features,
)
from ..text.forms cimport word_key

import numpy as np

from ..core.vector import aligned
from ..search.costs import TABLE_UNIT, UNIT
from ..text.features import NO_EVIDENCE
from ..text.normalize import fold_case, normalize
from ..text.symbols import is_emoji

cdef size_t BLOCK_SIZE = HUGE_PAGE
cdef float NAT = UNIT, TABLE_NAT = TABLE_UNIT
# The fixed point of the network's hidden layer. That of the outputs makes their product a cost.
cdef float HIDDEN_ONE = 24
cdef float VECTOR_ONE = 512
cdef float ROUNDING_ERROR = 1e-5
# So many of the commonest words also get their caseless records when a model is opened.
COMMON_CASELESS = 5000


@cython.final
cdef class RecordStore:
    """Records by key. They never move, and are freed all at once."""

    def __cinit__(self):
        self.index = HashTable()

    def __dealloc__(self):
        free_blocks(self.blocks)

    cdef void* allocate(self, size_t size, size_t alignment) noexcept nogil:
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

    cdef int put(self, uint64_t key, WordRecord* word) except -1:
        if not self.index.put(key, <size_t>word):
            raise MemoryError
        return 0


cdef void mix_in(const Guesses* proposed, Guesses* guesses) noexcept nogil:
    # p(tag) = proposed(tag) + (1 - the sum of all that is proposed) * guessed(tag)
    cdef Guesses mixed = proposed[0]
    cdef float rest = 1
    cdef int32_t i, place
    for i in range(proposed.count):
        rest -= proposed.shares[i]
    if rest > ROUNDING_ERROR:
        for i in range(guesses.count):
            place = 0
            while place < mixed.count and mixed.tags[place] != guesses.tags[i]:
                place += 1
            if place == mixed.count:
                mixed.tags[place], mixed.shares[place] = guesses.tags[i], 0
                mixed.count += place < MAX_PROPOSALS
            mixed.shares[place] += rest * guesses.shares[i]
    guesses[0] = mixed


cdef void free_blocks(void* block) noexcept:
    cdef void* following
    while block != NULL:
        following = (<void**>block)[0]
        free(block)
        block = following


@cython.final
cdef class Records:
    """Builds records from a validated model. Read-only once made, so threads share it."""

    def __init__(self, model, Py_ssize_t n_common, sources, respelling):
        lexicon, guesser, splitter = model.lexicon, model.guesser, model.splitter
        self.lexicon, self.all_are_common = lexicon, n_common >= len(lexicon.words)
        self.evidence, self.sources = model.evidence or None, sources
        self.respelling = respelling
        self.n_tags = len(guesser.subtags) - 1
        self.guesser = guesser.kernel
        self.counts, self.entries = lexicon.counts, lexicon.entries
        self.starts, self.tags = lexicon.candidates.starts, lexicon.candidates.tags
        self.costs, self.rows = lexicon.candidates.values, lexicon.context_rows
        self.feature_starts, self.features = lexicon.feature_starts, lexicon.features
        self.stand_ins, caseless = model.stand_ins, lexicon.caseless
        if caseless is not None:
            self.has_caseless, self.expects_capitals = True, caseless.expects_capitals
            self.caseless_entries, self.caseless_counts = caseless.entries, caseless.counts
            self.caseless_index = lexicon.caseless_index
            self.is_usually_small = caseless.is_usually_small
        self.boundary_index = KeyIndex(splitter.keys)
        self.boundary_weights, self.boundary_bias = splitter.weights, splitter.bias
        self.common = RecordStore()
        if model.network is not None:
            self._quantize(model.network)
        cdef unsigned char[::1] places = np.zeros(self.n_tags, np.uint8)
        cdef WordRecord* word
        cdef WordRecord* twin
        for number, text in enumerate(lexicon.words[:n_common]):
            word = self._spell(self.common, text, number)
            self.describe_word(word)
            if not (
                self.complete(self.common, word, False, &places[0])
                and self.complete(self.common, word, True, &places[0])
            ):
                raise MemoryError
            if self.has_caseless and number < COMMON_CASELESS and word.letter_case != NO_CASE:
                twin = self.without_case(self.common, word)
                if twin == NULL or not self.complete(self.common, twin, False, &places[0]):
                    raise MemoryError
            self.common.put(word_key(text), word)
        self.project_pending(self.common)

    def _quantize(self, network):
        # The network of factors/network.py in fixed point, laid out for the loops of vector.h.
        self.width, self.hidden = network.embeddings.shape[1], len(network.hidden_bias)
        self.projection_size = WINDOW * self.hidden
        self.feature_index = KeyIndex(network.keys)
        self.embeddings = network.embeddings
        self.embedding_scale = network.embedding_scale * VECTOR_ONE
        self.tag_inputs = aligned(network.by_tag(network.subtag_inputs) * np.float32(VECTOR_ONE))
        matrix = np.rint(network.projection * np.float32(HIDDEN_ONE * 65536 / VECTOR_ONE))
        matrix = matrix.clip(-32767, 32767).astype(np.int16)
        matrix = matrix.reshape(self.width // 2, 2, -1, VECTOR_WIDTH)
        self.projection_matrix = aligned(matrix.transpose(2, 0, 3, 1).ravel())
        bias = np.full((WINDOW, self.hidden), 0.5)
        bias[WINDOW // 2] += network.hidden_bias * HIDDEN_ONE
        self.projection_bias = (bias.ravel() * 65536).astype(np.int32)
        # Within this, a product with the hidden layer cannot overflow.
        limit = min(2**30 // (MAX_HIDDEN * self.hidden), 32767)
        outputs = network.by_tag(network.subtag_outputs) * (-network.weight * UNIT / HIDDEN_ONE)
        self.tag_outputs = aligned(np.clip(np.rint(outputs), -limit, limit).astype(np.int16))
        self.decay = network.decay
        self.buckets = network.buckets * np.float32(network.weight)
        self.edge = np.zeros(self.projection_size, np.int8)
        self._project_later(self.common, &self.tag_inputs[self.n_tags, 0], &self.edge[0])

    cdef WordRecord* record_of(self, RecordStore store, str text) except NULL:
        cdef WordRecord* known = lookup(self.common, word_key(text))
        if known != NULL:
            return known
        cdef str plain = normalize(text)
        if self.respelling is not None:
            plain = self.respelling(plain)
        known = lookup(self.common, word_key(plain)) if plain is not text else NULL
        if known != NULL:
            return self._spell(store, plain, known.number)
        cdef int32_t number = -1
        if not self.all_are_common:
            # An older model may list a word with a ligature or an invisible character.
            number = self.lexicon.index.get(text, -1)
            if number < 0 and plain is not text:
                number = self.lexicon.index.get(plain, -1)
        cdef WordRecord* word = self._spell(store, plain, number)
        if number >= 0 or word.proposed != NULL:
            return word
        if word.letter_case != NO_CASE:
            if self.has_caseless:
                word.caseless_number = self.caseless_index.get(fold_case(plain), -1)
        elif self.stand_ins is not None and not plain.isalnum():
            stand_in = self.stand_ins(plain, self.lexicon.index)
            if stand_in is not None:
                word = self._spell(store, stand_in, self.lexicon.index[stand_in])
                word.is_stand_in, word.is_emoji = True, is_emoji(plain)
        return word

    cdef WordRecord* _spell(self, RecordStore store, str text, int32_t number) except NULL:
        cdef int32_t kept = 0
        cdef bint is_space = text.isspace()
        cdef tuple evidence = NO_EVIDENCE
        if number >= 0:
            kept = min(self.feature_starts[number + 1] - self.feature_starts[number], MAX_EVIDENCE)
        elif self.evidence is not None and not is_space:
            evidence = self.evidence(text)
        cdef size_t size = sizeof(WordRecord) + (spelling_size(text, evidence) + kept) * 4
        cdef WordRecord* word = <WordRecord*>store.allocate(size, sizeof(void*))
        if word == NULL:
            raise MemoryError
        memset(word, 0, sizeof(WordRecord))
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
        word.caseless_number, word.letter_case = number, case_of(&word.spelling)
        if word.letter_case == NO_CASE and number >= 0 and self.stand_ins is not None:
            word.is_emoji = is_emoji(text)
        if self.sources is not None and number < 0 and not is_space:
            word.proposed = self._ask_sources(store, text)
        return word

    cdef const Guesses* _ask_sources(self, RecordStore store, str text) except? NULL:
        cdef list pairs = self.sources(text)
        if not pairs:
            return NULL
        cdef Guesses* proposed = <Guesses*>store.allocate(sizeof(Guesses), sizeof(void*))
        if proposed == NULL:
            raise MemoryError
        proposed.count = len(pairs)
        for i, (tag, share) in enumerate(pairs):
            proposed.tags[i], proposed.shares[i] = tag, share
        return proposed

    cdef WordRecord* without_case(self, RecordStore store, WordRecord* word) noexcept nogil:
        cdef uint64_t key = <size_t>word * 0x9E3779B97F4A7C15ULL
        cdef WordRecord* twin = lookup(self.common, key)
        if twin == NULL:
            twin = lookup(store, key)
        if twin != NULL:
            return twin
        twin = <WordRecord*>store.allocate(sizeof(WordRecord), sizeof(void*))
        if twin == NULL or not store.index.put(key, <size_t>twin):
            return NULL
        twin[0] = word[0]
        twin.profiles[0] = twin.profiles[1] = NULL
        twin.number, twin.is_caseless, twin.is_capital = word.caseless_number, True, False
        return twin

    cdef int32_t count_of(self, const WordRecord* word) noexcept nogil:
        if word.number < 0:
            return 0
        return self.caseless_counts[word.number] if word.is_caseless else self.counts[word.number]

    cdef void describe_word(self, WordRecord* word) noexcept nogil:
        cdef Form form
        cdef uint32_t keys[N_BOUNDARY_FEATURES]
        cdef int32_t rows[N_BOUNDARY_FEATURES]
        cdef int32_t count, i, place, total
        describe(&form, &word.spelling, INSIDE_SENTENCE)
        boundary_features(&form, keys)
        count = find_all(self.boundary_index, keys, N_BOUNDARY_FEATURES, rows)
        for place in range(SPLITTER_WINDOW):
            total = 0
            for i in range(count):
                total += self.boundary_weights[rows[i], place]
            word.boundary[place] = min(max(total, -32767), 32767)
        word.is_described = True

    cdef bint complete(
        self, RecordStore store, WordRecord* word, bint initial, unsigned char* places
    ) noexcept nogil:
        if word.profiles[initial] != NULL:
            return True
        cdef Form form
        cdef Guesses guesses
        cdef CaseContext context = WITHOUT_CASE if word.is_caseless else <CaseContext>initial
        cdef int32_t first = 0, count = 0, n_keys = 0, n_rows = 0, entry, i
        cdef int32_t seen = self.count_of(word)
        cdef uint32_t keys[MAX_WORD_FEATURES]
        cdef int32_t rows[MAX_WORD_FEATURES]
        if word.number >= 0:
            entry = self.entries[word.number, <int>initial]
            if word.is_caseless:
                entry = self.caseless_entries[word.number]
            first = self.starts[entry]
            count = 1 if word.is_emoji else self.starts[entry + 1] - first
            # A stand-in has only the tags that it was seen with, which come first.
            while word.is_stand_in and count > 1 and not self.rows[first + count - 1]:
                count -= 1
        if word.number < 0 or self.hidden:
            describe(&form, &word.spelling, context)
        # Memory is asked for early, and other work is done while it comes.
        if word.number < 0:
            self.guesser.proposer.prefetch_keys(&form)
        if self.hidden:
            n_keys = word_features(&form, seen, keys)
            prefetch_keys(self.feature_index, keys, n_keys)
            prefetch(store.free_start + self.projection_size + CACHE_LINE)
        if word.number < 0:
            self.guesser.guess(&form, NULL, places, &guesses)
            if word.proposed != NULL:
                mix_in(word.proposed, &guesses)
            count = guesses.count
        if self.hidden:
            n_rows = find_all(self.feature_index, keys, n_keys, rows)
            for i in range(n_rows):
                prefetch(&self.embeddings[rows[i], 0])
        cdef int8_t* projection = <int8_t*>store.allocate(
            self.projection_size + sizeof(Profile) + (count - 1) * sizeof(Candidate),
            CACHE_LINE if self.hidden else sizeof(int32_t),
        )
        if projection == NULL:
            return False
        cdef Profile* profile = <Profile*>(projection + self.projection_size)
        cdef Candidate* candidates = profile.candidates
        cdef float vector[MAX_WIDTH]
        cdef float cost, share
        if self.hidden:
            sum_rows(vector, &self.embeddings[0, 0], rows, n_rows, self.embedding_scale, self.width)
        cdef int32_t bucket = frequency_bucket(seen)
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
                cost *= self.buckets[bucket, 0]
                cost += self.buckets[bucket, 1] * (candidates[i].row > 0)
            candidates[i].cost = <int32_t>(min(max(cost, -1000), 1000) * NAT)
        if self.hidden:
            self._project_later(store, vector, projection)
        word.profiles[initial] = profile
        if not word.is_capital:
            word.profiles[not initial] = profile
        return True

    cdef void _project_later(
        self, RecordStore store, const float* vector, int8_t* projection
    ) noexcept nogil:
        if store.n_pending == MAX_PENDING:
            self.project_pending(store)
        store.pending[store.n_pending].projection = projection
        quantize(store.pending[store.n_pending].vector, vector, self.width)
        store.n_pending += 1

    cdef void project_pending(self, RecordStore store) noexcept nogil:
        # Block by block, because the whole matrix does not fit in the nearest cache.
        cdef int32_t block, start, i
        for block in range(self.projection_size // VECTOR_WIDTH):
            start = block * VECTOR_WIDTH
            for i in range(store.n_pending):
                project(
                    store.pending[i].projection + start, store.pending[i].vector,
                    &self.projection_matrix[start * self.width], &self.projection_bias[start],
                    self.width,
                )
        store.n_pending = 0
