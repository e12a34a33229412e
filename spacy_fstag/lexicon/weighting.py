"""Ranking an analyser's readings by a corpus (Lindén and Pirinen 2009).

A reading is a row of segments, the parts of a compound, and costs their sum. A segment seen
c times among N tokens costs log(1 + N) - log(1 + c), so an unseen one costs the most.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import FstagError
from ..fst.reweigh import LONGEST_RUN, SegmentCosts, Symbols, reweigh
from ..fst.transducer import Transducer
from .analyser import TransducerAnalyser
from .correspondence import Token, match_readings
from .notation import is_boundary
from .ranker import Choice, Feature, fit_ranker
from .reading import Reading, find_any_spelling

_SHARING_ROUNDS = 3
_MAX_FITTED_TOKENS = 200_000  # distinct ones


class _Path(NamedTuple):
    reading: Reading
    symbols: Symbols
    segments: tuple[Symbols, ...]
    stems: tuple[Symbols, ...]  # each segment up to the first tag after its lemma


class _Counts(NamedTuple):
    segments: dict[Symbols, float]
    stems: dict[Symbols, float]

    @classmethod
    def empty(cls) -> "_Counts":
        return cls(defaultdict(float), defaultdict(float))

    def add(self, path: _Path, count: float) -> None:
        for segment, stem in zip(path.segments, path.stems, strict=True):
            self.segments[segment] += count
            self.stems[stem] += count


def weight_analyser(
    transducer: Transducer, tokens: Mapping[Token, float], *, refine: bool = True
) -> Transducer:
    """Add costs to a transducer, from tagged tokens or from bare words with their counts.

    With `refine`, the counts of lemmas tell unseen segments apart, and annotation is used
    to fit corrections for tags, lemmas, their lengths and capitals, and whole segments.
    """
    splitter = _Splitter(transducer)
    paths = {word: splitter.paths(word) for word in dict.fromkeys(token.word for token in tokens)}
    matches = match_readings(tokens, {word: [path.reading for path in paths[word]] for word in paths})
    right = {
        token: [paths[token.word][place] for place in match.lemma_and_tag]
        for token, match in matches.items()
        if match.lemma and tokens[token]
    }
    if not right:
        raise FstagError("no reading of the analyser fits any word of the corpus or list")
    per_segment = math.log1p(sum(tokens.values()))
    counts, shares = _count_segments(right, tokens, per_segment)

    # What the paper does, and for a list without annotation a back-off to the lemma.
    weights: dict[Feature, float] = {"segment count": -1.0}
    if refine:
        weights = {"segment count": -0.5, "stem count": -0.5}
        annotated = [token for token in right if token.lemma or token.tag_parts]
        annotated.sort(key=lambda token: -tokens[token])
        choices = []
        for token in annotated[:_MAX_FITTED_TOKENS]:
            options = paths[token.word]
            if len(right[token]) < len(options):
                # The token itself is left out of the counts, so that unseen forms are met.
                own = _Counts.empty()
                for path, share in zip(right[token], shares[token], strict=True):
                    own.add(path, share)
                features = [_features(path, counts, own, splitter) for path in options]
                fixed = [path.reading.weight + per_segment * len(path.segments) for path in options]
                choices.append(Choice(tokens[token], fixed, features, matches[token]))
        weights = fit_ranker(choices, weights)
    costs = _to_costs(weights, counts, per_segment, splitter)
    _count_bare_parts(costs, tokens, counts, splitter)
    return reweigh(transducer, costs)


class _Splitter:
    """Finds a word's paths, and cuts their output symbols into segments."""

    def __init__(self, transducer: Transducer) -> None:
        self.analyser = TransducerAnalyser(transducer)
        self.symbols = transducer.symbols
        self.ids = {symbol: index for index, symbol in enumerate(self.symbols)}
        self.boundaries = frozenset(self.ids[symbol] for symbol in filter(is_boundary, self.ids))
        self.tags = {self.ids[symbol] for symbol in self.analyser.tag_symbols}
        self.is_letter = np.ones(len(self.symbols), bool)
        self.is_letter[[*range(transducer.first_letter), *self.tags, *self.boundaries]] = False
        # Which letter it is says little, so letters share their costs.
        self.kinds: list[Feature] = [
            ("letter", symbol.isupper()) if self.is_letter[id_] else ("symbol", id_)
            for id_, symbol in enumerate(self.symbols)
        ]

    def paths(self, word: str) -> list[_Path]:
        found: dict[Symbols, float] = {}
        for symbols, weight in find_any_spelling(self.analyser.lookup.symbol_paths, word):
            found[symbols] = min(weight, found.get(symbols, math.inf))
        return [self._path(symbols, weight) for symbols, weight in found.items()]

    def _path(self, symbols: Symbols, weight: float) -> _Path:
        text = "".join([self.symbols[id_] if id_ >= 0 else chr(~id_) for id_ in symbols])
        cuts = [place for place, symbol in enumerate(symbols) if symbol in self.boundaries]
        bounds = zip([-1, *cuts], [*cuts, len(symbols)], strict=True)
        segments = tuple(symbols[start + 1 : end] for start, end in bounds)
        stems = tuple(map(self._stem, segments))
        return _Path(self.analyser.notation.read(text, weight), symbols, segments, stems)

    def _stem(self, segment: Symbols) -> Symbols:
        for place in range(1, len(segment)):
            if segment[place] in self.tags and segment[place - 1] not in self.tags:
                return segment[: place + 1]
        return ()


def _count_segments(
    right: Mapping[Token, Sequence[_Path]], tokens: Mapping[Token, float], per_segment: float
) -> tuple[_Counts, dict[Token, list[float]]]:
    """Share each token among the readings that fit it, by how common their lemmas are."""
    counts = _Counts.empty()
    shares = {}
    for _ in range(_SHARING_ROUNDS):
        earlier, counts = counts.stems, _Counts.empty()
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


def _count_features(kind: str, count: float) -> list[tuple[Feature, float]]:
    count = max(count, 0.0)
    return [(f"{kind} count", math.log1p(count)), (f"{kind} seen", min(count, 1.0))]


def _features(
    path: _Path, counts: _Counts, own: _Counts, splitter: _Splitter
) -> list[tuple[Feature, float]]:
    features: list[tuple[Feature, float]] = []
    # A long lemma is often a compound that the analyser also lists whole.
    run = 0
    for id_ in path.symbols:
        if id_ >= 0:
            features.append((splitter.kinds[id_], 1.0))
        if id_ < 0 or splitter.is_letter[id_]:
            features.append((("run", min(run, LONGEST_RUN)), 1.0))
            run += 1
        else:
            run = 0
    for place, (segment, stem) in enumerate(zip(path.segments, path.stems, strict=True), 1):
        features += [(("last" if place == len(path.segments) else "inner", segment), 1.0)]
        features += _count_features("segment", counts.segments[segment] - own.segments[segment])
        if stem:
            features += [(("stem", stem), 1.0)]
            features += _count_features("stem", counts.stems[stem] - own.stems[stem])
    return features


def _to_costs(
    weights: Mapping[Feature, float], counts: _Counts, per_segment: float, splitter: _Splitter
) -> SegmentCosts:
    def table(kind: str, counted: Mapping[Symbols, float], listed: str) -> dict[Symbols, float]:
        costs = {
            symbols: weights.get((listed, symbols), 0.0)
            + sum(weights.get(name, 0.0) * value for name, value in _count_features(kind, count))
            for symbols, count in counted.items()
            if symbols and min(symbols) >= 0
        }
        return {symbols: cost for symbols, cost in costs.items() if abs(cost) > 1e-3}

    return SegmentCosts(
        splitter.boundaries,
        per_segment,
        np.array([weights.get(kind, 0.0) for kind in splitter.kinds]),
        splitter.is_letter,
        np.array([weights.get(("run", run), 0.0) for run in range(LONGEST_RUN + 1)]),
        table("stem", counts.stems, "stem"),
        table("segment", counts.segments, "inner"),
        table("segment", counts.segments, "last"),
    )


def _count_bare_parts(
    costs: SegmentCosts, tokens: Mapping[Token, float], counts: _Counts, splitter: _Splitter
) -> None:
    """Where earlier parts are written without tags (isän#isä+N), count them as the words."""
    words: dict[Symbols, float] = defaultdict(float)
    for token, count in tokens.items():
        letters = tuple(splitter.ids.get(letter, -1) for letter in token.word.lower())
        if min(letters, default=-1) >= 0:
            words[letters] += count
    for letters, count in words.items():
        known = counts.segments.get(letters, 0.0)
        if count > known:
            gain = math.log1p(count) - math.log1p(known)
            costs.inner[letters] = costs.inner.get(letters, 0.0) - gain
