"""Finding a speller's scales and margins on text that its models have not seen."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.rows import gather, starts_of
from ..casing import fold
from ..context import AmbiguousText, choice_costs, cut_windows
from ..error_model import ErrorModel
from ..model import SpellerModel
from ..options import Options
from ..passage import Passage
from ..scales import CONTEXT_RANKINGS, MAX_SCALE, RANKINGS, EvidenceScales, Tuning
from ..speller import SUSPECT, Speller, as_choices
from ..suggester import Suggester

_CANDIDATES = 20
_MAX_EVIDENCE = 40.0  # nats of context against a candidate
_PRIOR = 4.0  # how firmly the scales are held to where they start, against the examples
_NEWTON_STEPS = 30
_REPLACED_NAMES = 0.1  # the share of unknown names that may be taken for misspellings
_MIN_NAMES = 30
_MIN_ALARMS = 5
_MAX_LOWERING = 2.0
_MAX_ODDS = 30.0


class TypoExample(NamedTuple):
    """A misspelling in a sentence that is otherwise right."""

    passage: Passage
    place: int
    typed: str
    errors: ErrorModel  # one that has not learned from this error
    weight: float


class _ScaleFeatures(NamedTuple):
    values: np.ndarray  # a row for each candidate, a column for each scale
    starts: np.ndarray  # each trial's rows
    right: np.ndarray  # each trial's right row
    weights: np.ndarray


def tune_scales(model: SpellerModel, examples: Iterable[TypoExample]) -> dict[str, Tuning]:
    """For each ranking, the scales under which the right corrections are likeliest."""
    evidence = _gather_evidence(model, examples)
    tunings = {}
    for ranking, names in RANKINGS.items():
        scales = np.array(Tuning.initial(ranking).scales)
        if evidence is not None:
            used = [EvidenceScales._fields.index(name) for name in names]
            scales[used] = _fit(evidence._replace(values=evidence.values[:, used]), scales[used])
        # Rounding hides the last bits, in which linear algebra libraries differ.
        tunings[ranking] = Tuning(EvidenceScales(*scales.round(3).tolist()))
    return tunings


def _gather_evidence(model: SpellerModel, examples: Iterable[TypoExample]) -> _ScaleFeatures | None:
    speller = Speller(model, Options())
    rows: list[tuple[float, ...]] = []
    texts, sizes, right, weights = [], [], [], []
    for passage, place, typed, errors, weight in examples:
        suggester = Suggester(model.dictionary, errors, EvidenceScales(), 2, _CANDIDATES)
        candidates = suggester.suggest(fold(typed))
        words, meant = [fold(found.form) for found in candidates], fold(passage.words[place])
        if len(words) > 1 and meant in words:
            choices = as_choices(candidates, typed)._replace(costs=[0.0] * len(words))
            texts.append(AmbiguousText(passage, speller.labels(passage), {place: choices}))
            right.append(len(rows) + words.index(meant))
            rows += [
                found.evidence + (0,) * (len(EvidenceScales._fields) - len(found.evidence))
                for found in candidates
            ]
            sizes.append(len(words))
            weights.append(weight)
    if not texts:
        return None
    values, starts = np.array(rows, np.float64), starts_of(sizes)
    nothing = EvidenceScales(*[0.0] * len(EvidenceScales._fields))
    for name in ("words", "tags"):
        parts = []
        for windows in cut_windows(texts):
            scales = nothing._replace(**{name: 1.0})
            costs = choice_costs(windows, model.tagger, model.word_model, scales, exact=True)
            parts.append(costs[gather(starts_of(windows.choices), np.array(windows.undecided))[1]])
        values[:, EvidenceScales._fields.index(name)] = np.minimum(
            np.concatenate(parts), _MAX_EVIDENCE
        )
    return _ScaleFeatures(values, starts, np.array(right), np.array(weights))


def _fit(evidence: _ScaleFeatures, initial: np.ndarray) -> np.ndarray:
    """Conditional logistic regression by Newton's method, with no scale below zero."""
    values, starts, right, weights = evidence
    firsts, owners = starts[:-1], np.repeat(np.arange(len(right)), np.diff(starts))
    values = values - values[right][owners]

    def loss_and_shares(scales: np.ndarray) -> tuple[float, np.ndarray]:
        costs = values @ scales
        least = np.minimum.reduceat(costs, firsts)
        shares = np.exp(least[owners] - costs)
        totals = np.add.reduceat(shares, firsts)
        penalty = _PRIOR / 2 * np.square(scales - initial).sum()
        return weights @ (np.log(totals) - least) + penalty, shares / totals[owners]

    scales = initial
    loss, shares = loss_and_shares(scales)
    for _ in range(_NEWTON_STEPS):
        means = np.add.reduceat(shares[:, None] * values, firsts)
        gradient = _PRIOR * (scales - initial) - weights @ means
        centred = values - means[owners]
        hessian = (centred.T * shares * weights[owners]) @ centred + _PRIOR * np.eye(len(scales))
        free = (scales > 0) | (gradient < 0)
        step = np.zeros(len(scales))
        step[free] = np.linalg.solve(hessian[free][:, free], gradient[free])
        for size in 0.5 ** np.arange(12):
            tried = np.clip(scales - size * step, 0, MAX_SCALE)
            new_loss, new_shares = loss_and_shares(tried)
            if new_loss < loss - 1e-6:
                scales, loss, shares = tried, new_loss, new_shares
                break
        else:
            break
    return scales


def tune_margins(
    model: SpellerModel, ranking: str, passages: Sequence[Passage], false_alarms: float
) -> Tuning:
    """Margins at which clean text raises `false_alarms` in 1,000 tokens, and half as many joins."""
    tuning = model.tunings[ranking]
    allowed = false_alarms * sum(len(passage.words) for passage in passages) / 1000
    speller = Speller(model, Options(ranking, real_words=ranking in CONTEXT_RANKINGS))
    texts = [speller.ambiguous(passage) for passage in passages]
    names, real_words = _odds_against(speller, texts)
    joins = [
        join.odds
        for passage, labels, _ in texts
        for join in speller.joins(passage, labels)
        if not join.has_non_word
    ]
    if len(names) >= _MIN_NAMES:
        change = _threshold(names, _REPLACED_NAMES * len(names))
        tuning = tuning._replace(name_margin=round(tuning.name_margin + change, 2))
    # Little text cannot show that a lower margin is safe.
    least = -_MAX_LOWERING if allowed >= _MIN_ALARMS else 0.0
    real_word_change = max(_threshold(real_words, allowed), least)
    join_change = max(_threshold(joins, allowed / 2), least)
    return tuning._replace(
        real_word_margin=round(tuning.real_word_margin + real_word_change, 2),
        join_margin=round(tuning.join_margin + join_change, 2),
    )


def _odds_against(
    speller: Speller, texts: Sequence[AmbiguousText]
) -> tuple[list[float], list[float]]:
    """By how many nats the best other choice beats each name, and each dictionary word."""
    names: list[float] = []
    real_words: list[float] = []
    rankings = speller.rank(texts)
    for passage, labels, choices in texts:
        for place, ranked in zip(choices, rankings, strict=False):
            shares = dict(ranked)
            if (own := shares.pop(passage.words[place], None)) is not None and shares:
                odds = math.log(max(shares.values()) + 1e-99) - math.log(own + 1e-99)
                (names if labels[place] == SUSPECT else real_words).append(odds)
    return names, real_words


def _threshold(odds: list[float], allowed: float) -> float:
    """The least value that no more than `allowed` of the odds exceed."""
    ordered = sorted(odds, reverse=True)
    found = ordered[int(allowed)] + 0.01 if int(allowed) < len(ordered) else -_MAX_ODDS
    return min(max(found, -_MAX_ODDS), _MAX_ODDS)


def tune(
    model: SpellerModel,
    examples: Iterable[TypoExample],
    clean: Sequence[Passage],
    false_alarms: float,
) -> dict[str, Tuning]:
    model = replace(model, tunings=tune_scales(model, examples))
    return {ranking: tune_margins(model, ranking, clean, false_alarms) for ranking in RANKINGS}
