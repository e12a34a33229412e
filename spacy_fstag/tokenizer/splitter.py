"""The model that finds sentence boundaries where a text has none."""

from dataclasses import dataclass

import numpy as np

from ..core.validation import Bundle, get_array, get_value, require
from ..text.features import SPLITTER_WINDOW


@dataclass(frozen=True)
class Splitter:
    """Logistic regression: a gap is a boundary if the bias and its words' weights exceed 0."""

    keys: np.ndarray  # of `boundary_features`
    weights: np.ndarray  # table units, by key and by the word's place around the gap
    bias: int

    def to_bundle(self) -> Bundle:
        return {"keys": self.keys, "weights": self.weights, "bias": self.bias}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Splitter":
        keys = get_array(bundle, "keys", np.uint32)
        weights = get_array(bundle, "weights", np.int16, len(keys), SPLITTER_WINDOW)
        bias = get_value(bundle, "bias", int)
        require(-(2**15) <= bias < 2**15, "the splitter's bias is out of range")
        return cls(keys, weights, bias)
