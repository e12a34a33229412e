"""What tells a misspelling from a right word that the dictionary lacks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..casing import fold
from ..context import REACH
from ..dictionary import UNKNOWN, Dictionary
from ..error_model import ErrorModel
from ..passage import Passage
from ..search.ngrams import ONE_WORD, NgramModel
from ..suggester import Correction
from ..words.letters import differing_part, without_accents
from .affixes import Affixes

_MAX_GAIN = 8.0  # nats
_MAX_COST = 18.0  # beyond it, a cost says only that the word is long
_MAX_SPELLING_COST = 45.0
_MIN_PART = 4  # letters in each part of a compound
_HYPHENS = frozenset("-‐‑")


class MarkedWord(NamedTuple):
    """A word that the dictionary lacks, and its likeliest correction."""

    passage: Passage
    labels: list[int]
    place: int
    correction: Correction
    share: float  # of that correction, among all
    unknown_nearby: list[int]  # the other unknown words nearby that do not look like slips
    rivals: Sequence[tuple[str, float]] = ()  # the other corrections, with their shares


class WordFeatures(NamedTuple):
    """Of a word and its correction, wherever they stand. The defaults are the initial weights."""

    bias: float = 3.0
    edit_cost: float = -0.3
    more_edits: float = -0.5
    correction_cost: float = -0.35
    spelling_cost: float = 0.15
    spelling_gain: float = 0.15  # how much more like a word the correction looks
    length: float = 0.0
    is_short: float = -0.5
    is_known_error: float = 3.0
    has_same_letters: float = 2.5  # only accents, apostrophes or spaces differ
    has_other_start: float = -0.2
    has_other_end: float = -0.2
    prefix: float = -0.2
    suffix: float = -0.1
    is_compound: float = -0.5
    is_upper: float = -1.5
    becomes_name: float = -1.0
    stays_name: float = 0.5


class PlaceFeatures(NamedTuple):
    """Of the sentence around it."""

    log_share: float = 1.0
    context_gain: float = 0.25
    has_capital: float = -2.0  # where only a name would
    starts_sentence: float = -1.0  # with a capital
    capitals_beside: float = 0.0
    unknown_beside: float = -0.5
    unknown_around: float = -0.5  # as in dialect, jargon or another language
    has_hyphen: float = -1.5


def word_features(
    typed: str, correction: Correction, dictionary: Dictionary, errors: ErrorModel, affixes: Affixes
) -> WordFeatures:
    word, meant = fold(typed), fold(correction.form)
    edit_cost, distance, cost = correction.evidence[:3]
    spelling_cost = dictionary.spelling.cost(word)
    is_same = has_same_letters(word, meant)
    is_name = not correction.form.islower()

    def is_listed(part: str) -> bool:
        return dictionary.listed_label(part) >= 0

    cuts = range(_MIN_PART, len(word) - _MIN_PART + 1)
    return WordFeatures(
        1.0,
        edit_cost,
        distance - 1,
        min(cost, _MAX_COST),
        min(spelling_cost, _MAX_SPELLING_COST),
        max(min(spelling_cost - dictionary.spelling.cost(meant), _MAX_COST), -_MAX_COST),
        len(word),
        len(word) <= 3,
        correction.label in errors.seen.get(word, ()),
        is_same,
        word[0] != meant[0],
        word[-1] != meant[-1],
        *affixes.score(word, is_listed),
        correction.second_label == ONE_WORD
        and any(is_listed(word[:cut]) and is_listed(word[cut:]) for cut in cuts),
        len(typed) > 1 and typed.isupper() and not is_same,
        is_name and typed.islower(),
        is_name and not typed.islower(),
    )


def place_features(marked: MarkedWord, word_model: NgramModel) -> PlaceFeatures:
    passage, labels, place, correction, share, unknown_nearby, _ = marked
    words, (start, end) = passage.words, passage.around(place, REACH)
    before, after = labels[start:place], labels[place + 1 : end]
    second = correction.second_label
    middle = [correction.label, second] if second >= 0 else [correction.label]
    gain = word_model.cost([*before, UNKNOWN, *after]) - word_model.cost([*before, *middle, *after])
    is_shouted = sum(len(word) > 1 and word.isupper() for word in words[start:end]) > 2
    has_capital = words[place][0].isupper() and not is_shouted
    is_initial = has_capital and passage.is_initial(place)
    beside = [i for i in (place - 1, place + 1) if start <= i < end]
    return PlaceFeatures(
        math.log(max(share, 1e-3)),
        max(min(gain, _MAX_GAIN), -_MAX_GAIN),
        has_capital and not is_initial,
        is_initial,
        has_capital and any(words[i].istitle() and not passage.is_initial(i) for i in beside),
        any(start <= i < end for i in unknown_nearby),
        math.log1p(len({words[i] for i in unknown_nearby if words[i].islower()})),
        any(words[i] in _HYPHENS and not passage.spaces[min(i, place)] for i in beside),
    )


def has_same_letters(word: str, other: str) -> bool:
    first, second = (without_accents(x).replace("'", "").replace(" ", "") for x in (word, other))
    return first == second


def edit_patterns(word: str, meant: str) -> list[str]:
    """The letters that differ, alone and with a neighbour: "o+u" is mostly a regional spelling."""
    left, typed, wanted, right = differing_part(word, meant)
    change = f"[{wanted}>{typed}]"
    return [change, left + change, change + right, left + change + right]
