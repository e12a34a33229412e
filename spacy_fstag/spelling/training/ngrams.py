"""Estimating n-gram models of words and of letters, with modified Kneser-Ney smoothing."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..search.ngrams import LetterModel, NgramModel

LETTER_ORDER = 6
_MAX_SPELLED_WORDS = 150_000


class Stream(NamedTuple):
    """Labels end to end. Each place stands for the n-gram that ends there."""

    labels: np.ndarray
    depths: np.ndarray  # how many labels that n-gram may have
    weights: np.ndarray  # how often it was seen
    full_depths: np.ndarray  # the depths before `withholding`

    @classmethod
    def of_sequences(cls, labels: np.ndarray, lengths: np.ndarray, boundary: int) -> "Stream":
        """Running text: each sequence gets a boundary at both ends."""
        sizes = lengths.astype(np.int64) + 2
        starts = np.cumsum(sizes) - sizes
        depths = np.arange(1, sizes.sum() + 1) - np.repeat(starts, sizes)
        inside = depths > 1
        inside[starts + sizes - 1] = False
        padded = np.full(len(depths), boundary, np.int32)
        padded[inside] = labels
        depths = np.minimum(depths, 100).astype(np.int8)
        return cls(padded, depths, (depths > 1).astype(np.float32), depths)

    @classmethod
    def of_counts(cls, ngrams: np.ndarray, counts: np.ndarray) -> "Stream":
        """Rows of labels with a count each."""
        weights = np.zeros(ngrams.shape, np.float32)
        weights[:, -1] = counts
        depths = np.tile(np.arange(1, ngrams.shape[1] + 1, dtype=np.int8), len(ngrams))
        return cls(ngrams.ravel(), depths, weights.ravel(), depths)

    def withholding(self, order: int, min_count: int) -> "Stream":
        """Running text without the n-grams that are rarer, or that have a label below zero."""
        labels = np.maximum(self.labels, 0)
        depths, ids = (self.labels >= 0).astype(np.int8), labels.astype(np.int64)
        for length in range(2, order + 1):
            places = np.flatnonzero((self.depths >= length) & (depths == length - 1))
            places = places[depths[places - 1] == length - 1]
            keys = ids[places - 1] * (int(labels.max(initial=0)) + 1) + labels[places]
            _, ids[places], counts = np.unique(keys, return_inverse=True, return_counts=True)
            depths[places[counts[ids[places]] >= min_count]] = length
        return self._replace(labels=labels, depths=depths)


def estimate(
    streams: Sequence[Stream], order: int, unigrams: np.ndarray, *, relative: bool
) -> NgramModel:
    """A model that backs off to the probabilities `unigrams`.

    If `relative`, a label's cost leaves out that of its unigram, and so says only how well
    it fits its history.
    """
    labels, depths, weights, full_depths = map(np.concatenate, zip(*streams, strict=True))
    depths = np.minimum(depths, order)
    size = len(unigrams)
    # For each length: the n-grams' histories, last labels, suffixes and counts.
    levels, withheld = [], []
    ids = labels.astype(np.int64)
    for length in range(2, order + 1):
        # A withheld n-gram's count goes to its history's back-off.
        cut = np.flatnonzero((full_depths >= length) & (depths < length))
        cut = cut[depths[cut - 1] >= length - 1]
        withheld.append(ids[cut - 1])
        places = np.flatnonzero(depths >= length)
        keys, inverse = np.unique(ids[places - 1] * size + labels[places], return_inverse=True)
        suffixes = np.zeros(len(keys), np.int64)
        suffixes[inverse] = ids[places]
        sums = np.bincount(inverse, weights[places] * (depths[places] == length), len(keys))
        levels.append((keys // size, keys % size, suffixes, sums.astype(np.float64)))
        ids[places] = inverse
    for shorter, longer in zip(levels[-2::-1], levels[::-1], strict=False):
        shorter[3][:] += np.bincount(longer[2], longer[3] > 0, len(shorter[3]))

    own_costs = -np.log(unigrams)
    columns: dict[str, list[np.ndarray]] = {
        "labels": [np.arange(-1, size)],
        "suffixes": [np.zeros(size + 1)],
        "costs": [np.zeros(1), np.zeros(size) if relative else own_costs],
        "backoffs": [np.zeros(1)],
    }
    children = [np.array([size])]
    lower, first = unigrams, 1
    for (histories, last, suffixes, counts), cut in zip(levels, withheld, strict=True):
        discounts, unseen = _discounts(counts), np.bincount(cut, minlength=len(lower))
        totals = np.bincount(histories, counts, len(lower)) + unseen
        spare = np.bincount(histories, discounts, len(lower)) + unseen
        shares = np.where(totals > 0, spare / np.maximum(totals, 1e-30), 1)
        seen = (counts - discounts) / np.maximum(totals[histories], 1e-30)
        children.append(np.bincount(histories, minlength=len(lower)))
        columns["backoffs"].append(-np.log(shares))
        columns["suffixes"].append(suffixes + first)
        first += len(lower)
        lower = seen + shares[histories] * lower[suffixes]
        columns["labels"].append(last)
        columns["costs"].append(-np.log(lower) - own_costs[last] * relative)
    columns["backoffs"].append(np.zeros(len(lower)))
    columns["starts"] = [np.cumsum(np.concatenate([[1], *children, np.zeros(len(lower), int)]))]
    types = {"costs": np.float32, "backoffs": np.float32}
    return NgramModel(
        {
            name: np.concatenate(parts).astype(types.get(name, np.int32))
            for name, parts in columns.items()
        }
    )


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's discounts for n-grams seen once, twice and more often."""
    bins = np.minimum(np.rint(counts), 5).astype(np.int64)
    n = np.bincount(bins, minlength=6)[1:5] + np.array([8.0, 3.0, 1.5, 1.0])
    times = np.arange(1, 4)
    amounts = times - (times + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:-1]
    amounts = np.clip(amounts, 0.3, 0.95 * times)
    return np.minimum(amounts[np.clip(bins, 1, 3) - 1], 0.95 * counts)


def train_letter_model(words: Sequence[str]) -> LetterModel:
    """Each word counts once, because new words resemble the rare ones."""
    words = words[:: len(words) // _MAX_SPELLED_WORDS + 1]
    text = "".join(words)
    counts = Counter(text)
    alphabet = "".join(sorted(counts, key=lambda letter: (-counts[letter], letter)))
    label_of = {letter: label for label, letter in enumerate(alphabet, 1)}
    labels = np.fromiter(map(label_of.__getitem__, text), np.int32, len(text))
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    unigrams = np.array([0, *(counts[letter] for letter in alphabet), len(words)]) + 1.0
    stream = Stream.of_sequences(labels, lengths, len(alphabet) + 1)
    ngrams = estimate([stream], LETTER_ORDER, unigrams / unigrams.sum(), relative=False)
    return LetterModel(alphabet, ngrams)
