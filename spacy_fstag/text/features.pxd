cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t

cdef enum:
    MAX_CHARS = 40  # of a longer word, the first 8 and the last 32 characters count
    MAX_EVIDENCE = 96  # for readings, and again for features
    MAX_WORD_FEATURES = 16 + MAX_EVIDENCE
    N_BOUNDARY_FEATURES = 4

cpdef enum:
    N_BUCKETS = 8  # of frequency
    MAX_SUFFIX = 12
    MAX_SUBTAGS = 512
    WINDOW = 5  # the words that the network sees
    SPLITTER_WINDOW = 4  # two words before a gap and two after it

cdef enum WordKind:
    LOWER
    CAPITAL
    INITIAL  # a capital that starts a sentence
    DIGITS
    CASELESS  # read without its letter case
    CASELESS_DIGITS

# What a word's capitals can tell, where it stands.
cpdef enum CaseContext:
    INSIDE_SENTENCE
    SENTENCE_START
    WITHOUT_CASE  # in a sentence of capitals alone, of small letters alone, or in a headline

cpdef enum LetterCase:
    NO_CASE  # no letter of the word has one
    SMALL_LETTERS
    CAPITALIZED  # any other word with a capital
    ALL_CAPITALS  # two or more


cdef struct Spelling:
    # What is kept of a word until it is needed: `length` characters, then the evidence.
    const uint32_t* data
    int32_t length
    int32_t n_readings
    int32_t n_features


cdef struct Form:
    Spelling spelling
    const uint32_t* readings
    const uint32_t* features
    int32_t length
    WordKind case  # whether or not it has digits
    WordKind kind
    uint64_t shape
    uint32_t folded[MAX_CHARS]  # lower case, with every digit as 0
    uint64_t prefixes[MAX_CHARS + 1]  # hashes of `folded`, by length
    uint64_t suffixes[MAX_CHARS + 1]


@cython.final
cdef class Forms:
    cdef readonly Py_ssize_t size
    cdef uint32_t[::1] data
    cdef const int32_t[:, ::1] places
    cdef void get(self, Py_ssize_t index, Form* form) noexcept nogil


cdef int32_t spelling_size(str word, tuple evidence) except -1
cdef Spelling spell(str word, tuple evidence, uint32_t* data) except *
cdef bint is_capital(const Spelling* spelling) noexcept nogil
cdef LetterCase case_of(const Spelling* spelling) noexcept nogil
cdef void describe(Form* form, const Spelling* spelling, CaseContext context) noexcept nogil
cpdef int32_t frequency_bucket(int32_t count) noexcept nogil
cdef int32_t word_features(const Form* form, int32_t count, uint32_t* keys) noexcept nogil
cdef void boundary_features(const Form* form, uint32_t* keys) noexcept nogil
