"""Which letters belong to a language, and words without their accents."""

import math
import unicodedata

from ..search.ngrams import LetterModel
from ..token_loops import distinct_consonants

_FOREIGN_COST = -math.log(3e-4)  # a letter that is rarer in the dictionary is borrowed
_UNDECOMPOSED = str.maketrans({"æ": "ae", "œ": "oe", "ß": "ss", "ø": "o", "ł": "l", "đ": "d"})
_ACCENTS = dict.fromkeys(range(0x300, 0x370))


def without_accents(word: str) -> str:
    """The base letters of a folded word. The vowel signs of other scripts are no accents."""
    if word.isascii():
        return word
    bare = unicodedata.normalize("NFD", word).translate(_ACCENTS).translate(_UNDECOMPOSED)
    return unicodedata.normalize("NFC", bare)


def consonants(word: str) -> str:
    """What a folded word keeps when it is spelt by ear or cut short: "rfrd" of "reffered"."""
    return distinct_consonants(without_accents(word))


class OwnLetters:
    """In English *ï* is an ornament of *i*; in French it is a letter that can be wrong."""

    def __init__(self, spelling: LetterModel) -> None:
        letters = enumerate(spelling.alphabet, 1)
        self._own = {x for label, x in letters if spelling.ngrams.cost([label]) < _FOREIGN_COST}
        # As in Turkish, where the capital of "i" is "İ".
        self.has_dotless_i = "ı" in self._own

    def without_foreign_accents(self, word: str) -> str:
        if word.isascii():
            return word
        return "".join(x if x in self._own else without_accents(x) for x in word)

    def has_foreign_letter(self, word: str) -> bool:
        return not word.isascii() and any(x not in self._own for x in word if not x.isascii())
