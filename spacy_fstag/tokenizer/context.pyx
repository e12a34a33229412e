"""Decisions by the tokens around: where a sentence starts, and which words a token stands for.

Saved models depend on the numbers of the features.
"""

cimport cython
from libc.stdint cimport uint8_t

from ..core.maps cimport find
from .forms cimport (
    AFTER_SPACE, CONTINUES_TOKEN, IS_QUOTED, STARTS_PARAGRAPH, STARTS_SENTENCE, TokenForm, form_at,
)
from .graphemes cimport CLOSING, FULL_STOP, OPENING, QUOTE, feature
from .linear cimport score_of

import numpy as np

cdef enum:
    REACH = 3  # tokens on each side
    LONGEST_QUOTATION = 100  # tokens, so that one stray mark does not turn all later ones
    LOOK_AHEAD = 12  # tokens, for the next full stop
    N_SENTENCE_FEATURES = 63
    N_ANALYSIS_FEATURES = 16

# Log odds. Below even, since a missed boundary spoils two sentences and a false one only one.
cdef float THRESHOLD = -0.6
# It falls with each token of a long sentence, for text with less punctuation than the corpus has.
cdef float THRESHOLD_STEP = 0.01
cdef int32_t USUAL_LENGTH = 10, LONGEST_LENGTH = 200


cdef struct Window:
    # The token after the gap is at REACH.
    const TokenForm* forms[2 * REACH + 1]
    uint32_t spaces[2 * REACH + 1]


cdef struct SentenceSoFar:
    const TokenForm* first
    int32_t length
    uint32_t classes  # a bit for each word class in it
    int32_t open_brackets
    uint32_t open_quotes
    int32_t quoted  # tokens since a quotation opened, in this sentence or an earlier one; or 0


cdef void read_window(TokenSequence sequence, Py_ssize_t place, Window* window) noexcept:
    cdef Py_ssize_t first = place, last = place + 1, i
    while first > max(place - REACH, 0) and not sequence.tokens[first].flags & STARTS_PARAGRAPH:
        first -= 1
    while last < min(place + REACH + 1, sequence.count):
        if sequence.tokens[last].flags & STARTS_PARAGRAPH:
            break
        last += 1
    for i in range(place - REACH, place + REACH + 1):
        window.forms[i - place + REACH], window.spaces[i - place + REACH] = sequence.table.forms, 1
        if first <= i < last:
            window.forms[i - place + REACH] = form_at(sequence, i)
            window.spaces[i - place + REACH] = sequence.tokens[i].flags & AFTER_SPACE


cdef inline void follow(SentenceSoFar* sentence, const TokenForm* form, bint starts) noexcept:
    if starts:
        sentence[0] = SentenceSoFar(form, 0, 0, 0, 0, sentence.quoted)
    sentence.length += 1
    sentence.classes |= 1u << (form.word_class & 31)
    sentence.open_quotes ^= form.shape == QUOTE
    if form.shape == QUOTE:
        sentence.quoted = not sentence.quoted
    elif sentence.quoted:
        sentence.quoted = (sentence.quoted + 1) % LONGEST_QUOTATION
    if form.shape == OPENING:
        sentence.open_brackets += 1
    elif form.shape == CLOSING and sentence.open_brackets:
        sentence.open_brackets -= 1


cdef inline uint32_t gap_kind(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* before = form_at(sequence, place - 1)
    cdef const TokenForm* after = form_at(sequence, place)
    cdef uint32_t space = sequence.tokens[place].flags & AFTER_SPACE
    return feature(space, before.look, before.word_class, after.look, after.word_class)


cdef inline uint32_t bucket(int32_t length) noexcept:
    return length if length < 4 else 4 + (length > 5) + (length > 9) + (length > 19) + (length > 39)


cdef uint32_t distance_to_stop(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef Py_ssize_t end = place
    while end < min(place + LOOK_AHEAD, sequence.count):
        if end > place and sequence.tokens[end].flags & STARTS_PARAGRAPH:
            break
        if form_at(sequence, end).shape == FULL_STOP:
            break
        end += 1
    return bucket(end - place)


cdef void sentence_features(
    TokenSequence sequence, Py_ssize_t place, const SentenceSoFar* sentence, uint32_t* keys
) noexcept:
    cdef Window window
    read_window(sequence, place, &window)
    cdef const TokenForm** w = window.forms + REACH
    cdef const uint32_t* s = window.spaces + REACH
    cdef uint32_t length = bucket(sentence.length), ahead = distance_to_stop(sequence, place)
    cdef uint32_t gap = feature(s[0], w[-1].look, w[0].look)
    cdef uint32_t coarse_gap = feature(s[0], w[-1].shape, w[0].shape)
    cdef uint32_t next_word = feature(0, w[0].look, w[0].word_class)
    cdef int32_t i
    for i in range(4):
        keys[i] = feature(i, w[i - 2].key, w[i - 2].shape)
        keys[4 + i] = feature(4 + i, w[i - 2].label, w[i - 2].shape)
        keys[8 + i] = feature(8 + i, w[i - 2].suffix, coarse_gap)
        keys[12 + i] = feature(12 + i, w[i - 2].key, gap)
        keys[16 + i] = feature(16 + i, w[i - 2].word_class, w[i - 2].shape, coarse_gap)
    for i in range(3):
        keys[20 + i] = feature(20 + i, w[i - 2].key, w[i - 1].key)
        keys[23 + i] = feature(23 + i, w[i - 2].label, w[i - 1].label, coarse_gap)
        keys[26 + i] = feature(26 + i, w[i - 2].key, w[i - 1].word_class, w[i - 1].shape)
        keys[29 + i] = feature(29 + i, w[i - 2].word_class, w[i - 2].shape, w[i - 1].key)
    for i in range(4):
        keys[32 + i] = feature(
            32 + i, feature(0, w[i - 3].word_class, w[i - 2].word_class, w[i - 1].word_class),
            coarse_gap,
        )
    keys[36] = feature(36, 0)
    keys[37] = feature(37, coarse_gap)
    keys[38] = feature(38, gap)
    keys[39] = feature(39, w[-1].shape, s[0])
    keys[40] = feature(40, gap, w[-2].look, s[-1])
    keys[41] = feature(41, gap, w[1].look, s[1])
    keys[42] = feature(42, coarse_gap, feature(s[-1], w[-2].shape), feature(s[1], w[1].shape))
    keys[43] = feature(43, gap, feature(s[-1], w[-2].look), feature(s[-2], w[-3].look))
    keys[44] = feature(44, gap, feature(s[1], w[1].look), feature(s[2], w[2].look))
    keys[45] = feature(45, w[0].shape, w[0].usual_case)
    keys[46] = feature(46, coarse_gap, w[0].usual_case, w[1].shape, w[1].usual_case)
    keys[47] = feature(47, coarse_gap, w[0].usual_case, w[-1].usual_case)
    keys[48] = feature(48, length)
    keys[49] = feature(49, length, coarse_gap)
    keys[50] = feature(50, ahead, coarse_gap)
    keys[51] = feature(51, sentence.open_brackets > 0, sentence.open_quotes, coarse_gap)
    keys[52] = feature(52, sentence.open_brackets > 0, sentence.open_quotes, gap, s[1])
    keys[53] = feature(53, sentence.classes >> (w[0].word_class & 31) & 1, next_word)
    keys[54] = feature(54, sentence.first.key, coarse_gap)
    keys[55] = feature(55, sentence.first.shape, sentence.first.word_class, length, coarse_gap)
    keys[56] = feature(56, sentence.quoted > 0, coarse_gap)
    keys[57] = feature(57, sentence.quoted > 0, coarse_gap, w[-2].shape, w[1].shape)
    keys[58] = feature(58, w[-1].shape)
    keys[59] = feature(59, w[-1].shape, w[0].shape)
    keys[60] = feature(60, w[0].key)
    keys[61] = feature(61, w[0].label)
    keys[62] = feature(62, w[-1].shape, w[-2].shape, w[-2].word_class > 0, min(w[-2].length, 4))


cdef inline bint is_open(TokenSequence sequence, Py_ssize_t place, KeyIndex safe) noexcept:
    # Whether the model is asked about the gap before a token.
    if not place or sequence.tokens[place].flags & (STARTS_PARAGRAPH | CONTINUES_TOKEN):
        return False
    return find(safe, gap_kind(sequence, place)) < 0


cdef inline float threshold(const SentenceSoFar* sentence) noexcept:
    return THRESHOLD - THRESHOLD_STEP * max(min(sentence.length, LONGEST_LENGTH) - USUAL_LENGTH, 0)


@cython.final
cdef class SentenceFinder:
    """`safe` has the kinds of gap at which sentences hardly ever start."""

    def __cinit__(self, HashedWeights weights not None, KeyIndex safe not None):
        self.weights, self.safe = weights, safe

    cdef void mark(self, TokenSequence sequence) noexcept:
        cdef uint32_t keys[N_SENTENCE_FEATURES]
        cdef SentenceSoFar sentence = SentenceSoFar(NULL, 0, 0, 0, 0, 0)
        cdef Py_ssize_t place
        cdef bint starts
        for place in range(sequence.count):
            starts = not place or sequence.tokens[place].flags & STARTS_PARAGRAPH
            if is_open(sequence, place, self.safe):
                sentence_features(sequence, place, &sentence, keys)
                starts = score_of(self.weights, keys, N_SENTENCE_FEATURES) > threshold(&sentence)
            elif starts:
                sentence.quoted = 0
            sequence.tokens[place].flags |= (
                STARTS_SENTENCE * starts | IS_QUOTED * (sentence.quoted > 0)
            )
            follow(&sentence, form_at(sequence, place), starts)


def gap_kinds(TokenSequence sequence not None):
    """That of the gap before each token."""
    cdef uint32_t[::1] kinds = np.zeros(sequence.count, np.uint32)
    cdef Py_ssize_t place
    for place in range(1, sequence.count):
        kinds[place] = gap_kind(sequence, place)
    return np.asarray(kinds)


def sentence_examples(TokenSequence sequence not None, KeyIndex safe not None):
    """The features of the gaps that the model is asked about, and whether each is a boundary."""
    cdef uint32_t[:, ::1] keys = np.empty((sequence.count, N_SENTENCE_FEATURES), np.uint32)
    cdef uint8_t[::1] answers = np.empty(sequence.count, np.uint8)
    cdef SentenceSoFar sentence = SentenceSoFar(NULL, 0, 0, 0, 0, 0)
    cdef Py_ssize_t count = 0, place
    cdef bint starts
    for place in range(sequence.count):
        starts = not place or sequence.tokens[place].flags & STARTS_SENTENCE
        if is_open(sequence, place, safe):
            sentence_features(sequence, place, &sentence, &keys[count, 0])
            answers[count] = starts != 0
            count += 1
        follow(&sentence, form_at(sequence, place), starts)
    return np.array(keys[:count]), np.array(answers[:count], bool)


cdef void describe_analysis(const Window* window, int32_t number, uint32_t* keys) noexcept:
    cdef const TokenForm** w = <const TokenForm**>window.forms + REACH
    cdef uint32_t own = feature(number, w[0].key)
    keys[0] = feature(0, own)
    keys[1] = feature(1, own, w[0].shape)
    keys[2] = feature(2, own, w[-1].key)
    keys[3] = feature(3, own, w[1].key)
    keys[4] = feature(4, own, w[-1].word_class, w[-1].shape)
    keys[5] = feature(5, own, w[1].word_class, w[1].shape)
    keys[6] = feature(6, own, w[-1].label)
    keys[7] = feature(7, own, w[1].label)
    keys[8] = feature(8, own, w[-1].suffix)
    keys[9] = feature(9, own, w[1].suffix)
    keys[10] = feature(10, own, w[-2].word_class, w[-1].word_class)
    keys[11] = feature(11, own, w[-1].word_class, w[1].word_class)
    keys[12] = feature(12, own, w[1].word_class, w[2].word_class)
    keys[13] = feature(13, own, w[-2].key, w[-1].word_class)
    keys[14] = feature(14, own, w[-2].word_class, w[-1].key)
    keys[15] = feature(15, own, w[-3].word_class, w[-2].word_class, w[-1].word_class)


cdef int32_t choose_analysis(
    TokenSequence sequence, Py_ssize_t place, HashedWeights weights
) noexcept:
    # The first is the commonest, and the default.
    cdef uint32_t keys[N_ANALYSIS_FEATURES]
    cdef Window window
    cdef int32_t best = 0, number
    cdef float score, highest = 0
    read_window(sequence, place, &window)
    for number in range(1, form_at(sequence, place).n_analyses):
        describe_analysis(&window, number, keys)
        score = score_of(weights, keys, N_ANALYSIS_FEATURES)
        if score > highest:
            best, highest = number, score
    return best


def analysis_features(TokenSequence sequence not None, Py_ssize_t place, int32_t count):
    """A row for each but the first of a token's `count` analyses."""
    if not 0 <= place < sequence.count:
        raise IndexError(f"there is no token {place}")
    cdef uint32_t[:, ::1] keys = np.empty((count - 1, N_ANALYSIS_FEATURES), np.uint32)
    cdef Window window
    cdef int32_t number
    read_window(sequence, place, &window)
    for number in range(1, count):
        describe_analysis(&window, number, &keys[number - 1, 0])
    return np.asarray(keys)
