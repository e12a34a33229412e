"""From a model and corrected sentences to a model that has learned from both."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from ...errors import FstagError
from ...factors.tokens import MISSING
from ...learning.folds import cut_folds
from ...lemmatizer.lemmatizer import Lemmatizer
from ...tagging.model import Model
from ...tagging.tagger import Tagger
from ...text.privacy import is_private
from ...text.sentence import Sentence, sentence_marks
from ..counts import Counts
from ..network.learner import LearnerSettings
from ..network.trainer import Trainer
from ..network.word_types import WordTypes
from .columns import in_right_columns
from .corrections import resolve_corrections
from .new_labels import with_labels
from .words import with_words

EPOCHS = 2


def adapt_model(
    tagger: Tagger, sentences: Iterable[Sentence], settings: LearnerSettings | None
) -> Model:
    """New labels, then the network, the words and their lemmas."""
    counts = Counts.from_sentences(map(_without_lemmas_of_typos, sentences))
    if not len(counts):
        raise FstagError("there are no sentences to learn from")
    words = counts.words.values()
    before = tagger.tag(words, sentence_marks(counts.sentence_starts))
    counts = in_right_columns(counts, tagger, before)
    corrected, lemmas = resolve_corrections(tagger, counts), counts.columns["lemma"].values()
    if (corrected.tags == MISSING).all() and not (tagger.lemmatizer and any(lemmas)):
        columns = ", ".join(tagger.columns)
        raise FstagError(f"no word has any of the model's columns ({columns}) filled in")
    grown = with_labels(tagger.model, corrected.new_labels)
    # `tag --select` tags every word of the user's text, addresses and numbers too.
    private = counts.words.where(is_private)
    kept = np.where(private & (corrected.tags == before.tags), MISSING, corrected.tags)
    for place in np.flatnonzero(private).tolist():
        if before.lemmas and lemmas[place] == before.lemmas[place]:
            lemmas[place] = ""
    model = with_words(grown, words, kept)
    if model.network is not None and settings is not None:
        folds = _folds(grown, counts, corrected.tags, kept)
        learned = list(dict.fromkeys(compress(words, kept != MISSING)))
        features = WordTypes(model, learned, np.array([0, len(learned)])).keys if learned else ()
        # The whole model's tables serve every fold, whose new rows are fewer and as empty.
        trainer = Trainer.resumed(
            replace(grown, counted=model.counted), settings, 0, folds, np.asarray(features)
        )
        trainer.run(EPOCHS)
        model = replace(model, network=trainer.snapshot().network)
    if model.lemmatizer is None:
        return model
    lemmatizer = _with_lemmas(model.lemmatizer, words, corrected.likeliest, lemmas)
    return replace(model, lemmatizer=lemmatizer)


def _without_lemmas_of_typos(sentence: Sentence) -> Sentence:
    lemmas = ["" if place in sentence.typos else x for place, x in enumerate(sentence.lemmas)]
    return replace(sentence, lemmas=lemmas)


def _folds(
    model: Model, counts: Counts, tags: np.ndarray, kept: np.ndarray
) -> list[tuple[WordTypes, np.ndarray]]:
    """Jackknifed, as in training: each tenth is seen through the `kept` tags of the other nine."""
    words, starts = counts.words.values(), counts.sentence_starts
    folds = []
    for run in cut_folds(np.arange(len(starts))):
        span, others = slice(starts[run.start], starts[run.stop]), kept.copy()
        others[span] = MISSING
        own_starts = starts[run.start : run.stop + 1] - span.start
        types = WordTypes(with_words(model, words, others), words[span], own_starts)
        folds.append((types, tags[span]))
    return folds


def _with_lemmas(
    lemmatizer: Lemmatizer, words: list[str], tags: np.ndarray, lemmas: list[str]
) -> Lemmatizer:
    """Each word's commonest lemma for its word class, where the model gives another."""
    votes: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    mistaken = {}
    found = lemmatizer.lemmatize(words, tags)
    for word, tag, lemma, guess in zip(words, tags.tolist(), lemmas, found, strict=True):
        if lemma:
            key = word, lemmatizer.word_class(tag)
            votes[key][lemma] += 1
            if lemma != guess:
                mistaken[key] = tag
    return lemmatizer.with_lemmas(
        (key[0], tag, votes[key].most_common(1)[0][0]) for key, tag in mistaken.items()
    )
