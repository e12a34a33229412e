cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from ..core.maps cimport KeyIndex
from ..core.memory cimport reserve
from ..text.forms cimport FormTable
from .graphemes cimport PAD, Units, feature


# Saved models depend on the values.
cdef enum FormShape:
    SMALL_WORD = 16
    CAPITALIZED_WORD = 17
    CAPITALS_WORD = 18
    CAPITAL_LETTER = 19
    UNCASED_WORD = 20
    MIXED_WORD = 21  # letters with digits or punctuation
    MIXED_CAPITALIZED_WORD = 22
    # A token without letters has the `UnitKind` of its first grapheme.


cpdef enum TokenFlag:
    AFTER_SPACE = 1
    STARTS_SENTENCE = 2
    STARTS_PARAGRAPH = 4
    CONTINUES_TOKEN = 8  # a later piece of a multiword token
    IS_SPECIAL = 16  # a user's special case
    IS_QUOTED = 32  # a quotation is open before it
    STARTS_LINE = 64  # but no paragraph
    WAS_PARAGRAPH = 128  # in training: the corpus starts one here, but the model is asked
    REASONS = 15 << 8  # the bits of a CutReason


cpdef enum CutReason:
    # Why a token is as it is, for `explain`. Without one, it is all of its chunk or part.
    BY_MODEL = 1 << 8
    BY_SPACY_RULES = 2 << 8
    BY_SPECIAL_CASE = 3 << 8
    BY_PUNCTUATION = 4 << 8
    BY_ADDRESS = 5 << 8
    BY_EMOTICON = 6 << 8
    BY_CLITIC = 7 << 8
    BY_CONTRACTION = 8 << 8
    BY_UNIT = 9 << 8
    BY_INITIALISM = 10 << 8
    BY_ABBREVIATION = 11 << 8
    BY_LINE_BREAK = 12 << 8
    BY_JOINING = 13 << 8


# Saved models depend on the values.
cpdef enum WordFact:
    FUNCTION_WORD = 1
    CONJUNCTION = 2
    SPEECH_VERB = 4
    IN_COMPOUNDS = 8  # with a hyphen
    ATTESTED = 16  # it is, or may well be, a word in small letters
    VERB = 32


cdef enum UsualCase:
    # How often a known word has a capital inside a sentence. Saved models depend on the values.
    SELDOM_CAPITAL = 1
    SOMETIMES_CAPITAL
    MOSTLY_CAPITAL


cpdef enum MarkRole:
    # What a token may mean for a sentence. `StopAttacher` looks at the first five.
    LONE_STOP = 1
    STOP_AND_MORE  # such as "..", whose first stop may be that of an abbreviation
    OWN_STOP  # a word that ends in one
    OPENING_BRACKET
    CLOSING_BRACKET
    OTHER_STOP  # that of a script which writes no abbreviations with it
    QUESTION  # or exclamation
    ELLIPSIS
    OPENING_QUOTE  # as most languages use it
    CLOSING_QUOTE
    STRAIGHT_QUOTE
    DASH_MARK
    BULLET
    NOTE_SIGN
    # The rest never matter within a line.
    LINE_SIGN  # may start an item, a heading or a row
    COLON
    PAUSE


cdef struct TokenForm:
    # What the tokenizer knows of a token's text.
    uint32_t key
    uint32_t suffix
    uint32_t ending  # its last grapheme
    uint32_t look  # its shape or, for punctuation, its key
    int32_t length
    int32_t n_analyses
    uint8_t is_one_word  # the expander is known to leave it alone, if nothing is cut inside it
    uint8_t shape
    uint8_t is_small, starts_with_digit  # its first character
    uint8_t mark  # a MarkRole, or 0
    uint8_t ordinal  # its place in a series of numbers or of letters, or 0
    uint8_t stop_word  # 0 until it is met before a stop; see words/stops.pxd
    uint8_t may_have_norm
    uint8_t is_guessed  # its class and label are those of its ending
    # From the corpus, and 0 for an unknown word:
    uint8_t kinds  # WordFacts
    uint8_t word_class
    uint8_t label
    uint8_t usual_case  # a UsualCase


cdef struct TextToken:
    int32_t start
    int32_t end
    int32_t form
    int32_t flags


@cython.final
cdef class TokenForms:
    cdef KeyIndex index
    cdef const uint8_t[:, ::1] traits
    cdef const uint8_t[::1] kinds
    cdef frozenset with_norms
    cdef FormTable strings
    # By form number. The first stands for the edge of a paragraph.
    cdef TokenForm* forms
    cdef size_t capacity
    cdef dict variants  # the form of each pair of a text and its analyses
    # By such a form, for each analysis: the text's plain form, whether the words spell it, and
    # the words' forms.
    cdef dict analyses
    cdef Units units

    # Describes a text that is not empty, and returns its form. `analyses` are its ways of being
    # words; a text that has some gets a form of its own for them.
    cdef int32_t add(self, str text, tuple analyses) except -1


@cython.final
cdef class TokenSequence:
    cdef TokenForms table
    cdef TextToken* tokens
    cdef size_t capacity
    cdef Py_ssize_t count
    cdef bint has_lines  # whether any token STARTS_LINE

    cdef inline int append(self, TextToken token) except -1:
        # Earlier addresses of tokens are no longer valid.
        if not reserve(&self.tokens, &self.capacity, self.count + 1, sizeof(TextToken)):
            raise MemoryError
        self.tokens[self.count] = token
        self.count += 1
        return 0

    # Reads at most MAX_UNITS tokens, between their neighbours in the paragraph.
    cdef void read_run(self, Py_ssize_t start, Py_ssize_t end, Units* units) noexcept
    # The end of the tokens from `start` on that might be one word with spaces.
    cdef Py_ssize_t run_end(self, Py_ssize_t start, KeyIndex joinable) noexcept


cdef inline const TokenForm* form_at(TokenSequence sequence, Py_ssize_t place) noexcept:
    return sequence.table.forms + sequence.tokens[place].form


cdef inline bint has_capital(const TokenForm* form) noexcept nogil:
    return CAPITALIZED_WORD <= form.shape <= CAPITAL_LETTER or form.shape == MIXED_CAPITALIZED_WORD


cdef inline bint is_in_corpus(const TokenForm* form) noexcept nogil:
    return (form.word_class != 0) & (not form.is_guessed)


cdef inline uint32_t join_key(const TokenForm* left, const TokenForm* right) noexcept nogil:
    # The kind of gap, for telling whether a word may run on over a space there.
    return feature(0, letters_alike(left), letters_alike(right))


cdef inline uint32_t letters_alike(const TokenForm* form) noexcept nogil:
    return SMALL_WORD if SMALL_WORD <= form.shape <= UNCASED_WORD else form.look
