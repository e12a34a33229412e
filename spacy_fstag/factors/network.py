"""The network: one hidden layer over five words, and a CRF's weights on neighbouring tags.

    vector(word)   = the embeddings of its features + sum of p(tag | word) * input(tag)
    projection[s]  = vector * the matrix of slot s, for each of the five places in a window
    left[t]        = projection[0] of word t - 2 + decay * left[t - 1]; right[t] likewise
    hidden[t]      = max(0, bias + left[t] + the three middle projections + right[t])
    cost(t, tag)   = weight * (the lexicon's cost, scaled by bucket - hidden[t] . output(tag))

Projections depend on the word alone and are computed once, which leaves a few additions a token.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.validation import Bundle, get_array, get_indices, get_number, require
from ..core.vector import WIDTHS
from ..text.features import N_BUCKETS, WINDOW

DECAY_UNIT = 128
MAX_DECAY = 112


@dataclass(frozen=True)
class NetworkFactor:
    subtags: np.ndarray  # see TagSet.subtags; a tag's vector or weight is the sum of its subtags'
    keys: np.ndarray  # of word features
    embeddings: np.ndarray  # a row of bytes for each key, to be multiplied by `embedding_scale`
    embedding_scale: float
    subtag_inputs: np.ndarray  # the last subtag is the word beyond the sentence's edge
    projection: np.ndarray  # from a word's vector to its five projections
    hidden_bias: np.ndarray
    decay: np.ndarray  # by hidden unit, in 128ths: how much of the context a word passes on
    subtag_outputs: np.ndarray
    # By `frequency_bucket`: the weight of the lexical cost, and the cost of a seen pair.
    buckets: np.ndarray
    weight: float  # of all the above on a path
    subtag_pairs: np.ndarray  # table units

    def by_tag(self, by_subtag: np.ndarray) -> np.ndarray:
        padded = np.concatenate([by_subtag, np.zeros_like(by_subtag[:1])])
        sums = padded[self.subtags[:, 0]]
        for column in self.subtags.T[1:]:
            sums += padded[column]
        return sums

    @cached_property
    def pairs(self) -> np.ndarray:
        """The cost of each tag (columns) after each tag (rows), in table units."""
        by_second = self.by_tag(self.subtag_pairs.T.astype(np.int32))
        return self.by_tag(np.ascontiguousarray(by_second.T))

    def with_features(self, keys: np.ndarray) -> "NetworkFactor":
        """With a vector of zeros for each of the keys that it lacks."""
        new = np.setdiff1d(keys, self.keys)
        embeddings = np.pad(self.embeddings, ((0, len(new)), (0, 0)))
        return replace(self, keys=np.append(self.keys, new), embeddings=embeddings)

    def to_bundle(self) -> Bundle:
        return {
            "keys": self.keys,
            "embeddings": self.embeddings,
            "embedding_scale": self.embedding_scale,
            "unit_inputs": self.subtag_inputs,
            "projection": self.projection,
            "hidden_bias": self.hidden_bias,
            "fading": self.decay,
            "unit_outputs": self.subtag_outputs,
            "bands": self.buckets,
            "weight": self.weight,
            "unit_pairs": self.subtag_pairs,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, subtags: np.ndarray) -> "NetworkFactor":
        n_subtags = int(subtags.max()) + 1
        keys = get_array(bundle, "keys", np.uint32)
        embeddings = get_array(bundle, "embeddings", np.int8, len(keys), None)
        hidden_bias = get_array(bundle, "hidden_bias", np.float32)
        width, hidden = embeddings.shape[1], len(hidden_bias)
        require(width in WIDTHS and hidden in WIDTHS, "the network has a wrong width")
        factor = cls(
            subtags,
            keys,
            embeddings,
            get_number(bundle, "embedding_scale"),
            get_array(bundle, "unit_inputs", np.float32, n_subtags, width),
            get_array(bundle, "projection", np.float32, width, WINDOW * hidden),
            hidden_bias,
            get_indices(bundle, "fading", np.int16, MAX_DECAY + 1, hidden),
            get_array(bundle, "unit_outputs", np.float32, n_subtags, hidden),
            get_array(bundle, "bands", np.float32, N_BUCKETS, 2),
            get_number(bundle, "weight"),
            get_array(bundle, "unit_pairs", np.int16, n_subtags, n_subtags),
        )
        arrays = factor.subtag_inputs, factor.projection, hidden_bias, factor.subtag_outputs
        sizes = [abs(array).max() for array in (*arrays, factor.buckets)]
        sizes += [abs(factor.embedding_scale), abs(factor.weight)]
        require(all(size < 100 for size in sizes), "the network's weights are out of range")
        return factor
