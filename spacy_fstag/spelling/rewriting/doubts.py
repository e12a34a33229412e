"""The rules by which a marked word stays, however likely its first suggestion is."""

import math
import re
from functools import cached_property

from ..casing import fold
from ..model import SpellerModel
from ..words.letters import consonants, without_accents
from .features import MarkedWord, has_same_letters
from .variants import Variants

_APOSTROPHES = ("'", "’")
_DOUBLED = re.compile(r"(.)(?=\1)")
_MIN_SHARE = 0.6  # of the first suggestion; with less, it is wrong about as often as right
_MAX_RIVAL_SHARE = 0.05  # of the first suggestion's, for other accents on the same letters
# The frequencies of rarer words are guesses, and cannot choose between their accents.
_MIN_ACCENTED_COUNT = 5


class Doubts:
    def __init__(self, model: SpellerModel) -> None:
        self._model, self._dictionary = model, model.dictionary

    def of_word(self, word: str, meant: str) -> bool:
        """Whether a folded word may be right, or stand for another word than `meant`."""
        dictionary = self._dictionary
        # An apostrophe stands for letters that were left out on purpose: "s'pose".
        if word.count("'") > meant.count("'"):
            return True
        if without_accents(word) == without_accents(meant):
            is_rare = dictionary.cost(meant) > dictionary.join_cost - math.log(_MIN_ACCENTED_COUNT)
            return is_rare and any(x != meant for x in dictionary.with_other_accents(word))
        parts = {word, *(part for part in word.split("-") if not dictionary.accepts(part))}
        if any(map(dictionary.with_other_accents, parts)) or self._is_regular(word, meant):
            return True
        if has_same_letters(word, meant) or meant in dictionary.personal:
            return False
        return dictionary.may_be_accented(word) or self._variants.is_variant(word, meant)

    def of_place(self, marked: MarkedWord) -> bool:
        if marked.share < _MIN_SHARE:
            return True
        return _is_elided(marked) or _has_its_stop(marked) or _has_rival_accents(marked)

    def _is_regular(self, word: str, meant: str) -> bool:
        """Whether a common affix makes the word of a right one, and the correction undoes that.

        Doubled letters may still be mended, and so may vowels where the two meet: "truely".
        """
        rewriting = self._model.rewriting
        if rewriting is None or _DOUBLED.sub("", word) == _DOUBLED.sub("", meant):
            return False
        for prefix, stem, suffix in rewriting.affixes.regular_parts(word, self._is_stem):
            keeps_both = meant.startswith(prefix + stem[:-1]) and meant.endswith(suffix)
            if (
                not keeps_both
                or consonants(word) != consonants(meant)
                or has_same_letters(word, meant)
            ):
                return True
        return False

    def _is_stem(self, word: str) -> bool:
        """Names and abbreviations are too many: "releif" is not made of "Leif"."""
        dictionary = self._dictionary
        return dictionary.has(word) and (dictionary.suggested_form(word) or word).islower()

    @cached_property
    def _variants(self) -> Variants:
        return Variants(self._dictionary, self._model.errors)


def _has_rival_accents(marked: MarkedWord) -> bool:
    """Whether the sentence leaves it open which accents the word lacks."""
    bare = without_accents(fold(marked.correction.form))
    if bare != without_accents(fold(marked.passage.words[marked.place])):
        return False
    rest = sum(share for form, share in marked.rivals if without_accents(fold(form)) == bare)
    return rest > _MAX_RIVAL_SHARE * marked.share


def _has_its_stop(marked: MarkedWord) -> bool:
    """Whether the correction would double a full stop, as in "eg." and "e.g.."."""
    after = marked.passage.words[marked.place + 1 : marked.place + 2]
    return marked.correction.form.endswith(".") and "." in after


def _is_elided(marked: MarkedWord) -> bool:
    """Whether an apostrophe stands for the letters that are missing: goin', 'appen."""
    passage, place = marked.passage, marked.place
    words, spaces = passage.words, passage.spaces
    is_cut_after = not spaces[place] and place + 1 < len(words) and words[place + 1] in _APOSTROPHES
    is_cut_before = place > 0 and not spaces[place - 1] and words[place - 1] in _APOSTROPHES
    if not (is_cut_after or is_cut_before):
        return False
    word, meant = fold(words[place]), fold(marked.correction.form)
    return (is_cut_after and meant.startswith(word)) or (is_cut_before and meant.endswith(word))
