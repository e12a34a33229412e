"""What comes before the search: each word's record, the sentences, and their letter case."""

cimport cython
from libc.stdlib cimport free

from ..core.memory cimport prefetch, reserve
from ..text.batch cimport MARK_START, MARK_UNKNOWN, BatchRow, TokenBatch
from ..text.features cimport (
    ALL_CAPITALS, INSIDE_SENTENCE, NO_CASE, SENTENCE_START, SMALL_LETTERS, WITHOUT_CASE,
)
from ..text.forms cimport cover

import numpy as np

from ..errors import FstagError
from ..search.lattice import MAX_SENTENCE_LENGTH

cdef enum:
    AHEAD = 16  # how many tokens early a record is asked for

# A headline may leave words in small letters that are this short and this common.
cdef int32_t MINOR_LENGTH = 4, MINOR_COUNT = 20
cdef int32_t MAX_LENGTH = MAX_SENTENCE_LENGTH
cdef object INT32 = np.dtype(np.int32), UINT8 = np.dtype(np.uint8)


@cython.final
cdef class SentenceReader:
    """For one workspace. After `read`, the other methods describe that batch."""

    def __cinit__(self, Records records not None, FormTable forms not None):
        self.records, self.forms, self.store = records, forms, RecordStore()
        self.places = np.zeros(records.n_tags, np.uint8)

    def __dealloc__(self):
        free(self.by_form)
        free(self.tokens)
        free(self.sentence_starts)
        free(self.emoji)

    def read(self, TokenBatch batch not None, bint skips_spaces):
        if self.is_adding:
            raise FstagError("an analyser or a candidate source cannot run its own tagger")
        if batch.forms is not self.forms:
            raise ValueError("the batch belongs to another workspace")
        cdef Py_ssize_t total = batch.count, i
        cdef size_t held = self.store.size
        self.n_inputs = self.n_tokens = self.n_sentences = self.n_emoji = 0
        cover(self.forms, &self.by_form, &self.form_capacity, sizeof(WordRecord*))
        if not (
            reserve(&self.tokens, &self.token_capacity, total + 1, sizeof(InputToken))
            and reserve(&self.sentence_starts, &self.sentence_capacity, total + 1, sizeof(int32_t))
        ):
            raise MemoryError
        cdef const BatchRow* rows = batch.data
        cdef WordRecord* word
        for i in range(total):
            prefetch(self.by_form + rows[min(i + AHEAD, total - 1)].word)
            word = self.by_form[rows[i].word]
            if word == NULL:
                word = self._add(rows[i].word)
            self.tokens[i] = InputToken(word, NULL, <int32_t>i, rows[i].mark, False, 0)
        for i in batch.text_starts:
            self.tokens[min(<size_t>i, <size_t>total)].starts_text = True
        self.n_inputs = self.n_tokens = total
        cdef bint fine
        with nogil:
            fine = not skips_spaces or self._skip_spaces()
            if fine:
                self._split()
                fine = self._profile()
        self.forms.memory += self.store.size - held
        if not fine:
            raise MemoryError

    def sentence_rows(self):
        """The row at which each sentence starts, then the number of rows."""
        found = np.empty(self.n_sentences + 1, INT32)
        cdef int32_t[::1] rows = found
        cdef int32_t i
        for i in range(self.n_sentences):
            rows[i] = self.tokens[self.sentence_starts[i]].position
        rows[self.n_sentences] = self.n_inputs
        return found

    def searched_rows(self):
        """The row of each token that the search sees, and how often the corpus has its word."""
        cdef int32_t[:, ::1] table = np.zeros((2, self.n_tokens), INT32)
        cdef int32_t i
        for i in range(self.n_tokens):
            table[0, i] = self.tokens[i].position
            table[1, i] = self.records.count_of(self.tokens[i].word)
        return tuple(np.asarray(table))

    def skipped_emoji(self):
        """The rows of those that the search leaves out, and their tags."""
        pairs = [self.emoji[i] for i in range(2 * self.n_emoji)]
        return np.array(pairs, INT32).reshape(-1, 2).T

    def case_contexts(self):
        """The CaseContext of each row."""
        found = np.zeros(self.n_inputs, UINT8)
        cdef uint8_t[::1] contexts = found
        cdef int32_t i
        for i in range(self.n_tokens):
            contexts[self.tokens[i].position] = self.tokens[i].context
        return found

    cdef const WordRecord* record(self, int32_t form) except NULL:
        cover(self.forms, &self.by_form, &self.form_capacity, sizeof(WordRecord*))
        return self._add(form) if self.by_form[form] == NULL else self.by_form[form]

    cdef WordRecord* _add(self, int32_t form) except NULL:
        self.is_adding = True
        try:
            self.by_form[form] = self.records.record_of(self.store, self.forms.texts[form])
        finally:
            self.is_adding = False
        return self.by_form[form]

    cdef bint _skip_spaces(self) noexcept nogil:
        cdef InputToken* tokens = self.tokens
        cdef int32_t count = 0, last = self.n_inputs - 1, entry, i
        cdef bint starts = False, starts_text = False
        for i in range(self.n_inputs):
            prefetch(tokens[min(i + AHEAD, last)].word)
            starts |= tokens[i].mark == MARK_START
            starts_text |= tokens[i].starts_text
            if tokens[i].word.is_space:
                continue
            if tokens[i].word.is_emoji and not (starts or starts_text):
                if not reserve(
                    &self.emoji, &self.emoji_capacity, 2 * self.n_emoji + 2, sizeof(int32_t)
                ):
                    return False
                entry = self.records.entries[tokens[i].word.number, 0]
                self.emoji[2 * self.n_emoji] = tokens[i].position
                self.emoji[2 * self.n_emoji + 1] = self.records.tags[self.records.starts[entry]]
                self.n_emoji += 1
                continue
            tokens[count] = tokens[i]
            tokens[count].starts_text = starts_text
            if starts:
                tokens[count].mark = MARK_START
            starts = starts_text = False
            count += 1
        self.n_tokens = count
        return True

    cdef void _split(self) noexcept nogil:
        cdef InputToken* tokens = self.tokens
        cdef int32_t start = 0, n_sentences = 0, score, end, i, j
        cdef bint starts
        tokens[self.n_tokens].starts_text = True
        for i in range(self.n_tokens):
            starts = tokens[i].starts_text | (tokens[i].mark == MARK_START)
            starts |= i - start == MAX_LENGTH
            if tokens[i].mark == MARK_UNKNOWN and not (starts or tokens[i - 1].word.is_emoji):
                # Two words on each side of the gap, as far as the text has them.
                score = self.records.boundary_bias
                end = i + 2 - tokens[i + 1].starts_text
                for j in range(i - 2 + tokens[i - 1].starts_text, end):
                    if not tokens[j].word.is_described:
                        self.records.describe_word(tokens[j].word)
                    score += tokens[j].word.boundary[j - i + 2]
                starts = score > 0
            if starts:
                self.sentence_starts[n_sentences] = start = i
                n_sentences += 1
        self.sentence_starts[n_sentences], self.n_sentences = self.n_tokens, n_sentences

    cdef bint _has_lost_case(self, int32_t first, int32_t last) noexcept nogil:
        cdef int32_t small = 0, minor = 0, capitalized = 0, in_capitals = 0, unexpected = 0, i
        cdef const WordRecord* word
        for i in range(first, last):
            word = self.tokens[i].word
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
                elif token.word.letter_case != NO_CASE:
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
