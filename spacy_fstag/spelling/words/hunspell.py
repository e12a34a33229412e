"""Asking a Hunspell dictionary, which minds letter case, about folded words."""

import re
from collections.abc import Callable

from ...analysers.hunspell.analyser import HunspellAnalyser
from ..casing import capitalized

_FINAL_SIGMA = re.compile(r"σ\b")


def hunspell_accepts(analyser: HunspellAnalyser, word: str) -> bool:
    """In any letter case: capitals throughout match a stem of every case."""
    return _first_form(analyser.accepts, word) is not None or analyser.accepts(word.upper())


def suggested_form(analyser: HunspellAnalyser, word: str) -> str | None:
    """How the word is written, if it is one that the dictionary would suggest."""
    return _first_form(analyser.suggests, word)


def _first_form(is_right: Callable[[str], bool], word: str) -> str | None:
    if "σ" in word:
        word = _FINAL_SIGMA.sub("ς", word)
    if is_right(word):
        return word
    if is_right(name := capitalized(word)):
        return name
    if word.startswith("i") and is_right(name := capitalized(word, has_dotless_i=True)):
        return name
    return None
