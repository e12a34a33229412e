"""Costs are negative log probabilities in fixed point, so that sums are exact."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.validation import Bundle, get_number, require

UNIT = 1 << 16  # one nat on a path or a lattice candidate
TABLE_UNIT = 1 << 8  # one nat in a table; a table cost times a scale in this unit is in UNITs
HARD = 1 << 36  # breaking one hard rule; dearer than any sentence
MAX_SCALE = 16
# In a model file, in the order of the fields of Scales.
_SCALE_KEYS = ("bigram", "trigram", "left", "right", "surround")


def to_table_units(nats: ArrayLike) -> np.ndarray:
    return np.clip(np.rint(np.asarray(nats) * TABLE_UNIT), -32767, 32767).astype(np.int16)


def to_path_units(nats: ArrayLike) -> np.ndarray:
    """Infinity, like anything else that dear, becomes HARD."""
    limit = HARD / UNIT
    return np.rint(np.clip(np.asarray(nats, np.float64), -limit, limit) * UNIT).astype(np.int64)


@dataclass(frozen=True)
class Scales:
    """How much each counted factor weighs."""

    bigram: float = 1.0
    trigram: float = 1.0
    left: float = 0.0
    right: float = 0.0
    surround: float = 0.0

    def to_bundle(self) -> Bundle:
        return dict(zip(_SCALE_KEYS, astuple(self), strict=True))

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Scales":
        scales = [get_number(bundle, key) for key in _SCALE_KEYS]
        require(all(0 <= scale <= MAX_SCALE for scale in scales), "a scale is wrong")
        return cls(*scales)
