"""The known words that unknown punctuation, symbols and emoji are tagged as."""

import unicodedata
from collections.abc import Container, Mapping
from dataclasses import dataclass

from ..core.validation import Bundle, get_value, require
from ..text.symbols import is_emoji, is_symbols, symbol_kinds


@dataclass(frozen=True)
class StandIns:
    by_kind: Mapping[str, str]  # see `symbol_kinds`
    # The corpus has many rare words of these characters, as of emoticons, so the guesser is apt.
    guessed: str

    def __call__(self, word: str, known: Container[str]) -> str | None:
        """For an unknown word in its plain form; None if it is to be guessed."""
        if not is_symbols(word):
            return None
        # Such as the wide comma of Chinese, and the ellipsis as one character.
        if (compatible := unicodedata.normalize("NFKC", word[:8]) + word[8:]) in known:
            return compatible if is_symbols(compatible) else None
        if not word.strip(self.guessed) and not is_emoji(word):
            return None
        return next(filter(None, map(self.by_kind.get, symbol_kinds(word))), None)

    def to_bundle(self) -> Bundle:
        return {"by_kind": dict(self.by_kind), "guessed": self.guessed}

    @classmethod
    def from_bundle(cls, bundle: Bundle, known: Container[str]) -> "StandIns":
        by_kind, guessed = (
            dict(get_value(bundle, "by_kind", dict)),
            get_value(bundle, "guessed", str),
        )
        is_sound = all(get_value(by_kind, kind, str) in known for kind in by_kind)
        require(is_sound, "a symbol's stand-in is no word of the model")
        return cls(by_kind, guessed)
