"""The learned factor: a small network over five words, and weights on neighbouring tags.

A word is the sum of its features' vectors and of its candidates' vectors, weighted by their
probabilities. It sends one vector to each token of its window; a token rectifies the sum of
the five, and scores a tag by the product with that tag's vector. Since a word's five vectors
depend on the word alone they are computed once, which leaves a few additions for each token.
What reaches the two ends of a window also echoes on, fading, to the tokens beyond.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..formats.bundle import Bundle, get_array, get_indices, require
from ..lexicon.features import BANDS

WINDOW = 5
WIDTH_STEP = 32
MAX_WIDTH = 256
FADING_UNIT = 128
MAX_FADING = 112


@dataclass(frozen=True)
class LearnedFactor:
    units: np.ndarray  # see TagSet.units; a tag's vector or weight is the sum of its units'
    keys: np.ndarray  # of word features
    embeddings: np.ndarray  # a row of bytes for each key, to be multiplied by `embedding_scale`
    embedding_scale: float
    unit_inputs: np.ndarray  # the last unit is the word beyond the sentence's edge
    projection: np.ndarray  # from a word's vector to the five that it sends
    hidden_bias: np.ndarray
    fading: np.ndarray  # by hidden unit, in 128ths: how much of an echo a word passes on
    unit_outputs: np.ndarray
    bands: np.ndarray  # by `band_of`: the weight of the lexical cost, and the cost of a seen pair
    weight: float  # of all the above on a path
    unit_pairs: np.ndarray  # table units

    def by_tag(self, by_unit: np.ndarray) -> np.ndarray:
        padded = np.concatenate([by_unit, np.zeros_like(by_unit[:1])])
        sums = padded[self.units[:, 0]]
        for column in self.units.T[1:]:
            sums += padded[column]
        return sums

    @cached_property
    def pairs(self) -> np.ndarray:
        """The cost of each tag (columns) after each tag (rows), in table units."""
        by_second = self.by_tag(self.unit_pairs.T.astype(np.int32))
        return self.by_tag(np.ascontiguousarray(by_second.T))

    def to_bundle(self) -> Bundle:
        return {
            "keys": self.keys,
            "embeddings": self.embeddings,
            "embedding_scale": self.embedding_scale,
            "unit_inputs": self.unit_inputs,
            "projection": self.projection,
            "hidden_bias": self.hidden_bias,
            "fading": self.fading,
            "unit_outputs": self.unit_outputs,
            "bands": self.bands,
            "weight": self.weight,
            "unit_pairs": self.unit_pairs,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, units: np.ndarray) -> "LearnedFactor":
        n_units = int(units.max()) + 1
        keys = get_array(bundle, "keys", np.uint32)
        embeddings = get_array(bundle, "embeddings", np.int8, len(keys), None)
        hidden_bias = get_array(bundle, "hidden_bias", np.float32)
        width, hidden = embeddings.shape[1], len(hidden_bias)
        for size in width, hidden:
            require(
                0 < size <= MAX_WIDTH and not size % WIDTH_STEP, "the network has a wrong width"
            )
        factor = cls(
            units,
            keys,
            embeddings,
            float(bundle["embedding_scale"]),
            get_array(bundle, "unit_inputs", np.float32, n_units, width),
            get_array(bundle, "projection", np.float32, width, WINDOW * hidden),
            hidden_bias,
            get_indices(bundle, "fading", np.int16, MAX_FADING + 1, hidden),
            get_array(bundle, "unit_outputs", np.float32, n_units, hidden),
            get_array(bundle, "bands", np.float32, BANDS, 2),
            float(bundle["weight"]),
            get_array(bundle, "unit_pairs", np.int16, n_units, n_units),
        )
        arrays = factor.unit_inputs, factor.projection, hidden_bias, factor.unit_outputs
        sizes = [abs(array).max() for array in (*arrays, factor.bands)]
        sizes += [abs(factor.embedding_scale), abs(factor.weight)]
        require(all(size < 100 for size in sizes), "the network's weights are out of range")
        return factor


def to_bytes_and_scale(weights: np.ndarray) -> tuple[np.ndarray, float]:
    """Quantize to int8; the weights are about the bytes times the scale."""
    scale = max(float(np.abs(weights).max(initial=0)), 1e-6) / 127
    return np.rint(weights / scale).astype(np.int8), scale
