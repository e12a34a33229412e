"""From an analyser's readings to the model's tags.

A log-linear model joins each feature of a reading to each part of a tag, so it also maps
combinations that the corpus lacks, and it weighs the readings of a word against each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, chain

import numpy as np

from ..core.maps import KeyIndex, text_key
from ..core.rows import Rows
from ..core.validation import Bundle, get_array, require
from ..core.vector import WIDTHS
from .mapping_kernel import MAX_READINGS, MappingKernel, ReadingBatch
from .reading import Reading

_MAX_TAGS_OF_A_READING = 24

# For each reading of a word, the keys of its features; the first is that of all its tags.
Described = list[list[int]]


def reading_key(tags: Sequence[str]) -> int:
    return text_key("reading " + " ".join(tags))


def tag_key(tag: str) -> int:
    return text_key("tag " + tag)


@lru_cache(maxsize=1 << 14)
def _tag_keys(tags: tuple[str, ...]) -> list[int]:
    some = tags[:_MAX_TAGS_OF_A_READING]
    pairs = [text_key(f"pair {some[0]} {tag}") for tag in some[1:]]
    return [reading_key(tags), text_key("any"), *map(tag_key, some), *pairs]


def _best(readings: Sequence[Reading]) -> list[int]:
    """The places of the readings that are weighed."""
    keys = [(found.weight, len(found.segments)) for found in readings]
    return sorted(range(len(keys)), key=keys.__getitem__)[:MAX_READINGS]


def describe(word: str, readings: Sequence[Reading]) -> Described:
    """Saved models depend on these keys."""
    if not readings:
        return []
    chosen = [readings[place] for place in _best(readings)]
    least, fewest = chosen[0].weight, min(len(found.segments) or 1 for found in chosen)
    case = "upper" if word[1:].isupper() else "capital" if word[:1].isupper() else "lower"
    described = []
    for lemma, tags, weight, segments in chosen:
        kind, head, parts = tags[0] if tags else "", (segments or (lemma,))[-1], len(segments) or 1
        names = [
            f"behind {int(min(2 * (weight - least), 64)).bit_length()}",
            f"parts {min(fewest, 3)} {min(parts - fewest, 3)}",
            f"case {case} {lemma[:1].isupper()} {kind}",
        ]
        if head:
            names += [f"ending {kind} {head[-size:]}" for size in range(1, min(len(head), 5))]
            names.append(f"lemma {kind} {head}")
            if parts > 1:
                names.append(f"head {min(len(head), 6)} {parts > fewest}")
        described.append([*_tag_keys(tags), *map(text_key, names)])
    return described


def make_batch(words: Sequence[Described], features: KeyIndex, listed: KeyIndex) -> ReadingBatch:
    readings = list(chain.from_iterable(words))
    return ReadingBatch(
        np.array([0, *accumulate(map(len, words))], np.int32),
        np.array([0, *accumulate(map(len, readings))], np.int32),
        features.positions(np.fromiter(chain.from_iterable(readings), np.uint32)),
        listed.positions(np.array([keys[0] for keys in readings], np.uint32)),
    )


@dataclass(frozen=True)
class TagMapping:
    keys: np.ndarray  # of features
    weights: np.ndarray  # bytes, to be multiplied by `scale`; see MappingKernel
    scale: float
    biases: np.ndarray  # by tag
    parts: Rows  # by tag: its columns
    listed_keys: np.ndarray  # of the readings that the user's table maps
    listed: Rows  # their tags
    strict: bool

    @cached_property
    def _kernel(self) -> tuple[MappingKernel, KeyIndex, KeyIndex]:
        weights = self.weights * np.float32(self.scale)
        kernel = MappingKernel(weights, self.biases.copy(), self.parts, self.listed)
        return kernel, KeyIndex(self.keys), KeyIndex(self.listed_keys)

    def __call__(self, word: str, readings: Sequence[Reading]) -> list[int]:
        """The likeliest tags, each as `tag << 16 | share`, with a share from 1 to 65535."""
        if not readings:
            return []
        kernel, features, listed = self._kernel
        batch = make_batch([describe(word, readings)], features, listed)
        return kernel.predict(batch, 0, self.strict)

    def joint(self, word: str, readings: Sequence[Reading]) -> np.ndarray:
        """p(reading, tag | word), a row for each reading. Those that are not weighed get zeros."""
        result = np.zeros((len(readings), len(self.biases)), np.float32)
        if readings:
            kernel, features, listed = self._kernel
            batch = make_batch([describe(word, readings)], features, listed)
            result[_best(readings)] = kernel.joint(batch, 0)
        return result

    def to_bundle(self) -> Bundle:
        return {
            "keys": self.keys,
            "weights": self.weights,
            "scale": self.scale,
            "biases": self.biases,
            "parts": self.parts.to_bundle(),
            "listed_keys": self.listed_keys,
            "listed": self.listed.to_bundle(),
            "strict": self.strict,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int) -> "TagMapping":
        keys, listed_keys = (get_array(bundle, name, np.uint32) for name in ("keys", "listed_keys"))
        weights = get_array(bundle, "weights", np.int8, len(keys), None)
        biases = get_array(bundle, "biases", np.float32, n_tags)
        width, scale = weights.shape[1], float(bundle["scale"])
        require(width in WIDTHS, "the mapping has a wrong width")
        require(abs(biases).max() < 1000 and 0 <= scale < 10, "the mapping is out of range")
        parts = Rows.from_bundle(bundle["parts"], n_tags, width - 1, np.float32)
        listed = Rows.from_bundle(bundle["listed"], len(listed_keys), n_tags, np.float32)
        return cls(keys, weights, scale, biases, parts, listed_keys, listed, bool(bundle["strict"]))
