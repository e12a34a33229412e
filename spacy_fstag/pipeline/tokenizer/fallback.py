"""spaCy's rules, a language's or a model's own, for a tokenizer that has not learned to cut.

What is installed never changes the tokens: a package is either required or not used.
"""

import re
import string
from typing import Any

import spacy

from ...errors import FstagError
from ...tokenizer.words.rules import TokenRules

# A longer chunk is one token: peeling its affixes takes quadratic time.
MAX_WORD_LENGTH = 1000
# The languages whose tokenizer in spaCy needs packages, with those that we cannot do without:
# the neutral rules serve wherever words stand between spaces.
REQUIRED_PACKAGES = {
    "ja": ["sudachipy", "sudachidict_core"],
    "th": ["pythainlp"],
    "ko": [],
    "vi": [],
}
_WORD_BETWEEN_MARKS = re.compile(r"([\W_]*)([^\W\d_]{3,})([\W_]*)")
_LETTER_CASES = str.maketrans(string.ascii_letters, "a" * 26 + "A" * 26)
_MAX_USES = 100_000  # of a tokenizer, whose vocabulary keeps every word


class RuleBasedCutter:
    """Has a vocabulary of its own, which goes when its scanner does."""

    def __init__(self, lang: str, is_trained: bool = True) -> None:
        # Before training it only has to make the Docs of examples, whose tokens do not matter.
        is_neutral = lang in REQUIRED_PACKAGES and not (is_trained and REQUIRED_PACKAGES[lang])
        self._lang = "xx" if is_neutral else lang
        self._tokenizer: Any = None

    def __call__(self, chunk: str) -> list[str]:
        if self._tokenizer is None:
            self._tokenizer = rule_tokenizer(self._lang)
        return _pieces(self._tokenizer, chunk)


class StoredRulesCutter:
    """Threads share it, since spaCy takes a tenth of a second to read the exceptions."""

    def __init__(self, rules: TokenRules) -> None:
        self._rules, self._listed = rules, rules.listed_words
        self._renew()

    def _renew(self) -> None:
        self._tokenizer, self._uses = self._rules.tokenizer(), 0
        # By what the rules can see of a word between marks: what is cut off before and after it.
        self._edges: dict[tuple[object, ...], tuple[list[str], list[str]]] = {}

    def __call__(self, chunk: str) -> list[str]:
        found = _WORD_BETWEEN_MARKS.fullmatch(chunk) if self._rules.ignores_spelling else None
        if found is None or found[2] in self._listed:
            return self._cut(chunk)
        front, word, back = found.groups()
        ends = word[0] + word[-2:]
        key = front, ends.translate(_LETTER_CASES), back
        if (edges := self._edges.get(key)) is not None:
            return [*edges[0], word, *edges[1]]
        if word in (pieces := self._cut(chunk)):
            place = pieces.index(word)
            self._edges[key] = pieces[:place], pieces[place + 1 :]
        return pieces

    def _cut(self, chunk: str) -> list[str]:
        self._uses += 1
        if self._uses > _MAX_USES:
            self._renew()
        return _pieces(self._tokenizer, chunk)


def _pieces(tokenizer: Any, chunk: str) -> list[str]:
    if len(chunk) > MAX_WORD_LENGTH:
        return [chunk]
    pieces = [token.text for token in tokenizer(chunk)]
    return pieces if "".join(pieces) == chunk else [chunk]


def rule_tokenizer(lang: str) -> Any:
    try:
        tokenizer: Any = spacy.blank(lang).tokenizer
    except ImportError as error:
        packages = " ".join(REQUIRED_PACKAGES.get(lang, ()))
        advice = f"pip install {packages}" if packages else str(error)
        cause = "the tokenizer has learned from no corpus with spacing, so it cuts with spaCy's"
        raise FstagError(f"{cause} for {lang!r}, which needs a package: {advice}") from None
    tokenizer.vocab.lex_attr_getters.clear()
    return tokenizer
