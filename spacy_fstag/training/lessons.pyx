"""Tagged sentences as the learner reads them: each token's candidates, features and right tag."""

cimport cython

from ..lexicon.features cimport band_of

import numpy as np

from ..lexicon.features import all_word_features
from ..lexicon.forms import Forms
from ..rows import Rows, gather, starts_of
from ..search.costs import TABLE_UNIT, to_table_units


class Profiles:
    """The distinct words of some sentences, as `model` would meet them."""

    def __init__(self, model, words, sentence_starts):
        lexicon, evidence, numbers = model.lexicon, model.evidence, {}
        ids = 2 * np.array([numbers.setdefault(word, len(numbers)) for word in words], np.int64)
        ids[sentence_starts[: len(sentence_starts) - 1]] += 1
        distinct, self.of_tokens = np.unique(ids, return_inverse=True)
        texts, initial = list(numbers), distinct % 2
        texts = [texts[number] for number in (distinct // 2).tolist()]
        known = np.array([lexicon.index.get(text, -1) for text in texts], np.int64)
        starts = lexicon.feature_starts
        keys = None
        if evidence:
            keys = [
                ((), lexicon.features[starts[n] : starts[n + 1]].tolist()) if n >= 0 else evidence(text)
                for text, n in zip(texts, known.tolist())
            ]
        forms = Forms(texts, initial, keys)
        self.counts = np.where(known >= 0, lexicon.counts[known], 0).astype(np.int32)
        self.feature_starts, self.keys = all_word_features(forms, self.counts)

        unknown = np.flatnonzero(known < 0)
        guesses = model.guesser.kernel.guess_all(forms, None, unknown)
        costs = to_table_units(-np.log(np.maximum(guesses.values, 1e-20)))
        entries = lexicon.entries[known, initial]
        entries[unknown] = len(lexicon.candidates) + np.arange(len(unknown))
        both = Rows.stacked(lexicon.candidates, guesses.with_values(costs))
        self.candidates = both.take(entries)
        self.rows = np.pad(lexicon.context_rows, (0, len(costs)))[gather(both.starts, entries)[1]]
        self.sentence_starts = sentence_starts


@cython.final
cdef class Lessons:
    """`tables` holds the counted factors at scale 1; `index` finds the learner's features."""

    def __init__(self, profiles, gold, Tables tables, index):
        self.sentence_starts = profiles.sentence_starts.astype(np.int32)
        self.profiles, self.gold = profiles.of_tokens.astype(np.int32), gold.astype(np.int32)
        self.bands = np.array([band_of(count) for count in profiles.counts.tolist()], np.int32)
        self.starts, self.tags = profiles.candidates.starts, profiles.candidates.tags
        self.costs = profiles.candidates.values / np.float32(TABLE_UNIT)
        self.rows, self.tables = profiles.rows, tables
        features = index.positions(profiles.keys)
        self.features = features[features >= 0]
        self.feature_starts = starts_of(features >= 0)[profiles.feature_starts]

    def __len__(self):
        return len(self.sentence_starts) - 1
