"""From counts and guesses to the candidates of each known word, and the counted factors."""

import numpy as np

from ..core.rows import Rows, starts_of
from ..factors.counted import CountedFactors
from ..lexicon.gaps import implied_tags
from ..lexicon.lexicon import CaselessEntries, Lexicon
from ..search.costs import to_table_units
from ..search.lattice import MAX_CANDIDATES
from ..text.features import LetterCase
from ..text.tagset import TagSet
from .config import NO_CONTEXTS, TrainingConfig
from .vocabulary import Vocabulary


class Estimator:
    """Counts the lexicon and the factors of the whole corpus, or of the corpus without a part."""

    def __init__(
        self, vocabulary: Vocabulary, tagset: TagSet, guesses: Rows, config: TrainingConfig
    ) -> None:
        self.vocabulary, self.tagset, self.guesses = vocabulary, tagset, guesses
        self.config = config
        features = [keys for _, keys in vocabulary.evidence]
        self.feature_starts = starts_of([len(keys) for keys in features])
        self.features = np.array([key for keys in features for key in keys], np.uint32)
        self.licensed = _licensed_tags(vocabulary) if config.strict else None

    def __call__(self, left_out: slice = slice(0)) -> tuple[Lexicon, CountedFactors]:
        config, vocabulary = self.config, self.vocabulary
        is_counted = np.ones(len(vocabulary.token_forms), bool)
        is_counted[left_out] = False
        tokens = vocabulary.tokens.where(is_counted)
        counts = vocabulary.word_counts(tokens)
        contexts = (config.contexts or NO_CONTEXTS).estimate(tokens, counts)
        return self._lexicon(counts), CountedFactors(config.ngrams.estimate(tokens), contexts)

    def _lexicon(self, counts: Rows) -> Lexicon:
        """A word without counts gets its guesses."""
        settings, vocabulary = self.config.guesser, self.vocabulary
        counted = vocabulary.by_form(counts)
        seen = counted.totals()
        weights = np.where(seen <= settings.widen_count, settings.widen_weight, 0.0)
        weights[seen == 0] = 1
        own = counted
        if self.config.fill_gaps:
            implied = implied_tags(vocabulary.words, counts, self.tagset)
            own = vocabulary.by_form(counts.plus(implied))
        guesses = self.guesses.where(weights[self.guesses.owners] > 0)
        mixed = own.plus(guesses.scaled(weights))
        if self.licensed is not None:
            mixed = _restricted(mixed, self.licensed)
        limits = np.minimum(own.lengths + settings.max_guesses, MAX_CANDIDATES)
        kept, caseless = self._caseless_entries(seen)
        shares = mixed.take(kept).best(limits[kept], settings.floor).normalized()
        places = counted.find(kept[shares.owners], shares.tags)
        return Lexicon(
            vocabulary.words,
            seen[: len(counts)].astype(np.int32),
            np.ascontiguousarray(vocabulary.entries[:, :2]),
            shares.with_values(np.maximum(to_table_units(-np.log(shares.values)), 0)),
            np.append(self._context_rows(counts, counted), np.int32(0))[places],
            self.feature_starts,
            self.features,
            caseless,
        )

    def _caseless_entries(self, seen: np.ndarray) -> tuple[np.ndarray, CaselessEntries | None]:
        """The forms that need an entry, and which each word has without its letter case."""
        vocabulary = self.vocabulary
        if not vocabulary.is_caseless.any():
            return np.arange(len(seen)), None
        owners, forms = vocabulary.owners, vocabulary.caseless_forms
        is_small = vocabulary.cases[owners] == LetterCase.SMALL_LETTERS
        # Most words were seen in small letters alone, and that entry serves.
        is_copy = vocabulary.is_caseless & is_small & (seen > 0) & (seen == seen[owners])
        entries = np.where(is_copy, owners, np.cumsum(~is_copy) - 1)[forms].astype(np.int32)
        counts, is_small = seen[forms].astype(np.int32), is_small[forms].astype(np.uint8)
        caseless = CaselessEntries(entries, counts, is_small, vocabulary.expects_capitals)
        return np.flatnonzero(~is_copy), caseless

    def _context_rows(self, counts: Rows, counted: Rows) -> np.ndarray:
        """For each item of `counted`: 1 + the commonest of the items of `counts` that it sums."""
        rows = np.zeros(len(counted.tags), np.int32)
        for forms in self.vocabulary.entries.T:
            places = counted.find(forms[counts.owners], counts.tags)
            order = np.lexsort((-counts.values, places))
            distinct, firsts = np.unique(places[order], return_index=True)
            rows[distinct] = order[firsts] + 1
        return rows


def _licensed_tags(vocabulary: Vocabulary) -> Rows:
    """By form: the tags that its readings stand for."""
    found = [tags for tags, _ in vocabulary.evidence]
    packed = np.array([item for items in found for item in items], np.int64)
    words = np.repeat(np.arange(len(found)), [len(items) for items in found])
    by_word = Rows.summed(len(found), words, packed >> 16, (packed & 0xFFFF) / 0xFFFF)
    return by_word.take(vocabulary.owners)


def _restricted(candidates: Rows, licensed: Rows) -> Rows:
    """A word with licensed tags keeps those among its candidates, or failing that gets them all."""
    is_licensed = licensed.find(candidates.owners, candidates.tags) >= 0
    kept = candidates.where(is_licensed | (licensed.lengths == 0)[candidates.owners])
    return kept.plus(licensed.where((kept.lengths == 0)[licensed.owners]))
