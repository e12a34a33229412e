"""What an analyser and untagged text say about the lemmas that a word may have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..analysers.keys import reading_key
from ..analysers.reading import BOUNDARY, Analyser
from ..core.maps import text_key
from .kernel import MAX_LENGTH

# Saved models depend on these keys.
_NO_READING, _OTHER_LEMMA, _OWN_LEMMA = map(text_key, ("no reading", "other lemma", "own lemma"))
_NOT_IN_TEXT, _IN_TEXT = map(text_key, ("not in text", "in text"))


@dataclass(frozen=True)
class LemmaEvidence:
    analyser: Analyser | None = None
    clusters: Callable[[str], Sequence[str]] | None = None

    def __bool__(self) -> bool:
        return self.analyser is not None or self.clusters is not None

    def offers(self, word: str) -> list[tuple[str, list[int]]]:
        """The analyser's lemmas of a word, each with the keys of its readings."""
        found: dict[str, tuple[str, list[int]]] = {}
        for reading in self.analyser(word) if self.analyser is not None else ():
            lemma = reading.lemma.replace(BOUNDARY, "") if reading.segments else reading.lemma
            if 0 < len(lemma) <= MAX_LENGTH:
                found.setdefault(lemma.lower(), (lemma, []))[1].append(reading_key(reading.tags))
        return list(found.values())

    def of_lemma(self, lemma: str) -> list[int]:
        """The keys of what is known of a lemma, in small letters, as a word."""
        keys = []
        if self.analyser is not None:
            readings = self.analyser(lemma)
            own = [each for each in readings if each.lemma.lower() == lemma]
            keys += [_OWN_LEMMA, reading_key(own[0].tags)] if own else []
            keys = keys or [_OTHER_LEMMA if readings else _NO_READING]
        if self.clusters is not None:
            names = self.clusters(lemma)
            keys += [_IN_TEXT, text_key(names[-2])] if names else [_NOT_IN_TEXT]
        return keys
