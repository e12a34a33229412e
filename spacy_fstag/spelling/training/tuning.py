"""Finding a speller's scales and margins on text that its models have not seen."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.rows import starts_of
from ...learning.examples import Examples
from ...learning.regression import fit_weights
from ..casing import fold
from ..context import AmbiguousText, choice_costs, cut_windows
from ..dictionary import SUSPECT
from ..error_model import ErrorModel
from ..model import SpellerModel
from ..options import Options
from ..passage import Passage
from ..scales import CONTEXT_RANKINGS, MAX_SCALE, RANKINGS, EvidenceScales, Tuning
from ..speller import Speller, as_choices
from ..suggester import NEAR_DISTANCE, Suggester

_CANDIDATES = 20
_MAX_EVIDENCE = 40.0  # nats of context against a candidate
_PENALTY = 4.0  # how strongly the scales are held to where they start, against the examples
_REPLACED_NAMES = 0.1  # the share of unknown names that may be taken for misspellings
_MIN_NAMES = 30
_MIN_ALARMS = 5
_MAX_LOWERING = 2.0
_MAX_ODDS = 30.0
_DISTANCE = EvidenceScales._fields.index("distance")
# Against one more first suggestion that is right: a right one further down, and one more search.
_LISTED_GAIN = 0.5
_SEARCH_PRICE = 0.02
_MAX_NEAR_COST = 100.0


class TypoExample(NamedTuple):
    """A misspelling in a sentence that is otherwise right."""

    passage: Passage
    place: int
    typed: str
    errors: ErrorModel  # one that has not learned from this error
    weight: float

    def typed_passage(self) -> Passage:
        words = list(self.passage.words)
        words[self.place] = self.typed
        return Passage.of_sentence(words, self.passage.spaces)


class Alternatives(NamedTuple):
    """The corrections that were found for each misspelling."""

    values: np.ndarray  # a row for each correction, a column for each part of its cost
    starts: np.ndarray  # each misspelling's rows
    right: np.ndarray  # its right row
    weights: np.ndarray

    def examples(self, columns: list[int]) -> Examples:
        """The right correction is the default option, and the others score what they save on it."""
        savings = self.values[np.repeat(self.right, np.diff(self.starts))] - self.values
        savings = np.delete(savings[:, columns], self.right, axis=0)
        starts, features = self.starts - np.arange(len(self.starts)), np.indices(savings.shape)[1]
        return Examples.of_table(features, starts, -1, savings, self.weights)


def tune_scales(model: SpellerModel, examples: Iterable[TypoExample]) -> dict[str, Tuning]:
    """For each ranking, the scales under which the right corrections are likeliest."""
    evidence = _gather_evidence(model, examples)
    tunings = {}
    for ranking, names in RANKINGS.items():
        scales = np.array(Tuning.initial(ranking).scales)
        far_cost = _MAX_NEAR_COST
        if evidence is not None:
            used = [EvidenceScales._fields.index(name) for name in names]
            trials = evidence.examples(used)
            scales[used] = fit_weights(trials, scales[used], _PENALTY, 0, MAX_SCALE)
            far_cost = _tune_search(evidence, scales.round(3))
        tunings[ranking] = Tuning(
            EvidenceScales(*scales.round(3).tolist()), far_cost=round(far_cost, 2)
        )
    return tunings


def _gather_evidence(model: SpellerModel, examples: Iterable[TypoExample]) -> Alternatives | None:
    speller = Speller(model, Options())
    rows: list[tuple[float, ...]] = []
    texts, sizes, right, weights = [], [], [], []
    for passage, place, typed, errors, weight in examples:
        suggester = Suggester(
            model.dictionary, errors, EvidenceScales(), NEAR_DISTANCE, _CANDIDATES, far_cost=0
        )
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
            parts.append(costs[windows.undecided_choices()[1]])
        values[:, EvidenceScales._fields.index(name)] = np.minimum(
            np.concatenate(parts), _MAX_EVIDENCE
        )
    return Alternatives(values, starts, np.array(right), np.array(weights))


def _tune_search(evidence: Alternatives, scales: np.ndarray) -> float:
    """The cost of the best near word above which it pays to search one edit further."""
    values, starts, right, weights = evidence
    costs, is_far = values @ scales, values[:, _DISTANCE] > NEAR_DISTANCE
    near = np.where(is_far, np.inf, costs)
    best, best_near = (np.minimum.reduceat(each, starts[:-1]) for each in (costs, near))
    is_first = (costs[right] == best).astype(float) - (costs[right] == best_near) * ~is_far[right]
    gains = weights * (is_first + _LISTED_GAIN * is_far[right] - _SEARCH_PRICE)
    context = np.isin(EvidenceScales._fields, ("words", "tags"))
    alone = np.where(is_far, np.inf, values @ np.where(context, 0, scales))
    limits = np.minimum(np.minimum.reduceat(alone, starts[:-1]), _MAX_NEAR_COST)
    order = np.argsort(-limits, kind="stable")
    totals = np.cumsum(gains[order])
    return float(limits[order[totals.argmax()]]) - 0.01 if totals.max() > 0 else _MAX_NEAR_COST


def tune_margins(
    model: SpellerModel, ranking: str, passages: Sequence[Passage], false_alarms: float
) -> Tuning:
    """Margins at which clean text raises `false_alarms` in 1,000 tokens, and half as many joins."""
    tuning = model.tunings[ranking]
    allowed = false_alarms * sum(len(passage.words) for passage in passages) / 1000
    speller = Speller(model, Options(ranking, real_words=ranking in CONTEXT_RANKINGS))
    texts = [speller.ambiguous(passage, []) for passage in passages]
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
