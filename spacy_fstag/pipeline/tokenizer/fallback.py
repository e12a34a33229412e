"""spaCy's own rules for a language, for a tokenizer that has not learned to cut."""

from typing import Any

import spacy

# A longer chunk is one token: peeling its affixes takes quadratic time.
MAX_WORD_LENGTH = 1000


class RuleBasedCutter:
    """Has a vocabulary of its own, which goes when its scanner does."""

    def __init__(self, lang: str) -> None:
        self._lang = lang
        self._tokenizer: Any = None

    def __call__(self, chunk: str) -> list[str]:
        if self._tokenizer is None:
            try:
                self._tokenizer = spacy.blank(self._lang).tokenizer
            except ImportError:
                self._tokenizer = spacy.blank("xx").tokenizer
            self._tokenizer.vocab.lex_attr_getters.clear()
        if len(chunk) > MAX_WORD_LENGTH:
            return [chunk]
        pieces = [token.text for token in self._tokenizer(chunk)]
        return pieces if "".join(pieces) == chunk else [chunk]
