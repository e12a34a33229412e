"""The distinct words of some sentences, with the candidates and features that a model sees."""

from collections.abc import Sequence

import numpy as np

from ...core.rows import Rows, gather
from ...search.costs import to_table_units
from ...tagging.model import Model
from ...text.features import CaseContext, Forms, all_word_features
from ..counts import StringColumn


class WordTypes:
    """A word is one type at the start of a sentence, and another inside it."""

    def __init__(
        self,
        model: Model,
        words: Sequence[str],
        sentence_starts: np.ndarray,
        caseless: bool = False,
    ) -> None:
        """`caseless` reads words of the lexicon as in a sentence that has lost its letter case."""
        lexicon, evidence, column = model.lexicon, model.evidence, StringColumn.of(words)
        ids = 2 * column.ids.astype(np.int64)
        ids[sentence_starts[:-1]] += not caseless
        distinct, self.of_tokens = np.unique(ids, return_inverse=True)
        numbers, initial = np.divmod(distinct, 2)
        texts = [column.strings[number] for number in numbers.tolist()]
        known = np.array([lexicon.index.get(text, -1) for text in texts], np.int64)
        starts, features, keys = lexicon.feature_starts, lexicon.features, None
        if evidence:
            keys = [
                ((), features[starts[n] : starts[n + 1]].tolist()) if n >= 0 else evidence(text)
                for text, n in zip(texts, known.tolist(), strict=True)
            ]
        contexts, counts, entries = initial, lexicon.counts[known], lexicon.entries[known, initial]
        if caseless and lexicon.caseless is not None:
            contexts = np.full(len(texts), CaseContext.WITHOUT_CASE)
            counts, entries = lexicon.caseless.counts[known], lexicon.caseless.entries[known]
        forms = Forms(texts, contexts, keys)
        self.counts = np.where(known >= 0, counts, 0).astype(np.int32)
        self.feature_starts, self.keys = all_word_features(forms, self.counts)

        unknown = np.flatnonzero(known < 0)
        guesses = model.guesser.kernel.guess_all(forms, None, unknown)
        costs = to_table_units(-np.log(np.maximum(guesses.values, 1e-20)))
        entries[unknown] = len(lexicon.candidates) + np.arange(len(unknown))
        both = Rows.stacked(lexicon.candidates, guesses.with_values(costs))
        self.candidates = both.take(entries)
        self.rows = np.pad(lexicon.context_rows, (0, len(costs)))[gather(both.starts, entries)[1]]
        self.sentence_starts = sentence_starts
