"""Which full stops belong to the word before them, as in *Dr.*, *F. Smith* and an ordinal.

A sure abbreviation always has its stop. Any other word of letters gets it only before a capital or
a number, so that a term which ends in that word is cut alike alone and inside a sentence.
"""

cimport cython

from ..forms cimport (
    AFTER_SPACE, ATTESTED, BY_ABBREVIATION, CAPITAL_LETTER, CAPITALIZED_WORD, CAPITALS_WORD,
    CLOSING_BRACKET, COLON, CONTINUES_TOKEN, FUNCTION_WORD, IS_SPECIAL, LONE_STOP,
    MIXED_CAPITALIZED_WORD, MIXED_WORD, OPENING_BRACKET, OWN_STOP, REASONS, SELDOM_CAPITAL,
    SMALL_WORD, STARTS_PARAGRAPH, STOP_AND_MORE, UNCASED_WORD, TextToken, TokenForm, form_at,
    has_capital, is_in_corpus,
)
from ..graphemes cimport CLOSING, DASH, DIGIT, OPENING, QUOTE

import numpy as np

from ...text.normalize import normalize
from .. import patterns

cdef enum:
    MAX_SHORT = 4  # letters
    MAX_SHAPED = 12  # characters of a word whose shape may tell
    MAX_OPENERS = 3  # marks before the next word


cdef NextWord next_word(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef Py_ssize_t first = place
    cdef const TokenForm* form
    while True:
        if place == sequence.count or sequence.tokens[place].flags & STARTS_PARAGRAPH:
            return NO_WORD
        form = form_at(sequence, place)
        if form.shape not in (OPENING, QUOTE, DASH) or place - first == MAX_OPENERS:
            break
        place += 1
    if form.shape == DIGIT:
        return REFERENCE if form_at(sequence, first).shape == OPENING else NUMBER
    if form.shape == MIXED_WORD and form.length > MAX_SHAPED:
        return NO_WORD  # such as an address, which never has a capital
    if form.shape == SMALL_WORD or form.shape == MIXED_WORD:
        return SMALL if form.is_small else NUMBER if form.starts_with_digit else NO_CASE
    if not has_capital(form):
        return NO_CASE if form.shape == UNCASED_WORD else NO_WORD
    if form.shape == CAPITALS_WORD or form.mark == OWN_STOP:
        return NAME
    if form.shape == CAPITAL_LETTER and place + 1 < sequence.count:
        if form_at(sequence, place + 1).mark == LONE_STOP:
            return NAME
    if form.kinds & FUNCTION_WORD:
        return FUNCTION_CAPITAL
    return COMMON_CAPITAL if form.usual_case == SELDOM_CAPITAL else NAME


cdef bint is_end_of_code(TokenSequence sequence, Py_ssize_t place) noexcept:
    # As the last letter of AT&T or 3M, where those are cut.
    if not place or sequence.tokens[place].flags & AFTER_SPACE:
        return False
    cdef const TokenForm* before = form_at(sequence, place - 1)
    cdef bint is_clitic = before.shape in (MIXED_WORD, MIXED_CAPITALIZED_WORD)
    return not (before.mark or is_clitic) and form_at(sequence, place).shape == CAPITAL_LETTER


cdef int32_t stop_context(TokenSequence sequence, Py_ssize_t place, NextWord following) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    cdef const TokenForm* before = sequence.table.forms
    cdef int32_t kind = form.stop_word & ~SETTLED or PLAIN_WORD
    if place and not sequence.tokens[place].flags & STARTS_PARAGRAPH:
        before = form_at(sequence, place - 1)
    if sequence.tokens[place].flags & IS_SPECIAL and form.mark == OWN_STOP:
        kind = kind if ABBREVIATION <= kind <= INITIALISM else ABBREVIATION
    elif kind < NUMERAL and form.mark != OWN_STOP and is_end_of_code(sequence, place):
        kind = PLAIN_WORD
    elif kind == SHORT_WORD and following <= NAME and is_in_corpus(form):
        kind = PLAIN_WORD  # more likely a name than a title
    elif before.shape == DIGIT and LIKELY <= kind <= ABBREVIATION and not has_capital(form):
        kind = TRAILING
    elif kind == NUMERAL and form.ordinal and (
        not before.length or before.mark in (LONE_STOP, COLON)
    ):
        kind = ITEM_NUMBER
    elif kind == ROMAN_NUMERAL and before.shape == CAPITALIZED_WORD and (
        before.usual_case != SELDOM_CAPITAL
    ):
        # As in Henry VIII, unless the capital is only that of a sentence's first word.
        if place > 1 and form_at(sequence, place - 2).shape >= SMALL_WORD:
            kind = NUMERAL
    return (2 * kind + has_capital(form)) * N_NEXT_WORDS + following


cdef inline int32_t brackets_after(int32_t open_brackets, uint8_t mark) noexcept:
    return max(open_brackets + (mark == OPENING_BRACKET) - (mark == CLOSING_BRACKET), 0)


@cython.final
cdef class StopAttacher:
    """For the sequences of one table of forms."""

    def __cinit__(self, conventions):
        self.abbreviations, self.listed = dict(conventions.abbreviations), conventions.listed
        self.attached, self.has_ordinals = conventions.attached, conventions.has_ordinals
        self.endings = conventions.endings
        self.attaches, self.with_mark = conventions.attaches, {}

    cpdef int attach(self, TokenSequence sequence) except -1:
        cdef TextToken* tokens = sequence.tokens
        cdef Py_ssize_t kept = 0, place
        cdef int32_t open_brackets = 0, context
        cdef uint8_t mark
        cdef TextToken token
        cdef str text
        for place in range(sequence.count):
            token = tokens[kept] = tokens[place]
            mark = sequence.table.forms[token.form].mark
            kept += 1
            if token.flags & STARTS_PARAGRAPH:
                open_brackets = 0
            if not LONE_STOP <= mark <= CLOSING_BRACKET:
                continue
            context = self._context(sequence, kept - 2, place, open_brackets)
            open_brackets = brackets_after(open_brackets, mark)
            if context == N_STOP_CONTEXTS or (context >= 0 and self.attached[context]):
                text = sequence.table.strings.texts[token.form]
                tokens[kept - 2].form = self._with_mark(
                    sequence.table, tokens[kept - 2].form, text[0]
                )
                tokens[kept - 2].flags = tokens[kept - 2].flags & ~REASONS | BY_ABBREVIATION
                tokens[kept - 2].end = tokens[kept - 1].start = token.start + 1
                if len(text) == 1:
                    kept -= 1
                else:
                    tokens[kept - 1].form = sequence.table.add(text[1:], ())
        sequence.count = kept
        return 0

    def contexts(self, TokenSequence sequence not None):
        """For each token, the place in `attached` that decides about it, or -1."""
        cdef int32_t[::1] found = np.full(sequence.count, -1, np.int32)
        cdef int32_t open_brackets = 0, context
        cdef Py_ssize_t place
        cdef uint8_t mark
        for place in range(sequence.count):
            mark = form_at(sequence, place).mark
            if LONE_STOP <= mark <= CLOSING_BRACKET:
                context = self._context(sequence, place - 1, place, open_brackets)
                found[place] = context if context < N_STOP_CONTEXTS else -1
                open_brackets = brackets_after(open_brackets, mark)
        return np.asarray(found)

    cdef int32_t _context(
        self, TokenSequence sequence, Py_ssize_t word, Py_ssize_t place, int32_t open_brackets
    ) except -2:
        # N_STOP_CONTEXTS if the word settles it.
        cdef uint8_t mark = form_at(sequence, place).mark
        if mark == OWN_STOP:
            self._judge(sequence.table, sequence.tokens[place].form)
        if word < 0 or mark in (OWN_STOP, OPENING_BRACKET) or (
            sequence.tokens[place].flags & STARTS_PARAGRAPH
        ):
            return -1
        cdef const TokenForm* form = form_at(sequence, word)
        if form.mark or (form.shape < SMALL_WORD and form.shape != DIGIT):
            return -1
        if mark != CLOSING_BRACKET:
            self._judge(sequence.table, sequence.tokens[word].form)
        if form.n_analyses or sequence.tokens[place].flags & (AFTER_SPACE | CONTINUES_TOKEN) or (
            (sequence.tokens[word].flags | sequence.tokens[place].flags) & IS_SPECIAL
        ):
            return -1
        if is_end_of_code(sequence, word):
            return -1
        if mark != CLOSING_BRACKET and form.stop_word & SETTLED:
            return N_STOP_CONTEXTS
        if mark == STOP_AND_MORE or place + 1 == sequence.count:
            return -1
        cdef NextWord following = next_word(sequence, place + 1)
        if mark == CLOSING_BRACKET:
            if open_brackets or not form.ordinal or following == NO_WORD:
                return -1
            return (form.shape != DIGIT) * N_NEXT_WORDS + following
        if form.stop_word < ROMAN_NUMERAL and following not in (COMMON_CAPITAL, NAME, NUMBER):
            return -1
        if following == NO_WORD and form_at(sequence, place + 1).shape in (CLOSING, QUOTE):
            return -1
        if sequence.tokens[place + 1].flags & STARTS_PARAGRAPH:
            return -1
        return stop_context(sequence, word, following)

    cdef int _judge(self, TokenForms table, int32_t number) except -1:
        cdef TokenForm* form = table.forms + number
        cdef int32_t base
        if form.stop_word:
            return 0
        cdef str word = table.strings.texts[number]
        if form.mark == OWN_STOP:
            base = table.add(word.removesuffix("."), ())
            self._judge(table, base)
            table.forms[number].stop_word = table.forms[base].stop_word
            return 0
        cdef bint is_known = is_in_corpus(form)
        is_known |= form.kinds & ATTESTED and not has_capital(form)
        form.stop_word = self._stop_word(normalize(word), is_known, form.kinds & FUNCTION_WORD)
        return 0

    cdef int32_t _stop_word(self, str word, bint is_known, bint is_function_word) except -1:
        if (found := self.abbreviations.get(word)) is not None:
            return found
        cdef Py_ssize_t size = len(word)
        if not 0 < size <= MAX_SHAPED:
            return PLAIN_WORD
        if word[size - 1].isdigit():
            return NUMERAL if word[0].isdigit() else PLAIN_WORD
        if word[0] in "IVX" and (size > 1 or self.has_ordinals) and not word.strip("IVXL"):
            return ROMAN_NUMERAL
        if size == 1 and word.isupper():
            return SINGLE_LETTER
        if is_function_word and word.islower():
            return PLAIN_WORD
        if size <= MAX_SHORT + 1 and not is_function_word:
            if patterns.lacks_vowels(word):
                return LIKELY
            # No word of the language ends so, as with the Italian "dott".
            if self.endings and word.islower() and word[size - 2 :] not in self.endings:
                if size > 2 and word.isalpha() and patterns.lacks_vowels(word[size - 1 :]):
                    return LIKELY
        if word.isupper() and "." not in word:
            is_own = word.lower() in self.abbreviations or word.title() in self.abbreviations
            return (AMBIGUOUS if is_known else LIKELY) if is_own else PLAIN_WORD
        if word.lower() in self.listed or (size == 1 and word.islower()):
            return AMBIGUOUS if is_known else LIKELY
        if "." in word and patterns.INITIALISM.fullmatch(word):
            return INITIALISM | SETTLED * self.attaches
        is_short = size < MAX_SHORT and word.istitle() if is_known else size <= MAX_SHORT
        return SHORT_WORD if is_short else PLAIN_WORD

    cdef int32_t _with_mark(self, TokenForms table, int32_t form, str mark) except -1:
        found = self.with_mark.get((form, mark))
        if found is None:
            found = self.with_mark[form, mark] = table.add(table.strings.texts[form] + mark, ())
            self._judge(table, found)
        return found
