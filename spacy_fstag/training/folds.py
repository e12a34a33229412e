"""Jackknifing: each tenth of a corpus, with a model counted from the other nine."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.rows import Rows, gather
from ..factors.contexts import WordContexts
from ..factors.counted import CountedFactors
from ..learning.folds import cut_folds
from ..lexicon.gaps import implied_tags
from ..lexicon.guesser.guesser import Guesser
from ..lexicon.lexicon import Lexicon
from ..tagging.model import Model
from ..tagging.tagger import Tagger
from ..text.tagset import TagSet
from .config import TrainingConfig
from .lexicons import LexiconBuilder
from .tuning import HeldOut
from .vocabulary import Vocabulary

NO_CONTEXTS = WordContexts(0, 0, 0)


class Estimator:
    """Counts the lexicon and the factors from any part of a corpus."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        tagset: TagSet,
        guesser: Guesser,
        guesses: Rows,
        config: TrainingConfig,
    ) -> None:
        self.vocabulary, self.tagset, self.config = vocabulary, tagset, config
        self.build_lexicon = LexiconBuilder(vocabulary, guesser, guesses)

    def __call__(self, left_out: slice = slice(0)) -> tuple[Lexicon, CountedFactors]:
        config, vocabulary = self.config, self.vocabulary
        is_counted = np.ones(len(vocabulary.token_forms), bool)
        is_counted[left_out] = False
        tokens = vocabulary.tokens.where(is_counted)
        counts = vocabulary.word_counts(tokens)
        implied = None
        if config.fill_gaps:
            implied = implied_tags(vocabulary.words, counts, self.tagset)
        contexts = (config.contexts or NO_CONTEXTS).estimate(tokens, counts)
        counted = CountedFactors(config.ngrams.estimate(tokens), contexts)
        return self.build_lexicon(counts, implied), counted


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
        tagger = Tagger(model, 0)
        words = self.words
        if chosen is None:
            return HeldOut(tagger, words, self.sentence_starts, self.tags)
        starts, tokens = gather(self.sentence_starts, chosen)
        return HeldOut(
            tagger, [words[token] for token in tokens.tolist()], starts, self.tags[tokens]
        )


def make_folds(estimator: Estimator, whole: Model) -> list[Fold]:
    """Runs with about as many tokens each."""
    return [Fold(estimator, whole, run) for run in cut_folds(estimator.vocabulary.sentence_starts)]
