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
from .doubts import Doubts
from .features import MarkedWord, edit_patterns, has_same_letters, place_features, word_features

_CACHED_WORDS = 20_000
_REPEAT_GAIN = 2.0  # nats for a word that its text has again
_OWN_WORD_USES, _OWN_WORD_GAIN = 3, 10.0  # and for one that it keeps using
_SLIP_RATIO = 5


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
        self.model, self._doubts = model, Doubts(model)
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
        if self._doubts.of_place(marked):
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
        is_listed_error = correction.label in errors.seen.get(word, ())
        is_known_error = (
            is_listed_error or has_same_letters(word, meant) or meant in dictionary.personal
        )
        if not is_listed_error and self._doubts.of_word(word, meant):
            return -math.inf, word, False
        if weights is None:
            return math.inf, word, is_known_error
        features = word_features(typed, correction, dictionary, errors, weights.affixes)
        odds = sum(map(mul, weights.word, features))
        odds += sum([weights.patterns.get(key, 0.0) for key in edit_patterns(word, meant)])
        return odds, word, is_known_error
