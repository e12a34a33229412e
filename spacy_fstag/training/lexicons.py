"""From counts and guesses to the candidates of each known word."""

import numpy as np

from ..core.rows import Rows, starts_of
from ..lexicon.guesser.guesser import Guesser
from ..lexicon.lexicon import Lexicon
from ..search.costs import to_table_units
from ..search.lattice import MAX_CANDIDATES
from .vocabulary import Vocabulary


class LexiconBuilder:
    """Builds the lexicon of the whole corpus, or of the corpus without a part."""

    def __init__(self, vocabulary: Vocabulary, guesser: Guesser, guesses: Rows) -> None:
        self.vocabulary, self.settings, self.guesses = vocabulary, guesser.settings, guesses
        features = [keys for _, keys in vocabulary.evidence]
        self.feature_starts = starts_of([len(keys) for keys in features])
        self.features = np.array([key for keys in features for key in keys], np.uint32)
        self.licensed = _licensed_tags(vocabulary) if guesser.strict else None

    def __call__(self, counts: Rows, implied: Rows | None = None) -> Lexicon:
        """`implied` adds to the counts. A word without counts gets its guesses."""
        settings, owners = self.settings, self.vocabulary.owners
        seen = counts.totals()
        weights = np.where(seen <= settings.widen_count, settings.widen_weight, 0.0)
        weights[seen == 0] = 1
        own = (counts if implied is None else counts.plus(implied)).take(owners)
        guesses = self.guesses.where(weights[owners][self.guesses.owners] > 0)
        mixed = own.plus(guesses.scaled(weights[owners]))
        if self.licensed is not None:
            mixed = _restricted(mixed, self.licensed.take(owners))
        limits = np.minimum(own.lengths + settings.max_guesses, MAX_CANDIDATES)
        shares = mixed.best(limits, settings.floor).normalized()
        return Lexicon(
            self.vocabulary.words,
            seen.astype(np.int32),
            self.vocabulary.entries,
            shares.with_values(np.maximum(to_table_units(-np.log(shares.values)), 0)),
            (counts.find(owners[shares.owners], shares.tags) + 1).astype(np.int32),
            self.feature_starts,
            self.features,
        )


def _licensed_tags(vocabulary: Vocabulary) -> Rows:
    """By word: the tags that its readings stand for."""
    found = [tags for tags, _ in vocabulary.evidence]
    packed = np.array([item for items in found for item in items], np.int64)
    words = np.repeat(np.arange(len(found)), [len(items) for items in found])
    return Rows.summed(len(found), words, packed >> 16, (packed & 0xFFFF) / 0xFFFF)


def _restricted(candidates: Rows, licensed: Rows) -> Rows:
    """A word with licensed tags keeps those among its candidates, or failing that gets them all."""
    is_licensed = licensed.find(candidates.owners, candidates.tags) >= 0
    kept = candidates.where(is_licensed | (licensed.lengths == 0)[candidates.owners])
    return kept.plus(licensed.where((kept.lengths == 0)[licensed.owners]))
