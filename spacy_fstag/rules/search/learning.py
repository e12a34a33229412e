"""Learns the costs of soft rules by descending on the number of wrong tags.

Two searches bracket the tagger's answer: one is nudged towards the right tags, one away from them.
A rule that the second breaks more often than the first should cost more (McAllester, Hazan and
Keshet's direct loss minimization). The statistical model stays as it is.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple, Protocol

import numpy as np

from ...analysers.mapping import TagMapping
from ...analysers.reading import Analyser
from ...learning.adagrad import AdaGrad
from ...learning.folds import cut_folds
from ...lemmatizer.lemmatizer import Lemmatizer
from ...search.automaton import Automaton
from ...search.costs import UNIT
from ...search.lattice import Lattice, Paths
from ...text.tagset import TagSet

_BATCH_TOKENS = 2000
_EPOCHS = 4
_MIN_UPDATES = 30
_NUDGE = 2.5  # nats for a wrong tag
_RATE = 1.2
_GAIN_UNIT = 2.0  # errors; a rule's first steps are short if it gains less than this
_PENALTY = 0.5  # the errors that a nat of cost must save in the whole data
_MIN_COST = 0.05
_MAX_COST = 30.0


class AnalysingModel(Protocol):
    @property
    def analyser(self) -> Analyser | None: ...

    @property
    def mapping(self) -> TagMapping | None: ...


class LatticeTagger(Protocol):
    """What rules need of the tagger that they work in."""

    tagset: TagSet
    lemmatizer: Lemmatizer | None

    @property
    def model(self) -> AnalysingModel: ...

    def search(self, lattice: Lattice, automaton: Automaton | None = None) -> Paths: ...


class GoldLattice(NamedTuple):
    """Sentences, and their lattice from a tagger that was not trained on them."""

    tagger: LatticeTagger
    words: Sequence[str]
    lattice: Lattice
    gold: np.ndarray  # the tag of each token, or -1


class CostExample(NamedTuple):
    lattice: Lattice
    gold: np.ndarray
    best_path: Callable[[Lattice, np.ndarray], np.ndarray]  # of this lattice, under rules' costs
    breaches: Callable[[np.ndarray], np.ndarray]  # of a path, as rows of (token, rule)


def batches(held_out: GoldLattice) -> list[GoldLattice]:
    tagger, words, lattice, gold = held_out
    starts = lattice.sentence_starts
    parts = []
    for run in cut_folds(starts, starts[-1] // _BATCH_TOKENS + 1):
        own = starts[run.start : run.stop + 1]
        low, high = own[0], own[-1]
        token_starts = lattice.token_starts[low : high + 1]
        span = slice(token_starts[0], token_starts[-1])
        arrays = lattice.tags[span], lattice.costs[span], lattice.rows[span]
        part = Lattice(own - low, token_starts - token_starts[0], *arrays)
        parts.append(GoldLattice(tagger, words[low:high], part, gold[low:high]))
    return parts


def fit_costs(examples: Sequence[CostExample], costs: np.ndarray, learns: np.ndarray) -> np.ndarray:
    """`costs` in nats, with new values where `learns` is set.

    Many useless rules can fit noise. So each half of the examples first tests what the other
    has learned, and if that adds errors, no rule gets a cost.
    """
    costs = np.where(learns, 0.0, costs)
    if not examples:
        return costs
    if len(examples) > 1:
        halves, gain = (examples[0::2], examples[1::2]), 0
        for trained, tested in halves, halves[::-1]:
            fitted = _descend(trained, costs, learns)
            gain += sum(_right_tags(each, fitted) - _right_tags(each, costs) for each in tested)
        if gain < 0:
            return costs
    return _descend(examples, costs, learns)


def _right_tags(example: CostExample, costs: np.ndarray) -> int:
    return int(
        (example.lattice.tags[example.best_path(example.lattice, costs)] == example.gold).sum()
    )


def _descend(examples: Sequence[CostExample], costs: np.ndarray, learns: np.ndarray) -> np.ndarray:
    order = list(range(len(examples))) * max(_EPOCHS, -(-_MIN_UPDATES // len(examples)))
    Random(0).shuffle(order)
    learned = np.zeros(len(costs), np.float32)
    optimizer, history = AdaGrad(learned, _RATE, 0, _MAX_COST), []
    for index in order:
        optimizer.step((_PENALTY / len(examples) - _gain(examples[index], costs)) / _GAIN_UNIT)
        costs = np.where(learns, learned, costs)
        history.append(costs)
    mean = np.round(np.mean(history[len(history) // 2 :], axis=0), 2)
    return np.where(learns, mean * (mean >= _MIN_COST), costs)


def _gain(example: CostExample, costs: np.ndarray) -> np.ndarray:
    """About how many errors one more nat on each rule would save."""
    lattice = example.lattice
    nudge = np.int32(_NUDGE * UNIT)
    is_right = lattice.tags == example.gold[lattice.owners]
    nudged = (
        replace(lattice, costs=lattice.costs + nudge * each) for each in (~is_right, is_right)
    )
    breaches = (example.breaches(example.best_path(each, costs)) for each in nudged)
    on_better, on_worse = (np.bincount(each[:, 1], minlength=len(costs)) for each in breaches)
    return (on_worse - on_better) / (2 * _NUDGE)
