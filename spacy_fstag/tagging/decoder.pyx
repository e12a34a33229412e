"""One thread's way from sentences to a lattice, or straight to tags."""

cimport cython
from libc.stdint cimport INT32_MAX, int8_t, int16_t, int32_t, int64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ..core.memory cimport prefetch, reserve
from ..core.vector cimport decay_context, score_tags
from ..search.tables cimport Tables
from ..search.viterbi cimport SentenceView, Viterbi
from ..text.features cimport WINDOW
from .records cimport Candidate, Profile, Records
from .sentences cimport SentenceReader

import numpy as np

from ..core.vector import aligned
from ..errors import FstagError
from ..search.costs import UNIT
from ..search.lattice import MAX_SENTENCE_LENGTH, Lattice

cdef enum:
    FAR_AHEAD = 40  # how many tokens early a word's projections are asked for

cdef int32_t NO_PRUNING = INT32_MAX
cdef object INT32 = np.dtype(np.int32)


@cython.final
cdef class Decoder:
    """Its methods work on the batch that `input` has last read."""

    cdef readonly SentenceReader input
    cdef Records records
    cdef Tables tables
    cdef Viterbi viterbi
    cdef int32_t margin
    # By token of one sentence, from the left and from the right. The first row stays zero.
    cdef int16_t[:, :, ::1] decayed
    cdef int32_t[::1] best, likely_starts
    cdef int32_t* token_starts
    cdef int32_t* tags
    cdef int32_t* costs
    cdef int32_t* rows
    cdef size_t start_capacity, tag_capacity, cost_capacity, row_capacity

    def __init__(self, Records records, Tables tables, limits, forms):
        cdef double margin = limits.margin
        self.records, self.tables, self.input = records, tables, SentenceReader(records, forms)
        self.viterbi = Viterbi(limits.beam, limits.max_states, needs_cost=False)
        self.best, self.likely_starts = np.zeros((2, MAX_SENTENCE_LENGTH + 1), np.int32)
        self.margin = <int32_t>(min(margin, 1000) * UNIT) if margin > 0 else NO_PRUNING
        self.decayed = aligned(np.zeros((2, MAX_SENTENCE_LENGTH + 1, records.hidden), np.int16))

    def __dealloc__(self):
        free(self.token_starts)
        free(self.tags)
        free(self.costs)
        free(self.rows)

    def best_tags(self):
        """The tag of each row, and -1 for whitespace."""
        found = np.empty(self.input.n_inputs, INT32)
        cdef int32_t[::1] chosen = found
        cdef int32_t* starts
        cdef int32_t number
        cdef bint fine
        with nogil:
            fine = self._begin()
            self._tag_skipped(&chosen[0])
            for number in range(self.input.n_sentences):
                if fine:
                    starts = self.token_starts + self.input.sentence_starts[number]
                    starts[0] = 0
                    fine = self._add_sentence(number, NULL, self.margin)
                    fine = fine and self._search(number, starts, &chosen[0])
        if not fine:
            raise MemoryError
        return found

    def best_tags_in_lattice(self):
        """As `best_tags`, straight after `lattice()`, whose costs it reuses."""
        found = np.empty(self.input.n_inputs, INT32)
        cdef int32_t[::1] chosen = found
        cdef int32_t number
        cdef bint fine = True
        with nogil:
            self._tag_skipped(&chosen[0])
            for number in range(self.input.n_sentences):
                fine = fine and self._copy_likely(number)
                fine = fine and self._search(number, &self.likely_starts[0], &chosen[0])
        if not fine:
            raise MemoryError
        return found

    def lattice(self, const int32_t[::1] fixed=None):
        """A row whose `fixed` tag is not -1 has that candidate alone."""
        cdef int32_t number
        cdef bint fine
        cdef const int32_t* given = NULL
        if fixed is not None:
            is_known = np.max(fixed, initial=-1) < self.records.n_tags
            if fixed.shape[0] != self.input.n_inputs or not is_known:
                raise FstagError("the fixed tags do not match the words or the model")
            given = &fixed[0]
        with nogil:
            fine = self._begin()
            for number in range(self.input.n_sentences):
                fine = fine and self._add_sentence(number, given, NO_PRUNING)
        if not fine:
            raise MemoryError
        cdef int32_t count = self.token_starts[self.input.n_tokens]
        return Lattice(
            copy(self.input.sentence_starts, self.input.n_sentences + 1),
            copy(self.token_starts, self.input.n_tokens + 1),
            copy(self.tags, count),
            copy(self.costs, count),
            copy(self.rows, count),
        )

    cdef bint _begin(self) noexcept nogil:
        # False, as below, if memory ran out.
        cdef size_t count = self.input.n_tokens + 1
        if not reserve(&self.token_starts, &self.start_capacity, count, sizeof(int32_t)):
            return False
        self.token_starts[0] = 0
        return True

    cdef bint _add_sentence(
        self, int32_t number, const int32_t* fixed, int32_t margin
    ) noexcept nogil:
        # Appends candidates from `token_starts` of the sentence's first token on.
        cdef int32_t first = self.input.sentence_starts[number]
        cdef int32_t last = self.input.sentence_starts[number + 1]
        cdef int32_t end = self.token_starts[first], size = self.records.projection_size, i, j
        cdef const Profile* profile
        cdef size_t needed
        if self.records.hidden:
            self._decay_contexts(first, last)
        for i in range(first, last):
            if i + FAR_AHEAD < self.input.n_tokens:
                for j in range(-64, size + 1, 64):
                    prefetch(<const char*>self.input.tokens[i + FAR_AHEAD].profile - j)
            profile = self.input.tokens[i].profile
            needed = <size_t>end + profile.count
            if needed > self.row_capacity and not self._grow(needed):
                return False
            if fixed != NULL and fixed[self.input.tokens[i].position] >= 0:
                self._fix(profile, fixed[self.input.tokens[i].position], end)
                end += 1
            else:
                end += self._add_candidates(i, first, last, end, margin)
            self.token_starts[i + 1] = end
        return True

    cdef bint _copy_likely(self, int32_t number) noexcept nogil:
        # Puts a sentence's candidates that are within the margin after those of the lattice.
        cdef const int32_t* bounds = self.input.sentence_starts + number
        cdef const int32_t* starts = self.token_starts + bounds[0]
        cdef int32_t length = bounds[1] - bounds[0]
        cdef int32_t end = self.token_starts[self.input.n_tokens], least, token, i
        if not self._grow(<size_t>end + starts[length] - starts[0]):
            return False
        for token in range(length):
            self.likely_starts[token], least = end, INT32_MAX
            for i in range(starts[token], starts[token + 1]):
                least = min(least, self.costs[i])
            for i in range(starts[token], starts[token + 1]):
                self.tags[end], self.rows[end] = self.tags[i], self.rows[i]
                self.costs[end] = self.costs[i]
                end += <int64_t>self.costs[i] - least <= self.margin
        self.likely_starts[length] = end
        return True

    cdef void _tag_skipped(self, int32_t* chosen) noexcept nogil:
        cdef int32_t i
        for i in range(self.input.n_inputs):
            chosen[i] = -1
        for i in range(self.input.n_emoji):
            chosen[self.input.emoji[2 * i]] = self.input.emoji[2 * i + 1]

    cdef bint _search(self, int32_t number, const int32_t* starts, int32_t* chosen) noexcept nogil:
        cdef int32_t first = self.input.sentence_starts[number], i
        cdef SentenceView sentence = SentenceView(
            number, self.input.sentence_starts[number + 1] - first, starts, self.tags,
            self.costs, self.rows,
        )
        if not self.viterbi.run(&self.tables.c, &sentence, None, &self.best[0]):
            return False
        for i in range(sentence.length):
            chosen[self.input.tokens[first + i].position] = self.tags[self.best[i]]
        return True

    cdef inline const int8_t* _projection(
        self, int32_t token, int32_t slot, int32_t first, int32_t last
    ) noexcept nogil:
        # That of the word in one slot of a token's window; the sentence is first to last - 1.
        cdef int32_t other = token + slot - WINDOW // 2, hidden = self.records.hidden
        if first <= other < last:
            return <const int8_t*>self.input.tokens[other].profile + (slot - WINDOW) * hidden
        return &self.records.edge[slot * hidden]

    cdef void _decay_contexts(self, int32_t first, int32_t last) noexcept nogil:
        cdef int32_t n = self.records.hidden, i
        cdef const int8_t* projection
        cdef const int16_t* decay = &self.records.decay[0]
        # decayed[0, t] = projection 0 of word t - 2 + decay * decayed[0, t - 1], and
        # decayed[1] likewise from the sentence's end, with the last projection.
        for i in range(last - first):
            projection = self._projection(first + i, 0, first, last)
            decay_context(&self.decayed[0, i + 1, 0], projection, &self.decayed[0, i, 0], decay, n)
            projection = self._projection(last - 1 - i, WINDOW - 1, first, last)
            decay_context(&self.decayed[1, i + 1, 0], projection, &self.decayed[1, i, 0], decay, n)

    cdef bint _grow(self, size_t count) noexcept nogil:
        return (
            count < INT32_MAX // 2
            and reserve(&self.tags, &self.tag_capacity, count, sizeof(int32_t))
            and reserve(&self.costs, &self.cost_capacity, count, sizeof(int32_t))
            and reserve(&self.rows, &self.row_capacity, count, sizeof(int32_t))
        )

    cdef void _fix(self, const Profile* profile, int32_t tag, int32_t end) noexcept nogil:
        cdef const Candidate* candidates = &profile.candidates[0]
        cdef int32_t j
        self.tags[end], self.costs[end], self.rows[end] = tag, 0, 0
        for j in range(profile.count):
            if candidates[j].tag == tag:
                self.rows[end] = candidates[j].row

    cdef inline int32_t _add_candidates(
        self, int32_t token, int32_t first, int32_t last, int32_t end, int32_t margin
    ) noexcept nogil:
        # Writes from `end` on those within `margin` of the best, and returns their number.
        # The caller ensures room for all, and has run `_decay_contexts` on the sentence.
        cdef const Profile* profile = self.input.tokens[token].profile
        cdef const Candidate* candidates = &profile.candidates[0]
        cdef int32_t* tags = self.tags + end
        cdef int32_t* costs = self.costs + end
        cdef int32_t* rows = self.rows + end
        cdef int32_t count = profile.count, hidden = self.records.hidden, kept = 0, least, j
        cdef const int8_t* window[WINDOW]
        if count == 1:
            tags[0], costs[0], rows[0] = candidates[0].tag, 0, candidates[0].row
            return 1
        if hidden:
            for j in range(WINDOW - 2):
                window[j] = self._projection(token, j + 1, first, last)
            least = score_tags(
                costs, &candidates.tag, count, &self.decayed[0, token - first + 1, 0],
                &self.decayed[1, last - token, 0], window, &self.records.tag_outputs[0, 0], hidden,
            )
        else:
            least = INT32_MAX
            for j in range(count):
                costs[j] = candidates[j].cost
                least = min(least, costs[j])
        cdef int64_t cost, base = least if hidden else 0
        for j in range(count):
            cost = costs[j]
            tags[kept], rows[kept] = candidates[j].tag, candidates[j].row
            costs[kept] = <int32_t>min(cost - base, INT32_MAX)
            kept += cost - least <= margin
        return kept


cdef copy(const int32_t* values, Py_ssize_t count):
    array = np.empty(count, np.int32)
    cdef int32_t[::1] view = array
    if count:
        memcpy(&view[0], values, count * sizeof(int32_t))
    return array
