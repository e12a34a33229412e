"""The lexicon: each known word's candidate tags, ready for the lattice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.rows import Rows, gather, starts_of
from ..core.validation import (
    Bundle,
    get_array,
    get_flag,
    get_indices,
    get_starts,
    get_strings,
    get_value,
    pack_strings,
    require,
)
from ..search.costs import to_table_units
from ..search.lattice import MAX_CANDIDATES
from ..text.normalize import fold_case

# A user's term is trusted like a word seen this often.
_TERM_COUNT = 50


@dataclass(frozen=True)
class CaselessEntries:
    """By word: what it shares with its other spellings where letter case tells nothing."""

    entries: np.ndarray
    counts: np.ndarray
    is_usually_small: np.ndarray  # its commonest spelling has no capital
    # Whether the corpus's sentences have capitals, so that one without any has lost them.
    expects_capitals: bool

    def with_entries(
        self, size: int, words: Sequence[int] | np.ndarray, entries: np.ndarray, counts: np.ndarray
    ) -> "CaselessEntries":
        """For `size` words, of which these, and among them all new ones, get other entries."""
        added = 0, size - len(self.counts)
        all_entries, all_counts = np.pad(self.entries, added), np.pad(self.counts, added)
        all_entries[words], all_counts[words] = entries, counts
        is_small = np.pad(self.is_usually_small, added)
        return CaselessEntries(all_entries, all_counts, is_small, self.expects_capitals)

    def to_bundle(self) -> Bundle:
        return dict(vars(self))

    @classmethod
    def from_bundle(cls, bundle: Bundle, size: int, n_entries: int) -> "CaselessEntries":
        return cls(
            get_indices(bundle, "entries", np.int32, n_entries, size),
            get_indices(bundle, "counts", np.int32, 2**31, size),
            get_indices(bundle, "is_usually_small", np.uint8, 2, size),
            get_flag(bundle, "expects_capitals"),
        )


@dataclass(frozen=True)
class Lexicon:
    """A word has one entry; one with a capital has another for the start of a sentence."""

    words: Sequence[str]  # the commonest first
    counts: np.ndarray  # 0 where a held-out part of the corpus alone has the word
    entries: np.ndarray  # for each word: inside a sentence, and at its start
    candidates: Rows  # by entry: -log p(tag | word) in table units, likeliest first
    context_rows: np.ndarray  # for each candidate, as in Lattice.rows
    feature_starts: np.ndarray  # by word, into the evidence that it had in training
    features: np.ndarray
    caseless: CaselessEntries | None = None

    @cached_property
    def index(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    @cached_property
    def caseless_index(self) -> dict[str, int]:
        """By `fold_case`: the commonest of the words that differ only in their capitals."""
        numbers = reversed(range(len(self.words)))
        return dict(zip(map(fold_case, reversed(self.words)), numbers, strict=True))

    def count(self, word: str) -> int:
        number = self.index.get(word)
        return 0 if number is None else int(self.counts[number])

    def with_terms(self, terms: Mapping[str, Sequence[int]]) -> "Lexicon":
        """A lexicon in which each term has just its given tags, all equally likely."""
        new = [word for word in terms if word not in self.index]
        words = [*self.words, *new]
        index = self.index | {word: len(self.words) + i for i, word in enumerate(new)}
        numbers = [index[word] for word in terms]
        lengths = np.array([len(tags) for tags in terms.values()], np.int32)
        tags = np.array([tag for tags in terms.values() for tag in tags], np.int32)
        added = Rows(starts_of(lengths), tags, to_table_units(np.log(np.repeat(lengths, lengths))))
        counts = np.pad(self.counts, (0, len(new)))
        counts[numbers] = np.maximum(counts[numbers], _TERM_COUNT)
        entries = np.pad(self.entries, ((0, len(new)), (0, 0)))
        entries[numbers] = (len(self.candidates) + np.arange(len(terms)))[:, None]
        return Lexicon(
            words,
            counts,
            entries,
            Rows.stacked(self.candidates, added),
            np.pad(self.context_rows, (0, len(tags))),
            np.pad(self.feature_starts, (0, len(new)), "edge"),
            self.features,
            self.caseless
            and self.caseless.with_entries(
                len(words), numbers, entries[numbers, 0], counts[numbers]
            ),
        )

    def of_words(self, keeps: Callable[[str], bool]) -> "Lexicon":
        """Without the other words, which are then guessed as new ones are."""
        kept = np.flatnonzero(list(map(keeps, self.words)))
        entries, caseless = self.entries[kept], self.caseless
        used = np.union1d(entries, entries if caseless is None else caseless.entries[kept])
        renumbered = np.zeros(len(self.candidates), np.int32)
        renumbered[used] = np.arange(len(used))
        if caseless is not None:
            arrays = renumbered[caseless.entries], caseless.counts, caseless.is_usually_small
            of_kept, counts, is_small = (each[kept] for each in arrays)
            caseless = CaselessEntries(of_kept, counts, is_small, caseless.expects_capitals)
        feature_starts, features = gather(self.feature_starts, kept)
        return Lexicon(
            [self.words[word] for word in kept.tolist()],
            self.counts[kept],
            renumbered[entries],
            self.candidates.take(used),
            self.context_rows[gather(self.candidates.starts, used)[1]],
            feature_starts,
            self.features[features],
            caseless,
        )

    def to_bundle(self) -> Bundle:
        return {
            "caseless": None if self.caseless is None else self.caseless.to_bundle(),
            "counts": self.counts,
            "entries": self.entries,
            "context_rows": self.context_rows,
            "feature_starts": self.feature_starts,
            "features": self.features,
            "words": pack_strings(self.words),
            "candidates": self.candidates.to_bundle(),
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int, n_contexts: int) -> "Lexicon":
        words = get_strings(bundle, "words")
        candidates = Rows.from_bundle(bundle["candidates"], None, n_tags, np.int16)
        lengths = candidates.lengths
        require(((lengths > 0) & (lengths <= MAX_CANDIDATES)).all(), "a word has no tags")
        require((candidates.values >= 0).all(), "a word's cost is negative")
        features = get_array(bundle, "features", np.uint32)
        caseless = get_value(bundle, "caseless", dict | None)
        return cls(
            words,
            get_indices(bundle, "counts", np.int32, 2**31, len(words)),
            get_indices(bundle, "entries", np.int32, len(candidates), len(words), 2),
            candidates,
            get_indices(bundle, "context_rows", np.int32, n_contexts + 1, len(candidates.tags)),
            get_starts(bundle, "feature_starts", len(features), len(words)),
            features,
            None
            if caseless is None
            else CaselessEntries.from_bundle(caseless, len(words), len(candidates)),
        )
