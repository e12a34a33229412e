"""Tag-profile gap filling: the tags that a known word's paradigm implies but the corpus lacks.

A word's ending proposes tags, and the tags that the word has decide how likely each one is. How
much one tag says about another is learned by hiding each token in turn, and seeing which hidden
tags were new to their word: a Poisson regression, fitted by iterative scaling.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.rows import Rows, gather
from ..text.tagset import TagSet

_PROPOSING_SUFFIX, _LONGEST_SUFFIX = 2, 4
_PROPOSALS, _SOURCES, _IMPLIED = 32, 3, 8  # tags a word
_SUFFIX_SMOOTHING = 8.0
_LIFT_SMOOTHING = 1.5
_ROUNDS = 3
_LEAST_SHARE = 0.002
# A sparse n-gram model is too quick to take a rare tag, so it gets only this much of the estimate.
_TRUST = 0.25
_WORDS_AT_ONCE = 30_000


class _Proposed(NamedTuple):
    """Proposed tags, each paired with the commonest other tags of its word."""

    proposed: Rows  # the values are the word's counts of them
    owners: np.ndarray  # the proposal of each pair
    rates: np.ndarray  # by pair: the pseudo-count that the ending alone suggests
    features: list[np.ndarray]  # keys by pair


def implied_tags(words: Sequence[str], counts: Rows, tagset: TagSet) -> Rows:
    """For each word, pseudo-counts of tags that it was never seen with."""
    totals = counts.totals()
    repeated = np.flatnonzero(totals > 1)
    if not len(repeated):
        return Rows.empty(len(counts))
    paradigms = _Paradigms(words, counts, tagset)
    training_words = repeated[:: len(repeated) // _WORDS_AT_ONCE + 1]
    lifts = _fit_lifts(paradigms.propose(training_words), totals[training_words])
    parts = []
    for first in range(0, len(counts), _WORDS_AT_ONCE):
        chosen = np.arange(first, min(first + _WORDS_AT_ONCE, len(counts)))
        proposed, owners, rates, features = paradigms.propose(chosen)
        for keys, (known, factors) in zip(features, lifts, strict=True):
            places = np.searchsorted(known, keys)
            rates = rates * np.where(known[places] == keys, factors[places], 1)
        implied = np.bincount(owners, rates, len(proposed.tags)).astype(np.float32)
        is_gap = (proposed.values == 0) & (implied > _LEAST_SHARE * totals[chosen][proposed.owners])
        best = proposed.with_values(implied).where(is_gap).best(_IMPLIED)
        parts.append(Rows.summed(len(best), best.owners, best.tags, _TRUST * best.values))
    return Rows.stacked(*parts)


class _Paradigms:
    def __init__(self, words: Sequence[str], counts: Rows, tagset: TagSet) -> None:
        self._counts, self._totals, self._n_tags = counts, counts.totals(), len(tagset)
        self._endings: list[np.ndarray] = []
        self._types: list[Rows] = []  # by ending: how many words have each tag
        for length in range(_LONGEST_SUFFIX + 1):
            numbers: dict[tuple[bool, str], int] = {}
            keys = ((word[:1].isupper(), word[-length:] if length else "") for word in words)
            endings = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
            self._endings.append(endings)
            self._types.append(Rows.summed(len(numbers), endings[counts.owners], counts.tags))
        self._proposals = self._types[_PROPOSING_SUFFIX].best(_PROPOSALS)
        self._values = _feature_values(tagset)

    def propose(self, words: np.ndarray) -> _Proposed:
        proposed = self._proposals.take(self._endings[_PROPOSING_SUFFIX][words])
        of_word = words[proposed.owners]
        own = _lookup(self._counts, of_word, proposed.tags)
        chances, others = self._by_ending(of_word, proposed.tags, own > 0)
        kept = others > 0
        proposed, of_word = proposed.with_values(own).where(kept), of_word[kept]

        sources = self._counts.take(words).best(_SOURCES)
        starts, items = gather(sources.starts, proposed.owners)
        owners = np.repeat(np.arange(len(of_word)), np.diff(starts))
        differs = sources.tags[items] != proposed.tags[owners]
        owners, items = owners[differs], items[differs]
        rest = (self._totals[of_word] - proposed.values)[owners]
        rates = chances[kept][owners] * sources.values[items] / rest
        pairs = sources.tags[items].astype(np.int64) * self._n_tags + proposed.tags[owners]
        last_letters = self._endings[1][of_word][owners].astype(np.int64)
        buckets = np.log2(rest).astype(np.int64)
        features = [buckets, self._changes(pairs), pairs, pairs + last_letters * self._n_tags**2]
        return _Proposed(proposed, owners, rates, features)

    def _by_ending(
        self, words: np.ndarray, tags: np.ndarray, has: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """p(tag | ending) among the other words, and how many of them proposed the tag."""
        chances = np.full(len(tags), 1 / self._n_tags)
        sizes, others = self._counts.lengths[words], []
        for endings, types in zip(self._endings, self._types, strict=True):
            others.append(_lookup(types, endings[words], tags) - has)
            total = types.totals()[endings[words]] - sizes
            chances = (others[-1] + _SUFFIX_SMOOTHING * chances) / (total + _SUFFIX_SMOOTHING)
        return chances, others[_PROPOSING_SUFFIX]

    def _changes(self, pairs: np.ndarray) -> np.ndarray:
        """A key for two tags' word classes and, within one class, the features that differ."""
        distinct, inverse = np.unique(pairs, return_inverse=True)
        firsts, seconds = np.divmod(distinct, self._n_tags)
        classes = self._values[0]
        keys = np.zeros(len(distinct), np.int64)
        for values in self._values[1:]:
            keys = 2 * keys + (values[firsts] != values[seconds])
        keys *= classes[firsts] == classes[seconds]
        return ((keys * self._n_tags + classes[firsts]) * self._n_tags + classes[seconds])[inverse]


def _fit_lifts(proposals: _Proposed, totals: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each kind of feature: its keys in order, and what each multiplies a rate by."""
    proposed, owners, rates, _ = proposals
    seen, total = proposed.values[owners], totals[proposed.owners][owners]
    # A tag is new to the rest of its word at every token if it is absent, at one if seen once.
    expected = rates * np.select([seen == 0, seen == 1], [total, 1], 0) / (total - 1)
    numbered = [np.unique(keys, return_inverse=True) for keys in proposals.features]
    factors = [np.ones(len(keys)) for keys, _ in numbered]
    for _ in range(_ROUNDS):
        for index, (_, places) in enumerate(numbered):
            shares = (
                (seen == 1) * expected / np.maximum(np.bincount(owners, expected), 1e-30)[owners]
            )
            expected = expected / factors[index][places]
            found, due = np.bincount(places, shares), np.bincount(places, expected)
            factors[index] = (found + _LIFT_SMOOTHING) / (due + _LIFT_SMOOTHING)
            expected = expected * factors[index][places]
    last = np.iinfo(np.int64).max
    return [
        (np.append(keys, last), np.append(lifts, 1))
        for (keys, _), lifts in zip(numbered, factors, strict=True)
    ]


def _lookup(rows: Rows, chosen: np.ndarray, tags: np.ndarray) -> np.ndarray:
    return np.append(rows.values, 0)[rows.find(chosen, tags)]


def _feature_values(tagset: TagSet, most: int = 32) -> np.ndarray:
    """[feature, tag]: the word class, then the commonest features; 0 where a tag lacks one."""
    features: dict[str | int, dict[int, str]] = {}
    for tag in range(len(tagset)):
        for place, part in enumerate(tagset.parts(tag)):
            name = part.partition("=")[0] if place and "=" in part else place
            features.setdefault(name, {})[tag] = part
    columns = sorted(features.values(), key=len, reverse=True)[:most]
    texts = ([column.get(tag, "") for tag in range(len(tagset))] for column in columns)
    return np.array([np.unique(column, return_inverse=True)[1] for column in texts])
