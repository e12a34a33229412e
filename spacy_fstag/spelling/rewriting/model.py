"""The weights of the logistic regression that says whether a marked word is misspelt."""

from dataclasses import dataclass

import numpy as np

from ...core.validation import Bundle, get_array, get_strings, pack_strings, require
from .affixes import Affixes
from .features import PlaceFeatures, WordFeatures

_MAX_WEIGHT = 1000.0


@dataclass(frozen=True)
class RewriteModel:
    affixes: Affixes
    word: WordFeatures
    place: PlaceFeatures
    patterns: dict[str, float]  # see `edit_patterns`

    def to_bundle(self) -> Bundle:
        tables = {
            "affixes": self.affixes.scores,
            "weights": self.word._asdict() | self.place._asdict(),
            "patterns": self.patterns,
        }
        return {
            name: {"keys": pack_strings(list(table)), "values": np.array([*table.values()], "<f8")}
            for name, table in tables.items()
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "RewriteModel":
        weights = _table(bundle["weights"])
        names = {*WordFeatures._fields, *PlaceFeatures._fields}
        require(names <= weights.keys(), "a weight of rewriting is missing")
        return cls(
            Affixes(_table(bundle["affixes"])),
            WordFeatures(*map(weights.__getitem__, WordFeatures._fields)),
            PlaceFeatures(*map(weights.__getitem__, PlaceFeatures._fields)),
            _table(bundle["patterns"]),
        )


def _table(bundle: Bundle) -> dict[str, float]:
    keys = get_strings(bundle, "keys")
    values = get_array(bundle, "values", np.float64, len(keys))
    require(abs(values).max(initial=0) < _MAX_WEIGHT, "a weight of rewriting is out of range")
    return dict(zip(keys, values.tolist(), strict=True))
