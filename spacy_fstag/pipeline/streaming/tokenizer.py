"""Cutting endless text into a token batch with any tokenizer of a pipeline, in bounded memory."""

import gc
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from itertools import accumulate
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.util import get_words_and_spaces, registry
from spacy.vocab import Vocab

from ...text.batch import TokenBatch
from ..doc.batches import add_docs
from ..tokenizer.component import FstTokenizer
from ..tokenizer.fallback import MAX_WORD_LENGTH

# A vocabulary only grows, and a memory zone would switch off the tokenizer's cache. So both are
# thrown away after this many different words or this much text.
_MAX_WORDS = 150_000
_MAX_CHARACTERS = 30_000_000
# Composing is quadratic in a run of combining marks, so it goes piece by piece.
_PIECE = re.compile(r"\S{1,256}")
_RULES = "prefix_search", "suffix_search", "infix_finditer", "token_match", "url_match"


class StreamTokenizer:
    """For one thread at a time. A tokenizer that makes Docs is copied, with a new vocabulary."""

    def __init__(self) -> None:
        self._copy: Any = None
        self._settings: list[Any] = []  # of the tokenizer that was copied
        self._characters = self._words = 0

    def add_texts(
        self, nlp: Language, batch: TokenBatch, texts: Iterable[str], finds_sentences: bool
    ) -> None:
        tokenizer: Any = nlp.tokenizer
        if isinstance(tokenizer, FstTokenizer):
            return tokenizer.scan(batch, texts, finds_sentences)
        settings: list[Any] = [id(tokenizer)]
        if type(tokenizer) is Tokenizer:
            settings += [dict(tokenizer.rules or {}), *(getattr(tokenizer, x) for x in _RULES)]
        is_full = self._words > _MAX_WORDS or self._characters > _MAX_CHARACTERS
        if is_full or settings != self._settings:
            self._copy = None
            if is_full:
                gc.collect()
            self._copy = _bare_copy(tokenizer) if type(tokenizer) is Tokenizer else _new_like(nlp)
            self._settings, self._characters, self._words = settings, 0, 0
        for text in texts:
            self._add_text(batch, text)

    def _add_text(self, batch: TokenBatch, text: str) -> None:
        composed = _composed(text)
        doc = self._copy(composed)
        self._characters, self._words = self._characters + len(text), len(doc.vocab)
        if composed == text and (type(self._copy) is Tokenizer or doc.text == text):
            return add_docs(batch, [doc])
        words, spaces = [token.text for token in doc], [bool(token.whitespace_) for token in doc]
        # Some tokenizers drop whitespace. One that changes letters is taken at its word.
        with suppress(ValueError):
            words, spaces = get_words_and_spaces(words, composed)
        batch.add_tokens(words if composed == text else _as_written(words, spaces, text), spaces)


def _new_like(nlp: Language) -> Any:
    """The tokenizer itself if the config does not describe it, or if it cannot be saved."""
    tokenizer: Any = nlp.tokenizer
    create = registry.resolve({"tokenizer": nlp.config["nlp"]["tokenizer"]})["tokenizer"]
    new: Any = type(nlp)(create_tokenizer=create).tokenizer
    if type(new) is not type(tokenizer) or not hasattr(new, "from_bytes"):
        return tokenizer
    new.from_bytes(tokenizer.to_bytes(exclude=["vocab"]), exclude=["vocab"])
    return new


def _bare_copy(tokenizer: Any) -> Tokenizer:
    """The same rules over a vocabulary that computes no attributes of new words."""
    match = tokenizer.token_match
    return Tokenizer(
        Vocab(),
        tokenizer.rules,
        tokenizer.prefix_search,
        tokenizer.suffix_search,
        tokenizer.infix_finditer,
        lambda text: len(text) > MAX_WORD_LENGTH or (match and match(text)),
        tokenizer.url_match,
        tokenizer.faster_heuristics,
        max_cache_size=_MAX_WORDS,
    )


def _composed(text: str) -> str:
    """Tokenizers' rules know accented letters only in their composed form."""
    if text.isascii():
        return text
    pieces = (text[start : start + 1024] for start in range(0, len(text), 1000))
    if all(unicodedata.is_normalized("NFC", piece) for piece in pieces):
        return text
    return _PIECE.sub(lambda found: unicodedata.normalize("NFC", found[0]), text)


def _as_written(words: list[str], spaces: list[bool], text: str) -> list[str]:
    """The pieces of `text` whose composed forms are `words`: both decompose to one length."""
    lengths = {char: len(unicodedata.normalize("NFD", char)) for char in {*text, *"".join(words)}}
    offsets = list(accumulate(map(lengths.__getitem__, text), initial=0))
    pieces, position = [], 0
    for word, space in zip(words, spaces, strict=True):
        end = position + sum(map(lengths.__getitem__, word))
        pieces.append(text[bisect_left(offsets, position) : bisect_left(offsets, end)])
        position = end + space
    # A token may end inside what is written as one character.
    return pieces if all(pieces) else words
