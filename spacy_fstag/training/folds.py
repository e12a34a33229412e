"""Jackknifing: each tenth of a corpus, with a model counted from the other nine."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..factors.contexts import WordContexts
from ..factors.layout import CountedFactors
from ..lexicon.guesser import Guesser
from ..lexicon.profiles import Lexicon
from ..lexicon.tagset import TagSet
from ..rows import Rows, gather
from ..tagging.model import Model
from ..tagging.tagger import Tagger
from .lexicons import LexiconBuilder
from .recipe import Recipe
from .tuning import HeldOut
from .vocabulary import Vocabulary

FOLDS = 10
NO_CONTEXTS = WordContexts(0, 0, 0)


class Counter:
    """Counts the lexicon and the factors from any part of a corpus."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        tagset: TagSet,
        guesser: Guesser,
        guesses: Rows,
        recipe: Recipe,
    ) -> None:
        self.vocabulary, self.tagset, self.recipe = vocabulary, tagset, recipe
        self.build_lexicon = LexiconBuilder(vocabulary, guesser, guesses)

    def __call__(self, left_out: slice = slice(0)) -> tuple[Lexicon, CountedFactors]:
        recipe, vocabulary = self.recipe, self.vocabulary
        is_counted = np.ones(len(vocabulary.token_forms), bool)
        is_counted[left_out] = False
        tokens = vocabulary.tokens.where(is_counted)
        counts = vocabulary.word_counts(tokens)
        implied = None
        if recipe.fill_gaps:
            from ..lexicon.gaps import implied_tags

            implied = implied_tags(vocabulary.words, counts, self.tagset)
        contexts = (recipe.contexts or NO_CONTEXTS).estimate(tokens, counts)
        return self.build_lexicon(counts, implied), CountedFactors(
            recipe.ngrams.estimate(tokens), contexts
        )


class Fold:
    """A run of sentences. A word that only they have is unknown to their model."""

    def __init__(self, counter: Counter, whole: Model, sentences: range) -> None:
        self._counter, self._whole, self.sentences = counter, whole, sentences
        starts = counter.vocabulary.sentence_starts[sentences.start : sentences.stop + 1]
        self._span = slice(int(starts[0]), int(starts[-1]))
        self.sentence_starts = starts - starts[0]
        self.tags = counter.vocabulary.tokens.tags[self._span]

    @cached_property
    def model(self) -> Model:
        lexicon, counted = self._counter(self._span)
        return replace(self._whole, lexicon=lexicon, counted=counted, rules=None)

    @property
    def words(self) -> list[str]:
        vocabulary = self._counter.vocabulary
        return [vocabulary.words[word] for word in vocabulary.tokens.words[self._span].tolist()]

    def held_out(self, chosen: np.ndarray | None = None, **parts: object) -> HeldOut:
        """The chosen sentences, counted from the fold's first, with these parts in the model."""
        tagger = Tagger(replace(self.model, **parts), 0)  # type: ignore[arg-type]
        words = self.words
        if chosen is None:
            return HeldOut(tagger, words, self.sentence_starts, self.tags)
        starts, tokens = gather(self.sentence_starts, chosen)
        return HeldOut(
            tagger, [words[token] for token in tokens.tolist()], starts, self.tags[tokens]
        )


def make_folds(counter: Counter, whole: Model) -> list[Fold]:
    """Runs with about as many tokens each. Runs keep a document's new words together."""
    starts = counter.vocabulary.sentence_starts
    cuts = np.unique(np.searchsorted(starts, np.linspace(0, starts[-1], FOLDS + 1))).tolist()
    return [Fold(counter, whole, range(a, b)) for a, b in zip(cuts, cuts[1:], strict=False)]
