"""Ranking an analyser's readings by a corpus (Lindén and Pirinen 2009).

A reading is a row of segments, the parts of a compound, and costs their sum. A segment seen
c times among N tokens costs log(1 + N) - log(1 + c), so an unseen one costs the most.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import FstagError
from ...fst.lookup import Lookup
from ...fst.reweigh import reweigh
from ...fst.transducer import Transducer
from ..analyser import TransducerAnalyser
from ..reading import Reading, find_any_spelling
from .correspondence import AnnotatedWord, match_readings
from .log_linear import Choice, Feature, fit_ranker
from .output_costs import Features, ListedCosts, OutputCosts, Shapes, Symbols, total_cost

_SHARING_ROUNDS = 3
_MAX_FITTED_TOKENS = 200_000  # distinct ones
_LONGEST_STEM = 9
# Refined costs are rounded to this, so that more of them are equal and share states.
_GRAIN = 0.25


class _Analysis(NamedTuple):
    reading: Reading
    symbols: Symbols
    segments: tuple[Symbols, ...]
    stems: tuple[Symbols, ...]  # each segment up to the first tag after its lemma


class _SegmentCounts(NamedTuple):
    """Asking for a count lists its key, so the segments of wrong readings get costs too."""

    segments: dict[Symbols, float]
    stems: dict[Symbols, float]

    @classmethod
    def empty(cls) -> "_SegmentCounts":
        return cls(defaultdict(float), defaultdict(float))

    def add(self, path: _Analysis, count: float) -> None:
        for segment, stem in zip(path.segments, path.stems, strict=True):
            self.segments[segment] += count
            self.stems[stem] += count


def weight_analyser(
    transducer: Transducer, tokens: Mapping[AnnotatedWord, float], *, refine: bool = True
) -> Transducer:
    """Add costs to a transducer, from tagged tokens or from bare words with their counts.

    With `refine`, the counts of lemmas tell unseen segments apart, and annotation is used
    to fit corrections for tags, the shapes of lemmas, lemmas and whole segments.
    """
    analyser = TransducerAnalyser(transducer)
    shapes = Shapes(analyser)
    words = dict.fromkeys(token.word for token in tokens)
    paths = {word: _find_paths(word, analyser, shapes) for word in words}
    readings = {word: [path.reading for path in paths[word]] for word in words}
    matches = match_readings(tokens, readings)
    right = {
        token: [paths[token.word][place] for place in match.lemma_and_tag]
        for token, match in matches.items()
        if match.lemma and tokens[token]
    }
    if not right:
        raise FstagError("no reading of the analyser fits any word of the corpus or list")
    per_segment = math.log1p(sum(tokens.values()))
    counts, shares = _count_segments(right, tokens, per_segment)

    def choice(token: AnnotatedWord) -> Choice:
        # The token itself is left out of the counts, so that unseen forms are met.
        own = _SegmentCounts.empty()
        for path, share in zip(right[token], shares[token], strict=True):
            own.add(path, share)
        options = paths[token.word]
        fixed = [path.reading.weight + per_segment * len(path.segments) for path in options]
        features = [_features(path, counts, own, shapes) for path in options]
        return Choice(tokens[token], fixed, features, matches[token])

    fitted = [token for token in right if refine and len(right[token]) < len(paths[token.word])]
    fitted.sort(key=lambda token: -tokens[token])
    prior: dict[Feature, float] = {"segment count": -1.0}
    if refine:
        prior = {"segment count": -0.5, "stem count": -0.5}
    weights = fit_ranker(map(choice, fitted[:_MAX_FITTED_TOKENS]), prior)
    listed = _list_costs(weights, counts, shapes, _GRAIN if refine else 1e-6)
    _count_bare_parts(listed.inner, tokens, counts, shapes)
    costs = OutputCosts(shapes, per_segment, listed, weights if fitted else None)
    weighted = reweigh(transducer, costs)
    return _lift(weighted, words) if fitted else weighted


def _find_paths(word: str, analyser: TransducerAnalyser, shapes: Shapes) -> list[_Analysis]:
    found: dict[Symbols, float] = {}
    for symbols, weight in find_any_spelling(analyser.lookup.symbol_paths, word):
        found[symbols] = min(weight, found.get(symbols, math.inf))
    paths = []
    for symbols, weight in found.items():
        text = "".join([shapes.symbols[id_] if id_ >= 0 else chr(~id_) for id_ in symbols])
        cuts = [place for place, symbol in enumerate(symbols) if symbol in shapes.boundaries]
        bounds = zip([-1, *cuts], [*cuts, len(symbols)], strict=True)
        segments = tuple(symbols[start + 1 : end] for start, end in bounds)
        stems = tuple(_stem(segment, shapes.tags) for segment in segments)
        paths.append(_Analysis(analyser.notation.read(text, weight), symbols, segments, stems))
    return paths


def _stem(segment: Symbols, tags: frozenset[int]) -> Symbols:
    for place in range(1, len(segment)):
        if segment[place] in tags and segment[place - 1] not in tags:
            return segment[: place + 1]
    return ()


def _count_segments(
    right: Mapping[AnnotatedWord, Sequence[_Analysis]],
    tokens: Mapping[AnnotatedWord, float],
    per_segment: float,
) -> tuple[_SegmentCounts, dict[AnnotatedWord, list[float]]]:
    """Share each token among the readings that fit it, by how common their lemmas are."""
    counts = _SegmentCounts.empty()
    shares = {}
    for _ in range(_SHARING_ROUNDS):
        earlier, counts = counts.stems, _SegmentCounts.empty()
        for token, paths in right.items():
            costs = [
                path.reading.weight
                + sum(per_segment - math.log1p(earlier[stem] if stem else 0) for stem in path.stems)
                for path in paths
            ]
            least = min(costs)
            odds = [math.exp(least - cost) for cost in costs]
            total = sum(odds)
            shares[token] = [value / total for value in odds]
            for path, share in zip(paths, shares[token], strict=True):
                counts.add(path, share * tokens[token])
    return counts, shares


def _segment_features(place: str, segment: Symbols, count: float) -> Features:
    count = max(count, 0.0)
    counted: Features = [("segment count", math.log1p(count)), ("segment seen", min(count, 1.0))]
    return [((place, segment), 1.0), *counted]


def _stem_features(stem: Symbols, count: float, shapes: Shapes) -> Features:
    count = max(count, 0.0)
    length = min(sum(symbol not in shapes.tags for symbol in stem), _LONGEST_STEM)
    seen: Features = [("stem seen", min(count, 1.0)), (("stem seen", length), min(count, 1.0))]
    return [(("stem", stem), 1.0), ("stem count", math.log1p(count)), *seen]


def _features(
    path: _Analysis, counts: _SegmentCounts, own: _SegmentCounts, shapes: Shapes
) -> Features:
    features = shapes.features(path.symbols)
    for number, (segment, stem) in enumerate(zip(path.segments, path.stems, strict=True), 1):
        place = "last" if number == len(path.segments) else "inner"
        count = counts.segments[segment] - own.segments[segment]
        features += _segment_features(place, segment, count)
        if stem:
            features += _stem_features(stem, counts.stems[stem] - own.stems[stem], shapes)
    return features


def _list_costs(
    weights: Mapping[Feature, float], counts: _SegmentCounts, shapes: Shapes, grain: float
) -> ListedCosts:
    def table(entries: Iterable[tuple[Symbols, Features]]) -> dict[Symbols, float]:
        # A character that was copied from the word has no symbol to be listed by.
        usable = (entry for entry in entries if min(entry[0], default=-1) >= 0)
        return {key: grain * round(total_cost(found, weights) / grain) for key, found in usable}

    stems, segments = counts.stems.items(), counts.segments.items()
    return ListedCosts(
        table((stem, _stem_features(stem, count, shapes)) for stem, count in stems),
        table((key, _segment_features("inner", key, count)) for key, count in segments),
        table((key, _segment_features("last", key, count)) for key, count in segments),
    )


def _count_bare_parts(
    inner: dict[Symbols, float],
    tokens: Mapping[AnnotatedWord, float],
    counts: _SegmentCounts,
    shapes: Shapes,
) -> None:
    """Where earlier parts are written without tags (isän#isä+N), count them as the words."""
    words: dict[Symbols, float] = defaultdict(float)
    for token, count in tokens.items():
        letters = tuple(shapes.ids.get(letter, -1) for letter in token.word.lower())
        if min(letters, default=-1) >= 0:
            words[letters] += count
    for letters, count in words.items():
        known = counts.segments.get(letters, 0.0)
        if count > known:
            inner[letters] = inner.get(letters, 0.0) - (math.log1p(count) - math.log1p(known))


def _lift(transducer: Transducer, words: Iterable[str]) -> Transducer:
    """Charge each letter read so much that no word of the corpus has a negative cost.

    Fitting compares the readings of one word, which this leaves in their order. It also keeps
    the cycles of compounding from gaining, which tools that seek shortest paths cannot bear.
    """
    outputs = Lookup(transducer).outputs
    gains = (-weight / len(word) for word in filter(None, words) for _, weight in outputs(word))
    charge = np.float32(math.ceil(max(0.0, max(gains, default=0.0)) / _GRAIN) * _GRAIN)
    reads = transducer.inputs >= transducer.first_letter
    return replace(transducer, weights=transducer.weights + reads * charge)
