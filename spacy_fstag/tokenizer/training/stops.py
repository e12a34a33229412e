"""Learning a language's abbreviations, and whether their stops are their own."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise

import numpy as np

from ...text.normalize import normalize
from ..conventions import StopConventions
from ..patterns import INITIALISM, lacks_vowels
from ..words.stops import N_STOP_CONTEXTS, SETTLED, StopWord
from .evidence import MIN_LANGUAGES, LanguageData
from .tokens import AFTER_SPACE, STARTS_SENTENCE, CorpusToken, is_stop_token

_MAX_DETACHED = 5  # letters of a word that is taken for an abbreviation although its stop is apart
_MIN_TRAILING_SHARE = 0.2  # of its stops that end a sentence
# An abbreviation that never ends a sentence is believed not to after so many uses, or after
# fewer if it mostly stands before a capital.
_MIN_LEADING, _MIN_TITLE = 10, 3
# A language writes ordinals with a stop if it has so many uses of digits, or so many numerals.
_MIN_ORDINALS, _MIN_ROMAN_ORDINALS = 5, 3
_MIN_PLAIN = 5  # uses without a stop, by which a word is surely a plain one
_MIN_WORDS = 3000  # different ones, without which a corpus lacks the endings of plain words too
_BARE_TIMES = 10  # how much commoner an abbreviation may be without its stop
_MIN_TITLE_SHARE = 0.2  # of a word's uses that stand before a capital or a number
_SHORTENED = 3, 4  # the letters that an abbreviation keeps of such a word


@dataclass
class StopCounts:
    """By word, in its plain form and own letter case. The first three count its stops."""

    attached: Counter[str] = field(default_factory=Counter)
    detached: Counter[str] = field(default_factory=Counter)  # and inside a sentence
    final: Counter[str] = field(default_factory=Counter)
    before_capital: Counter[str] = field(default_factory=Counter)  # inside a sentence
    before_small: Counter[str] = field(default_factory=Counter)
    bare: Counter[str] = field(default_factory=Counter)

    def with_own_stop(self) -> set[str]:
        """The words that have had a stop which is attached or ends no sentence."""
        return (+self.attached).keys() | (+self.detached).keys()

    @classmethod
    def of(cls, tokens: Sequence[CorpusToken]) -> "StopCounts":
        counts = cls()
        for place, token in enumerate(tokens):
            later = tokens[place + 1 : place + 3]
            is_attached = is_stop_token(token.text)
            word = normalize(token.text[:-1] if is_attached else token.text)
            has_stop = bool(later) and later[0].text == "." and not later[0].flags & AFTER_SPACE
            if not (is_attached or has_stop):
                counts.bare[word] += 1
                continue
            counts.attached[word] += is_attached
            following = later[has_stop:]
            if not following or following[0].flags & STARTS_SENTENCE:
                # After a number, any abbreviation may end a sentence.
                counts.final[word] += not (place and tokens[place - 1].text[-1].isdigit())
            elif following[0].text[0].isalnum() or following[0].text == ",":
                counts.detached[word] += not is_attached
                counts.before_capital[word] += following[0].text[0].isupper()
                counts.before_small[word] += following[0].text[0].islower()
        return counts

    @classmethod
    def summed(cls, parts: Iterable["StopCounts"]) -> "StopCounts":
        total = cls()
        for part in parts:
            for name, counter in vars(part).items():
                getattr(total, name).update(counter)
        return total


class StopLearner:
    """The conventions without each fold in turn and, under the number after the last, with all."""

    def __init__(
        self, folds: Sequence[Sequence[CorpusToken]], language: LanguageData, can_attach: bool
    ) -> None:
        self._language, self._can_attach = language, can_attach
        self._parts = list(map(StopCounts.of, folds))
        total = StopCounts.summed(self._parts)
        self._endings = [
            {word[-2:] for word in each.bare if word.islower() and word.isalpha()}
            for each in (self._parts if len(total.bare) >= _MIN_WORDS else ())
        ]
        stopped = total.with_own_stop()
        # Each fold's counts are summed many times, and only those of these words are read.
        asked = stopped | language.abbreviations
        for counts in self._parts:
            for name in "bare", "final":
                counter = getattr(counts, name)
                setattr(counts, name, Counter({x: n for x, n in counter.items() if x in asked}))
        words = [word for word in stopped if word[0].isalpha() and len(word) <= _MAX_DETACHED]
        apart = [x for x in words if total.detached[x] > total.attached[x] + total.bare[x]]
        together = [word for word in words if total.attached[word] > total.detached[word]]
        self.attaches = can_attach and len(together) >= len(apart) / 2
        ordinals = sum(n for word, n in total.before_small.items() if word.isdigit())
        numerals = [word for word in stopped if len(word) > 1 and not word.strip("IVXL")]
        self._has_ordinals = ordinals >= _MIN_ORDINALS or len(numerals) >= _MIN_ROMAN_ORDINALS
        letters = set("".join(total.bare).lower())
        self._foreign = {
            word
            for word, n_languages in language.foreign_abbreviations.items()
            if letters.issuperset(word)
            and (n_languages >= MIN_LANGUAGES or total.bare[word] < _MIN_PLAIN)
        }
        shortened = _shortened_titles(list(chain.from_iterable(folds)))
        self._shortened = {word for word in shortened if total.bare[word] < _MIN_PLAIN}

    def conventions(self, fold: int) -> StopConventions:
        counts = StopCounts.summed(x for n, x in enumerate(self._parts) if n != fold)
        found, listed = {}, self._foreign | self._shortened
        for word in sorted(counts.with_own_stop() | self._language.abbreviations):
            if word[-1].isdigit() or not any(map(str.isalpha, word)):
                continue
            if kind := self._kind(word, counts):
                margin = counts.attached[word] - counts.detached[word]
                is_settled = self._can_attach and (margin > 0 if margin else self.attaches)
                found[word] = kind | SETTLED * is_settled
            is_used = counts.attached[word] > min(counts.bare[word], 1)
            if kind or is_used or word in self._language.abbreviations:
                listed.add(word.lower())
        attached = np.zeros(N_STOP_CONTEXTS, np.uint8)
        endings = frozenset().union(*(x for n, x in enumerate(self._endings) if n != fold))
        return StopConventions(
            found, frozenset(listed), endings, attached, self.attaches, self._has_ordinals
        )

    def _kind(self, word: str, counts: StopCounts) -> int:
        """0 unless the word is surely an abbreviation."""
        uses = counts.attached[word] + counts.detached[word] * (len(word) <= _MAX_DETACHED)
        final, is_listed = counts.final[word], word in self._language.abbreviations
        # Writers also leave out the stop of an abbreviation, but then it ends no sentence either.
        allowed = uses * (_BARE_TIMES if not final and (is_listed or lacks_vowels(word)) else 1)
        if allowed < counts.bare[word] or not (is_listed or counts.attached[word] or uses > 1):
            return 0
        is_shaped = not word.islower() or "." in word or lacks_vowels(word)
        if uses == 1 and not (is_listed or is_shaped or word in self._foreign):
            return 0
        # Any capital may be an initial or a label, and only a few stand for a word.
        if word.isupper() and "." not in word and (len(word) == 1 or not word.strip("IVXL")):
            is_rare = uses < _MIN_LEADING * (1 + final + counts.bare[word])
            if is_rare or counts.before_small[word] < 2 or len(word) > 1:
                return 0
        if not uses and (final > 1 or self._is_attested(word)):
            return 0
        if INITIALISM.fullmatch(word) and (final or word[0].isupper() or uses < _MIN_LEADING):
            return StopWord.INITIALISM
        if final:
            is_trailing = final >= _MIN_TRAILING_SHARE * max(uses, final)
            return StopWord.TRAILING if is_trailing else StopWord.ABBREVIATION
        is_title = counts.before_capital[word] >= max(_MIN_TITLE, uses / 2)
        return StopWord.LEADING if is_title or uses >= _MIN_LEADING else StopWord.ABBREVIATION

    def _is_attested(self, word: str) -> bool:
        """As a plain word, outside the corpus."""
        return word.islower() and (
            word in self._language.function_words or word in self._language.capital_shares
        )


def _shortened_titles(tokens: Sequence[CorpusToken]) -> set[str]:
    """How the words may be shortened that often stand before a capital or a number.

    So a corpus with *captain* and *figure* prepares for *Capt.* and *fig.*
    """
    counts = Counter(token.text.lower() for token in tokens)
    leading = Counter(
        first.text.lower()
        for first, second in pairwise(tokens)
        if (second.text.istitle() or second.text.isdigit()) and not second.flags & STARTS_SENTENCE
    )
    return {
        word[:size]
        for word, count in leading.items()
        if count >= max(2, _MIN_TITLE_SHARE * counts[word]) and word.isalpha()
        for size in _SHORTENED
        if len(word) > size + 1 and lacks_vowels(word[size - 1])
    }
