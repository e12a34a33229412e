"""The string ids of lemmas, with a cache, since strings cost more than tagging does."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...lemmatizer.lemmatizer import Lemmatizer

_BITS = 17
_SPREAD = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(64 - _BITS)


class LemmaIds:
    def __init__(self, lemmatizer: Lemmatizer, vocab: Vocab) -> None:
        self.lemmatizer, self.vocab = lemmatizer, vocab
        self._threads = threading.local()

    def __call__(
        self, docs: Sequence[Doc], arrays: list[np.ndarray], tags: np.ndarray, contexts: np.ndarray
    ) -> np.ndarray:
        """Each array has a doc's ORTH in its first column; `tags` runs over all the docs."""
        if not hasattr(self._threads, "cache"):
            self._threads.cache = np.zeros((2, 1 << _BITS), np.uint64)
        cached_keys, cached_ids = self._threads.cache
        words = (arrays[0] if len(arrays) == 1 else np.concatenate(arrays))[:, 0]
        # ORTH can be a small number, so the tag and the context go into the high bits.
        keys = (words ^ ((4 * tags + 8 + contexts).astype(np.uint64) << _SHIFT)) * _SPREAD
        slots = (keys >> _SHIFT).view(np.int64)
        ids = cached_ids[slots]
        missing = (cached_keys[slots] != keys).nonzero()[0]
        if not len(missing):
            return ids
        new, firsts, same = np.unique(keys[missing], return_index=True, return_inverse=True)
        places = missing[firsts]
        lemmas = self.lemmatizer.lemmatize(
            _strings(docs, arrays, words, places), tags[places], contexts[places]
        )
        found = np.fromiter(map(self.vocab.strings.add, lemmas), np.uint64, len(lemmas))
        ids[missing] = found[same]
        # A string that is added inside a memory zone vanishes with it.
        if not self.vocab.in_memory_zone:  # type: ignore[attr-defined]
            cached_keys[slots[places]], cached_ids[slots[places]] = new, found
        return ids


def _strings(
    docs: Sequence[Doc], arrays: list[np.ndarray], words: np.ndarray, places: np.ndarray
) -> list[Any]:
    vocab, wanted = docs[0].vocab, words[places].tolist()
    if all(doc.vocab is vocab for doc in docs):
        return list(map(vocab.strings.__getitem__, wanted))
    owners = np.searchsorted(np.cumsum([len(array) for array in arrays]), places, "right").tolist()
    return [docs[owner].vocab.strings[word] for owner, word in zip(owners, wanted, strict=True)]
