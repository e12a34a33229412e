"""Costs are negative log probabilities in fixed point, so that sums are exact."""

from typing import Any

import numpy as np

UNIT = 1 << 16  # one nat on a path or a lattice candidate
TABLE_UNIT = 1 << 8  # one nat in a table; a table cost times a scale in this unit is in UNITs
HARD = 1 << 36  # breaking one hard rule; dearer than any sentence


def to_table_units(nats: Any) -> np.ndarray:
    return np.clip(np.rint(np.asarray(nats) * TABLE_UNIT), -32767, 32767).astype(np.int16)
