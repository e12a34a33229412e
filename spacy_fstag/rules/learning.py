"""Learns the costs of soft rules by descending on the number of wrong tags.

Two searches bracket the tagger's answer: one is nudged towards the right tags, one away from them.
A rule that the second breaks more often than the first should cost more (McAllester, Hazan and
Keshet's direct loss minimization). The statistical model stays as it is.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ..search.costs import UNIT
from ..search.lattice import Lattice

_BATCH_TOKENS = 2000
_EPOCHS = 4
_LEAST_UPDATES = 30
_NUDGE = 2.5  # nats for a wrong tag
_RATE = 1.2
_CAUTION = 4.0  # a rule starts as if it had met this much squared gradient
_PRICE = 0.5  # the errors that a nat of cost must save in the whole data
_LEAST_COST = 0.05
_MOST_COST = 30.0


class HeldOut(NamedTuple):
    """Sentences, and their lattice from a tagger that was not trained on them."""

    tagger: Any  # has `search` and `lemmatizer`
    words: Sequence[str]
    lattice: Lattice
    gold: np.ndarray  # the tag of each token, or -1


class Lesson(NamedTuple):
    lattice: Lattice
    gold: np.ndarray
    best_path: Callable[[Lattice, np.ndarray], np.ndarray]  # of this lattice, under rules' costs
    breaches: Callable[[np.ndarray], np.ndarray]  # of a path, as rows of (token, rule)


def batches(held_out: HeldOut) -> list[HeldOut]:
    tagger, words, lattice, gold = held_out
    starts = lattice.sentence_starts
    firsts = np.searchsorted(starts, np.arange(0, starts[-1], _BATCH_TOKENS))
    cuts = np.unique([*firsts, len(starts) - 1])
    parts = []
    for first, end in zip(cuts[:-1], cuts[1:], strict=True):
        low, high = starts[first], starts[end]
        token_starts = lattice.token_starts[low : high + 1]
        span = slice(token_starts[0], token_starts[-1])
        arrays = lattice.tags[span], lattice.costs[span], lattice.rows[span]
        part = Lattice(starts[first : end + 1] - low, token_starts - token_starts[0], *arrays)
        parts.append(HeldOut(tagger, words[low:high], part, gold[low:high]))
    return parts


def fit_costs(lessons: Sequence[Lesson], costs: np.ndarray, learns: np.ndarray) -> np.ndarray:
    """`costs` in nats, with new values where `learns` is set.

    Many useless rules can fit noise. So each half of the lessons first tests what the other
    teaches, and if that adds errors, no rule gets a cost.
    """
    costs = np.where(learns, 0.0, costs)
    if not lessons:
        return costs
    halves, gain = (lessons[0::2], lessons[1::2]), 0
    for taught, tested in (halves, halves[::-1]) if halves[1] else ():
        trial = _descend(taught, costs, learns)
        gain += sum(_right_tags(lesson, trial) - _right_tags(lesson, costs) for lesson in tested)
    return costs if gain < 0 else _descend(lessons, costs, learns)


def _right_tags(lesson: Lesson, costs: np.ndarray) -> int:
    return int((lesson.lattice.tags[lesson.best_path(lesson.lattice, costs)] == lesson.gold).sum())


def _descend(lessons: Sequence[Lesson], costs: np.ndarray, learns: np.ndarray) -> np.ndarray:
    order = list(range(len(lessons))) * max(_EPOCHS, -(-_LEAST_UPDATES // len(lessons)))
    Random(0).shuffle(order)
    squares, history = np.full(len(costs), _CAUTION), []
    for index in order:
        slope = _slope(lessons[index], costs) - _PRICE / len(lessons)
        squares += slope**2
        moved = np.clip(costs + _RATE * slope / np.sqrt(squares), 0, _MOST_COST)
        costs = np.where(learns, moved, costs)
        history.append(costs)
    mean = np.round(np.mean(history[len(history) // 2 :], axis=0), 2)
    return np.where(learns, mean * (mean >= _LEAST_COST), costs)


def _slope(lesson: Lesson, costs: np.ndarray) -> np.ndarray:
    """About how many errors one more nat on each rule would save."""
    lattice = lesson.lattice
    nudge = np.int32(_NUDGE * UNIT)
    is_right = lattice.tags == lesson.gold[lattice.owners]
    nudged = (
        replace(lattice, costs=lattice.costs + nudge * each) for each in (~is_right, is_right)
    )
    breaches = (lesson.breaches(lesson.best_path(each, costs)) for each in nudged)
    hoped, feared = (np.bincount(each[:, 1], minlength=len(costs)) for each in breaches)
    return (feared - hoped) / (2 * _NUDGE)
