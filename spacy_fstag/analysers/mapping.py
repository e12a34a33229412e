"""From an analyser's readings to the model's tags.

A log-linear model joins each feature of a reading to each part of a tag, so it also maps
combinations that the corpus lacks, and it weighs the readings of a word against each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.rows import Rows
from ..core.validation import Bundle, get_array, get_flag, get_number, require
from ..core.vector import WIDTHS
from .keys import weighed_places
from .mapping_kernel import MappingKernel
from .reading import Reading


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
    kernel: MappingKernel = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "kernel", MappingKernel(self))

    def __call__(self, word: str, readings: Sequence[Reading]) -> list[int]:
        """The likeliest tags, each as `tag << 16 | share`, with a share from 1 to 65535."""
        return self.kernel.map_word(word, readings) if readings else []

    def joint(self, word: str, readings: Sequence[Reading]) -> np.ndarray:
        """p(reading, tag | word), a row for each reading. Those that are not weighed get zeros."""
        result = np.zeros((len(readings), len(self.biases)), np.float32)
        if readings:
            result[weighed_places(readings)] = self.kernel.joint(word, readings)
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
        width, scale = weights.shape[1], get_number(bundle, "scale")
        require(width in WIDTHS, "the mapping has a wrong width")
        require(abs(biases).max() < 1000 and 0 <= scale < 10, "the mapping is out of range")
        parts = Rows.from_bundle(bundle["parts"], n_tags, width - 1, np.float32)
        listed = Rows.from_bundle(bundle["listed"], len(listed_keys), n_tags, np.float32)
        return cls(
            keys,
            weights,
            scale,
            biases,
            parts,
            listed_keys,
            listed,
            get_flag(bundle, "strict"),
        )
