# Part of lemma_kernel.pyx: lower-cased text whose every substring hashes in constant time,
# and the tables that those hashes are looked up in.

cdef extern from "Python.h":
    Py_UCS4 Py_UNICODE_TOLOWER(Py_UCS4)
    Py_UCS4 Py_UNICODE_TOUPPER(Py_UCS4)
    bint Py_UNICODE_ISLOWER(Py_UCS4)

cdef enum:
    LENGTH = 100
    AFFIX = 14
    CAPACITY = LENGTH + 2 * AFFIX
    MARK_LENGTH = 3
    ENDING = 8

# How a form is capitalised, and what else `read_folded` noticed.
cdef enum:
    LOWER, TITLE, UPPER, MIXED
    SHAPE_MASK = 3
    BEYOND_LATIN = 4
    UNUSUAL = 8

# How a lemma is capitalised, in the order of `CASINGS`.
cdef enum:
    KEEP, FOLD, CAPITALISE

MAX_LENGTH, MAX_AFFIX, MAX_MARK_LENGTH, MAX_ENDING = LENGTH, AFFIX, MARK_LENGTH, ENDING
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


cdef struct Text:
    int length
    Py_UCS4 chars[CAPACITY]
    uint64_t sums[CAPACITY + 1]


cdef inline void append(Text* text, Py_UCS4 letter) noexcept:
    text.chars[text.length] = letter
    text.sums[text.length + 1] = text.sums[text.length] * BASE + <uint64_t>letter + 1
    text.length += 1


cdef inline uint64_t span(const Text* text, int start, int end) noexcept:
    return text.sums[end] - text.sums[start] * POWERS[end - start]


cdef inline uint64_t salted(uint64_t value, uint64_t salt) noexcept:
    return value + salt * 0xA0761D6478BD642FULL


cdef inline uint64_t keyed(uint64_t value, uint64_t salt) noexcept:
    """A well-mixed key. It is odd, because zero stands for an empty slot."""
    value = salted(value, salt) * SPREAD
    return value ^ value >> 29 | 1


cdef inline uint64_t whole_key(const Text* text) noexcept:
    return keyed(text.sums[text.length], 0)


cdef int read_folded(Text* text, str string) except -1:
    """Read the start of a string in lower case; return its shape and flags."""
    cdef Py_UCS4 letter, lower
    cdef int i, capitals = 0, flags = 0, length = min(len(string), CAPACITY)
    cdef uint64_t total = 0
    text.sums[0] = 0
    for i in range(length):
        letter = string[i]
        if letter < 256:
            lower = LATIN_LOWER[<int>letter]
        else:
            lower = Py_UNICODE_TOLOWER(letter)
            flags |= BEYOND_LATIN if Py_UNICODE_ISLOWER(lower) else UNUSUAL
        capitals += lower != letter
        total = total * BASE + <uint64_t>lower + 1
        text.chars[i], text.sums[i + 1] = lower, total
    text.length = length
    if not capitals:
        return LOWER | flags
    if capitals == 1 and text.chars[0] != string[0]:
        return TITLE | flags
    return (UPPER if capitals == length else MIXED) | flags


def fold(str string):
    """Lower case, character for character, and the shape that the string had."""
    cdef Text text
    cdef int shape = read_folded(&text, string) & SHAPE_MASK
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, text.chars, text.length), shape


def string_key(str string, uint64_t salt=0):
    cdef Text text
    read_folded(&text, string)
    return keyed(text.sums[text.length], salt)


cdef struct Rows:
    int count  # -1 if the key is lacking
    const int32_t* values


@cython.final
cdef class Table:
    """Linear probing over a power of two of slots, of which at least one is empty."""

    cdef const int32_t[:, ::1] slots  # (low half of the key, first row), and a last for the end
    cdef const int32_t[:, ::1] values

    def __init__(self, slots, values):
        self.slots, self.values = slots, values

    cdef inline Rows find(self, uint64_t key) noexcept:
        cdef uint64_t mask = self.slots.shape[0] - 2
        cdef uint64_t slot = key >> 32 & mask
        while self.slots[slot, 0] != <int32_t>key:
            if not self.slots[slot, 0]:
                return Rows(-1, NULL)
            slot = (slot + 1) & mask
        cdef int start = self.slots[slot, 1]
        return Rows(self.slots[slot + 1, 1] - start, &self.values[start, 0])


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
