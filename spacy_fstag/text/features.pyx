"""A word as the guesser, the network and the splitter see it. Saved models depend on that.

The features are its case, shape and affixes, in any script.
"""

cimport cython
from ..core.maps cimport extend_hash, key_of, pair_key
from .salts cimport Salt

import numpy as np

from ..core.rows import starts_of


cdef extern from "Python.h" nogil:
    # Table lookups, which need no interpreter state.
    uint32_t Py_UNICODE_TOLOWER(uint32_t char)
    bint Py_UNICODE_ISALPHA(uint32_t char)
    bint Py_UNICODE_ISLOWER(uint32_t char)
    bint Py_UNICODE_ISDIGIT(uint32_t char)


NO_EVIDENCE = ((), ())

cdef enum:
    DOTLESS_I = 0x131
    FINAL_SIGMA = 0x3C2


cdef int32_t spelling_size(str word, tuple evidence) except -1:
    return (
        min(len(word), MAX_CHARS)
        + min(len(evidence[0]), MAX_EVIDENCE)
        + min(len(evidence[1]), MAX_EVIDENCE)
    )


cdef Spelling spell(str word, tuple evidence, uint32_t* data) except *:
    # `evidence` holds the keys of readings and of features; `data` has `spelling_size` places.
    cdef Py_ssize_t skipped = max(len(word) - MAX_CHARS, 0), i
    readings, features = evidence
    cdef Spelling spelling = Spelling(
        data,
        len(word) - skipped,
        min(len(readings), MAX_EVIDENCE),
        min(len(features), MAX_EVIDENCE),
    )
    cdef Py_UCS4 char
    for i in range(spelling.length):
        char = word[i if i < 8 else i + skipped]
        data[i] = <uint32_t>char
    data += spelling.length
    for i in range(spelling.n_readings):
        data[i] = readings[i]
    for i in range(spelling.n_features):
        data[spelling.n_readings + i] = features[i]
    return spelling


cdef inline uint32_t lower(uint32_t char) noexcept nogil:
    if char < 128:
        return char + 32 * (char - 65 < 26)
    return Py_UNICODE_TOLOWER(char)


cdef bint is_capital(const Spelling* spelling) noexcept nogil:
    return spelling.length > 0 and lower(spelling.data[0]) != spelling.data[0]


cdef LetterCase case_of(const Spelling* spelling) noexcept nogil:
    cdef int32_t capitals = 0, small = 0, i
    cdef uint32_t char
    for i in range(spelling.length):
        char = spelling.data[i]
        if lower(char) != char:
            capitals += 1
        else:
            small += char - 97 < 26 or (char >= 128 and Py_UNICODE_ISLOWER(char))
    if not capitals:
        return SMALL_LETTERS if small else NO_CASE
    return ALL_CAPITALS if capitals > 1 and not small else CAPITALIZED


cdef inline uint32_t without_case(uint32_t char) noexcept nogil:
    # Two small letters that share a capital become one.
    char = lower(char)
    return ord("i") if char == DOTLESS_I else char + (char == FINAL_SIGMA)


cdef void describe(Form* form, const Spelling* spelling, CaseContext context) noexcept nogil:
    cdef int32_t length = spelling.length, runs = 0, i
    cdef uint32_t char, folded, symbol, previous = 0, script = 0
    cdef bint digits = False, repeated = False
    form.spelling = spelling[0]
    form.readings = spelling.data + length
    form.features = form.readings + spelling.n_readings
    form.length = length
    form.shape = form.prefixes[0] = form.suffixes[0] = 0
    for i in range(length):
        char = without_case(spelling.data[i]) if context == WITHOUT_CASE else spelling.data[i]
        symbol = folded = lower(char)
        if folded != char:
            symbol = 65
        elif char - 97 < 26 or (char >= 128 and Py_UNICODE_ISALPHA(char)):
            symbol = 97
        elif char - 48 < 10 or (char >= 128 and Py_UNICODE_ISDIGIT(char)):
            symbol = folded = 48
            digits = True
        elif 0x300 <= char < 0x2000:
            symbol = 97  # mostly the vowel signs and accents of alphabets
        elif char >= 0x2600:
            symbol = 0x2600 + (char >> 12)  # rare symbols and emoji, by neighbourhood
        if symbol == 97 and char >= 0x370 and not script:
            script = char >> 7 if char < 0x3400 else char >> 15
        # A shape shows whether a run has one character or more, for the first six runs.
        if runs < 6 and not (symbol == previous and repeated):
            form.shape = extend_hash(form.shape, symbol)
        repeated = symbol == previous
        runs += not repeated
        previous = symbol
        form.folded[i] = folded
        form.prefixes[i + 1] = extend_hash(form.prefixes[i], folded)
    form.shape = extend_hash(form.shape, script)
    for i in range(length):
        form.suffixes[i + 1] = extend_hash(form.suffixes[i], form.folded[length - 1 - i])
    if context == WITHOUT_CASE and case_of(spelling) != NO_CASE:
        form.case, form.kind = CASELESS, CASELESS_DIGITS if digits else CASELESS
        return
    form.case = LOWER
    if is_capital(spelling):
        form.case = INITIAL if context == SENTENCE_START else CAPITAL
    form.kind = DIGITS if digits else form.case


@cython.final
cdef class Forms:
    """Many words at once, for training. `contexts` has a CaseContext for each."""

    def __init__(self, words, contexts=None, evidence=None):
        self.size = len(words)
        evidence = [NO_EVIDENCE] * self.size if evidence is None else evidence
        sizes = [spelling_size(word, found) for word, found in zip(words, evidence, strict=True)]
        self.data = np.zeros(sum(sizes) + 1, np.uint32)
        table = np.zeros((self.size, 5), np.int32)
        table[:, 4] = INSIDE_SENTENCE if contexts is None else contexts
        cdef int32_t[:, ::1] places = table
        cdef Spelling spelling
        cdef Py_ssize_t i, start = 0
        for i in range(self.size):
            spelling = spell(words[i], evidence[i], &self.data[start])
            places[i, 0], places[i, 1] = start, spelling.length
            places[i, 2], places[i, 3] = spelling.n_readings, spelling.n_features
            start += sizes[i]
        self.places = table

    cdef void get(self, Py_ssize_t index, Form* form) noexcept nogil:
        cdef const int32_t* place = &self.places[index, 0]
        cdef Spelling spelling = Spelling(&self.data[place[0]], place[1], place[2], place[3])
        describe(form, &spelling, <CaseContext>place[4])


def capitals(words):
    """Which words start with a capital, and so are told apart at the start of a sentence."""
    return np.array([bool(w) and lower(ord(w[0])) != ord(w[0]) for w in words], bool)


def letter_cases(words):
    """The LetterCase of each word."""
    cdef uint32_t data[MAX_CHARS]
    cdef Spelling spelling
    cdef unsigned char[::1] cases = np.zeros(len(words), np.uint8)
    for i, word in enumerate(words):
        spelling = spell(word, NO_EVIDENCE, data)
        cases[i] = case_of(&spelling)
    return np.asarray(cases)


cpdef int32_t frequency_bucket(int32_t count) noexcept nogil:
    """How far a word's counts can be trusted, from 0 for an unknown word."""
    if count <= 2:
        return count
    return 3 + (count > 4) + (count > 9) + (count > 24) + (count > 99)


cdef int32_t word_features(const Form* form, int32_t count, uint32_t* keys) noexcept nogil:
    cdef int32_t n = 5, i
    keys[0] = pair_key(frequency_bucket(count), form.kind, Salt.NETWORK_FREQUENCY)
    keys[1] = pair_key(form.shape, form.case, Salt.NETWORK_SHAPE)
    keys[2] = pair_key(form.suffixes[min(form.length, 2)], form.kind, Salt.NETWORK_SUFFIX_AND_KIND)
    keys[3] = key_of(form.prefixes[min(form.length, 1)], Salt.NETWORK_FIRST_LETTER)
    keys[4] = key_of(form.prefixes[min(form.length, 5)], Salt.NETWORK_LONG_PREFIX)
    if count:
        keys[n] = key_of(form.suffixes[form.length], Salt.NETWORK_WORD)
        keys[n + 1] = pair_key(form.suffixes[form.length], form.case, Salt.NETWORK_WORD_AND_CASE)
        n += 2
    for i in range(1, min(form.length, 4) + 1):
        keys[n] = key_of(form.suffixes[i], Salt.NETWORK_SUFFIX)
        n += 1
    for i in range(2, min(form.length - 1, 3) + 1):
        keys[n] = key_of(form.prefixes[i], Salt.NETWORK_PREFIX)
        n += 1
    for i in range(form.spelling.n_features):
        keys[n + i] = form.features[i]
    return n + form.spelling.n_features


cdef void boundary_features(const Form* form, uint32_t* keys) noexcept nogil:
    keys[0] = key_of(form.kind, Salt.SPLITTER_KIND)
    keys[1] = key_of(form.shape, Salt.SPLITTER_SHAPE)
    keys[2] = key_of(form.suffixes[min(form.length, 1)], Salt.SPLITTER_LAST_LETTER)
    keys[3] = pair_key(form.suffixes[form.length], form.case, Salt.SPLITTER_WORD_AND_CASE)


def all_word_features(Forms forms, const int32_t[::1] counts):
    """The starts of each form's keys, and the keys."""
    cdef int32_t[::1] sizes = np.zeros(forms.size, np.int32)
    cdef uint32_t keys[MAX_WORD_FEATURES]
    cdef Form form
    cdef Py_ssize_t i
    found = bytearray()
    for i in range(forms.size):
        forms.get(i, &form)
        sizes[i] = word_features(&form, counts[i], keys)
        found += (<char*>keys)[: sizes[i] * sizeof(uint32_t)]
    return starts_of(sizes), np.frombuffer(found, np.uint32)


def all_boundary_features(Forms forms):
    cdef uint32_t[:, ::1] keys = np.zeros((forms.size, N_BOUNDARY_FEATURES), np.uint32)
    cdef Form form
    cdef Py_ssize_t i
    for i in range(forms.size):
        forms.get(i, &form)
        boundary_features(&form, &keys[i, 0])
    return np.asarray(keys)
