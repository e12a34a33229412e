"""Costs are negative log probabilities in fixed point, so that sums are exact."""

UNIT = 1 << 16  # one nat on a path or a lattice candidate
TABLE_UNIT = 1 << 8  # one nat in a table; a table cost times a scale in this unit is in UNITs
HARD = 1 << 36  # breaking one hard rule; dearer than any sentence
