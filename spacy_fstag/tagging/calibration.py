"""From the search's marginals to probabilities that match how often a tag is right."""

from dataclasses import dataclass

import numpy as np

from ..core.rows import Rows
from ..core.validation import Bundle, get_array, require

# Unknown, rare and common words are calibrated apart.
_GROUP_LIMITS = (1, 10)
GROUPS = len(_GROUP_LIMITS) + 1


def group_of(counts: np.ndarray) -> np.ndarray:
    return np.searchsorted(_GROUP_LIMITS, counts, side="right")


def sharpened(marginals: Rows, powers: np.ndarray) -> Rows:
    values = np.maximum(marginals.values, 1e-12) ** np.repeat(powers, marginals.lengths)
    return marginals.with_values(values).normalized()


@dataclass(frozen=True)
class Calibration:
    powers: np.ndarray  # by group; under 1 where the search is too sure
    leaks: np.ndarray  # the probability that the right tag is no candidate

    @classmethod
    def neutral(cls) -> "Calibration":
        return cls(np.ones(GROUPS, np.float32), np.zeros(GROUPS, np.float32))

    def by_token(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The power of each token's marginals, and what its probabilities sum to."""
        groups = group_of(counts)
        return self.powers[groups], 1 - self.leaks[groups]

    def to_bundle(self) -> Bundle:
        return {"powers": self.powers, "leaks": self.leaks}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Calibration":
        powers = get_array(bundle, "powers", np.float32, GROUPS)
        leaks = get_array(bundle, "leaks", np.float32, GROUPS)
        sound = (powers > 0) & (powers <= 2) & (leaks >= 0) & (leaks < 1)
        require(sound.all(), "the calibration is out of range")
        return cls(powers, leaks)
