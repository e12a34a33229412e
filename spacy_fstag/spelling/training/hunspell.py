"""What a speller takes from a Hunspell dictionary: its words, or a sample if they are endless."""

from collections import Counter
from itertools import islice
from random import Random
from typing import NamedTuple

from ...analysers.hunspell.analyser import HunspellAnalyser
from ..casing import fold
from ..detection import is_word
from ..words.hunspell import suggested_form

MAX_LISTED_FORMS = 450_000
_SAMPLE = 100_000
# Forms come stem by stem, so a sample would be full of those of a few stems.
_FAMILY_LETTERS = 4
_MAX_FAMILY = 40
_TRIED_COMPOUNDS = 2000
_MAX_REPLACEMENTS = 500
_MAX_REPLACED_LETTERS = 6


class HunspellWords(NamedTuple):
    forms: list[str]
    is_sample: bool
    has_unlisted: bool  # whether it accepts words beside `forms`


def list_words(analyser: HunspellAnalyser) -> HunspellWords:
    found = list(islice(analyser.forms(), MAX_LISTED_FORMS + 1))
    forms, random = list(filter(is_word, dict.fromkeys(found))), Random(0)
    if is_sample := len(found) > MAX_LISTED_FORMS:
        random.shuffle(forms)
        forms = _of_many_families(forms)
    forms = list(filter(analyser.suggests, forms))
    return HunspellWords(forms, is_sample, is_sample or _has_compounds(analyser, forms, random))


def _of_many_families(forms: list[str]) -> list[str]:
    sizes: Counter[str] = Counter()
    kept = []
    for form in forms:
        sizes[form[:_FAMILY_LETTERS]] += 1
        if sizes[form[:_FAMILY_LETTERS]] <= _MAX_FAMILY:
            kept.append(form)
    return kept[:_SAMPLE]


def _has_compounds(analyser: HunspellAnalyser, forms: list[str], random: Random) -> bool:
    """Of words: some dictionaries have rules of compounding only for numbers such as "21st"."""
    if not (analyser.has_compounds and forms):
        return False
    listed = set(map(fold, forms))
    joined = {fold("".join(random.choices(forms, k=2))) for _ in range(_TRIED_COMPOUNDS)}
    return any(suggested_form(analyser, word) for word in joined - listed)


def replacements_of(analyser: HunspellAnalyser) -> list[tuple[str, str]]:
    """The letters that writers take for others. "^" and "$" are the edges of a word."""
    pairs = ((fold(wrong), fold(right)) for wrong, right in analyser.replacements())
    short = (
        (wrong, right)
        for wrong, right in pairs
        if wrong != right and 0 < len(wrong.strip("^$")) <= _MAX_REPLACED_LETTERS and is_word(right)
    )
    return list(dict.fromkeys(short))[:_MAX_REPLACEMENTS]
