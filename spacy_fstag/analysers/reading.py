"""What an analyser says of a word, and the spellings under which a word is looked up."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple, TypeVar

from ..text.normalize import normalize

MAX_READINGS = 1000
# The tagger and then the lemmatizer ask about each new word.
CACHED_WORDS = 20_000
BOUNDARY = "#"

Found = TypeVar("Found")


class Reading(NamedTuple):
    """One analysis of a word; the lower the weight, the likelier.

    A compound has the lemmas of its parts in `segments`, the same joined by "#" in `lemma`,
    and the tags of its last part. The lemma is empty if the analyser gives none.
    """

    lemma: str
    tags: tuple[str, ...]
    weight: float = 0.0
    segments: tuple[str, ...] = ()


# Returns the best reading first, and none for a word that it lacks.
Analyser = Callable[[str], Sequence[Reading]]


def rank(readings: Iterable[Reading]) -> tuple[Reading, ...]:
    """Best first and each once; equal weights keep their order."""
    best: dict[tuple[str, tuple[str, ...]], Reading] = {}
    for reading in sorted(readings, key=attrgetter("weight")):
        best.setdefault(reading[:2], reading)
    return tuple(best.values())[:MAX_READINGS]


def find_any_spelling(find: Callable[[str], list[Found]], word: str) -> list[Found]:
    """Look a word up as written and in lower case, and failing that in other spellings."""
    found = find(word)
    if not word.islower():
        # Turkish capital İ would otherwise become i and a combining dot.
        lower = word.replace("İ", "i").lower()
        for spelling in dict.fromkeys([word[:1] + lower[1:] if word.isupper() else word, lower]):
            if spelling != word:
                found = found + find(spelling)
    if found or len(word) > 256:
        return found
    plain = normalize(word)
    curly, decomposed = plain.replace("'", "’"), unicodedata.normalize("NFD", plain)
    for spelling in dict.fromkeys([plain, curly, decomposed, plain.capitalize()]):
        if spelling != word and (found := find(spelling)):
            break
        if spelling.lower() not in (spelling, word.lower()) and (found := find(spelling.lower())):
            break
    return found
