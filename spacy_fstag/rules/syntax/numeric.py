"""Numeric tags: `<W:5>` in a reading, and `<W>3>` or `<W=MAX>` in a grammar."""

import math
import re
from typing import NamedTuple

BELOW, EQUAL, ABOVE = 1, 2, 4

_SIGNS = {"<": BELOW, "=": EQUAL, ":": EQUAL, ">": ABOVE}
_NUMERIC = re.compile(r"<([^<>=:!]+)([<>=:!]{1,2})(MIN|MAX|-?\d+\.?\d*|-?\.\d+)>", re.ASCII)


class Comparison(NamedTuple):
    """MIN is -inf and MAX is inf."""

    name: str
    sides: int  # a bit for each side of the value that is allowed
    value: float

    def admits(self, given: "Comparison") -> bool:
        """Whether a reading's tag can satisfy this one. MIN and MAX are judged in the cohort."""
        if given.name != self.name or math.isinf(self.value):
            return given.name == self.name
        if given.sides == self.sides == BELOW | ABOVE:
            return given.value == self.value
        low, high = sorted((self.value, given.value))
        samples = (-math.inf, low, (low + high) / 2, high, math.inf)
        return any(self._holds(sample) and given._holds(sample) for sample in samples)

    def _holds(self, value: float) -> bool:
        side = BELOW if value < self.value else ABOVE if value > self.value else EQUAL
        return bool(self.sides & side)


def read_comparison(tag: str) -> Comparison | None:
    found = _NUMERIC.fullmatch(tag) if tag[:1] == "<" else None
    if found is None:
        return None
    name, operator, value = found.groups()
    sides = BELOW | ABOVE if "!" in operator else sum({_SIGNS[sign] for sign in operator})
    return Comparison(name, sides, float({"MIN": "-inf", "MAX": "inf"}.get(value, value)))
