"""The trained speller, without spaCy objects: tokens in, findings out."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import repeat
from operator import attrgetter

import numpy as np

from ..core.maps import Memo
from ..core.rows import gather, starts_of
from .casing import fold, match_cases
from .context import AmbiguousText, Choices, choice_costs, cut_windows
from .detection import is_checked, is_word
from .dictionary import UNKNOWN, token_key
from .findings import NAME, NON_WORD, REAL_WORD, SPLIT, Finding
from .joins import Join, Joiner
from .model import SpellerModel
from .options import Options
from .passage import Passage
from .scales import CONTEXT_RANKINGS
from .search.ngrams import ONE_WORD
from .suggester import Correction, Suggester
from .token_loops import places_of

SUSPECT = -3  # the label of a word that the dictionary lacks

_MIN_CANDIDATES = 10  # for context to choose from, however few are shown
_REAL_WORD_CANDIDATES = 6
_CONTEXT_REACH = 8.0  # the most nats that context is expected to make up
_INITIAL_CAPITAL = 2.0  # nats: at the start of a sentence, a capital says less for a name
_CACHED_CHOICES = 20_000

# A token's choices in order of merit, each as its form and its probability.
RankedChoices = list[tuple[str, float]]


class Speller:
    def __init__(self, model: SpellerModel, options: Options) -> None:
        self.model, self.options = model, options
        self.tuning = model.tunings[options.ranking]
        parts = model.dictionary, model.errors, self.tuning.scales, options.max_distance
        limit = max(options.max_suggestions, _MIN_CANDIDATES)
        self.suggester = Suggester(*parts, limit, options.spacing)
        self._real_word_suggester = Suggester(*parts, _REAL_WORD_CANDIDATES)
        self._reach = _CONTEXT_REACH if options.ranking in CONTEXT_RANKINGS else math.inf
        self._joiner = Joiner(model.dictionary, model.word_model, self.tuning)
        self._labels = Memo(partial(model.dictionary.tries.quick_label, self._label))
        self._corrections = Memo(self._correct, _CACHED_CHOICES)
        self._rivals = Memo(self._rival, _CACHED_CHOICES)

    def check(self, passages: Sequence[Passage]) -> list[list[Finding]]:
        """The findings of each text, in order. They index the tokens that it was given."""
        found: list[list[Finding]] = [[] for _ in passages]
        texts = [self._ambiguous(*pair) for pair in zip(passages, found, strict=True)]
        rankings = self.rank(texts)
        limit = self.options.max_suggestions
        for (passage, labels, choices), findings in zip(texts, found, strict=True):
            for place, ranked in zip(choices, rankings, strict=False):
                word = passage.words[place]
                is_kept = ranked[0][0] == word
                if labels[place] != SUSPECT:
                    if is_kept:
                        continue
                    kind = REAL_WORD
                else:
                    if is_kept and self.options.skip_names:
                        continue
                    kind = NAME if is_kept else NON_WORD
                if not word.islower() or kind == REAL_WORD:
                    ranked = [pair for pair in ranked if pair[0] != word]
                ranked += zip(choices[place].hopeless, repeat(0.0))
                start = passage.places[place]
                findings.append(Finding(start, start + 1, kind, ranked[:limit]))
            findings.sort(key=attrgetter("start"))
        return found

    def labels(self, passage: Passage) -> list[int]:
        return self._labels.get_all(passage.words)

    def rank(self, texts: Iterable[AmbiguousText]) -> Iterator[RankedChoices]:
        """The choices of every ambiguous token, in the order of the texts."""
        model = self.model
        for windows in cut_windows(texts):
            costs = choice_costs(windows, model.tagger, model.word_model, self.tuning.scales)
            starts, items = gather(starts_of(windows.choices), np.array(windows.undecided))
            owners = np.repeat(np.arange(len(windows.undecided)), np.diff(starts))
            # The sort is stable, so what the beam dropped keeps the order that it came in.
            items = items[np.lexsort((costs[items], owners))]
            costs = costs[items]
            shares = np.exp(costs[starts[:-1]][owners] - costs)
            shares /= np.bincount(owners, shares)[owners]
            forms = map(windows.forms.__getitem__, items.tolist())
            pairs = list(zip(forms, shares.tolist(), strict=True))
            bounds = starts.tolist()
            yield from map(pairs.__getitem__, map(slice, bounds, bounds[1:]))

    def ambiguous(self, passage: Passage) -> AmbiguousText:
        """The tokens that have a choice. One that may be right is among its own choices."""
        return self._ambiguous(passage, [])

    def joins(self, passage: Passage, labels: Sequence[int]) -> Iterator[Join]:
        def corrections(place: int) -> Choices | None:
            return self._corrections[passage.words[place]] if labels[place] == SUSPECT else None

        return self._joiner.joins(passage, labels, corrections)

    def _ambiguous(self, passage: Passage, findings: list[Finding]) -> AmbiguousText:
        """What needs no ranking goes straight to `findings`."""
        words, labels = passage.words, self.labels(passage)
        if self.options.real_words:
            places = [
                i for i, word in enumerate(words) if labels[i] == SUSPECT or self._rivals[word]
            ]
        else:
            places = places_of(labels, SUSPECT)
        if self.options.spacing:
            joined = self._join(passage, labels, findings)
            places = [place for place in places if place not in joined]
        undecided = {}
        for place in places:
            word = words[place]
            if not passage.is_prose(place):
                continue
            if labels[place] != SUSPECT:
                if rivals := self._rivals[word]:
                    undecided[place] = rivals
            elif self._is_piece(passage, place):
                continue
            elif not (choices := self._corrections[word]).forms:
                start = passage.places[place]
                is_name = word[0].isupper()
                if not (is_name and self.options.skip_names):
                    findings.append(Finding(start, start + 1, NAME if is_name else NON_WORD, []))
            elif word[0].isupper():
                margin = self.tuning.name_margin - _INITIAL_CAPITAL * passage.is_initial(place)
                undecided[place] = self._keeping(choices, word, UNKNOWN, margin)
            else:
                undecided[place] = choices
        return AmbiguousText(passage, labels, undecided)

    def _join(self, passage: Passage, labels: list[int], findings: list[Finding]) -> set[int]:
        joined: set[int] = set()
        for place, form, odds, _ in sorted(self.joins(passage, labels), key=lambda j: -j.odds):
            if odds > 0 and not {place, place + 1} & joined:
                joined.update((place, place + 1))
                start, score = passage.places[place], 1 / (1 + math.exp(-odds))
                findings.append(Finding(start, start + 2, SPLIT, [(form, score)]))
        return joined

    def _is_piece(self, passage: Passage, place: int) -> bool:
        """Whether the tokenizer cut the token from a dictionary word: "wo" from "won't"."""
        start, end = passage.chunk(place)
        if end - start == 1:
            return False
        words = passage.words
        while start < place and not words[start][-1].isalpha():
            start += 1
        while end > place + 1 and not words[end - 1][-1].isalpha():
            end -= 1
        return (
            end - start > 1
            and fold(words[place]) not in self.model.errors.seen
            and self.model.dictionary.accepts(fold("".join(words[start:end])))
        )

    def _label(self, word: str) -> int:
        dictionary, key = self.model.dictionary, token_key(word)
        if (label := dictionary.listed_label(key)) >= 0:
            return label
        # A single letter is checked only if it is a known error: "u".
        is_known_error = key in self.model.errors.seen and is_word(word)
        if (is_checked(word) or is_known_error) and not dictionary.accepts(key):
            return SUSPECT
        return dictionary.tries.find(key)

    def _correct(self, word: str) -> Choices:
        return as_choices(self.suggester.suggest(fold(word)), word, self._reach)

    def _rival(self, word: str) -> Choices | None:
        """The words that a dictionary word may be a slip for."""
        key, margin = fold(word), self.tuning.real_word_margin
        if not is_checked(word) and not (word.isalpha() and key in self.model.errors.seen):
            return None
        ceiling = self._own_cost(word) - margin + _CONTEXT_REACH
        found = self._real_word_suggester.listed(key, self.options.max_distance, ceiling)
        found = [candidate for candidate in found if candidate.cost < ceiling]
        if not found:
            return None
        return self._keeping(as_choices(found, word), word, self._label(word), margin)

    def _own_cost(self, word: str) -> float:
        return self.tuning.scales.frequency * self.model.dictionary.cost(fold(word))

    def _keeping(self, choices: Choices, word: str, label: int, margin: float) -> Choices:
        return choices._replace(
            forms=[*choices.forms, word],
            labels=[*choices.labels, label],
            costs=[*choices.costs, self._own_cost(word) - margin],
        )


def as_choices(candidates: Sequence[Correction], typed: str, reach: float = math.inf) -> Choices:
    """`candidates` come cheapest first."""
    if not candidates:
        return Choices([], [], [], {})
    costs, forms, labels, seconds, _ = map(list, zip(*candidates, strict=True))
    forms = match_cases(forms, typed)
    kept = bisect_right(costs, costs[0] + reach)
    two_words = {}
    if max(seconds) != ONE_WORD:
        two_words = {i: label for i, label in enumerate(seconds[:kept]) if label != ONE_WORD}
    return Choices(forms[:kept], labels[:kept], costs[:kept], two_words, forms[kept:])
