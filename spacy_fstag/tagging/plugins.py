"""Users' candidate sources and factors: checked, and turned into what the kernels take."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import TypeVar

import numpy as np

from ..errors import FstagError
from ..lexicon.guesser.proposals import MAX_PROPOSALS
from ..search.composition import PairCosts
from ..search.costs import TABLE_UNIT, to_path_units
from ..search.lattice import Lattice
from ..text.tagset import TagSet
from .model import Model
from .protocols import CandidateSource, Factor

Plugin = TypeVar("Plugin")

_MAX_WEIGHT = 1e30  # so that sums of weights stay finite
_METHODS = ("candidate_costs", "pair_costs")


@dataclass(frozen=True)
class Plugins:
    """By the names that the config gives them. They are code, so no model file holds them."""

    sources: Mapping[str, CandidateSource] = field(default_factory=dict)
    factors: Mapping[str, Factor] = field(default_factory=dict)

    @classmethod
    def from_settings(
        cls,
        sources: Mapping[str, CandidateSource] | CandidateSource | None,
        factors: Mapping[str, Factor] | Factor | None,
    ) -> "Plugins":
        return cls(_by_name(sources), _by_name(factors))

    def __post_init__(self) -> None:
        for name, source in self.sources.items():
            if not callable(source) or isinstance(source, type):
                cause = f"must be a function of a word, not {source!r:.80}"
                raise FstagError(f"the candidate source {name!r} {cause}")
        for name, factor in self.factors.items():
            if not any(hasattr(factor, method) for method in _METHODS) or isinstance(factor, type):
                cause = f"must be an object with {' or '.join(_METHODS)}, not {factor!r:.80}"
                raise FstagError(f"the factor {name!r} {cause}")


def _by_name(setting: Mapping[str, Plugin] | Plugin | None) -> Mapping[str, Plugin]:
    """A block that is a plugin itself, with no name of its own, is called "own"."""
    if setting is None:
        return {}
    return setting if isinstance(setting, Mapping) else {"own": setting}


class SourceMixer:
    """What all the sources propose for a word: tags and their probabilities, likeliest first."""

    def __init__(self, sources: Mapping[str, CandidateSource], model: Model) -> None:
        self._sources, self._tagset = sources, model.tagset
        self._priors = np.exp(-model.counted.prior.astype(float) / TABLE_UNIT).tolist()

    def __call__(self, word: str) -> list[tuple[int, float]]:
        weights: dict[int, float] = {}
        for name, source in self._sources.items():
            with _naming_errors(f"the candidate source {name!r}", [word]):
                proposed = source(word) or {}
                if not isinstance(proposed, Mapping):
                    raise FstagError(f"expected tags mapped to weights, not {proposed!r:.80}")
                for label, weight in proposed.items():
                    if not 0 <= weight < _MAX_WEIGHT:
                        raise FstagError(f"the weight of {label!r:.60} is {weight!r:.40}")
                    # The labels of one name share its weight by their frequency in the corpus.
                    tags = _tags_named(label, self._tagset)
                    scale = float(weight) / sum(self._priors[tag] for tag in tags)
                    for tag in tags:
                        weights[tag] = weights.get(tag, 0.0) + scale * self._priors[tag]
        best = [pair for pair in Counter(weights).most_common(MAX_PROPOSALS) if pair[1] > 0]
        # What the limit drops goes to the others, and not to the guesser.
        share, total = min(sum(weights.values()), 1), sum(weight for _, weight in best)
        return [(tag, share * weight / total) for tag, weight in best]


def factor_automaton(
    name: str, factor: Factor, tagset: TagSet, lattice: Lattice, words: Sequence[str]
) -> PairCosts:
    """Ask a factor about each sentence of a lattice."""
    starts, tags = lattice.token_starts.tolist(), lattice.tags.tolist()
    offered = [tags[a:b] for a, b in pairwise(starts)]
    pair_starts = np.cumsum([0, *(len(a) * len(b) for a, b in pairwise(offered))], dtype=np.int64)
    own, pairs = np.zeros(len(tags)), np.zeros(pair_starts[-1])

    def places(token: int, label: str) -> list[int]:
        named = _tags_named(label, tagset)
        return [place for place, tag in enumerate(offered[token]) if tag in named]

    for first, end in pairwise(lattice.sentence_starts.tolist()):
        sentence = tuple(words[first:end])
        labels = tuple(tuple(tagset.labels[tag] for tag in each) for each in offered[first:end])
        with _naming_errors(f"the factor {name!r}", sentence):
            if hasattr(factor, "candidate_costs"):
                for index, label, cost in factor.candidate_costs(sentence, labels) or ():
                    _check_charge(index, end - first, cost)
                    token = first + index
                    for place in places(token, label):
                        own[starts[token] + place] += cost
            if hasattr(factor, "pair_costs"):
                for index, left, right, cost in factor.pair_costs(sentence, labels) or ():
                    _check_charge(index, end - first - 1, cost)
                    token = first + index
                    for row, column in product(places(token, left), places(token + 1, right)):
                        pairs[pair_starts[token] + row * len(offered[token + 1]) + column] += cost
    return PairCosts(name, lattice, to_path_units(own), to_path_units(pairs), pair_starts)


def _tags_named(label: str, tagset: TagSet) -> list[int]:
    if not isinstance(label, str):
        raise FstagError(f"a tag is a string, not {label!r:.60}")
    if not (tags := tagset.matching(label)):
        raise FstagError(tagset.advice_on(label))
    return tags


def _check_charge(index: int, count: int, cost: float) -> None:
    if not 0 <= index < count:
        raise FstagError(f"the index {index!r} is out of range")
    if not cost > -math.inf:
        raise FstagError(f"a cost is a number or math.inf, not {cost!r}")


@contextmanager
def _naming_errors(plugin: str, words: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = error if isinstance(error, FstagError) else f"{type(error).__name__}: {error}"
        raise FstagError(f"{plugin} failed on {' '.join(words)[:100]!r}: {cause}") from error
