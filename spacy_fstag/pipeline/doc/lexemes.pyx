"""Making spaCy's lexemes, which otherwise costs more than cutting and tagging a new word.

The values are those that the vocabulary's getters give. spaCy's default getters are replaced by
quicker equivalents, and a plain word is spared those that are false for all such words.
"""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData

from .arrays cimport lexeme_struct

from functools import partial

from spacy import attrs
from spacy.lang import lex_attrs
from spacy.lang.en import lex_attrs as english
from spacy.lexeme import Lexeme
from spacy.util import add_lookups
from spacy.vectors import Vectors

cdef extern from "Python.h":
    int PyGC_Disable()
    int PyGC_Enable()

cdef enum:
    MAX_SHAPED = 100  # spaCy calls a longer word "LONG"
    MAX_REPEATS = 4
    N_FLAGS = 64  # the attributes below this are bits
    MAX_SHORT_IDS = 20_000
    SHORT = 6  # characters, as in most shapes and all affixes

cdef int LOWER = attrs.LOWER, NORM = attrs.NORM, SHAPE = attrs.SHAPE, PREFIX = attrs.PREFIX
cdef int SUFFIX = attrs.SUFFIX, LANG = attrs.LANG, ID = attrs.ID
cdef object NORM_LOOKUP = add_lookups(lex_attrs.lower).func
cdef frozenset ENGLISH_NUMBERS = frozenset(
    word for words in vars(english).values() if isinstance(words, list) for word in words
)
cdef tuple FALSE_FOR_WORDS = (
    lex_attrs.is_digit, lex_attrs.is_space, lex_attrs.is_punct, lex_attrs.is_bracket,
    lex_attrs.is_quote, lex_attrs.is_left_punct, lex_attrs.is_right_punct, lex_attrs.is_currency,
    lex_attrs.like_num, lex_attrs.like_email, lex_attrs.like_url,
)


@cython.final
cdef class LexemeMaker:
    def __cinit__(self, vocab):
        self.vocab, self.getters, self.short_ids = vocab, dict(vocab.lex_attr_getters), {}
        self.for_any_text, self.for_words = [], []
        for attribute, getter in self.getters.items():
            self.for_any_text.append((int(attribute), _equivalent(getter)))
            if getter not in FALSE_FOR_WORDS:
                self.for_words.append((int(attribute), _equivalent(getter)))

    cdef bint fits(self, vocab) except -1:
        return vocab is self.vocab and vocab.lex_attr_getters == self.getters

    cdef const LexemeC* lexeme_of(self, str text) except NULL:
        vocab = self.vocab
        orth = vocab.strings.add(text)
        if orth in vocab or type(vocab.vectors) is not Vectors or ID in self.getters:
            return lexeme_struct(Lexeme(vocab, orth))
        cdef LexemeC made = LexemeC(0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        cdef int attribute
        cdef uint64_t key
        for attribute, getter in self.for_words if is_plain_word(text) else self.for_any_text:
            value = getter(text)
            if type(value) is str:
                value = orth if value == text else self._id_of(value)
            elif isinstance(value, str):
                value = vocab.strings.add(value)
            key = value or 0
            made.flags |= <uint64_t>(key != 0) << attribute if attribute < N_FLAGS else 0
            made.lower = key if attribute == LOWER else made.lower
            made.norm = key if attribute == NORM else made.norm
            made.shape = key if attribute == SHAPE else made.shape
            made.prefix = key if attribute == PREFIX else made.prefix
            made.suffix = key if attribute == SUFFIX else made.suffix
            made.lang = key if attribute == LANG else made.lang
        # spaCy makes a bare lexeme while it has no getters. No Python code runs meanwhile, not
        # even a finalizer, so no other thread can see the vocabulary or the lexeme like that.
        cdef LexemeC* lexeme
        getters, collects = vocab.lex_attr_getters, PyGC_Disable()
        try:
            vocab.lex_attr_getters = None
            lexeme = lexeme_struct(Lexeme(vocab, orth))
        finally:
            vocab.lex_attr_getters = getters
            if collects:
                PyGC_Enable()
        made.id, made.length, made.orth = lexeme.id, lexeme.length, lexeme.orth
        lexeme[0] = made
        return lexeme

    cdef uint64_t _id_of(self, str value) except? 0:
        key = self.short_ids.get(value)
        if key is None:
            key = self.vocab.strings.add(value)
            has_room = len(value) <= SHORT and len(self.short_ids) < MAX_SHORT_IDS
            if has_room and not self.vocab.in_memory_zone:
                self.short_ids[value] = key
        return key


cdef bint is_plain_word(str text) noexcept:
    # It starts with a letter, and cannot be an address.
    cdef Py_UCS4 char
    for char in text:
        if char in "@.:":
            return False
    return text[0].isalpha()


cdef object _equivalent(getter):
    if not isinstance(getter, partial):
        is_default = getattr(getter, "__module__", None) in (lex_attrs.__name__, english.__name__)
        return EQUIVALENTS.get(getter, getter) if is_default else getter
    if getter.func is lex_attrs.is_stop and set(getter.keywords) == {"stops"}:
        return partial(_is_stop, getter.keywords["stops"])
    if getter.func is lex_attrs.get_lang and set(getter.keywords) == {"lang"}:
        return partial(_first, getter.keywords["lang"])
    if getter.func is NORM_LOOKUP and getter.args[0] is lex_attrs.lower:
        return partial(_norm, getter.args[1])
    return getter


def _is_stop(stops, str text):
    return text.lower() in stops


def _first(value, str text):
    return value


def _norm(tuple lookups, str text):
    for lookup in lookups:
        if text in lookup:
            return lookup[text]
    return text.lower()


def _prefix(str text):
    return text[0]


def _suffix(str text):
    return text[-3:]


def _like_english_num(str text):
    return (not text.isalpha() or text.lower() in ENGLISH_NUMBERS) and english.like_num(text)


def _word_shape(str text):
    if len(text) >= MAX_SHAPED:
        return lex_attrs.word_shape(text)
    cdef Py_UCS4 shape[MAX_SHAPED]
    cdef Py_UCS4 char, last = 0
    cdef int size = 0, repeats = 0
    for char in text:
        if char.isalpha():
            char = "X" if char.isupper() else "x"
        elif char.isdigit():
            char = "d"
        repeats = repeats + 1 if size and char == last else 0
        if repeats < MAX_REPEATS:
            shape[size] = last = char
            size += 1
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, shape, size)


cdef dict EQUIVALENTS = {
    lex_attrs.lower: str.lower,
    lex_attrs.prefix: _prefix,
    lex_attrs.suffix: _suffix,
    lex_attrs.is_alpha: str.isalpha,
    lex_attrs.is_lower: str.islower,
    lex_attrs.is_title: str.istitle,
    lex_attrs.is_upper: str.isupper,
    lex_attrs.is_ascii: str.isascii,
    lex_attrs.word_shape: _word_shape,
    english.like_num: _like_english_num,
}
