"""The user's own tokenizations, as spaCy's `add_special_case` takes them."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from spacy import attrs

from ...errors import FstagError
from ...tokenizer.patterns import special_case_pattern

MAX_LENGTH = 200
_NAMES = {attrs.ORTH: "ORTH", attrs.NORM: "NORM"}

SpecialCase = list[dict[str, str]]  # by token: its ORTH, and perhaps its NORM


class SpecialCases:
    """Never changes, so threads share it."""

    def __init__(self, cases: Mapping[str, SpecialCase]) -> None:
        self.cases = cases

    @cached_property
    def has_norms(self) -> bool:
        return any("NORM" in token for case in self.cases.values() for token in case)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return special_case_pattern(self.cases)

    def find(self, text: str) -> list[tuple[int, list[str]]]:
        """Where each starts in the text, and its tokens. There must be at least one case."""
        found = self._pattern.finditer(text)
        return [(each.start(), [token["ORTH"] for token in self.cases[each[0]]]) for each in found]

    def set_norms(self, doc: Any, start: int, string: str) -> None:
        """Those of the case that stands at a character of the doc."""
        span = doc.char_span(start, start + len(string))
        for token, values in zip(span, self.cases[string], strict=True):
            token.norm_ = values.get("NORM", token.norm_)


def checked_case(string: str, tokens: Iterable[Mapping[Any, str]]) -> SpecialCase:
    if not isinstance(string, str) or not 0 < len(string) <= MAX_LENGTH:
        raise FstagError(f"a special case is a string of 1 to {MAX_LENGTH} characters")
    case = []
    for token in tokens:
        items = token.items() if isinstance(token, Mapping) else ()
        named = {_NAMES.get(key, str(key).upper()): value for key, value in items}
        is_text = all(isinstance(value, str) for value in named.values())
        if not is_text or not named.get("ORTH") or set(named) - set(_NAMES.values()):
            raise FstagError(f"each token of {string!r} is a dict with ORTH, and perhaps NORM")
        if named["ORTH"] != named["ORTH"].strip():
            raise FstagError(f"a token of {string!r} starts or ends with whitespace")
        case.append(named)
    if "".join(token["ORTH"] for token in case) != string:
        raise FstagError(f"the tokens of a special case must spell it: {string!r}")
    return case
