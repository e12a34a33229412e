"""Which rows of a corpus teach lemmas, and under which tags the lemmatizer will meet them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..factors.tokens import MISSING
from ..lemmatizer.evidence import LemmaEvidence
from ..lemmatizer.lemmatizer import Lemmatizer
from ..tagging.model import Model
from ..text.features import CaseContext, LetterCase, letter_cases
from .counts import Counts
from .folds import Fold

# A misspelling that is this common, and under its tag never right, keeps its lemma.
_MIN_TYPO_COUNT = 3
# New words resemble those that were seen at most this often.
_MAX_COUNT = 10


def train_lemmatizer(
    counts: Counts, tags: np.ndarray, model: Model, folds: Sequence[Fold]
) -> Lemmatizer | None:
    """None if the corpus has no lemmas."""
    words, lemmas = counts.words.values(), counts.columns["lemma"].values()
    has_lemma = counts.columns["lemma"].where(bool)
    is_usable = has_lemma & (tags != MISSING) & ~_is_first_part(counts, has_lemma)
    is_typo = counts.columns["morph"].where(lambda features: "Typo=Yes" in features)
    rows = list(zip(words, tags.tolist(), lemmas, strict=True))
    seen = Counter(rows[place] for place in np.flatnonzero(is_usable & ~is_typo).tolist())
    right = {(word, tag) for word, tag, _ in seen}
    typos = Counter(rows[place] for place in np.flatnonzero(is_usable & is_typo).tolist())
    for (word, tag, lemma), count in typos.items():
        if count >= _MIN_TYPO_COUNT and (word, tag) not in right:
            seen[word, tag, lemma] += count
    if not seen:
        return None

    is_rare = np.bincount(counts.words.ids)[counts.words.ids] <= _MAX_COUNT
    places = np.flatnonzero(is_usable & ~is_typo & is_rare).tolist()
    contexts = _case_contexts(counts).tolist()
    # These have the tagger's mistakes, after which a lemma can still be right.
    guessed = np.concatenate([fold.held_out(model).best_tags() for fold in folds]).tolist()
    sightings = {
        (words[place], tag, contexts[place], *rows[place][1:])
        for place in places
        for tag in (rows[place][1], guessed[place])
    }
    evidence = LemmaEvidence(model.analyser, model.clusters)
    return Lemmatizer.train(seen, model.tagset, sightings, evidence)


def _is_first_part(counts: Counts, has_lemma: np.ndarray) -> np.ndarray:
    """The head of a `goeswith` word, which has the whole word's lemma; later parts have none."""
    is_later_part = ~has_lemma & counts.columns["pos"].where("X".__eq__)
    is_later_part[counts.sentence_starts[:-1]] = False
    return np.append(is_later_part[1:], False)


def _case_contexts(counts: Counts) -> np.ndarray:
    """A sentence starts at its first word with a letter case."""
    is_cased = (letter_cases(counts.words.strings) != LetterCase.NO_CASE)[counts.words.ids]
    before, starts = np.cumsum(is_cased) - is_cased, counts.sentence_starts
    is_first = before == np.repeat(before[starts[:-1]], np.diff(starts))
    return np.where(is_first, CaseContext.SENTENCE_START, CaseContext.INSIDE_SENTENCE)
