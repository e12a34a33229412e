"""Classes of words that behave alike: evidence about words that the treebank lacks."""

import zlib
from bisect import bisect_left
from collections.abc import Iterable, Sequence

import numpy as np

from ...core.validation import Bundle, get_array, get_indices, require
from ...errors import FstagError
from ...text.normalize import normalize
from ...text.privacy import MIN_COUNT, is_private
from .context_vectors import DIMENSIONS, capital_shares, context_vectors, read_text
from .kmeans import cluster_tree, principal_axes, unit_rows

MAX_WORDS = 1_000_000
_MAX_TEXT_WORDS = 500_000

# A word near the edge of a cluster in one tree lies well inside a cluster of another.
_TREES = 3
_COARSE, _FINE = 24, 8
_NAMES = [
    [
        (f"{tree}:{leaf // _FINE}", f"{tree}:{leaf // _FINE}.{leaf % _FINE}")
        for leaf in range(_COARSE * _FINE)
    ]
    for tree in range(_TREES)
]
_CAPITALS = ((), ("lower",), ("either",), ("upper",))
_CHUNK = 20_000


def _key(word: str) -> int:
    return zlib.crc32(word.encode("utf-8", "surrogatepass"))


class WordClusters:
    """Eight bytes a word: a sorted 32-bit hash, its use of capitals, and a leaf in each tree."""

    def __init__(self, keys: np.ndarray, capitals: np.ndarray, leaves: np.ndarray) -> None:
        self._arrays = {"keys": keys, "capitals": capitals, "leaves": leaves}
        self._keys, self._capitals, self._leaves = keys.data, capitals.data, leaves.ravel().data

    @classmethod
    def from_vectors(
        cls,
        words: Sequence[str],
        vectors: np.ndarray,
        seed: int = 0,
        rows: Sequence[int] | None = None,
    ) -> "WordClusters":
        """Cluster the first `MAX_WORDS` words. `vectors` has the commonest first.

        `rows` gives each word's row where words share them, as in a pruned table.
        """
        vectors = np.asarray(vectors)
        chosen = np.arange(len(vectors)) if rows is None else np.asarray(rows, np.int64)
        if vectors.ndim != 2 or len(chosen) != len(words):
            raise FstagError(f"{len(words):,} words need as many vectors, not {vectors.shape}")
        distinct, chosen = np.unique(chosen[:MAX_WORDS], return_inverse=True)
        usable, reduced = _reduced(vectors, distinct)
        kept = np.flatnonzero(usable[chosen])
        leaves = _leaves(reduced, seed)[(np.cumsum(usable) - 1)[chosen[kept]]]
        return cls._keyed([normalize(words[i]) for i in kept.tolist()], np.zeros(len(kept)), leaves)

    @classmethod
    def from_text(cls, sentences: Iterable[list[str]], seed: int = 0) -> "WordClusters":
        """Cluster words by their neighbours. Only the first 20 million tokens are read.

        Rare and private words are left out: anyone could test a guess against their hashes.
        """
        text = read_text(sentences, _MAX_TEXT_WORDS)
        if not text.words:
            raise FstagError("the untagged text has no words")
        shares = capital_shares(text)
        capitals = np.select([shares < 0.1, shares < 0.9, shares >= 0.9], [1, 2, 3], 0)
        counts = np.bincount(text.tokens[text.tokens >= 0], minlength=len(text.words))
        kept = [i for i in np.flatnonzero(counts >= MIN_COUNT) if not is_private(text.words[i])]
        leaves = _leaves(context_vectors(text), seed)
        return cls._keyed([text.words[i] for i in kept], capitals[kept], leaves[kept])

    @classmethod
    def _keyed(cls, words: list[str], capitals: np.ndarray, leaves: np.ndarray) -> "WordClusters":
        keys, firsts = np.unique(np.array(list(map(_key, words)), np.uint32), return_index=True)
        return cls(keys, capitals[firsts].astype(np.uint8), leaves[firsts])

    def __call__(self, word: str) -> tuple[str, ...]:
        """The names of the word's classes; none if it is lacking in any case."""
        word = normalize(word)
        lower = word.lower()
        for form in (word,) if word == lower else (word, lower):
            key = _key(form)
            place = bisect_left(self._keys, key)
            if place < len(self._keys) and self._keys[place] == key:
                names: tuple[str, ...] = _CAPITALS[self._capitals[place]]
                for tree in range(_TREES):
                    names += _NAMES[tree][self._leaves[place * _TREES + tree]]
                return names
        return ()

    def to_bundle(self) -> Bundle:
        return dict(self._arrays)

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "WordClusters":
        keys = get_array(bundle, "keys", np.uint32)
        require((keys[:-1] < keys[1:]).all(), "the word classes are out of order")
        capitals = get_indices(bundle, "capitals", np.uint8, len(_CAPITALS), len(keys))
        leaves = get_indices(bundle, "leaves", np.uint8, _COARSE * _FINE, len(keys), _TREES)
        return cls(keys, capitals, leaves)


def _leaves(vectors: np.ndarray, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    trees = [cluster_tree(vectors, (_COARSE, _FINE), rng) for _ in range(_TREES)]
    return np.stack(trees, axis=1).astype(np.uint8)


def _reduced(vectors: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the rows are usable, and those as unit vectors on their principal axes."""
    usable, reduced, axes = np.zeros(len(rows), bool), [], None
    for start in range(0, len(rows), _CHUNK):
        chunk = vectors[rows[start : start + _CHUNK]].astype(np.float32)
        sound = usable[start : start + _CHUNK] = np.isfinite(chunk).all(axis=1) & chunk.any(axis=1)
        if not sound.any():
            continue
        chunk = unit_rows(chunk[sound])
        if axes is None:
            mean = chunk.mean(axis=0)
            axes = principal_axes(chunk - mean, 2 * DIMENSIONS)
            # Halfway to whitening, so that the first few axes do not decide alone.
            axes /= np.sqrt(((chunk - mean) @ axes).std(axis=0) + 1e-3)
        reduced.append(unit_rows((chunk - mean) @ axes))
    if not reduced:
        raise FstagError("the word vectors are empty or all zero")
    return usable, np.concatenate(reduced)
