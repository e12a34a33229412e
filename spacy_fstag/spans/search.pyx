"""The likeliest spans of each sentence: scores are summed, and Viterbi runs where in doubt."""

cimport cython
from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t
from libc.string cimport memcpy, memset

from ..core.maps cimport find, prefetch_keys
from ..core.memory cimport prefetch
from .gaps cimport MAX_GAP_KEYS, gap_keys
from .tokens cimport (
    BEGIN, BLOCK, IS_LISTED, LABEL_MASK, N_PLACES, WINDOW, REACH, UNIT, RowWeights, SpanReader,
    SpanToken, add_bytes, scores_of,
)

import numpy as np

from ..search.lattice import MAX_SENTENCE_LENGTH

cpdef enum:
    NAT = 32  # as a score
    FORBIDDEN = -(1 << 24)  # as the score of a pair of labels

cdef enum:
    # A label that scores so much less than a token's best is left out, and so is such a path.
    MARGIN = 7 * NAT
    BEAM = 6 * NAT
    # Where words and tags alone put two tokens so surely outside any name, their gap is not scored.
    SURELY_OUTSIDE = 3 * NAT
    LISTED_BONUS = 3 * NAT  # for each word of a name in the user's list, and twice for a lone one

cdef object INT32 = np.dtype(np.int32)


@cython.final
cdef class SpanSearch:
    """For one thread. `pairs[b, a]` is the score of label b after label a."""

    cdef readonly SpanReader reader
    cdef RowWeights gaps
    cdef const int32_t[:, ::1] pairs
    cdef int32_t n_labels
    cdef bint finds_names
    cdef int16_t[::1] scores  # by token, with its edges, and by label
    cdef uint16_t[:, ::1] previous  # by token and label: the label before it on the best path
    cdef int32_t[:, ::1] labels, totals  # those that the last two tokens may have, and their paths'
    cdef unsigned char[::1] is_outside
    cdef uint32_t[::1] keys
    cdef int32_t[::1] key_tokens, token_codes, label_codes

    def __cinit__(self, SpanReader reader not None, RowWeights gaps not None, pairs, finds_names):
        self.finds_names = finds_names
        self.reader, self.gaps, self.pairs, self.n_labels = reader, gaps, pairs, len(pairs)
        size = MAX_SENTENCE_LENGTH + 2 * WINDOW
        self.scores = np.zeros(size * gaps.stride, np.int16)
        self.previous = np.zeros((size, self.n_labels), np.uint16)
        self.labels, self.totals = np.zeros((2, 2, self.n_labels), np.int32)
        self.token_codes = np.zeros(size, np.int32)
        kinds, places = np.divmod(np.arange(-1, self.n_labels - 1), N_PLACES)
        self.label_codes = (2 * kinds + 2 - np.isin(places, (BEGIN, UNIT))).clip(0).astype(np.int32)
        self.is_outside = np.zeros(size, np.uint8)
        self.keys = np.zeros(size * MAX_GAP_KEYS, np.uint32)
        self.key_tokens = np.zeros(size * MAX_GAP_KEYS, np.int32)

    def codes(self, Py_ssize_t n_rows):
        """Those of a `SpanColumn`, for the batch of so many rows that the reader has last read."""
        found = np.zeros(n_rows, INT32)
        cdef int32_t[::1] codes = found
        cdef const int32_t* starts = self.reader.starts
        cdef const SpanToken* tokens
        cdef int32_t number, size
        with nogil:
            for number in range(self.reader.n_sentences):
                tokens = self.reader.tokens + starts[number]
                size = starts[number + 1] - starts[number] - REACH
                if tokens[size - 1].row < n_rows:
                    self.score_items(tokens, size)
                    self.score_gaps(tokens, size)
                    self.search(tokens, size, &self.token_codes[0])
                    keep_tokens_whole(tokens, size, &self.token_codes[0])
                    write_rows(tokens, size, &self.token_codes[0], &codes[0])
        return found

    cdef inline int16_t* scores_at(self, int32_t token) noexcept nogil:
        return &self.scores[(token + 1) * self.gaps.stride]

    cdef void score_items(self, const SpanToken* tokens, int32_t size) noexcept nogil:
        cdef int32_t i, label
        cdef int16_t* own
        cdef int16_t best
        self.is_outside[0] = self.is_outside[size + 1] = True
        for i in range(size):
            self.is_outside[i + 1] = False
            if self.finds_names and not tokens[i].name and least_lead(tokens + i) >= SURELY_OUTSIDE:
                self.is_outside[i + 1] = True
                continue
            own = self.scores_at(i)
            sum_places(tokens + i, self.gaps.stride, own)
            if tokens[i].name & IS_LISTED:
                self.favour(tokens + i, own)
            if self.finds_names and not tokens[i].name:
                best = own[1]
                for label in range(2, self.n_labels):
                    best = max(best, own[label])
                self.is_outside[i + 1] = own[0] - best >= SURELY_OUTSIDE

    cdef void favour(self, const SpanToken* token, int16_t* scores) noexcept nogil:
        cdef int32_t label = token.name & LABEL_MASK, each
        for each in range(self.n_labels // N_PLACES):
            if label == 0 or label == each + 1:
                scores[1 + N_PLACES * each + token.name_place] += LISTED_BONUS << (
                    token.name_place == UNIT
                )

    cdef void score_gaps(self, const SpanToken* tokens, int32_t size) noexcept nogil:
        # In three loops, so that the cache misses of many keys overlap.
        cdef int32_t total = 0, kept = 0, width = self.gaps.rows.shape[1], count, row, i, j
        cdef uint32_t* keys = &self.keys[0]
        cdef int32_t* owners = &self.key_tokens[0]
        for i in range(size + 1):
            if not (self.is_outside[i] and self.is_outside[i + 1]):
                count = gap_keys(tokens + i, self.finds_names, keys + total)
                prefetch_keys(self.gaps.index, keys + total, count)
                for j in range(count):
                    owners[total + j] = i
                total += count
        for i in range(total):
            row = find(self.gaps.index, keys[i])
            prefetch(&self.gaps.rows[0, 0] + <size_t>max(row, 0) * width)
            keys[kept], owners[kept] = row, owners[i]
            kept += row >= 0
        for i in range(kept):
            add_bytes(self.scores_at(owners[i] - 1), &self.gaps.rows[keys[i], 0], width)

    cdef void search(self, const SpanToken* tokens, int32_t size, int32_t* codes) noexcept nogil:
        # Outside is open to every token, so some path is valid. The edge after them has no other.
        cdef int32_t* labels = &self.labels[0, 0]
        cdef int32_t* totals = &self.totals[0, 0]
        cdef int32_t* new_labels = &self.labels[1, 0]
        cdef int32_t* new_totals = &self.totals[1, 0]
        cdef int32_t count = 1, new_count, n_open, floor, best, source, total, label, i, j
        cdef const int16_t* own
        cdef const int32_t* pairs
        labels[0] = totals[0] = 0
        for i in range(size + 1):
            own, n_open, new_count = self.scores_at(i), self.n_labels, 0
            if self.is_outside[i + 1] or tokens[i].label == 0:
                n_open = 1
            floor = own[0]
            for label in range(1, n_open):
                floor = max(floor, own[label])
            floor = floor - MARGIN
            for label in range(n_open):
                if label and own[label] < floor:
                    continue
                pairs, best, source = &self.pairs[label, 0], 2 * FORBIDDEN, 0
                for j in range(count):
                    total = totals[j] + pairs[labels[j]]
                    source = labels[j] if total > best else source
                    best = max(best, total)
                self.previous[i, label] = source
                new_labels[new_count], new_totals[new_count] = label, best + own[label] - own[0]
                new_count += 1
            floor, count = new_totals[0], 0
            for j in range(1, new_count):
                floor = max(floor, new_totals[j])
            for j in range(new_count):
                labels[count], totals[count] = new_labels[j], new_totals[j]
                count += j == 0 or new_totals[j] >= floor - BEAM
        label = codes[size] = 0
        for i in range(size - 1, -1, -1):
            label = self.previous[i + 1, label]
            codes[i] = self.label_codes[label]


cdef inline int32_t least_lead(const SpanToken* token) noexcept nogil:
    # Outside leads the other labels by at least this, which does not need their scores.
    cdef int32_t lead = 0, place
    for place in range(WINDOW):
        lead += token[REACH - place].word.leads[place]
        if token.tag != NULL:
            lead += token[REACH - place].tag.leads[place]
    return lead


cdef inline void sum_places(const SpanToken* token, int32_t stride, int16_t* scores) noexcept nogil:
    # What the words and the tags around a token give its labels.
    cdef int16_t sums[BLOCK]
    cdef int32_t first = 0, place
    while first < stride:
        memset(sums, 0, sizeof(sums))
        for place in range(WINDOW):
            add_block(sums, scores_of(token[REACH - place].word) + place * stride + first)
        if token.tag != NULL:
            for place in range(WINDOW):
                add_block(sums, scores_of(token[REACH - place].tag) + place * stride + first)
        memcpy(scores + first, sums, sizeof(sums))
        first += BLOCK


cdef inline void add_block(int16_t* sums, const int16_t* scores) noexcept nogil:
    cdef int32_t i
    for i in range(BLOCK):
        sums[i] += scores[i]


cdef void keep_tokens_whole(const SpanToken* tokens, int32_t size, int32_t* codes) noexcept nogil:
    # A token of several words lies in the span of its main word; see `main_word`.
    cdef int32_t first = 0, end, main, code, i
    cdef bint begins, goes_on
    while first < size:
        end = first + 1
        while tokens[end].shares_token:
            end += 1
        if end > first + 1:
            main = first
            for i in range(end - 1, first - 1, -1):
                if tokens[i].tag != NULL and tokens[i].tag.is_content:
                    main = i
            code = codes[main] + codes[main] % 2
            begins, goes_on = False, code > 0
            for i in range(first, end):
                if i <= main:
                    begins = begins or codes[i] % 2 == 1
                elif codes[i] != code:
                    goes_on = False
                codes[i] = code
            if begins and code > 0:
                codes[first] -= 1
            if not goes_on and codes[end] > 0 and codes[end] % 2 == 0:
                codes[end] -= 1
        first = end


cdef void write_rows(
    const SpanToken* tokens, int32_t size, const int32_t* codes, int32_t* by_row
) noexcept nogil:
    cdef int32_t row, i
    for i in range(size):
        by_row[tokens[i].row] = codes[i]
        if tokens[i].row > tokens[i - 1].row + 1 and codes[i] and codes[i] % 2 == 0:
            for row in range(tokens[i - 1].row + 1, tokens[i].row):  # whitespace
                by_row[row] = codes[i]
