# Part of kernel.pyx: lower-cased text whose every substring hashes in constant time,
# and the tables that those hashes are looked up in.

cdef extern from "Python.h":
    Py_UCS4 Py_UNICODE_TOLOWER(Py_UCS4)
    Py_UCS4 Py_UNICODE_TOUPPER(Py_UCS4)
    bint Py_UNICODE_ISLOWER(Py_UCS4)
    bint Py_UNICODE_ISALPHA(Py_UCS4)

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
    NO_SMALL = 8  # it has two capitals or more, and no small letter
    NOT_ONLY_LETTERS = 16
    DOTLESS_I = 0x131

# How capitals become small letters. Saved models depend on the values.
cpdef enum CaseFolding:
    BY_LETTER
    WITH_FINAL_SIGMA
    WITH_DOTLESS_I  # as in Turkish

cdef uint64_t BASE = 0xD6E8FEB86659FD93ULL
cdef uint64_t SPREAD = 0x9E3779B97F4A7C15ULL
cdef uint64_t POWERS[CAPACITY + 1]
cdef Py_UCS4 LATIN_LOWER[256]
cdef uint8_t LATIN_FLAGS[256]


cdef inline int flags_of(Py_UCS4 letter) noexcept:
    # Here NO_SMALL is set for a small letter; `read_folded` turns it round.
    if Py_UNICODE_ISLOWER(letter):
        return UNUSUAL | NO_SMALL
    return UNUSUAL | NOT_ONLY_LETTERS * (not Py_UNICODE_ISALPHA(letter))


cdef void fill_constants() noexcept:
    cdef int i
    POWERS[0] = 1
    for i in range(CAPACITY):
        POWERS[i + 1] = POWERS[i] * BASE
    for i in range(256):
        LATIN_LOWER[i] = Py_UNICODE_TOLOWER(i)
        LATIN_FLAGS[i] = flags_of(i) & ~UNUSUAL
    for letter in "\N{SOFT HYPHEN}`\N{ACUTE ACCENT}":
        LATIN_FLAGS[ord(letter)] |= UNUSUAL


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


cdef inline Py_UCS4 to_small(Py_UCS4 letter, int folding) noexcept:
    if letter == "I" and folding == WITH_DOTLESS_I:
        return DOTLESS_I
    return LATIN_LOWER[<int>letter] if letter < 256 else Py_UNICODE_TOLOWER(letter)


cdef inline Py_UCS4 to_capital(Py_UCS4 letter, int folding) noexcept:
    if letter == "i" and folding == WITH_DOTLESS_I:
        return "İ"
    return letter if letter == "ß" else Py_UNICODE_TOUPPER(letter)


cdef int read_folded(HashedText* text, str string, int folding) except -1:
    """Read the start of a string in lower case; return its shape and flags."""
    cdef Py_UCS4 letter, lower
    cdef int i, capitals = 0, flags = 0, length = min(len(string), CAPACITY)
    text.length = text.sums[0] = 0
    for i in range(length):
        letter = string[i]
        lower = to_small(letter, folding)
        if letter == "Σ" and 0 < i == length - 1 and folding != BY_LETTER:
            lower = "ς"
        flags |= LATIN_FLAGS[<int>letter] if letter < 256 else flags_of(letter)
        capitals += lower != letter
        append(text, lower)
    flags = flags ^ NO_SMALL if capitals > 1 else flags & ~NO_SMALL
    if not capitals:
        return LOWER | flags
    if capitals == 1 and text.chars[0] != string[0]:
        return TITLE | flags
    return (UPPER if capitals == length else MIXED) | flags


def fold_with_shape(str string, int folding):
    """Lower case, character for character, and the shape that the string had."""
    cdef HashedText text
    cdef int shape = read_folded(&text, string, folding) & SHAPE_MASK
    return as_string(&text), shape


cdef inline str as_string(const HashedText* text):
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, text.chars, text.length)


def string_key(str folded, uint64_t salt=0):
    cdef HashedText text
    read_folded(&text, folded, BY_LETTER)
    return keyed(text.sums[text.length], salt)


cdef struct TaggedWord:
    HashedText text
    int tag, word_class, shape, flags
    int context  # a CaseContext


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

    cdef inline void prefetch(self, uint64_t key) noexcept:
        prefetch(&self.slots[key >> 32 & (self.slots.shape[0] - 2), 0])


@cython.final
cdef class Sketch:
    """Numbers under 128 by key, read without a branch; a few are lost, and rarely one is wrong.

    A power of two of buckets has two cells each: nine bits of the key, then the number.
    """

    cdef const uint16_t[:, ::1] cells

    def __init__(self, cells):
        self.cells = cells

    cdef inline const uint16_t* bucket(self, uint64_t key) noexcept:
        return &self.cells[key >> 32 & (self.cells.shape[0] - 1), 0]

    cdef inline int get(self, uint64_t key) noexcept:
        cdef const uint16_t* pair = self.bucket(key)
        cdef int first = pair[0] ^ (key & 0xFF80), second = pair[1] ^ (key & 0xFF80)
        return (first & -(first < 128)) | (second & -(second < 128))
