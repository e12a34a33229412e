from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

cpdef enum:
    MAX_UNITS = 2048  # of a sequence, and the most characters of a chunk

cdef enum:
    PAD = 3  # units of context on either side of a sequence


# Saved models depend on the values of these two.
cdef enum UnitKind:
    EDGE = 0  # past the sequence; the four values from here add a `Following`
    DIGIT = 5
    FULL_STOP = 6  # may end a sentence
    PUNCTUATION = 7
    OPENING = 8
    CLOSING = 9
    QUOTE = 10
    DASH = 11
    SYMBOL = 12
    EMOJI = 13
    EXTENDER = 14  # a combining mark or an invisible character; never a unit's kind
    LETTER = 16
    INNER_CAPITAL = 17  # after a small letter, so that capitals change no other kind
    UNCASED = 18  # and up, by script


cdef enum Following:
    # What comes after a chunk that ends in punctuation.
    FOLLOWED_BY_NOTHING = 1
    FOLLOWED_BY_SMALL = 2
    FOLLOWED_BY_CAPITAL = 3
    FOLLOWED_BY_OTHER = 4


cdef struct Character:
    uint32_t key
    uint8_t kind  # 0 until it is first met
    uint8_t is_small
    uint8_t is_capital
    uint8_t role  # in the rules that find graphemes


cdef struct TextView:
    # A string's characters, to be read without the checks of indexing.
    const void* data
    int kind
    Py_ssize_t size


cdef struct Units:
    # What a segmenter cuts between: graphemes or, for words with spaces, tokens.
    # Unit i is at i + PAD of `keys` and `kinds`.
    int32_t count
    uint32_t keys[MAX_UNITS + 2 * PAD]
    uint32_t kinds[MAX_UNITS + 2 * PAD]
    Py_ssize_t offsets[MAX_UNITS + 1]  # of graphemes, in the text
    # Each letter of a grapheme is a unit, since saved models have the keys of their words so.
    # This marks those after the first, as in an Indic conjunct. No cut may fall before one.
    uint8_t is_inside_grapheme[MAX_UNITS]


# The plain form in small letters, under which a token's words are looked up.
cpdef str fold(str text)
# A character's entry, which is computed on first sight and then never changes or moves.
cdef const Character* character(Py_UCS4 char) except NULL
# Fills `units` from text[start:end], which the caller ensures to be 1 to MAX_UNITS characters of
# the text. `following` is 0 or a `Following`.
cdef int read_graphemes(
    str text, Py_ssize_t start, Py_ssize_t end, int32_t following, Units* units
) except -1
# The last place up to `end` < text.size that is safe to cut at, or `end` if none is in the second
# half. The caller ensures that a grapheme starts at `start`.
cdef Py_ssize_t last_grapheme_start(
    const TextView* text, Py_ssize_t start, Py_ssize_t end
) except -1
# The `Following` of the chunk that ends at `end` > 0, or 0 unless it ends in a full stop. The next
# chunk starts at `next_start`, which is -1 at the end of a paragraph.
cdef int32_t what_follows(const TextView* text, Py_ssize_t end, Py_ssize_t next_start) except -1


cdef inline TextView view_of(str text) noexcept:
    # The caller keeps `text` alive while the view is used.
    return TextView(PyUnicode_DATA(text), PyUnicode_KIND(text), len(text))


cdef inline Py_UCS4 char_at(const TextView* text, Py_ssize_t place) noexcept:
    # The caller ensures 0 <= place < text.size.
    return PyUnicode_READ(text.kind, <void*>text.data, place)


cdef inline bint is_mark(uint32_t kind) noexcept nogil:
    # Whether a `UnitKind` is punctuation or a symbol. An emoji is neither.
    return FULL_STOP <= kind <= SYMBOL


cdef inline bint is_alphanumeric(uint32_t kind) noexcept nogil:
    return kind >= LETTER or kind == DIGIT


cdef inline bint may_be_in_address(Py_UCS4 char, const uint32_t* kind) noexcept nogil:
    # Whether a mark, whose UnitKind is at `kind`, calls for a search of its chunk.
    return char in "@/\\&" or (
        char in ".:" and is_alphanumeric(kind[-1]) and is_alphanumeric(kind[1])
    )


cdef inline uint32_t feature(
    uint64_t number, uint64_t a, uint64_t b=0, uint64_t c=0, uint64_t d=0
) noexcept nogil:
    # The key of up to four values under a template's number. Saved models depend on it.
    cdef uint64_t hash = (
        (number + 1) * 0x9E3779B97F4A7C15ULL + a * 0xBF58476D1CE4E5B9ULL
        + b * 0x94D049BB133111EBULL + c * 0xD6E8FEB86659FD93ULL + d * 0xA0761D6478BD642FULL
    )
    return <uint32_t>((hash ^ hash >> 31) * 0xE7037ED1A0B428DBULL >> 32)


cdef inline bint is_between_letters(const Units* units, int32_t gap) noexcept nogil:
    # Whether the gap before unit `gap` lies between letters of one script, and before no inner
    # capital. The caller ensures 0 < gap < units.count, here and in `letter_gap_key`.
    cdef uint32_t left = units.kinds[PAD + gap - 1], right = units.kinds[PAD + gap]
    return left >= LETTER and (right == LETTER or right == left)


cdef inline uint32_t letter_gap_key(const Units* units, int32_t gap) noexcept nogil:
    # The key of the two letters around a gap and of the next letter, if there is one.
    cdef const uint32_t* keys = units.keys + PAD + gap
    return feature(0, keys[-1], keys[0], keys[1] * (units.kinds[PAD + gap + 1] >= LETTER))


cdef inline uint32_t mark_gap_key(const Units* units, int32_t gap) noexcept nogil:
    # The kind of a gap beside punctuation: two units on each side, with all letters alike.
    cdef uint32_t shown[4]
    cdef uint32_t kind
    cdef int32_t i
    for i in range(4):
        kind = units.kinds[PAD + gap - 2 + i]
        shown[i] = units.keys[PAD + gap - 2 + i] if is_mark(kind) else kind
    # A word of one letter counts as any other, and so does what follows the chunk.
    return feature(
        1, shown[0] * is_mark(units.kinds[PAD + gap - 2]), shown[1], shown[2],
        shown[3] * (units.kinds[PAD + gap + 1] >= DIGIT),
    )


cdef inline uint32_t word_key(const uint32_t* keys, int32_t count) noexcept nogil:
    # The key of a word of `count` units, hashed from the last back, as the segmenter meets them.
    cdef uint32_t key = 0
    while count:
        count -= 1
        key = feature(0, key, keys[count])
    return key
