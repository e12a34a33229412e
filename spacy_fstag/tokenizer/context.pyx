"""Decisions by the tokens around: where a sentence starts, and which words a token stands for."""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memset

from ..core.maps cimport find
from . cimport templates as T
from .forms cimport (
    AFTER_SPACE, CONTINUES_TOKEN, IS_QUOTED, LINE_SIGN, PAUSE, SMALL_WORD, STARTS_LINE,
    STARTS_PARAGRAPH, STARTS_SENTENCE, VERB, WAS_PARAGRAPH, TokenForm, form_at, is_in_corpus,
)
from .graphemes cimport CLOSING, FULL_STOP, OPENING, QUOTE, feature
from ..learning.hashed cimport score_of
from .sentences.cues cimport LONGEST_QUOTATION, NO_CUE, CueState, cue_before, pass_token
from .templates cimport N_ANALYSIS_FEATURES, N_SENTENCE_FEATURES

import numpy as np

SENTENCE_FEATURES = N_SENTENCE_FEATURES

cdef enum:
    REACH = 3  # tokens on each side
    LOOK_AHEAD = 12  # tokens, for the next full stop

# Log odds. Below even, since a missed boundary spoils two sentences and a false one only one.
cdef float THRESHOLD = -0.6
# It falls with each token of a long sentence, for text with less punctuation than the corpus has.
cdef float THRESHOLD_STEP = 0.01
# It rises at a gap without a stop if one comes soon, since that writer seems to use stops.
cdef float NEAR_STOP_MARGIN = 0.7
cdef int32_t NEAR_STOP = 9  # tokens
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
    int32_t verbs
    int32_t since_verb, since_mark  # in tokens
    bint follows_no_stop  # whether the sentence before ended without one
    # These go on from one sentence to the next.
    int32_t since_stop
    int32_t quoted  # tokens since a quotation opened, or 0


cdef SentenceSoFar NO_SENTENCE = SentenceSoFar(NULL, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)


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


cdef inline bint is_verb(const TokenForm* form) noexcept:
    # In training, the kinds also come from the fold that is held out, and the class does not.
    return (form.kinds & VERB != 0) & is_in_corpus(form)


cdef inline void follow(SentenceSoFar* sentence, const TokenForm* form, bint starts) noexcept:
    if starts:
        sentence[0] = SentenceSoFar(
            form, 0, 0, 0, 0, 0, 0, 0, sentence.since_stop > 1, sentence.since_stop, sentence.quoted
        )
    sentence.verbs += is_verb(form)
    sentence.since_verb = (sentence.since_verb + 1) * (not is_verb(form))
    sentence.since_mark = (sentence.since_mark + 1) * (form.shape >= SMALL_WORD)
    sentence.since_stop = (sentence.since_stop + 1) * (form.shape != FULL_STOP)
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


cdef uint32_t distance_to_end(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef Py_ssize_t end = place
    while end < min(place + LOOK_AHEAD, sequence.count):
        if sequence.tokens[end].flags & (STARTS_PARAGRAPH | WAS_PARAGRAPH):
            break
        end += 1
    return bucket(end - place)


cdef inline void put(
    uint32_t* keys, int32_t template, uint32_t a=0, uint32_t b=0, uint32_t c=0, uint32_t d=0
) noexcept:
    keys[template] = feature(template, a, b, c, d)


cdef void sentence_features(
    TokenSequence sequence, Py_ssize_t place, const SentenceSoFar* sentence, int32_t cue,
    uint32_t* keys,
) noexcept:
    # w[0] is the token after the gap and w[-1] the one before; s[i] is 1 if a space precedes w[i].
    cdef Window window
    read_window(sequence, place, &window)
    cdef const TokenForm** w = window.forms + REACH
    cdef const uint32_t* s = window.spaces + REACH
    cdef uint32_t gap = feature(s[0], w[-1].look, w[0].look)
    cdef uint32_t rough = feature(s[0], w[-1].shape, w[0].shape)
    cdef const TokenForm* one
    cdef const TokenForm* other
    cdef uint32_t classes, before, after, is_known, letters, has_class
    cdef int32_t i
    for i in range(4):
        one = w[i - 2]
        put(keys, T.WORD + i, one.key, one.shape)
        put(keys, T.LABEL + i, one.label, one.shape)
        put(keys, T.SUFFIX_AT_ROUGH_GAP + i, one.suffix, rough)
        put(keys, T.WORD_AT_GAP + i, one.key, gap)
        put(keys, T.CLASS_AT_ROUGH_GAP + i, one.word_class, one.shape, rough)
        classes = feature(0, w[i - 3].word_class, one.word_class, w[i - 1].word_class)
        put(keys, T.THREE_CLASSES_AT_ROUGH_GAP + i, classes, rough)
    for i in range(3):
        one, other = w[i - 2], w[i - 1]
        put(keys, T.TWO_WORDS + i, one.key, other.key)
        put(keys, T.TWO_LABELS_AT_ROUGH_GAP + i, one.label, other.label, rough)
        put(keys, T.WORD_THEN_CLASS + i, one.key, other.word_class, other.shape)
        put(keys, T.CLASS_THEN_WORD + i, one.word_class, one.shape, other.key)

    # The gap and the tokens around it.
    put(keys, T.BIAS)
    put(keys, T.ROUGH_GAP, rough)
    put(keys, T.GAP, gap)
    put(keys, T.LAST_SHAPE, w[-1].shape)
    put(keys, T.LAST_SHAPE_AND_SPACE, w[-1].shape, s[0])
    put(keys, T.LAST_AND_NEXT_SHAPES, w[-1].shape, w[0].shape)
    put(keys, T.NEXT_WORD, w[0].key)
    put(keys, T.NEXT_LABEL, w[0].label)
    put(keys, T.GAP_AND_LOOK_BEFORE, gap, w[-2].look, s[-1])
    put(keys, T.GAP_AND_LOOK_AFTER, gap, w[1].look, s[1])
    before, after = feature(s[-1], w[-2].shape), feature(s[1], w[1].shape)
    put(keys, T.ROUGH_GAP_AND_SHAPES_AROUND, rough, before, after)
    before, after = feature(s[-1], w[-2].look), feature(s[1], w[1].look)
    put(keys, T.GAP_AND_TWO_LOOKS_BEFORE, gap, before, feature(s[-2], w[-3].look))
    put(keys, T.GAP_AND_TWO_LOOKS_AFTER, gap, after, feature(s[2], w[2].look))
    put(keys, T.NEXT_SHAPE_AND_CASE, w[0].shape, w[0].usual_case)
    put(keys, T.ROUGH_GAP_AND_TWO_CASES_AFTER, rough, w[0].usual_case, w[1].shape, w[1].usual_case)
    put(keys, T.ROUGH_GAP_AND_CASES_BESIDE, rough, w[0].usual_case, w[-1].usual_case)
    is_known, letters = w[-2].word_class > 0, min(w[-2].length, 4)
    put(keys, T.LIKE_AN_ABBREVIATION, w[-1].shape, w[-2].shape, is_known, letters)
    cdef uint32_t to_stop = distance_to_stop(sequence, place)
    put(keys, T.DISTANCE_TO_STOP_AT_ROUGH_GAP, to_stop, rough)
    put(keys, T.CUE, cue)
    put(keys, T.LAST_ENDING_AT_ROUGH_GAP, w[-1].ending, rough)
    put(keys, T.ENDING_BEFORE_AT_ROUGH_GAP, w[-2].ending, rough)

    # The sentence so far.
    cdef uint32_t length = bucket(sentence.length)
    cdef bint in_brackets = sentence.open_brackets > 0, is_quoted = sentence.quoted > 0
    one, has_class = sentence.first, sentence.classes >> (w[0].word_class & 31) & 1
    put(keys, T.SENTENCE_LENGTH, length)
    put(keys, T.SENTENCE_LENGTH_AT_ROUGH_GAP, length, rough)
    put(keys, T.OPEN_MARKS_AT_ROUGH_GAP, in_brackets, sentence.open_quotes, rough)
    put(keys, T.OPEN_MARKS_AT_GAP, in_brackets, sentence.open_quotes, gap, s[1])
    put(keys, T.NEXT_CLASS_IS_IN_SENTENCE, has_class, feature(0, w[0].look, w[0].word_class))
    put(keys, T.FIRST_WORD_AT_ROUGH_GAP, one.key, rough)
    put(keys, T.FIRST_CLASS_AND_LENGTH_AT_ROUGH_GAP, one.shape, one.word_class, length, rough)
    put(keys, T.QUOTATION_AT_ROUGH_GAP, is_quoted, rough)
    put(keys, T.QUOTATION_AND_SHAPES_AROUND, is_quoted, rough, w[-2].shape, w[1].shape)

    # For text without stops: whether both sides have a verb, and how seldom its writer uses stops.
    cdef bint has_verb = sentence.verbs > 0
    cdef uint32_t ahead = is_verb(w[0]) + 2 * is_verb(w[1]) + 4 * is_verb(w[2])
    cdef uint32_t from_stop = bucket(sentence.since_stop // 4)
    put(keys, T.VERBS_AT_ROUGH_GAP, min(sentence.verbs, 2), rough)
    put(keys, T.VERBS_ON_BOTH_SIDES, has_verb, ahead, w[0].word_class, rough)
    put(keys, T.VERB_AND_NEXT_LABEL, has_verb, w[0].label)
    put(keys, T.DISTANCE_FROM_VERB, has_verb, bucket(sentence.since_verb), w[-1].word_class)
    put(keys, T.DISTANCE_FROM_STOP_AT_ROUGH_GAP, from_stop, rough)
    put(keys, T.DISTANCES_BETWEEN_STOPS, from_stop, to_stop, w[0].shape)
    put(keys, T.DISTANCE_FROM_MARK_AT_ROUGH_GAP, bucket(sentence.since_mark), rough)
    put(keys, T.LAST_END_AT_ROUGH_GAP, sentence.follows_no_stop, rough)

    # In training, this also tells the gaps between paragraphs, where a stop is often missing.
    cdef uint32_t to_end = distance_to_end(sequence, place)
    put(keys, T.PARAGRAPH_END_AT_ROUGH_GAP, to_end, rough if to_end else w[-1].shape == FULL_STOP)


cdef inline bint is_open(TokenSequence sequence, Py_ssize_t place, KeyIndex safe) noexcept:
    # Whether the model is asked about the gap before a token.
    if not place or sequence.tokens[place].flags & (STARTS_PARAGRAPH | CONTINUES_TOKEN):
        return False
    return find(safe, gap_kind(sequence, place)) < 0


cdef inline float threshold(const SentenceSoFar* sentence) noexcept:
    return THRESHOLD - THRESHOLD_STEP * max(min(sentence.length, LONGEST_LENGTH) - USUAL_LENGTH, 0)


cdef inline int32_t cue_at(CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef int32_t flags = sequence.tokens[place].flags
    if not (state.is_active or flags & STARTS_LINE) or flags & (STARTS_PARAGRAPH | CONTINUES_TOKEN):
        return NO_CUE
    return cue_before(state, sequence, place) if place else NO_CUE


cdef inline void follow_cues(
    CueState* state, TokenSequence sequence, Py_ssize_t place, bint starts
) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    if (
        starts | state.is_active | form.ordinal | (0 < form.mark < LINE_SIGN)
        | sequence.tokens[place].flags & STARTS_LINE
    ):
        pass_token(state, sequence, place, starts)


cdef bint is_bare_gap_near_stop(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* before = form_at(sequence, place - 1)
    cdef bint is_bare = before.shape >= SMALL_WORD and not before.mark or before.mark == PAUSE
    return is_bare and distance_to_stop(sequence, place) <= bucket(NEAR_STOP)


@cython.final
cdef class SentenceFinder:
    """The model is asked where no cue has a verdict, unless sentences hardly ever start there."""

    def __cinit__(self, model):
        self.weights, self.safe = model.sentence_weights, KeyIndex(model.safe_gaps)
        self.verdicts, self.has_cues = model.verdicts, model.verdicts.any()
        self.n_features = min(model.n_sentence_features, N_SENTENCE_FEATURES)

    cdef void mark(self, TokenSequence sequence) noexcept:
        cdef uint32_t keys[N_SENTENCE_FEATURES]
        cdef SentenceSoFar sentence = NO_SENTENCE
        cdef CueState state
        cdef Py_ssize_t place
        cdef int32_t cue = NO_CUE
        cdef float margin
        cdef bint starts
        memset(&state, 0, sizeof(CueState))
        for place in range(sequence.count):
            starts = not place or sequence.tokens[place].flags & STARTS_PARAGRAPH
            if self.has_cues:
                cue = cue_at(&state, sequence, place)
            if cue and self.verdicts[cue]:
                starts = self.verdicts[cue] > 0
            elif is_open(sequence, place, self.safe):
                sentence_features(sequence, place, &sentence, cue, keys)
                margin = score_of(self.weights, keys, self.n_features) - threshold(&sentence)
                starts = margin > 0
                if self.has_cues and 0 < margin <= NEAR_STOP_MARGIN:
                    starts = not is_bare_gap_near_stop(sequence, place)
            elif starts:
                sentence = NO_SENTENCE
            sequence.tokens[place].flags |= (
                STARTS_SENTENCE * starts | IS_QUOTED * (sentence.quoted > 0)
            )
            follow(&sentence, form_at(sequence, place), starts)
            if self.has_cues:
                follow_cues(&state, sequence, place, starts)


def gap_cues(TokenSequence sequence not None):
    """For the gap before each token of a corpus: its cue, and a key of the tokens around."""
    cdef uint32_t[:, ::1] cues = np.zeros((2, sequence.count), np.uint32)
    cdef CueState state
    cdef Py_ssize_t place
    memset(&state, 0, sizeof(CueState))
    for place in range(sequence.count):
        cues[0, place] = cue_at(&state, sequence, place)
        if place > 1:
            cues[1, place] = feature(
                0, form_at(sequence, place - 2).key, form_at(sequence, place - 1).key,
                form_at(sequence, place).key,
            )
        follow_cues(
            &state, sequence, place, not place or sequence.tokens[place].flags & STARTS_SENTENCE
        )
    return np.asarray(cues)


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
    cdef SentenceSoFar sentence = NO_SENTENCE
    cdef const uint32_t[::1] cues = gap_cues(sequence)[0]
    cdef Py_ssize_t count = 0, place
    cdef bint starts
    for place in range(sequence.count):
        starts = not place or sequence.tokens[place].flags & STARTS_SENTENCE
        if is_open(sequence, place, safe):
            sentence_features(sequence, place, &sentence, cues[place], &keys[count, 0])
            answers[count] = starts != 0
            count += 1
        follow(&sentence, form_at(sequence, place), starts)
    return np.array(keys[:count]), np.array(answers[:count], bool)


cdef void describe_analysis(const Window* window, int32_t number, uint32_t* keys) noexcept:
    cdef const TokenForm** w = <const TokenForm**>window.forms + REACH
    cdef uint32_t own = feature(number, w[0].key)
    put(keys, T.ANALYSIS_ALONE, own)
    put(keys, T.OWN_SHAPE, own, w[0].shape)
    put(keys, T.WORD_BEFORE, own, w[-1].key)
    put(keys, T.WORD_AFTER, own, w[1].key)
    put(keys, T.CLASS_BEFORE, own, w[-1].word_class, w[-1].shape)
    put(keys, T.CLASS_AFTER, own, w[1].word_class, w[1].shape)
    put(keys, T.LABEL_BEFORE, own, w[-1].label)
    put(keys, T.LABEL_AFTER, own, w[1].label)
    put(keys, T.SUFFIX_BEFORE, own, w[-1].suffix)
    put(keys, T.SUFFIX_AFTER, own, w[1].suffix)
    put(keys, T.TWO_CLASSES_BEFORE, own, w[-2].word_class, w[-1].word_class)
    put(keys, T.CLASSES_AROUND, own, w[-1].word_class, w[1].word_class)
    put(keys, T.TWO_CLASSES_AFTER, own, w[1].word_class, w[2].word_class)
    put(keys, T.WORD_THEN_CLASS_BEFORE, own, w[-2].key, w[-1].word_class)
    put(keys, T.CLASS_THEN_WORD_BEFORE, own, w[-2].word_class, w[-1].key)
    put(keys, T.THREE_CLASSES_BEFORE, own, w[-3].word_class, w[-2].word_class, w[-1].word_class)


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
