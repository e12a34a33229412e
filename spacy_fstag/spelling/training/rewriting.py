"""Learning to tell misspellings from the right words of a corpus that the dictionary lacks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np
from spacy.util import minibatch

from ...learning.regression import fit_logistic
from ..casing import fold
from ..dictionary import Dictionary
from ..model import SpellerModel
from ..options import Options
from ..passage import Passage
from ..rewriting.affixes import Affixes, learn_affixes
from ..rewriting.features import (
    MarkedWord,
    PlaceFeatures,
    WordFeatures,
    edit_patterns,
    place_features,
    word_features,
)
from ..rewriting.model import RewriteModel
from ..rewriting.rewriter import Rewriter, WordUses
from ..speller import Speller
from ..words.letters import without_accents
from .tuning import TypoExample

# The share of tokens that is taken to be misspelt before a text is read, as in casual writing.
_TYPO_RATE = 0.01
# The share of right words that a dictionary lacks, and how many tokens that guess is worth.
_USUAL_RATE, _PRIOR_TOKENS = 0.02, 500
_MAX_RIGHT_WORDS = 4000
_MAX_USES = 2  # of one word as an example
_MIN_PATTERN_COUNT = 3
_MAX_PATTERNS = 400
# How strongly each kind of weight is held to its initial value.
_PENALTY = 4.0
_PATTERN_PENALTY = 1.0
_BIAS_PENALTY = 0.1
# A dictionary of a few words is taken to have all that its texts need, until a corpus belies it.
_MIN_WORDS = 1000
_CLOSED_VOCABULARY = WordFeatures(bias=12.0)
_SLIP_THRESHOLD = 0.8
_BATCH = 500  # sentences


class _Example(NamedTuple):
    features: tuple[float, ...]
    patterns: list[str]
    weight: float


def initial_rewriting(dictionary: Dictionary) -> RewriteModel:
    tries = dictionary.tries
    words = list(compress(tries.words, tries.suggestable))
    weights = _CLOSED_VOCABULARY if len(words) < _MIN_WORDS else WordFeatures()
    return RewriteModel(learn_affixes(words), weights, PlaceFeatures(), {})


def train_rewriting(
    model: SpellerModel, typos: Sequence[TypoExample], clean: Sequence[Passage]
) -> RewriteModel:
    """`model` has initial weights, and its dictionary has not learned the words of `clean`."""
    initial = model.rewriting
    assert initial is not None
    wrong = list(_typo_examples(model, initial.affixes, typos))
    right, rate = _right_examples(model, initial.affixes, clean)
    if not wrong or not right:
        return initial
    examples = [*wrong, *right]
    counts = Counter(pattern for example in examples for pattern in example.patterns)
    patterns = sorted(
        key for key, n in counts.most_common(_MAX_PATTERNS) if n >= _MIN_PATTERN_COUNT
    )
    start = np.array([*WordFeatures(), *PlaceFeatures(), *[0.0] * len(patterns)])
    dense = len(start) - len(patterns)
    columns = {pattern: column for column, pattern in enumerate(patterns, dense)}
    features = np.zeros((len(examples), len(start)))
    for row, example in zip(features, examples, strict=True):
        row[:dense] = example.features
        row[[columns[pattern] for pattern in example.patterns if pattern in columns]] = 1
    is_right = np.arange(len(examples)) >= len(wrong)
    weights = np.array([example.weight for example in examples])
    # The two classes count alike, and their true odds are then added to the bias.
    weights[~is_right] *= min(len(wrong), len(right)) / weights[~is_right].sum()
    weights[is_right] *= min(len(wrong), len(right)) / weights[is_right].sum()
    penalties = np.array(
        [_BIAS_PENALTY, *[_PENALTY] * (dense - 1), *[_PATTERN_PENALTY] * len(patterns)]
    )
    fitted = fit_logistic(features, ~is_right, start, penalties, weights)
    fitted[0] += math.log(_TYPO_RATE / rate)
    values = fitted.round(3).tolist()
    return RewriteModel(
        initial.affixes,
        WordFeatures(*values[: len(initial.word)]),
        PlaceFeatures(*values[len(initial.word) : dense]),
        dict(zip(patterns, values[dense:], strict=True)),
    )


def find_slips(model: SpellerModel, passages: Sequence[Passage]) -> set[str]:
    """The words that are clearly misspelt wherever they stand. A corpus does not mark them all."""
    speller, rewriter = Speller(model, Options()), Rewriter(model, _SLIP_THRESHOLD)
    is_slip: dict[str, bool] = {}
    for batch in minibatch(passages, _BATCH):
        for marked in speller.marked_words(batch):
            word, uses = marked.passage.words[marked.place], WordUses([], [])
            # Which accents it lacks may be open, but not that it lacks some.
            lacks_accents = word.islower() and word == without_accents(marked.correction.form)
            is_wrong = lacks_accents or rewriter.rewrites(marked, uses)
            is_slip[fold(word)] = is_slip.get(fold(word), True) and is_wrong
    return {word for word, verdict in is_slip.items() if verdict}


def _example(model: SpellerModel, affixes: Affixes, marked: MarkedWord, weight: float) -> _Example:
    typed, correction = marked.passage.words[marked.place], marked.correction
    own = word_features(typed, correction, model.dictionary, model.errors, affixes)
    patterns = edit_patterns(fold(typed), fold(correction.form))
    return _Example((*own, *place_features(marked, model.word_model)), patterns, weight)


def _typo_examples(
    model: SpellerModel, affixes: Affixes, typos: Sequence[TypoExample]
) -> Iterator[_Example]:
    """The misspellings whose first suggestion is right."""
    for _, run in groupby(typos, lambda typo: id(typo.errors)):
        group = list(run)
        jackknifed = replace(model, errors=group[0].errors)
        typed = {typo.typed_passage(): typo for typo in group}
        for marked in Speller(jackknifed, Options()).marked_words(list(typed)):
            passage, place, _, _, weight = typed[marked.passage]
            if marked.place == place and fold(marked.correction.form) == fold(passage.words[place]):
                yield _example(jackknifed, affixes, marked, weight)


def _right_examples(
    model: SpellerModel, affixes: Affixes, clean: Sequence[Passage]
) -> tuple[list[_Example], float]:
    """Right words that would be replaced, and their share of the tokens."""
    speller, uses = Speller(model, Options()), Counter[str]()
    examples: list[_Example] = []
    tokens = 0
    for batch in minibatch(clean, _BATCH):
        tokens += sum(len(passage.words) for passage in batch)
        for marked in speller.marked_words(batch):
            word = fold(marked.passage.words[marked.place])
            uses[word] += 1
            # A corpus that marks no typos still has words that lost their accents.
            is_slip = without_accents(word) == without_accents(fold(marked.correction.form))
            if uses[word] <= _MAX_USES and word not in model.errors.seen and not is_slip:
                examples.append(_example(model, affixes, marked, 1.0))
        if len(examples) >= _MAX_RIGHT_WORDS:
            break
    return examples, (len(examples) + _USUAL_RATE * _PRIOR_TOKENS) / (tokens + _PRIOR_TOKENS)
