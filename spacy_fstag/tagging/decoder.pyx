"""One thread's way from tokens to a lattice, or straight to tags."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from libc.stdint cimport INT32_MAX, int8_t, int16_t, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ..core.maps cimport prefetch_slot
from ..core.memory cimport prefetch, reserve
from ..core.vector cimport decay_context, score_tags
from ..search.tables cimport Tables
from ..search.viterbi cimport SentenceView, Viterbi
from ..text.features cimport (
    ALL_CAPITALS, INSIDE_SENTENCE, NO_CASE, SENTENCE_START, SMALL_LETTERS, WINDOW, WITHOUT_CASE,
)
from .records cimport Candidate, Profile, RecordStore, Records, WordRecord, lookup, word_key

import numpy as np

from ..core.vector import aligned
from ..errors import FstagError
from ..text.sentence import SentenceMark
from ..search.costs import UNIT
from ..search.lattice import MAX_SENTENCE_LENGTH, Lattice

# The records of uncommon words are dropped between calls once they take this many bytes.
CACHE_SIZE = 64 << 20
MAX_TOKENS = 30_000_000

cdef enum:
    AHEAD = 8  # how many tokens early a record is asked for
    FAR_AHEAD = 40  # the same for projections, which are read from the sentence's end too

# A headline may leave words in small letters that are this short and this common.
cdef int32_t MINOR_LENGTH = 4, MINOR_COUNT = 20
cdef int32_t MAX_LENGTH = MAX_SENTENCE_LENGTH
cdef int32_t NO_PRUNING = INT32_MAX
cdef int8_t START = SentenceMark.START, UNKNOWN = SentenceMark.UNKNOWN
cdef int8_t TEXT_START = SentenceMark.TEXT_START
cdef object INT32 = np.dtype(np.int32), UINT8 = np.dtype(np.uint8), UINT64 = np.dtype(np.uint64)


cdef struct InputToken:
    uint64_t key
    WordRecord* word
    Profile* profile
    int32_t position  # in the input, which also has whitespace
    int8_t mark  # a SentenceMark
    uint8_t starts_text
    uint8_t context  # a CaseContext


@cython.final
cdef class Decoder:
    """`read_ids` or `read_words` takes the tokens; the other methods then work on them."""

    cdef Records records
    cdef Tables tables
    cdef RecordStore store
    cdef Viterbi viterbi
    cdef int32_t margin
    cdef unsigned char[::1] places
    # By token of one sentence, from the left and from the right. The first row stays zero.
    cdef int16_t[:, :, ::1] decayed
    cdef InputToken* tokens
    cdef int32_t* sentence_starts
    cdef int32_t* token_starts
    cdef int32_t[::1] best, likely_starts
    cdef int32_t* tags
    cdef int32_t* costs
    cdef int32_t* rows
    cdef size_t token_capacity, sentence_capacity, start_capacity
    cdef size_t tag_capacity, cost_capacity, row_capacity
    cdef readonly int32_t n_inputs
    cdef readonly bint has_annotations
    cdef int32_t n_tokens, n_sentences
    # Those that the search passes over, each with its input position and its tag.
    cdef int32_t* emoji
    cdef size_t emoji_capacity
    cdef int32_t n_emoji
    cdef bint is_adding  # a word, which may call the user's code

    def __init__(self, Records records, Tables tables, limits):
        cdef double margin = limits.margin
        self.records, self.tables, self.store = records, tables, RecordStore()
        self.viterbi = Viterbi(limits.beam, limits.max_states, needs_cost=False)
        self.best, self.likely_starts = np.zeros((2, MAX_LENGTH + 1), np.int32)
        self.margin = <int32_t>(min(margin, 1000) * UNIT) if margin > 0 else NO_PRUNING
        self.places = np.zeros(records.n_tags, np.uint8)
        self.decayed = aligned(np.zeros((2, MAX_LENGTH + 1, records.hidden), np.int16))

    def __dealloc__(self):
        free(self.tokens)
        free(self.sentence_starts)
        free(self.token_starts)
        free(self.emoji)
        free(self.tags)
        free(self.costs)
        free(self.rows)

    @property
    def cache_size(self):
        return self.store.size

    def read_ids(self, const uint64_t[:, ::1] table, const int32_t[::1] starts, strings_of):
        """`table` has the columns ORTH and SENT_START, and perhaps annotations.

        `starts` cuts it into texts, and `strings_of` gives a text's string store by its number.
        """
        cdef Py_ssize_t total = table.shape[0], number, i, column
        cdef uint64_t annotations = 0
        self._begin(total)
        cdef InputToken* tokens = self.tokens
        for i in range(total):
            tokens[i].key, tokens[i].mark = table[i, 0], <int8_t>table[i, 1]
            tokens[i].starts_text = False
            for column in range(2, table.shape[1]):
                annotations |= table[i, column]
        self.has_annotations = annotations != 0
        # Too short a step to let go of the GIL: getting it back would take longer.
        self._find_words(total)
        for number in range(starts.shape[0] - 1):
            tokens[starts[number]].starts_text, strings = True, None
            for i in range(starts[number], starts[number + 1]):
                if self._lacks(tokens + i):
                    strings = strings_of(number) if strings is None else strings
                    self._add(tokens + i, strings[tokens[i].key])
        self.n_inputs = total

    def read_words(self, words, const int8_t[::1] marks=None):
        """`marks` has a SentenceMark for each word."""
        cdef Py_ssize_t total = len(words), i
        if marks is not None and marks.shape[0] != total:
            raise FstagError(f"{total} words, but {marks.shape[0]} sentence marks")
        self._begin(total)
        cdef list texts = list(words)
        cdef str text
        for i in range(total):
            prefetch(PyList_GET_ITEM(texts, min(i + AHEAD, total - 1)))
            text = texts[i]
            self.tokens[i].key = word_key(text)
            self.tokens[i].mark = UNKNOWN if marks is None else marks[i]
            self.tokens[i].starts_text = i == 0 or self.tokens[i].mark == TEXT_START
        self._find_words(total)
        for i in range(total):
            if self._lacks(self.tokens + i):
                self._add(self.tokens + i, texts[i])
        self.n_inputs = total

    def best_tags(self):
        """The tag of each token, and -1 for whitespace."""
        found = np.empty(self.n_inputs, INT32)
        cdef int32_t[::1] chosen = found
        cdef int32_t* starts
        cdef int32_t number
        cdef bint fine
        with nogil:
            fine = self._split(True) and self._profile()
            self._tag_skipped(&chosen[0])
            for number in range(self.n_sentences):
                starts = self.token_starts + self.sentence_starts[number]
                starts[0] = 0
                fine = fine and self._add_sentence(number, NULL, self.margin)
                fine = fine and self._search(number, starts, &chosen[0])
        if not fine:
            raise MemoryError
        return found

    def best_tags_in_lattice(self):
        """As `best_tags`, straight after `lattice(None, True)`, whose costs it reuses."""
        found = np.empty(self.n_inputs, INT32)
        cdef int32_t[::1] chosen = found
        cdef int32_t number
        cdef bint fine = True
        with nogil:
            self._tag_skipped(&chosen[0])
            for number in range(self.n_sentences):
                fine = fine and self._copy_likely(number)
                fine = fine and self._search(number, &self.likely_starts[0], &chosen[0])
        if not fine:
            raise MemoryError
        return found

    def lattice(self, const int32_t[::1] fixed=None, bint skips_spaces=False):
        """A token whose `fixed` tag is not -1 has that candidate alone."""
        cdef int32_t number
        cdef bint fine
        if fixed is not None and (
            fixed.shape[0] != self.n_inputs or np.max(fixed, initial=-1) >= self.records.n_tags
        ):
            raise FstagError("the fixed tags do not match the words or the model")
        cdef const int32_t* given = NULL
        if fixed is not None:
            given = &fixed[0]
        with nogil:
            fine = self._split(skips_spaces) and self._profile()
            self.token_starts[0] = 0
            for number in range(self.n_sentences):
                fine = fine and self._add_sentence(number, given, NO_PRUNING)
        if not fine:
            raise MemoryError
        cdef int32_t count = self.token_starts[self.n_tokens]
        return Lattice(
            copy(self.sentence_starts, self.n_sentences + 1),
            copy(self.token_starts, self.n_tokens + 1),
            copy(self.tags, count),
            copy(self.costs, count),
            copy(self.rows, count),
        )

    def layout(self):
        """After tagging: where sentences start, and each token's input position and count."""
        cdef int32_t[:, ::1] table = np.zeros((2, self.n_tokens), np.int32)
        cdef int32_t i
        for i in range(self.n_tokens):
            table[0, i] = self.tokens[i].position
            table[1, i] = self.records.count_of(self.tokens[i].word)
        return copy(self.sentence_starts, self.n_sentences + 1), *np.asarray(table)

    def skipped_emoji(self):
        """After tagging: the input positions of those that the search left out, and their tags."""
        return copy(self.emoji, 2 * self.n_emoji).reshape(-1, 2).T

    def case_contexts(self):
        """After tagging: the CaseContext of each input."""
        found = np.zeros(self.n_inputs, UINT8)
        cdef uint8_t[::1] contexts = found
        cdef int32_t i
        for i in range(self.n_tokens):
            contexts[self.tokens[i].position] = self.tokens[i].context
        return found

    cdef int _begin(self, Py_ssize_t total) except -1:
        if self.is_adding:
            raise FstagError("an analyser or a candidate source cannot run its own tagger")
        if total > MAX_TOKENS:
            raise FstagError(f"{total:,} tokens at once; the limit is {MAX_TOKENS:,}")
        self.n_inputs = self.n_tokens = self.n_sentences = self.n_emoji = 0
        if self.store.size > CACHE_SIZE:
            self.store.clear()
        if not (
            reserve(&self.tokens, &self.token_capacity, total + 1, sizeof(InputToken))
            and reserve(&self.sentence_starts, &self.sentence_capacity, total + 1, sizeof(int32_t))
            and reserve(&self.token_starts, &self.start_capacity, total + 1, sizeof(int32_t))
        ):
            raise MemoryError
        return 0

    cdef void _find_words(self, Py_ssize_t total) noexcept nogil:
        cdef InputToken* token
        cdef Py_ssize_t i
        for i in range(total):
            token = self.tokens + i
            if i + AHEAD < total:
                prefetch_slot(self.records.common.index, token[AHEAD].key)
                prefetch_slot(self.store.index, token[AHEAD].key)
            token.position = <int32_t>i
            token.word = lookup(self.records.common, token.key)
            if token.word == NULL:
                token.word = lookup(self.store, token.key)
            prefetch(token.word)

    cdef inline bint _lacks(self, InputToken* token) noexcept:
        if token.word == NULL:
            token.word = lookup(self.store, token.key)
        return token.word == NULL

    cdef int _add(self, InputToken* token, str text) except -1:
        self.is_adding = True
        try:
            token.word = self.records.new_word(self.store, text)
        finally:
            self.is_adding = False
        return self.store.put(token.key, token.word)

    cdef bint _split(self, bint skips_spaces) noexcept nogil:
        # Drops whitespace, and emoji that start no sentence, so that they change no other tag.
        # Then finds the sentences. False if memory ran out.
        if self.n_sentences or not self.n_inputs:
            self.sentence_starts[self.n_sentences] = self.n_tokens
            return True
        cdef InputToken* tokens = self.tokens
        cdef int32_t count = 0, start = 0, score, i
        cdef bint starts = False, starts_text = False, undecided = False
        for i in range(self.n_inputs):
            starts |= tokens[i].mark == START
            starts_text |= tokens[i].starts_text
            if skips_spaces and tokens[i].word.is_space:
                continue
            if skips_spaces and tokens[i].word.is_emoji and not (starts or starts_text):
                if not self._skip_emoji(tokens + i):
                    return False
                continue
            tokens[count] = tokens[i]
            tokens[count].starts_text = starts_text
            if starts or starts_text:
                tokens[count].mark = START
            undecided |= tokens[count].mark == UNKNOWN
            starts = starts_text = False
            count += 1
        if undecided:
            for i in range(count):
                if not tokens[i].word.is_described:
                    self.records.describe_word(tokens[i].word)
        tokens[count].starts_text = True
        for i in range(count):
            starts = tokens[i].mark == START or i - start == MAX_LENGTH
            if tokens[i].mark == UNKNOWN and not (starts or tokens[i - 1].word.is_emoji):
                score = self.records.boundary_bias
                score += tokens[i - 1].word.boundary[1] + tokens[i].word.boundary[2]
                if not tokens[i - 1].starts_text:
                    score += tokens[i - 2].word.boundary[0]
                if not tokens[i + 1].starts_text:
                    score += tokens[i + 1].word.boundary[3]
                starts = score > 0
            if starts:
                self.sentence_starts[self.n_sentences] = start = i
                self.n_sentences += 1
        self.sentence_starts[self.n_sentences] = self.n_tokens = count
        return True

    cdef bint _skip_emoji(self, const InputToken* token) noexcept nogil:
        cdef int32_t entry = self.records.entries[token.word.number, 0], end = 2 * self.n_emoji
        if not reserve(&self.emoji, &self.emoji_capacity, end + 2, sizeof(int32_t)):
            return False
        self.emoji[end] = token.position
        self.emoji[end + 1] = self.records.tags[self.records.starts[entry]]
        self.n_emoji += 1
        return True

    cdef bint _has_lost_case(self, int32_t first, int32_t last) noexcept nogil:
        # Whether a sentence is in small letters alone, in capitals, or capitalized as a headline.
        cdef int32_t small = 0, minor = 0, capitalized = 0, in_capitals = 0, unexpected = 0, i
        cdef const WordRecord* word
        for i in range(first, last):
            word = self.tokens[i].word
            if word.is_caseless:
                return True  # as found in an earlier pass
            if word.letter_case == SMALL_LETTERS:
                small += 1
                if word.spelling.length <= MINOR_LENGTH:
                    minor += self.records.count_of(word) >= MINOR_COUNT
            elif word.letter_case != NO_CASE:
                if word.caseless_number >= 0 and (capitalized or word.letter_case == ALL_CAPITALS):
                    unexpected += self.records.is_usually_small[word.caseless_number]
                capitalized += 1
                in_capitals += word.letter_case == ALL_CAPITALS
            if capitalized and small > minor:
                return False
        if not capitalized:
            return self.records.expects_capitals
        return in_capitals == capitalized + small > 1 or unexpected > minor

    cdef bint _profile(self) noexcept nogil:
        # New words are guessed in one run, while the guesser's tables are in the cache.
        cdef InputToken* token
        cdef int32_t number, first, last, i
        cdef bint initial, is_caseless
        cdef uint8_t context
        for number in range(self.n_sentences):
            first, last = self.sentence_starts[number], self.sentence_starts[number + 1]
            is_caseless = self.records.has_caseless and self._has_lost_case(first, last)
            context = WITHOUT_CASE if is_caseless else SENTENCE_START
            for i in range(first, last):
                token = self.tokens + i
                initial = i == first or (i == first + 1 and self.tokens[first].word.is_emoji)
                token.context = context
                if token.word.letter_case != NO_CASE and not is_caseless:
                    context = INSIDE_SENTENCE
                elif token.word.letter_case != NO_CASE and not token.word.is_caseless:
                    token.word = self.records.without_case(self.store, token.word)
                    if token.word == NULL:
                        return False
                if token.word.profiles[initial] == NULL and not self.records.complete(
                    self.store, token.word, initial, &self.places[0]
                ):
                    return False
                token.profile = token.word.profiles[initial]
        self.records.project_pending(self.store)
        return True

    cdef bint _add_sentence(
        self, int32_t number, const int32_t* fixed, int32_t margin
    ) noexcept nogil:
        # Appends candidates from `token_starts` of the sentence's first token on.
        cdef int32_t first = self.sentence_starts[number], last = self.sentence_starts[number + 1]
        cdef int32_t end = self.token_starts[first], size = self.records.projection_size, i, j
        cdef const Profile* profile
        cdef size_t needed
        if self.records.hidden:
            self._decay_contexts(first, last)
        for i in range(first, last):
            if i + FAR_AHEAD < self.n_tokens:
                for j in range(0, size + 1, 64):
                    prefetch(<const char*>self.tokens[i + FAR_AHEAD].profile - j)
            profile = self.tokens[i].profile
            needed = <size_t>end + profile.count
            if needed > self.row_capacity and not self._grow(needed):
                return False
            if fixed != NULL and fixed[self.tokens[i].position] >= 0:
                self._fix(profile, fixed[self.tokens[i].position], end)
                end += 1
            else:
                end += self._add_candidates(i, first, last, end, margin)
            self.token_starts[i + 1] = end
        return True

    cdef bint _copy_likely(self, int32_t number) noexcept nogil:
        # Puts a sentence's candidates that are within the margin after those of the lattice.
        cdef const int32_t* starts = self.token_starts + self.sentence_starts[number]
        cdef int32_t length = self.sentence_starts[number + 1] - self.sentence_starts[number]
        cdef int32_t end = self.token_starts[self.n_tokens], least, token, i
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
        for i in range(self.n_inputs):
            chosen[i] = -1
        for i in range(self.n_emoji):
            chosen[self.emoji[2 * i]] = self.emoji[2 * i + 1]

    cdef bint _search(self, int32_t number, const int32_t* starts, int32_t* chosen) noexcept nogil:
        cdef int32_t first = self.sentence_starts[number], i
        cdef SentenceView sentence = SentenceView(
            number, self.sentence_starts[number + 1] - first, starts, self.tags, self.costs,
            self.rows,
        )
        if not self.viterbi.run(&self.tables.c, &sentence, None, &self.best[0]):
            return False
        for i in range(sentence.length):
            chosen[self.tokens[first + i].position] = self.tags[self.best[i]]
        return True

    cdef inline const int8_t* _projection(
        self, int32_t token, int32_t slot, int32_t first, int32_t last
    ) noexcept nogil:
        # That of the word in one slot of a token's window; the sentence is first to last - 1.
        cdef int32_t other = token + slot - WINDOW // 2, hidden = self.records.hidden
        if first <= other < last:
            return <const int8_t*>self.tokens[other].profile + (slot - WINDOW) * hidden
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
        cdef const Profile* profile = self.tokens[token].profile
        cdef const Candidate* candidates = &profile.candidates[0]
        cdef int32_t* tags = self.tags + end
        cdef int32_t* costs = self.costs + end
        cdef int32_t* rows = self.rows + end
        cdef int32_t count = profile.count, hidden = self.records.hidden, kept = 0, least, j
        cdef const int8_t* window[WINDOW]
        if count == 1:
            tags[0], costs[0], rows[0] = candidates[0].tag, 0, candidates[0].row
            return 1
        for j in range(count):
            tags[j], costs[j] = candidates[j].tag, 0
        if hidden:
            for j in range(WINDOW - 2):
                window[j] = self._projection(token, j + 1, first, last)
            score_tags(
                costs, tags, count, &self.decayed[0, token - first + 1, 0],
                &self.decayed[1, last - token, 0], window, &self.records.tag_outputs[0, 0], hidden,
            )
        least = INT32_MAX
        for j in range(count):
            costs[j] += candidates[j].cost
            least = min(least, costs[j])
        cdef int64_t cost, base = least if hidden else 0
        for j in range(count):
            cost = costs[j]
            tags[kept], rows[kept] = tags[j], candidates[j].row
            costs[kept] = <int32_t>min(cost - base, INT32_MAX)
            kept += cost - least <= margin
        return kept


def rows_of(const uint64_t[:, ::1] table, const int32_t[::1] tags):
    """As `table[tags]`, but without letting go of the GIL, which would stall other threads."""
    cdef Py_ssize_t size = table.shape[0], width = table.shape[1], i, row, column
    found = np.empty((tags.shape[0], width), UINT64)
    cdef uint64_t[:, ::1] rows = found
    for i in range(tags.shape[0]):
        row = tags[i] + size * (tags[i] < 0)
        if not 0 <= row < size:
            raise IndexError(f"there is no tag {tags[i]}")
        for column in range(width):
            rows[i, column] = table[row, column]
    return found


cdef copy(const int32_t* values, Py_ssize_t count):
    array = np.empty(count, np.int32)
    cdef int32_t[::1] view = array
    if count:
        memcpy(&view[0], values, count * sizeof(int32_t))
    return array
