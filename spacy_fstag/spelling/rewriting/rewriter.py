"""The odds that a marked word was meant as its first suggestion, against its being right."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from operator import mul

from ...core.maps import Memo
from ..casing import fold
from ..dictionary import SUSPECT
from ..model import SpellerModel
from ..suggester import Correction
from ..token_loops import places_of
from .features import MarkedWord, edit_patterns, has_same_letters, place_features, word_features

_CACHED_WORDS = 20_000
_REPEAT_GAIN = 2.0  # nats for a word that its text has again
_OWN_WORD_USES, _OWN_WORD_GAIN = 3, 10.0  # and for one that it keeps using
_SLIP_RATIO = 5
_APOSTROPHES = ("'", "’")


class WordUses:
    """How often one text uses a word. Most texts are never asked, so it counts late."""

    def __init__(self, words: Sequence[str], labels: list[int]) -> None:
        self._words, self._labels = words, labels

    @cached_property
    def unknown(self) -> Counter[str]:
        return Counter([fold(self._words[place]) for place in places_of(self._labels, SUSPECT)])

    @cached_property
    def by_label(self) -> Counter[int]:
        return Counter(self._labels)


class Rewriter:
    def __init__(self, model: SpellerModel, threshold: float) -> None:
        self.model = model
        self._least = math.inf if threshold >= 1 else -math.inf
        if 0 < threshold < 1:
            self._least = math.log(threshold / (1 - threshold))
        self._word_odds = Memo(self._weigh_word, _CACHED_WORDS)

    def rewrites(self, marked: MarkedWord, uses: WordUses) -> bool:
        if math.isinf(self._least):
            return self._least < 0
        return self.odds(marked, uses) > self._least

    def odds(self, marked: MarkedWord, uses: WordUses) -> float:
        """In nats. A model from before these weights is sure, unless a rule says otherwise."""
        typed, correction = marked.passage.words[marked.place], marked.correction
        odds, word, is_known_error = self._word_odds[typed, correction]
        if _is_elided(marked) or _has_its_stop(marked):
            return -math.inf
        count = uses.unknown[word]
        if count > 1 and not is_known_error:
            # A slip that is made again stays much rarer than the word that was meant.
            meant = uses.by_label[correction.label] if correction.label >= 0 else 0
            is_outnumbered = meant > _SLIP_RATIO * count
            if count >= _OWN_WORD_USES and not is_outnumbered:
                odds -= _OWN_WORD_GAIN + _REPEAT_GAIN * (count - _OWN_WORD_USES)
            elif count >= _OWN_WORD_USES or not is_outnumbered:
                odds -= _REPEAT_GAIN
        if (weights := self.model.rewriting) is not None:
            features = place_features(marked, self.model.word_model)
            # A lone letter may be a symbol, however often it is a known error elsewhere.
            if len(word) == 1 and features.context_gain <= 0:
                return -math.inf
            odds += sum(map(mul, weights.place, features))
        return odds

    def _weigh_word(self, pair: tuple[str, Correction]) -> tuple[float, str, bool]:
        """The odds out of context, the folded word, and whether repeating it makes it no better."""
        (typed, correction), weights = pair, self.model.rewriting
        dictionary, errors = self.model.dictionary, self.model.errors
        word, meant = fold(typed), fold(correction.form)
        is_same = has_same_letters(word, meant)
        is_known_error = (
            is_same or correction.label in errors.seen.get(word, ()) or meant in dictionary.personal
        )
        # An apostrophe stands for letters that were left out on purpose: "s'pose".
        is_elided = word.count("'") > meant.count("'")
        if correction.label not in errors.seen.get(word, ()) and is_elided:
            return -math.inf, word, False
        if not (is_known_error or word.isascii()) and dictionary.may_be_accented(word):
            return -math.inf, word, False
        if weights is None:
            return math.inf, word, is_known_error
        features = word_features(typed, correction, dictionary, errors, weights.affixes)
        odds = sum(map(mul, weights.word, features))
        odds += sum([weights.patterns.get(key, 0.0) for key in edit_patterns(word, meant)])
        return odds, word, is_known_error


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
