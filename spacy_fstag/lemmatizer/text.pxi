# Part of kernel.pyx: lower-cased text whose every substring hashes in constant time,
# and the tables that those hashes are looked up in.

cdef extern from "Python.h":
    Py_UCS4 Py_UNICODE_TOLOWER(Py_UCS4)
    Py_UCS4 Py_UNICODE_TOUPPER(Py_UCS4)
    bint Py_UNICODE_ISLOWER(Py_UCS4)

cpdef enum:
    MAX_LENGTH = 100
    MAX_AFFIX = 14
    CAPACITY = MAX_LENGTH + 2 * MAX_AFFIX
    MAX_MARK_LENGTH = 3
    MAX_ENDING = 8

# How a form is capitalised, and what else `read_folded` noticed.
cdef enum:
    LOWER, TITLE, UPPER, MIXED
    SHAPE_MASK = 3
    UNUSUAL = 4  # `normalize` might change it
    SOFT_HYPHEN = 0xAD

# The kinds of feature. Saved models depend on the values: add, and never renumber.
cdef enum:
    # Of an edit. An END is so many letters beyond what the edit strips.
    EDIT_TAG = 1
    EDIT_CLASS_AND_SHAPE = 2
    EDIT_END_1_AND_TAG = 3
    EDIT_END_2_AND_TAG = 4
    EDIT_END_2 = 5
    EDIT_END_3 = 6
    EDIT_END_1 = 7
    EDIT_END_4 = 8
    EDIT_STEM_LENGTH = 9
    EDIT_BIAS = 10
    # Of the lemma that it gives.
    LEMMA_KNOWN = 11
    LEMMA_KNOWN_AND_LENGTH = 12
    LEMMA_SHARED_ENDING = 13
    LEMMA_ENDING_AND_ADDITION = 14
    LEMMA_SUFFIX = 32  # plus its length, and 16 times the word class
    # Of a mark between two letters.
    MARK_AFTER_2 = 19
    MARK_LEFT_PIECE = 20
    MARK_RIGHT_PIECE = 21
    MARK_BOTH_PIECES = 22
    MARK_CLASS_AND_LENGTH = 23
    MARK_AROUND_1 = 24
    MARK_BEFORE_2 = 25
    MARK_BEFORE_3 = 26
    MARK_BEFORE_4 = 27
    MARK_AFTER_1 = 28
    MARK_AFTER_3 = 29
    MARK_AFTER_4 = 30
    MARK_AROUND_2 = 31

# How a lemma is capitalised, in the order of `CASINGS`.
cdef enum:
    KEEP, FOLD, CAPITALISE

SHAPES, CASINGS = 4, 3

cdef uint64_t BASE = 0xD6E8FEB86659FD93ULL
cdef uint64_t SPREAD = 0x9E3779B97F4A7C15ULL
cdef uint64_t POWERS[CAPACITY + 1]
cdef Py_UCS4 LATIN_LOWER[256]


cdef void fill_constants() noexcept:
    cdef int i
    POWERS[0] = 1
    for i in range(CAPACITY):
        POWERS[i + 1] = POWERS[i] * BASE
    for i in range(256):
        LATIN_LOWER[i] = Py_UNICODE_TOLOWER(i)


fill_constants()


cdef struct HashedText:
    int length
    Py_UCS4 chars[CAPACITY]
    uint64_t sums[CAPACITY + 1]


cdef inline void append(HashedText* text, Py_UCS4 letter) noexcept:
    # sums[i + 1] = sums[i] * BASE + letter + 1. The caller ensures a length under CAPACITY.
    text.chars[text.length] = letter
    text.sums[text.length + 1] = text.sums[text.length] * BASE + <uint64_t>letter + 1
    text.length += 1


cdef inline uint64_t span(const HashedText* text, int start, int end) noexcept:
    return text.sums[end] - text.sums[start] * POWERS[end - start]


cdef inline uint64_t salted(uint64_t value, uint64_t salt) noexcept:
    return value + salt * 0xA0761D6478BD642FULL


cdef inline uint64_t keyed(uint64_t value, uint64_t salt) noexcept:
    """A well-mixed key. It is odd, because zero stands for an empty slot."""
    value = salted(value, salt) * SPREAD
    return value ^ value >> 29 | 1


cdef inline uint64_t whole_key(const HashedText* text) noexcept:
    return keyed(text.sums[text.length], 0)


cdef int read_folded(HashedText* text, str string) except -1:
    """Read the start of a string in lower case; return its shape and flags."""
    cdef Py_UCS4 letter, lower
    cdef int i, capitals = 0, flags = 0, length = min(len(string), CAPACITY)
    cdef uint64_t total = 0
    text.sums[0] = 0
    for i in range(length):
        letter = string[i]
        if letter < 256:
            lower = LATIN_LOWER[<int>letter]
            flags |= UNUSUAL * (letter == SOFT_HYPHEN)
        else:
            lower = Py_UNICODE_TOLOWER(letter)
            flags |= UNUSUAL
        capitals += lower != letter
        total = total * BASE + <uint64_t>lower + 1
        text.chars[i], text.sums[i + 1] = lower, total
    text.length = length
    if not capitals:
        return LOWER | flags
    if capitals == 1 and text.chars[0] != string[0]:
        return TITLE | flags
    return (UPPER if capitals == length else MIXED) | flags


def fold_with_shape(str string):
    """Lower case, character for character, and the shape that the string had."""
    cdef HashedText text
    cdef int shape = read_folded(&text, string) & SHAPE_MASK
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, text.chars, text.length), shape


def string_key(str string, uint64_t salt=0):
    cdef HashedText text
    read_folded(&text, string)
    return keyed(text.sums[text.length], salt)


cdef struct TableRows:
    int count  # -1 if the key is lacking
    const int32_t* values


@cython.final
cdef class StoredTable:
    """Linear probing over a power of two of slots, of which at least one is empty."""

    cdef const int32_t[:, ::1] slots  # (low half of the key, first row), and a last for the end
    cdef const int32_t[:, ::1] values

    def __init__(self, slots, values):
        self.slots, self.values = slots, values

    cdef inline TableRows find(self, uint64_t key) noexcept:
        cdef StoredSlot* slots = <StoredSlot*>&self.slots[0, 0]
        cdef StoredSlot* slot = probe(slots, self.slots.shape[0] - 2, key >> 32, <uint32_t>key)
        if not slot.key:
            return TableRows(-1, NULL)
        return TableRows(slot[1].value - slot.value, &self.values[slot.value, 0])


@cython.final
cdef class Sketch:
    """Numbers under 128 by key, read without a branch; a few are lost, and rarely one is wrong.

    A power of two of buckets has two cells each: nine bits of the key, then the number.
    """

    cdef const uint16_t[:, ::1] cells

    def __init__(self, cells):
        self.cells = cells

    cdef inline int get(self, uint64_t key) noexcept:
        cdef const uint16_t* pair = &self.cells[key >> 32 & (self.cells.shape[0] - 1), 0]
        cdef int first = pair[0] ^ (key & 0xFF80), second = pair[1] ^ (key & 0xFF80)
        return (first & -(first < 128)) | (second & -(second < 128))
