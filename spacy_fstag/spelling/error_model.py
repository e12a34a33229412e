"""How words get misspelt."""

from dataclasses import dataclass

import numpy as np

from ..core.validation import Bundle, get_array, get_indices, get_strings, pack_strings, require
from .search.alignment import EditCosts


@dataclass(frozen=True)
class ErrorModel:
    """Costs are minus the log probability of what was typed, given that the word is misspelt."""

    edits: EditCosts
    # Errors that were seen whole, at any distance: typed word, then label and cost.
    seen: dict[str, dict[int, float]]

    def to_bundle(self) -> Bundle:
        pairs = [(typed, *meant) for typed, found in self.seen.items() for meant in found.items()]
        return {
            "edits": self.edits.to_bundle(),
            "typed": pack_strings([pair[0] for pair in pairs]),
            "meant": np.array([pair[1] for pair in pairs], np.int32),
            "costs": np.array([pair[2] for pair in pairs], np.float64),
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_words: int) -> "ErrorModel":
        typed = get_strings(bundle, "typed")
        labels = get_indices(bundle, "meant", np.int32, n_words, len(typed))
        costs = get_array(bundle, "costs", np.float64, len(typed))
        require(abs(costs).max(initial=0) < 1000, "the cost of an error is out of range")
        seen: dict[str, dict[int, float]] = {}
        for word, label, cost in zip(typed, labels.tolist(), costs.tolist(), strict=True):
            seen.setdefault(word, {})[label] = cost
        return cls(EditCosts.from_bundle(bundle["edits"]), seen)
