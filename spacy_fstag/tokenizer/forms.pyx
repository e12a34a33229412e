"""Tokens as numbered forms, with what the decisions between tokens need to know of each."""

cimport cython
from libc.stdlib cimport free

from ..core.maps cimport find
from ..text.forms cimport cover
from .graphemes cimport (
    DIGIT, LETTER, MAX_UNITS, Character, character, is_mark, read_graphemes, word_key,
)

import numpy as np

from ..text.normalize import normalize
from .patterns import mark_role_name, ordinal_of

cdef enum:
    SUFFIX_LENGTH = 3
    MAX_GUESSED = 4  # graphemes of an ending by which a word's class is guessed


@cython.final
cdef class TokenForms:
    """`words` are KnownWords. `with_norms` has the words that have a norm in some contraction."""

    def __cinit__(self, words, FormTable strings=None, frozenset with_norms=frozenset()):
        self.index, self.traits, self.kinds = KeyIndex(words.keys), words.traits, words.kinds
        self.with_norms = with_norms
        self.strings, self.variants, self.analyses = strings or FormTable(), {}, {}
        cover(self.strings, &self.forms, &self.capacity, sizeof(TokenForm))

    def __dealloc__(self):
        free(self.forms)

    cdef int32_t add(self, str text, tuple analyses) except -1:
        cdef int32_t number = self.strings.add(text), row, size
        if analyses:
            variant = self.variants.get((text, analyses))
            if variant is None:
                variant = self.strings.add_variant(text)
                self.analyses[variant] = [
                    (number, "".join(words) == text, tuple([self.strings.add(x) for x in words]))
                    for words in analyses
                ]
                self.variants[text, analyses] = variant
            number = variant
        cover(self.strings, &self.forms, &self.capacity, sizeof(TokenForm))
        cdef TokenForm* form = self.forms + number
        if form.length:
            return number
        cdef str plain = describe(form, text, &self.units)
        form.length, form.n_analyses = len(text), len(analyses)
        form.may_have_norm = plain in self.with_norms
        row = find(self.index, form.key)
        if row >= 0:
            form.word_class, form.label = self.traits[row, 0], self.traits[row, 1]
            form.usual_case, form.kinds = self.traits[row, 2], self.kinds[row]
        if form.shape >= SMALL_WORD and not form.word_class:
            for size in range(min(self.units.count - 1, <int32_t>MAX_GUESSED), 0, -1):
                row = find(self.index, ending_key(&self.units, size, has_capital(form)))
                if row >= 0:
                    form.word_class, form.label = self.traits[row, 0], self.traits[row, 1]
                    form.is_guessed = True
                    break
        if form.shape < SMALL_WORD and form.shape != DIGIT or plain[len(plain) - 1] == ".":
            form.mark = getattr(MarkRole, mark_role_name(text), 0)
        if form.shape == DIGIT or len(plain) == 1 or plain[len(plain) - 1] in ".)":
            form.ordinal = ordinal_of(plain)
        return number


def keys_of(words):
    """For each word: its key, then those of its endings from one grapheme up, or 0 past them."""
    cdef uint32_t[:, ::1] keys = np.zeros((len(words), 1 + MAX_GUESSED), np.uint32)
    cdef TokenForm form
    cdef Units units
    cdef Py_ssize_t row, size
    for row, word in enumerate(words):
        describe(&form, word, &units)
        keys[row, 0] = form.key
        for size in range(1, min(units.count, MAX_GUESSED + 1) * (form.shape >= SMALL_WORD)):
            keys[row, size] = ending_key(&units, size, has_capital(&form))
    return np.asarray(keys)


cdef inline uint32_t ending_key(const Units* units, int32_t size, bint is_capital) noexcept:
    return feature(1 + is_capital, word_key(units.keys + PAD + units.count - size, size))


cdef str describe(TokenForm* form, str written, Units* units):
    # Sets what the spelling tells, leaves the graphemes in `units`, and returns the plain form.
    # A variation selector can make a symbol an emoji.
    cdef str text = written if "\ufe0f" in written else normalize(written)
    read_graphemes(text, 0, min(len(text), <Py_ssize_t>MAX_UNITS), 0, units)
    cdef const uint32_t* keys = units.keys + PAD
    cdef const Character* first
    cdef int32_t n = units.count, letters = 0, capitals = 0, i
    cdef int32_t ending = min(n, <int32_t>SUFFIX_LENGTH)
    form.key, form.suffix = word_key(keys, n), word_key(keys + n - ending, ending)
    for i in range(n):
        letters += units.kinds[PAD + i] >= LETTER
        capitals += character(text[units.offsets[i]]).is_capital
    first, form.ending = character(text[0]), keys[n - 1]
    form.is_small, form.starts_with_digit = first.is_small, first.kind == DIGIT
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
    return text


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

    def flags(self):
        return np.array([self.tokens[i].flags for i in range(self.count)], np.int64)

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
