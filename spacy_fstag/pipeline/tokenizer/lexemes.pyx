"""Compiled equivalents of spaCy's lexical attributes, which cost more than cutting a text does.

Each answers at once for a plain word, and otherwise asks spaCy's own function.
"""

from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData

from functools import partial

from spacy.lang import lex_attrs
from spacy.lang.en import lex_attrs as english
from spacy.util import add_lookups

cdef enum:
    MAX_SHAPED = 100  # spaCy calls a longer word "LONG"
    MAX_REPEATS = 4

cdef object NORM_LOOKUP = add_lookups(lex_attrs.lower).func
cdef frozenset ENGLISH_NUMBERS = frozenset(
    word for words in vars(english).values() if isinstance(words, list) for word in words
)


def speed_up_lexemes(dict getters):
    """Replace those of a vocabulary's getters that are spaCy's defaults. No value changes."""
    for attribute, getter in getters.items():
        if isinstance(getter, partial):
            if getter.func is lex_attrs.is_stop and set(getter.keywords) == {"stops"}:
                getters[attribute] = partial(_is_stop, getter.keywords["stops"])
            elif getter.func is lex_attrs.get_lang and set(getter.keywords) == {"lang"}:
                getters[attribute] = partial(_first, getter.keywords["lang"])
            elif getter.func is NORM_LOOKUP and getter.args[0] is lex_attrs.lower:
                getters[attribute] = partial(_norm, getter.args[1])
        elif getter is english.like_num:
            getters[attribute] = _like_english_num
        elif getattr(getter, "__module__", None) == lex_attrs.__name__:
            getters[attribute] = EQUIVALENTS.get(getter, getter)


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


cdef inline bint starts_with_letter(str text):
    return len(text) > 0 and text[0].isalpha()


def _is_punct(str text):
    return not starts_with_letter(text) and lex_attrs.is_punct(text)


def _is_bracket(str text):
    return not starts_with_letter(text) and lex_attrs.is_bracket(text)


def _is_quote(str text):
    return not starts_with_letter(text) and lex_attrs.is_quote(text)


def _is_left_punct(str text):
    return not starts_with_letter(text) and lex_attrs.is_left_punct(text)


def _is_right_punct(str text):
    return not starts_with_letter(text) and lex_attrs.is_right_punct(text)


def _is_currency(str text):
    return not starts_with_letter(text) and lex_attrs.is_currency(text)


def _like_num(str text):
    return not starts_with_letter(text) and lex_attrs.like_num(text)


def _like_english_num(str text):
    return (not text.isalpha() or text.lower() in ENGLISH_NUMBERS) and english.like_num(text)


def _like_email(str text):
    return "@" in text and lex_attrs.like_email(text)


def _like_url(str text):
    return ("." in text or ":" in text) and lex_attrs.like_url(text)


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
    lex_attrs.is_digit: str.isdigit,
    lex_attrs.is_lower: str.islower,
    lex_attrs.is_space: str.isspace,
    lex_attrs.is_title: str.istitle,
    lex_attrs.is_upper: str.isupper,
    lex_attrs.is_ascii: str.isascii,
    lex_attrs.is_punct: _is_punct,
    lex_attrs.is_bracket: _is_bracket,
    lex_attrs.is_quote: _is_quote,
    lex_attrs.is_left_punct: _is_left_punct,
    lex_attrs.is_right_punct: _is_right_punct,
    lex_attrs.is_currency: _is_currency,
    lex_attrs.like_num: _like_num,
    lex_attrs.like_email: _like_email,
    lex_attrs.like_url: _like_url,
    lex_attrs.word_shape: _word_shape,
}
