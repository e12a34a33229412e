"""How words get misspelt."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..core.validation import (
    Bundle,
    get_array,
    get_indices,
    get_number,
    get_strings,
    pack_strings,
    require,
)
from .search.alignment import EditCosts


@dataclass(frozen=True)
class ErrorModel:
    """Costs are minus the log probability of what was typed, given that the word is misspelt."""

    edits: EditCosts
    # Errors that were seen whole, at any distance: typed word, then label and cost.
    seen: dict[str, dict[int, float]]
    # Nats off each edit of a typo that keeps its word's consonants: such edits come together.
    consonant_gain: float = 0.0
    replacements: Sequence[tuple[str, str]] = ()  # wrong and right letters: "shun", "tion"

    def to_bundle(self) -> Bundle:
        pairs = [(typed, *meant) for typed, found in self.seen.items() for meant in found.items()]
        return {
            "edits": self.edits.to_bundle(),
            "typed": pack_strings([pair[0] for pair in pairs]),
            "meant": np.array([pair[1] for pair in pairs], np.int32),
            "costs": np.array([pair[2] for pair in pairs], np.float64),
            "consonant_gain": self.consonant_gain,
            "replacements": pack_strings(list(chain(*self.replacements))),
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
        gain = get_number(bundle, "consonant_gain")
        require(0 <= gain < 1000, "the gain of equal consonants is out of range")
        texts = get_strings(bundle, "replacements")
        require(len(texts) % 2 == 0, "a replacement is incomplete")
        replacements = list(zip(texts[::2], texts[1::2], strict=True))
        return cls(EditCosts.from_bundle(bundle["edits"]), seen, gain, replacements)
