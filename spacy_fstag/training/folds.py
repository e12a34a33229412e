"""Jackknifing: each tenth of a corpus, with a model counted from the other nine."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.rows import gather
from ..tagging.model import Model
from ..tagging.tagger import Tagger
from .lexicons import Estimator
from .tuning import HeldOut


class Fold:
    """A run of sentences. A word that only they have is unknown to their model."""

    def __init__(self, estimator: Estimator, whole: Model, sentences: range) -> None:
        self._estimator, self._whole, self.sentences = estimator, whole, sentences
        starts = estimator.vocabulary.sentence_starts[sentences.start : sentences.stop + 1]
        self._span = slice(int(starts[0]), int(starts[-1]))
        self.sentence_starts = starts - starts[0]
        self.tags = estimator.vocabulary.tokens.tags[self._span]

    @cached_property
    def model(self) -> Model:
        lexicon, counted = self._estimator(self._span)
        return replace(self._whole, lexicon=lexicon, counted=counted, rules=None, factors=())

    @property
    def words(self) -> list[str]:
        vocabulary = self._estimator.vocabulary
        return [vocabulary.words[word] for word in vocabulary.tokens.words[self._span].tolist()]

    def held_out(self, tuned: Model, chosen: np.ndarray | None = None) -> HeldOut:
        """The chosen sentences, counted from the fold's first, under the weights of `tuned`."""
        model = replace(
            self.model,
            scales=tuned.scales,
            network=tuned.network,
            beam=tuned.beam,
            lemmatizer=tuned.lemmatizer,
        )
        tagger, words = Tagger(model, 0), self.words
        if chosen is None:
            return HeldOut(tagger, words, self.sentence_starts, self.tags)
        starts, tokens = gather(self.sentence_starts, chosen)
        return HeldOut(tagger, [words[i] for i in tokens.tolist()], starts, self.tags[tokens])
