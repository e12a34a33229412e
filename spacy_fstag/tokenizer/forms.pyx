"""Tokens as numbered forms, with what the decisions between tokens need to know of each."""

cimport cython
from libc.stdlib cimport free

from ..core.maps cimport find
from ..text.forms cimport cover
from .graphemes cimport (
    LETTER, MAX_UNITS, Character, character, is_mark, read_graphemes, word_key,
)

import numpy as np

from ..text.normalize import normalize

cdef int32_t SUFFIX_LENGTH = 3


@cython.final
cdef class TokenForms:
    """`traits` has a row for each of `keys`: the word's class, label and usual letter case."""

    def __cinit__(self, keys, traits, FormTable strings=None):
        self.index, self.traits = KeyIndex(keys), traits
        self.strings, self.variants, self.analyses = strings or FormTable(), {}, {}
        cover(self.strings, &self.forms, &self.capacity, sizeof(TokenForm))

    def __dealloc__(self):
        free(self.forms)

    cdef int32_t add(self, str text, tuple analyses) except -1:
        cdef int32_t number = self.strings.add(text), row
        if analyses:
            variant = self.variants.get((text, analyses))
            if variant is None:
                variant = self.strings.add_variant(text)
                self.analyses[variant] = [
                    (number, "".join(words) == text, tuple(map(self.strings.add, words)))
                    for words in analyses
                ]
                self.variants[text, analyses] = variant
            number = variant
        cover(self.strings, &self.forms, &self.capacity, sizeof(TokenForm))
        cdef TokenForm* form = self.forms + number
        if form.length:
            return number
        # A variation selector can make a symbol an emoji.
        cdef str plain = text if "\ufe0f" in text else normalize(text)
        read_graphemes(plain, 0, min(len(plain), <Py_ssize_t>MAX_UNITS), 0, &self.units)
        describe(form, plain, &self.units)
        form.length, form.n_analyses = len(text), len(analyses)
        row = find(self.index, form.key)
        if row >= 0:
            form.word_class, form.label = self.traits[row, 0], self.traits[row, 1]
            form.usual_case = self.traits[row, 2]
        return number


cdef int describe(TokenForm* form, str text, const Units* units) except -1:
    cdef const uint32_t* keys = units.keys + PAD
    cdef const Character* first
    cdef int32_t n = units.count, letters = 0, capitals = 0, ending = min(n, SUFFIX_LENGTH), i
    form.key, form.suffix = word_key(keys, n), word_key(keys + n - ending, ending)
    for i in range(n):
        letters += units.kinds[PAD + i] >= LETTER
        capitals += character(text[units.offsets[i]]).is_capital
    first = character(text[0])
    if not letters:
        form.shape = units.kinds[PAD]
    elif letters < n:
        form.shape = MIXED_CAPITALIZED_WORD if first.is_capital else MIXED_WORD
    elif capitals == n:
        form.shape = CAPITALS_WORD if n > 1 else CAPITAL_LETTER
    elif first.is_capital:
        form.shape = CAPITALIZED_WORD
    else:
        form.shape = SMALL_WORD if first.is_small else UNCASED_WORD
    form.look = word_key(keys, min(n, 2)) if is_mark(form.shape) else form.shape
    return 0


@cython.final
cdef class TokenSequence:
    """The tokens of a text, without whitespace."""

    def __cinit__(self, TokenForms table not None):
        self.table = table

    def __dealloc__(self):
        free(self.tokens)

    def extend(self, texts, flags):
        """Add a corpus's tokens, each with its `TokenFlag`s."""
        for text, flag in zip(texts, flags, strict=True):
            if not text:
                raise ValueError("a token is empty")
            self.append(TextToken(0, 0, self.table.add(text, ()), flag))

    def keys(self):
        cdef uint32_t[::1] keys = np.zeros(self.count, np.uint32)
        cdef Py_ssize_t i
        for i in range(self.count):
            keys[i] = form_at(self, i).key
        return np.asarray(keys)

    def join_keys(self):
        """That of the gap before each token."""
        cdef uint32_t[::1] keys = np.zeros(self.count, np.uint32)
        cdef Py_ssize_t i
        for i in range(1, self.count):
            keys[i] = join_key(form_at(self, i - 1), form_at(self, i))
        return np.asarray(keys)

    cdef Py_ssize_t run_end(self, Py_ssize_t start, KeyIndex joinable) noexcept:
        cdef Py_ssize_t end = start + 1, length = form_at(self, start).length
        cdef int32_t barring = STARTS_PARAGRAPH | IS_SPECIAL
        if self.tokens[start].flags & (IS_SPECIAL | CONTINUES_TOKEN):
            return end
        while end < self.count and self.tokens[end].flags & (AFTER_SPACE | barring) == AFTER_SPACE:
            length += form_at(self, end).length + 1
            if length > MAX_UNITS:
                break
            if end + 1 < self.count and self.tokens[end + 1].flags & CONTINUES_TOKEN:
                break
            if find(joinable, join_key(form_at(self, end - 1), form_at(self, end))) < 0:
                break
            end += 1
        return end

    cdef void read_run(self, Py_ssize_t start, Py_ssize_t end, Units* units) noexcept:
        cdef Py_ssize_t first = start, last = end, place
        cdef const TokenForm* form
        while first > max(start - PAD, 0) and not self.tokens[first].flags & STARTS_PARAGRAPH:
            first -= 1
        while last < min(end + PAD, self.count) and not self.tokens[last].flags & STARTS_PARAGRAPH:
            last += 1
        units.count = end - start
        for place in range(start - PAD, end + PAD):
            form = form_at(self, place) if first <= place < last else self.table.forms
            units.keys[PAD + place - start], units.kinds[PAD + place - start] = form.key, form.shape
