"""The rules of one of spaCy's tokenizers, for a model that cuts by them instead of learning to."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from spacy import attrs
from spacy.tokenizer import Tokenizer
from spacy.vocab import Vocab

from ...core.validation import (
    Bundle,
    InvalidValueError,
    get_flag,
    get_rows,
    get_strings,
    pack_strings,
    require,
)

# spaCy's name for each pattern, with the method that it calls.
_METHODS = {
    "prefix_search": "search",
    "suffix_search": "search",
    "infix_finditer": "finditer",
    "token_match": "match",
    "url_match": "match",
}
_WRONG = "a rule of the tokenizer is wrong"


@dataclass(frozen=True, eq=False)
class TokenRules:
    patterns: dict[str, tuple[str, int]]  # each with its flags
    exceptions: list[str]  # each has a tab between its tokens
    # Whether a word's letters matter only in exceptions, as with most languages' rules.
    ignores_spelling: bool = False

    @classmethod
    def of(cls, tokenizer: Any) -> "TokenRules | None":
        """None unless it is spaCy's own, and has no functions in place of patterns."""
        if type(tokenizer) is not Tokenizer:
            return None
        patterns = {}
        for name, method in _METHODS.items():
            if (function := getattr(tokenizer, name)) is not None:
                pattern = getattr(function, "__self__", None)
                if not isinstance(pattern, re.Pattern) or function.__name__ != method:
                    return None
                patterns[name] = pattern.pattern, pattern.flags
        cases = (tokenizer.rules or {}).items()
        unspaced = (case for text, case in cases if text.split() == [text])
        return cls(patterns, ["\t".join(orth for orth, _ in pieces_of(x)) for x in unspaced])

    def tokenizer(self) -> Any:
        """A new one, with a vocabulary of its own."""
        cases = (each.split("\t") for each in self.exceptions)
        rules = {"".join(case): [{attrs.ORTH: piece} for piece in case] for case in cases}
        functions = {k: getattr(re.compile(*x), _METHODS[k]) for k, x in self.patterns.items()}
        return Tokenizer(Vocab(), rules, **functions)

    @cached_property
    def listed_words(self) -> frozenset[str]:
        """The runs of letters that exceptions have."""
        return frozenset(re.findall(r"[^\W\d_]+", " ".join(self.exceptions).replace("\t", "")))

    def to_bundle(self) -> Bundle:
        patterns = [[name, *pattern] for name, pattern in self.patterns.items()]
        lists = {"patterns": patterns, "exceptions": pack_strings(self.exceptions)}
        return lists | {"ignores_spelling": self.ignores_spelling}

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "TokenRules":
        rows, exceptions = get_rows(bundle, "patterns", 3), get_strings(bundle, "exceptions")
        require(all(each and each.split() == each.split("\t") for each in exceptions), _WRONG)
        for name, pattern, flags in rows:
            require(type(name) is type(pattern) is str and name in _METHODS, _WRONG)
            require(type(flags) is int, _WRONG)
            try:
                re.compile(pattern, flags)
            except (re.error, ValueError, OverflowError, RecursionError):
                raise InvalidValueError(_WRONG) from None
        patterns = {name: (pattern, flags) for name, pattern, flags in rows}
        return cls(patterns, exceptions, get_flag(bundle, "ignores_spelling"))


def pieces_of(case: list[dict[Any, str]]) -> list[tuple[str, str]]:
    """The text and the norm, or "", of each token of one of spaCy's special cases."""
    named = (attrs.intify_attrs(token) for token in case)
    return [(token[attrs.ORTH], token.get(attrs.NORM, "")) for token in named]
