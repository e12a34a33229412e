"""Multiword tokens on a Doc, as plain data that survives `DocBin`, workers and `Doc.from_docs`.

A token whose words are its pieces is several spaCy tokens. Any other is one, and keeps its words
beside it: each is a dict of "text" and the columns of `COLUMNS`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import ref

from spacy.tokens import Doc, Span, Token

from ...text.columns import COLUMNS

WordValues = dict[str, str]

# spaCy moves what is kept under the key of a token's extension along with the token.
EXTENSION = "fstag_multiword"
# In `user_data`: the Doc's tokens are a corpus's words, so none of them stands for several.
ARE_WORDS_KEY = "fstag_tokens_are_words"

# A WeakSet would run Python code three times for each Doc.
_with_words_found: set[ref[Doc]] = set()
_forget = _with_words_found.discard


class DocMultiword(NamedTuple):
    span: Span
    text: str
    words: Sequence[WordValues]  # none if they are the tokens of the span


def new_word(text: str) -> WordValues:
    return {"text": text} | dict.fromkeys(COLUMNS, "")


def note_words_found(doc: Doc) -> None:
    """Kept beside the Doc, whose `user_data` is faster to read and to save while it is empty."""
    _with_words_found.add(ref(doc, _forget))


def has_words_found(doc: Doc) -> bool:
    return ref(doc) in _with_words_found or ARE_WORDS_KEY in doc.user_data


def multiword_key(start_char: int) -> Any:
    """Its value is the token's length, its text and its words."""
    return "._.", EXTENSION, start_char, None


def set_multiword(
    doc: Doc, start_char: int, end_char: int, text: str, words: Sequence[WordValues] = ()
) -> None:
    doc.user_data[multiword_key(start_char)] = end_char - start_char, text, tuple(words)


def multiwords_of(doc: Doc) -> list[DocMultiword]:
    """In the order of the text, without those whose tokens have since been merged or split."""
    found: list[DocMultiword] = []
    data: dict[Any, Any] = doc.user_data
    for key, value in data.items():
        if isinstance(key, tuple) and key[1:2] == (EXTENSION,):
            span = doc.char_span(key[2], key[2] + value[0])
            if span is not None and (len(span) == 1) == bool(value[2]):
                found.append(DocMultiword(span, value[1], value[2]))
    return sorted(found, key=lambda each: each.span.start)


def register_extensions() -> None:
    if not Token.has_extension("words"):
        Token.set_extension("words", getter=_words)
    if not Doc.has_extension("multiword_tokens"):
        Doc.set_extension("multiword_tokens", getter=_multiword_tokens)


def _words(token: Token) -> list[WordValues]:
    length, _, words = token.doc.user_data.get(multiword_key(token.idx), (0, "", ()))
    if words and length == len(token):
        return [{**word, "morph": "" if word["morph"] == "_" else word["morph"]} for word in words]
    values = {"tag": token.tag_, "pos": token.pos_, "morph": str(token.morph)}
    return [{"text": token.text, **values, "lemma": token.lemma_}]


def _multiword_tokens(doc: Doc) -> list[Span]:
    return [span for span, _, words in multiwords_of(doc) if len(words) != 1]
