"""Classes of words that behave alike: evidence about words that the treebank lacks."""

import math
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import FstagError
from ..formats.bundle import Bundle, get_array, get_indices, require
from .clustering import cluster_tree, principal_axes, unit_rows
from .context_vectors import DIMENSIONS, capital_shares, context_vectors, read_text
from .normalize import normalize

MAX_WORDS = 500_000

_BRANCHING = (24, 4, 4)
_CAPITALS = ("", "lower", "either", "upper")
_CHUNK = 20_000


def _class_names(code: int) -> tuple[str, ...]:
    leaf, capitals = divmod(code, len(_CAPITALS))
    path = [str(int(branch)) for branch in np.unravel_index(leaf, _BRANCHING)]
    names = tuple(".".join(path[:depth]) for depth in range(1, len(path) + 1))
    return (_CAPITALS[capitals], *names) if capitals else names


def _key(word: str) -> int:
    return zlib.crc32(word.encode("utf-8", "surrogatepass"))


class WordClasses:
    """Six bytes a word: a sorted 32-bit hash, and a code for its cluster and its capitals."""

    def __init__(self, keys: np.ndarray, codes: np.ndarray) -> None:
        self._arrays = {"keys": keys, "codes": codes}
        self._keys, self._codes = keys.data, codes.data
        self._names = {code: _class_names(code) for code in np.unique(codes).tolist()}

    @classmethod
    def from_vectors(cls, words: Sequence[str], vectors: Any, seed: int = 0) -> "WordClasses":
        """Cluster the first `MAX_WORDS` words; `vectors` has a row for each, commonest first."""
        vectors = np.asarray(vectors)
        if vectors.ndim != 2 or len(vectors) != len(words):
            raise FstagError(f"{len(words):,} words need as many vectors, not {vectors.shape}")
        starts = range(0, min(len(words), MAX_WORDS), _CHUNK)
        chunks = (vectors[start : start + _CHUNK].astype(np.float32) for start in starts)
        rows, reduced, axes = [], [], None
        for start, chunk in zip(starts, chunks, strict=True):
            usable = np.isfinite(chunk).all(axis=1) & chunk.any(axis=1)
            if not usable.any():
                continue
            chunk = unit_rows(chunk[usable])
            if axes is None:
                mean = chunk.mean(axis=0)
                axes = principal_axes(chunk - mean, 2 * DIMENSIONS)
            rows += (start + np.flatnonzero(usable)).tolist()
            reduced.append(unit_rows((chunk - mean) @ axes))
        if not rows:
            raise FstagError("the word vectors are empty or all zero")
        plain = [normalize(words[row]) for row in rows]
        return cls._clustered(plain, np.concatenate(reduced), 0, seed)

    @classmethod
    def from_text(cls, sentences: Iterable[list[str]], seed: int = 0) -> "WordClasses":
        """Cluster words by their neighbours. Only the first 20 million tokens are read."""
        text = read_text(sentences, MAX_WORDS)
        if not text.words:
            raise FstagError("the untagged text has no words")
        shares = capital_shares(text)
        capitals = np.select([shares < 0.1, shares < 0.9, shares >= 0.9], [1, 2, 3], 0)
        return cls._clustered(text.words, context_vectors(text), capitals, seed)

    @classmethod
    def _clustered(
        cls, words: list[str], vectors: np.ndarray, capitals: np.ndarray | int, seed: int
    ) -> "WordClasses":
        leaves = cluster_tree(vectors, _BRANCHING, np.random.default_rng(seed))
        keys, firsts = np.unique(np.array(list(map(_key, words)), np.uint32), return_index=True)
        return cls(keys, (leaves * len(_CAPITALS) + capitals)[firsts].astype(np.uint16))

    def __call__(self, word: str) -> tuple[str, ...]:
        """The names of the word's classes, coarse to fine; none if it is lacking in any case."""
        word = normalize(word)
        lower = word.lower()
        for form in (word,) if word == lower else (word, lower):
            key = _key(form)
            place = bisect_left(self._keys, key)
            if place < len(self._keys) and self._keys[place] == key:
                return self._names[self._codes[place]]
        return ()

    def to_bundle(self) -> Bundle:
        return dict(self._arrays)

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "WordClasses":
        keys = get_array(bundle, "keys", np.uint32)
        require((keys[:-1] < keys[1:]).all(), "the word classes are out of order")
        limit = math.prod(_BRANCHING) * len(_CAPITALS)
        return cls(keys, get_indices(bundle, "codes", np.uint16, limit, len(keys)))

    def __reduce__(self) -> tuple[Any, ...]:
        return WordClasses, (self._arrays["keys"], self._arrays["codes"])
