"""A semi-Markov model that cuts a sequence of units into words.

A cut scores by the units around it. A word scores by its entry in a dictionary of the corpus, by
the class of the word before it and, if it is unknown, by its length and its two ends.
Saved models depend on the numbers of the features.
"""

cimport cython
from libc.string cimport memchr, memset

from ..core.maps cimport find
from .graphemes cimport DIGIT, LETTER, PUNCTUATION, is_between_letters, is_mark, letter_gap_key
from ..learning.hashed cimport score_of, weight_of

import numpy as np

from ..core.validation import get_array

cdef enum:
    MAX_SIDE = 12  # units; a longer side would be a feature of one chunk alone
    LONG_WORD = 7  # unknown words of this length and more are alike

cdef float IMPOSSIBLE = -1e30


cdef inline uint32_t coarse(uint32_t kind) noexcept nogil:
    if kind >= LETTER:
        return LETTER
    return PUNCTUATION if is_mark(kind) else kind * (kind >= DIGIT)


@cython.final
cdef class Segmentation:
    cdef void free_gaps(self, KeyIndex letter_cuts) noexcept nogil:
        # Between two letters, only the gaps that `letter_cuts` has, unless it is None.
        cdef int32_t gap
        memset(self.rules, FREE, self.units.count + 1)
        if letter_cuts is None:
            return
        for gap in range(1, self.units.count):
            if is_between_letters(&self.units, gap):
                if find(letter_cuts, letter_gap_key(&self.units, gap)) < 0:
                    self.rules[gap] = MUST_KEEP

    cdef bint has_free_gap(self) noexcept nogil:
        return memchr(self.rules + 1, FREE, self.units.count - 1) != NULL

    cdef void describe_sides(self) noexcept nogil:
        cdef const uint32_t* keys = self.units.keys + PAD
        cdef const uint32_t* kinds = self.units.kinds + PAD
        cdef int32_t n = self.units.count, i, j
        self.sides[0][0] = self.sides[1][0] = self.sides[2][n] = self.sides[3][n] = 0
        for i in range(n):
            j = n - 1 - i
            if i >= MAX_SIDE:
                self.sides[0][i + 1] = self.sides[1][i + 1] = 1
                self.sides[2][j] = self.sides[3][j] = 1
                continue
            self.sides[0][i + 1] = feature(0, self.sides[0][i], keys[i])
            self.sides[2][j] = feature(0, self.sides[2][j + 1], keys[j])
            self.sides[1][i + 1], self.sides[3][j] = self.sides[1][i], self.sides[3][j + 1]
            # A run of letters or of digits counts once.
            if is_mark(kinds[i]) or kinds[i] != kinds[i - 1]:
                self.sides[1][i + 1] = feature(0, self.sides[1][i], shown(keys[i], kinds[i]))
            if is_mark(kinds[j]) or kinds[j] != kinds[j + 1]:
                self.sides[3][j] = feature(0, self.sides[3][j + 1], shown(keys[j], kinds[j]))

    cdef void gap_features(self, int32_t gap, uint32_t* keys) noexcept nogil:
        # After `describe_sides`.
        cdef const uint32_t* u = self.units.keys + PAD + gap
        cdef const uint32_t* k = self.units.kinds + PAD + gap
        cdef uint32_t left = self.sides[0][gap], left_shape = self.sides[1][gap]
        cdef uint32_t right = self.sides[2][gap], right_shape = self.sides[3][gap]
        cdef uint32_t following = self.units.kinds[PAD + self.units.count]
        cdef int32_t i
        for i in range(4):
            keys[i] = feature(i, u[i - 2])
            keys[4 + i] = feature(4 + i, u[i - 3], u[i - 2], u[i - 1])
        for i in range(5):
            keys[8 + i] = feature(8 + i, u[i - 3], u[i - 2])
        for i in range(3):
            keys[13 + i] = feature(13 + i, u[i - 3], u[i - 2], u[i - 1], u[i])
        keys[16] = feature(16, coarse(k[-1]), coarse(k[0]))
        keys[17] = feature(17, coarse(k[-2]), coarse(k[-1]), coarse(k[0]), coarse(k[1]))
        keys[18] = feature(18, k[-1], k[0])
        keys[19] = feature(19, k[-2], k[-1], k[0])
        keys[20] = feature(20, k[-1], k[0], k[1])
        keys[21] = feature(21, k[-2], k[-1], k[0], k[1])
        keys[22] = feature(22, u[-1], k[0])
        keys[23] = feature(23, k[-1], u[0])
        keys[24] = feature(24, k[-1], u[0], k[1])
        keys[25] = feature(25, k[-2], u[-1], k[0])
        keys[26] = feature(26, u[-1] == u[0], coarse(k[-1]), coarse(k[0]))
        keys[27] = feature(27, left)
        keys[28] = feature(28, right)
        keys[29] = feature(29, left, u[0])
        keys[30] = feature(30, left, right)
        keys[31] = feature(31, left_shape, right)
        keys[32] = feature(32, left, right_shape)
        keys[33] = feature(33, left_shape, right_shape, following)
        keys[34] = feature(34, min(gap, 5), shown(u[0], k[0]), k[1], k[-1])
        keys[35] = feature(35, left, right, following)


cdef inline uint32_t shown(uint32_t key, uint32_t kind) noexcept nogil:
    return key if is_mark(kind) else kind


cdef void word_features(
    const Units* units, int32_t start, int32_t end, uint32_t key, int32_t entry, uint32_t* keys
) noexcept nogil:
    # Of a word in the dictionary.
    keys[0] = feature(40, key)
    keys[1] = feature(41, entry // N_CLASSES, min(end - start, 8))
    keys[2] = feature(42, entry % N_CLASSES, min(end - start, 4))
    keys[3] = feature(43, entry % N_CLASSES, start == 0, end == units.count)


cdef void edge_features(const Units* units, int32_t gap, bint ends, uint32_t* keys) noexcept nogil:
    # Of an unknown word that starts at the gap, or ends there.
    cdef int32_t inner = PAD + gap - ends, step = -1 if ends else 1
    keys[0] = feature(44, ends, units.keys[inner])
    keys[1] = feature(45, ends, units.keys[inner], units.keys[inner + step])
    keys[2] = feature(46, ends, units.kinds[inner], units.kinds[inner - step])


cdef uint32_t length_feature(const Units* units, int32_t start, int32_t end) noexcept nogil:
    # Of an unknown word.
    return feature(47, min(end - start, LONG_WORD), units.kinds[PAD + end - 1])


@cython.final
cdef class Segmenter:
    """Read-only, so threads share it.

    `entries` has a row for each of `keys`: one column or, in training, one for each fold.
    `lengths` has a bit for each length that words with one ending have.
    """

    def __cinit__(self, HashedWeights weights not None, keys, entries, lengths):
        self.weights, self.keys, self.index = weights, keys, KeyIndex(keys)
        self.entries, self.lengths = entries, lengths

    def to_bundle(self):
        arrays = {"keys": self.keys, "entries": self.entries, "lengths": self.lengths}
        bundle = {name: np.asarray(array) for name, array in arrays.items()}
        return bundle | {"weights": self.weights.to_bundle()}

    @staticmethod
    def from_bundle(bundle):
        keys = get_array(bundle, "keys", np.uint32)
        return Segmenter(
            HashedWeights.from_bundle(bundle["weights"]),
            keys,
            get_array(bundle, "entries", np.uint8, len(keys), 1),
            get_array(bundle, "lengths", np.uint32, N_ENDINGS),
        )

    cdef int32_t look_up(self, uint32_t key, int32_t fold) noexcept nogil:
        cdef int32_t row = find(self.index, key)
        return 0 if row < 0 else self.entries[row, fold]

    cdef void score_gaps(self, Segmentation work) noexcept nogil:
        cdef uint32_t keys[N_GAP_FEATURES]
        cdef int32_t gap
        work.describe_sides()
        for gap in range(work.units.count):
            work.gap_scores[gap] = 0
            if gap and work.rules[gap] == FREE:
                work.gap_features(gap, keys)
                work.gap_scores[gap] = score_of(self.weights, keys, N_GAP_FEATURES)

    cdef void search(self, Segmentation work, int32_t fold) noexcept nogil:
        # Viterbi, after `score_gaps`. A segment is a word of the dictionary or, for each end, the
        # best unknown word. None reaches back over `floor`, the last gap that must be cut.
        cdef const Units* units = &work.units
        cdef uint32_t keys[N_WORD_FEATURES]
        cdef int32_t count = 1, floor = 0, end, length, entry
        cdef uint32_t key, lengths, known
        cdef Segment long = Segment(IMPOSSIBLE, 0, 0, 0, 0), segment = long
        work.segments[0] = Segment(0, 0, -1, -1, 0)
        work.firsts[0], work.firsts[1] = 0, 1
        work.rules[0] = work.rules[units.count] = MUST_CUT
        for end in range(1, units.count + 1):
            segment.score = IMPOSSIBLE
            if work.rules[end - 1] != MUST_KEEP:
                segment = self._enter(work, end - 1, 0, 0)
                edge_features(units, end - 1, False, keys)
                segment.score += score_of(self.weights, keys, N_EDGE_FEATURES)
            work.unknown_starts[end - 1] = segment
            if end - LONG_WORD >= floor and work.unknown_starts[end - LONG_WORD].score > long.score:
                long = work.unknown_starts[end - LONG_WORD]
            if work.rules[end] != MUST_KEEP:
                key, known, lengths = 0, 0, self.lengths[ending_of(units, end)] | 2
                for length in range(1, min(end - floor, <int32_t>MAX_WORD_UNITS) + 1):
                    if not lengths >> length:
                        break
                    key = feature(0, key, units.keys[PAD + end - length])
                    if not lengths >> length & 1 or work.rules[end - length] == MUST_KEEP:
                        continue
                    entry = self.look_up(key, fold)
                    if entry:
                        known |= 1 << length
                        segment = self._enter(work, end - length, entry, key)
                        word_features(units, end - length, end, key, entry, keys)
                        segment.score += score_of(self.weights, keys, N_WORD_FEATURES)
                        work.segments[count] = segment
                        count += 1
                segment = self._best_unknown(work, end, floor, known, long)
                if segment.score > IMPOSSIBLE / 2:
                    work.segments[count] = segment
                    count += 1
            if work.rules[end] == MUST_CUT:
                floor, long.score = end, IMPOSSIBLE
            work.firsts[end + 1] = count
        count = self._enter(work, units.count, -1, 0).back
        memset(work.cuts, 0, units.count)
        work.cuts[units.count] = True
        while count > 0:
            work.cuts[work.segments[count].start] = True
            count = work.segments[count].back

    cdef Segment _enter(
        self, Segmentation work, int32_t start, int32_t entry, uint32_t key
    ) noexcept nogil:
        # The best way to begin a word with this entry at `start`.
        cdef Segment best = Segment(IMPOSSIBLE, start, 0, entry, key)
        cdef uint32_t keys[N_TRANSITION_FEATURES]
        cdef int32_t i
        cdef float score
        for i in range(work.firsts[start], work.firsts[start + 1]):
            transition_features(work.segments + i, entry, key, keys)
            score = work.segments[i].score + score_of(self.weights, keys, N_TRANSITION_FEATURES)
            if score > best.score:
                best.score, best.back = score, i
        if start < work.units.count:
            best.score += work.gap_scores[start]
        return best

    cdef Segment _best_unknown(
        self, Segmentation work, int32_t end, int32_t floor, uint32_t known, Segment long
    ) noexcept nogil:
        cdef uint32_t keys[N_EDGE_FEATURES]
        cdef Segment best = long, segment
        cdef int32_t start
        best.score += weight_of(self.weights, length_feature(&work.units, end - LONG_WORD, end))
        for start in range(max(floor, end - LONG_WORD + 1), end):
            if not known >> (end - start) & 1 and work.rules[start] != MUST_KEEP:
                segment = work.unknown_starts[start]
                segment.score += weight_of(self.weights, length_feature(&work.units, start, end))
                if segment.score > best.score:
                    best = segment
        edge_features(&work.units, end, True, keys)
        best.score += score_of(self.weights, keys, N_EDGE_FEATURES)
        return best
