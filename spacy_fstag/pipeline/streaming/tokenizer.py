"""Cutting endless text into words with a pipeline's tokenizer, in bounded memory."""

import gc
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
import spacy
from spacy import attrs
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.vocab import Vocab

from ...text.sentence import Multiword, SentenceMark
from ..tokenizer.component import FstTokenizer
from ..tokenizer.fallback import MAX_WORD_LENGTH

# A vocabulary only grows, and a memory zone would switch off the tokenizer's cache. So both are
# thrown away after this many different words or this much text.
_MAX_WORDS = 150_000
_MAX_CHARACTERS = 30_000_000
# Composing is quadratic in a run of combining marks, so it goes piece by piece.
_PIECE = re.compile(r"\S{1,256}")


class CutTexts(NamedTuple):
    """The tokens of some texts, end to end."""

    words: list[str]
    spaces: list[bool]
    sizes: list[int]  # by text
    marks: np.ndarray
    # Each multiword token, and its words unless they are the tokens that it spans.
    multiwords: list[tuple[Multiword, tuple[str, ...]]]


class StreamTokenizer:
    """`reload` makes a tokenizer of another class than spaCy's own anew, with a new vocabulary."""

    def __init__(self, tokenizer: Any, reload: Callable[[], Any]) -> None:
        self._make = partial(_bare_copy, tokenizer) if type(tokenizer) is Tokenizer else reload
        self._learned = tokenizer if isinstance(tokenizer, FstTokenizer) else None
        self._tokenizer: Any = None
        self._words: dict[int, str] = {}
        self._characters = 0

    @classmethod
    def of(cls, nlp: Language, model: str) -> "StreamTokenizer":
        """That of a pipeline which was loaded from `model`."""
        parts = [*nlp.component_names, "vocab"]
        return cls(nlp.tokenizer, lambda: spacy.load(model, exclude=parts).tokenizer)

    def __call__(self, texts: list[str]) -> CutTexts:
        if not texts:
            return CutTexts([], [], [], np.zeros(0, np.int8), [])
        return self._through_docs(texts) if self._learned is None else _scan(self._learned, texts)

    def _through_docs(self, texts: list[str]) -> CutTexts:
        full = len(self._words) > _MAX_WORDS or self._characters > _MAX_CHARACTERS
        if full or self._tokenizer is None:
            self._renew()
        self._characters += sum(map(len, texts))
        composed = list(map(_composed, texts))
        docs = list(map(self._tokenizer, composed))
        columns = [attrs.ORTH, attrs.SPACY]
        array = np.concatenate([doc.to_array(columns).reshape(-1, 2) for doc in docs])
        ids, spaces = array[:, 0].tolist(), (array[:, 1] != 0).tolist()
        strings = docs[0].vocab.strings
        self._words.update((key, strings[key]) for key in set(ids).difference(self._words))
        words = list(map(self._words.__getitem__, ids))
        sizes = list(map(len, docs))
        bounds = pairwise(accumulate(sizes, initial=0))
        for text, plain, (a, b) in zip(texts, composed, bounds, strict=True):
            if text != plain:
                words[a:b] = _as_written(words[a:b], spaces[a:b], text)
        return CutTexts(words, spaces, sizes, _unknown(len(words)), [])

    def _renew(self) -> None:
        if self._tokenizer is not None:
            self._tokenizer = None
            gc.collect()
        self._tokenizer, self._words, self._characters = self._make(), {}, 0


def _unknown(size: int) -> np.ndarray:
    return np.full(size, SentenceMark.UNKNOWN, np.int8)


def _scan(tokenizer: FstTokenizer, texts: list[str]) -> CutTexts:
    words: list[str] = []
    spaces: list[bool] = []
    sizes, marks, multiwords = [], bytearray(), []
    for text in texts:
        scanner, first = tokenizer.scan(text), len(words)
        words += scanner.words()
        spaces += scanner.spaces
        sizes.append(len(words) - first)
        marks += scanner.marks()
        for start, end, start_char, end_char, inner in scanner.multiwords:
            multiword = Multiword(first + start, first + end, text[start_char:end_char])
            multiwords.append((multiword, inner))
    found = np.frombuffer(marks, np.int8) if tokenizer.sets_sentences else _unknown(len(words))
    return CutTexts(words, spaces, sizes, found, multiwords)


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
