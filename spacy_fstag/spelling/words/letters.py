"""Which letters belong to a language, and words without their accents."""

import math
import unicodedata
from collections.abc import Iterable, Iterator
from os.path import commonprefix

from ..search.ngrams import LetterModel
from ..token_loops import distinct_consonants

_FOREIGN_COST = -math.log(3e-4)  # a letter that is rarer in the dictionary is borrowed
_UNDECOMPOSED = str.maketrans("øłđħŧı", "oldhti") | str.maketrans({"æ": "ae", "œ": "oe", "ß": "ss"})
_ACCENTS = dict.fromkeys(range(0x300, 0x370))
_ACCENTED_STRINGS = 40


def without_accents(word: str) -> str:
    """The base letters of a folded word. The vowel signs of other scripts are no accents."""
    if word.isascii():
        return word
    bare = unicodedata.normalize("NFD", word).translate(_ACCENTS).translate(_UNDECOMPOSED)
    return unicodedata.normalize("NFC", bare)


def consonants(word: str) -> str:
    """What a folded word keeps when it is spelt by ear or cut short: "rfrd" of "reffered"."""
    return distinct_consonants(without_accents(word))


def differing_part(word: str, other: str) -> tuple[str, str, str, str]:
    """The letter before, the letters of each word, and the letter after. "^" and "$" are edges."""
    start = len(commonprefix([word, other]))
    end = len(commonprefix([word[start:][::-1], other[start:][::-1]]))
    own, others = word[start : len(word) - end], other[start : len(other) - end]
    return f"^{word}"[start], own, others, f"{word}$"[len(word) - end]


def replaced(word: str, replacements: Iterable[tuple[str, str]]) -> Iterator[str]:
    """The strings that one replacement makes of a word. "^" and "$" are its edges."""
    edged = f"^{word}$"
    for old, new in [pair for pair in replacements if pair[0] in edged]:
        place = edged.find(old)
        while place >= 0:
            yield (edged[:place] + new + edged[place + len(old) :]).strip("^$")
            place = edged.find(old, place + 1)


class OwnLetters:
    """In English *ï* is an ornament of *i*; in French it is a letter that can be wrong."""

    def __init__(self, spelling: LetterModel) -> None:
        letters = enumerate(spelling.alphabet, 1)
        self._own = {x for label, x in letters if spelling.ngrams.cost([label]) < _FOREIGN_COST}
        # As in Turkish, where the capital of "i" is "İ".
        self.has_dotless_i = "ı" in self._own
        self._spelling = spelling
        self._accented: dict[str, list[str]] = {}
        for letter in spelling.alphabet:
            if (bare := without_accents(letter)) not in (letter, ""):
                self._accented.setdefault(bare, []).append(letter)

    def with_accents(self, bare: str) -> list[str]:
        """The strings of these base letters that look most like words."""
        found = [bare]
        # From the end, since a ligature shortens what follows it.
        for start in reversed(range(len(bare))):
            found += [
                word[:start] + letter + word[start + size :]
                for size in (1, 2)
                for word in found
                if start + size <= len(word)
                for letter in self._accented.get(word[start : start + size], ())
            ]
            if len(found) > _ACCENTED_STRINGS:
                found = sorted(found, key=self._spelling.cost)[:_ACCENTED_STRINGS]
        return found

    def without_foreign_accents(self, word: str) -> str:
        if word.isascii():
            return word
        return "".join(x if x in self._own else without_accents(x) for x in word)

    def has_foreign_letter(self, word: str) -> bool:
        return not word.isascii() and any(x not in self._own for x in word if not x.isascii())
