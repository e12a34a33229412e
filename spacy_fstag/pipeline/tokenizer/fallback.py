"""spaCy's own rules for a language, for a tokenizer that has not learned to cut.

What is installed never changes the tokens: a package is either required or not used.
"""

from typing import Any

import spacy

from ...errors import FstagError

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
        if len(chunk) > MAX_WORD_LENGTH:
            return [chunk]
        pieces = [token.text for token in self._tokenizer(chunk)]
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
