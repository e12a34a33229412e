"""The trained speller, without spaCy objects: tokens in, findings out."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import repeat
from operator import attrgetter

import numpy as np

from ..core.maps import Memo
from .casing import fold, match_cases
from .context import AmbiguousText, Choices, choice_costs, cut_windows
from .detection import is_checked, is_word
from .dictionary import SUSPECT, UNKNOWN, token_key
from .findings import NAME, NON_WORD, REAL_WORD, SPLIT, UNKNOWN_WORD, Finding
from .joins import Join, find_joins
from .model import SpellerModel
from .options import Options
from .passage import Passage
from .rewriting.features import MarkedWord
from .rewriting.rewriter import Rewriter, WordUses
from .scales import CONTEXT_RANKINGS
from .search.ngrams import ONE_WORD
from .suggester import Correction, Suggester
from .token_loops import places_of
from .words.contractions import Contractions
from .words.letters import without_accents

_MIN_CANDIDATES = 10  # for context to choose from, however few are shown
_REAL_WORD_CANDIDATES = 6
_CONTEXT_REACH = 8.0  # the most nats that context is expected to make up
_INITIAL_CAPITAL = 2.0  # nats: at the start of a sentence, a capital says less for a name
_RARE_COST = 12.0  # nats
_MAX_DOUBTED_NAME = 5  # letters; a longer slip is seldom a name by chance
_WIDE_REACH = 30  # tokens
_SLIP_MARGIN = 7.0  # nats
_PLAIN_TYPING_GAIN = 5.0  # nats
_CACHED_CHOICES = 20_000

# A token's choices in order of merit, each as its form and its probability.
RankedChoices = list[tuple[str, float]]


class Speller:
    def __init__(self, model: SpellerModel, options: Options) -> None:
        self.model, self.options = model, options
        self.tuning = model.tunings[options.ranking]
        parts = model.dictionary, model.errors, self.tuning.scales, options.max_distance
        limit = max(options.max_suggestions, _MIN_CANDIDATES)
        far_cost = self.tuning.far_cost if options.search_further else None
        self.suggester = Suggester(*parts, limit, options.spacing, far_cost)
        self._real_word_suggester = Suggester(*parts, _REAL_WORD_CANDIDATES)
        self._reach = _CONTEXT_REACH if options.ranking in CONTEXT_RANKINGS else math.inf
        self._contractions = Contractions(model.dictionary, model.word_model)
        self._rewriter = Rewriter(model, options.rewrite_threshold)
        self._has_dotless_i = model.dictionary.alphabet.has_dotless_i
        self._rare_names = set() if model.rewriting is None else _rare_names(model)
        quick_label = model.dictionary.tries.quick_label
        self._labels = Memo(partial(quick_label, self._label, self._rare_names))
        self._corrections = Memo(self._correct, _CACHED_CHOICES)
        self._may_be_right = Memo(self._is_unlike_a_typo, _CACHED_CHOICES)
        self._rivals = Memo(self._rival, _CACHED_CHOICES)

    def check(self, passages: Sequence[Passage]) -> list[list[Finding]]:
        """The findings of each text, in order. They index the tokens that it was given."""
        found: list[list[Finding]] = [[] for _ in passages]
        texts = [self.ambiguous(*pair) for pair in zip(passages, found, strict=True)]
        rankings = self.rank(texts)
        limit = self.options.max_suggestions
        for text, findings in zip(texts, found, strict=True):
            passage, labels, choices = text
            uses = WordUses(passage.words, labels)
            for place, ranked in zip(choices, rankings, strict=False):
                if (kind := self._kind(text, place, ranked, uses)) is None:
                    continue
                word = passage.words[place]
                if not word.islower() or kind == REAL_WORD:
                    ranked = [pair for pair in ranked if pair[0] != word]
                ranked += zip(choices[place].unsearched, repeat(0.0))
                start = passage.places[place]
                findings.append(Finding(start, start + 1, kind, ranked[:limit]))
            findings.sort(key=attrgetter("start"))
        return found

    def _kind(
        self, text: AmbiguousText, place: int, ranked: RankedChoices, uses: WordUses
    ) -> str | None:
        """What a token is marked as, if at all."""
        word = text.passage.words[place]
        if text.labels[place] != SUSPECT:
            return None if ranked[0][0] == word else REAL_WORD
        marked = self._marked_word(text, place, ranked)
        key, meant = fold(word), fold(marked.correction.form)
        # A name may go without its capital, and capitals without their accents.
        if key == (without_accents(meant) if word.isupper() else meant):
            return None
        if ranked[0][0] != word and self._rewriter.rewrites(marked, uses):
            return NON_WORD
        if word[0].isupper() and (ranked[0][0] == word or not text.passage.is_initial(place)):
            return None if self.options.skip_names else NAME
        return UNKNOWN_WORD

    def marked_words(self, passages: Sequence[Passage]) -> Iterator[MarkedWord]:
        """The words that the dictionary lacks and that have a correction."""
        texts = [self.ambiguous(passage, []) for passage in passages]
        rankings = self.rank(texts)
        for text in texts:
            for place, ranked in zip(text.choices, rankings, strict=False):
                if text.labels[place] == SUSPECT:
                    yield self._marked_word(text, place, ranked)

    def _marked_word(self, text: AmbiguousText, place: int, ranked: RankedChoices) -> MarkedWord:
        word, choices = text.passage.words[place], text.choices[place]
        if len(choices.forms) > len(choices.corrections):
            # The word itself is a choice, as a name.
            others = [pair for pair in ranked if pair[0] != word] or ranked
            total = sum(share for _, share in others) or 1.0
            ranked = [(form, share / total) for form, share in others]
        (form, share), *rivals = *ranked, *zip(choices.unsearched, repeat(0.0))
        correction = choices.corrections[choices.forms.index(form)]
        first, words = max(place - _WIDE_REACH, 0), text.passage.words
        around = places_of(text.labels[first : place + _WIDE_REACH + 1], SUSPECT)
        nearby = (first + i for i in around if words[first + i] != word)
        unknown = [i for i in nearby if self._may_be_right[words[i]]]
        return MarkedWord(text.passage, text.labels, place, correction, share, unknown, rivals)

    def _is_unlike_a_typo(self, word: str) -> bool:
        """Whether an unknown word is about as likely by its letters as by a slip."""
        dictionary, corrections = self.model.dictionary, self._corrections[word].corrections
        if not corrections:
            return True
        edit_cost, _, cost = corrections[0].evidence[:3]
        own = dictionary.unlisted_cost + dictionary.spelling.cost(fold(word))
        return edit_cost + cost + _SLIP_MARGIN > own

    def labels(self, passage: Passage) -> list[int]:
        return self._labels.get_all(passage.words)

    def rank(self, texts: Iterable[AmbiguousText]) -> Iterator[RankedChoices]:
        """The choices of every ambiguous token, in the order of the texts."""
        model = self.model
        for windows in cut_windows(texts):
            costs = choice_costs(windows, model.tagger, model.word_model, self.tuning.scales)
            starts, items = windows.undecided_choices()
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

    def joins(self, passage: Passage, labels: list[int]) -> Iterator[Join]:
        return find_joins(self.model, self.tuning, passage, labels, self._corrections)

    def ambiguous(self, passage: Passage, findings: list[Finding]) -> AmbiguousText:
        """The tokens that have a choice. One that may be right is among its own choices.

        What needs no ranking is appended to `findings`.
        """
        words, labels = passage.words, self.labels(passage)
        mended, settled = self._contractions.judge(passage, labels)
        is_kept = self.options.rewrite_threshold == 1
        findings += [each._replace(kind=UNKNOWN_WORD) for each in mended] if is_kept else mended
        if self.options.real_words:
            places = [
                i for i, word in enumerate(words) if labels[i] == SUSPECT or self._rivals[word]
            ]
        else:
            places = places_of(labels, SUSPECT)
        if self.options.spacing:
            self._join(passage, labels, findings, settled)
        undecided = {}
        for place in places:
            word = words[place]
            if place in settled or not passage.is_prose(place):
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

    def _join(
        self, passage: Passage, labels: list[int], findings: list[Finding], settled: set[int]
    ) -> None:
        for place, form, odds, _ in sorted(self.joins(passage, labels), key=lambda j: -j.odds):
            if odds > 0 and not {place, place + 1} & settled:
                settled.update((place, place + 1))
                start, score = passage.places[place], 1 / (1 + math.exp(-odds))
                findings.append(Finding(start, start + 2, SPLIT, [(form, score)]))

    def _is_piece(self, passage: Passage, place: int) -> bool:
        """Whether the tokenizer cut the token from a dictionary word: "e" from "e-mail"."""
        start, end = passage.chunk(place)
        if end - start == 1:
            return False
        words = passage.words
        while start < place and not words[start][-1].isalpha():
            start += 1
        while end > place + 1 and not words[end - 1][-1].isalpha():
            end -= 1
        return end - start > 1 and self.model.dictionary.accepts(fold("".join(words[start:end])))

    def _label(self, word: str) -> int:
        dictionary, key = self.model.dictionary, token_key(word)
        if word in self._rare_names:
            return SUSPECT
        if (label := dictionary.listed_label(key)) >= 0:
            return label
        # A single letter is checked only if it is a known error: "u".
        is_known_error = key in self.model.errors.seen and is_word(word)
        if (is_checked(word) or is_known_error) and not dictionary.accepts(key):
            own_key = self._fold(word)
            if own_key == key or not dictionary.accepts(own_key):
                return SUSPECT
            key = own_key
        return dictionary.tries.find(key)

    def _fold(self, word: str) -> str:
        return fold(word.replace("I", "ı") if self._has_dotless_i else word)

    def _correct(self, word: str) -> Choices:
        found = self.suggester.suggest(self._fold(word))
        # With a capital it may be a name that has no accents.
        if word.islower():
            found = _plain_typing_first(found, fold(word))
        return as_choices(found, word, self._reach, self._has_dotless_i)

    def _rival(self, word: str) -> Choices | None:
        """The words that a dictionary word may be a slip for."""
        key, margin = fold(word), self.tuning.real_word_margin
        if not is_checked(word) and not (word.isalpha() and key in self.model.errors.seen):
            return None
        if key in self.model.dictionary.personal or not self.model.dictionary.has(key):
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


def _plain_typing_first(found: list[Correction], typed: str) -> list[Correction]:
    """A writer without accents loses them from every word, and makes a slip only in a few."""
    if all(each.form.isascii() for each in found):
        return found
    gains = (_PLAIN_TYPING_GAIN * (without_accents(fold(x.form)) == typed) for x in found)
    return sorted(x._replace(cost=x.cost - gain) for x, gain in zip(found, gains, strict=True))


def _rare_names(model: SpellerModel) -> set[str]:
    """In lower case, these are as likely to be slips: "amd" for "and", although "AMD" is a word."""
    dictionary, seen = model.dictionary, model.errors.seen
    words, costs = dictionary.tries.words, dictionary.tries.costs.data
    return {
        word
        for label, form in dictionary.forms.items()
        if 1 < len(word := words[label]) <= _MAX_DOUBTED_NAME
        and (costs[label] > _RARE_COST or word in seen)
        and not form.islower()
        and dictionary.tries.suggestable[label]
        and word not in dictionary.personal
    }


def as_choices(
    candidates: Sequence[Correction],
    typed: str,
    reach: float = math.inf,
    has_dotless_i: bool = False,
) -> Choices:
    """`candidates` come cheapest first."""
    if not candidates:
        return Choices([], [], [], {})
    costs, forms, labels, seconds, _ = map(list, zip(*candidates, strict=True))
    forms = match_cases(forms, typed, has_dotless_i)
    kept = bisect_right(costs, costs[0] + reach)
    two_words = {}
    if max(seconds) != ONE_WORD:
        two_words = {i: label for i, label in enumerate(seconds[:kept]) if label != ONE_WORD}
    return Choices(
        forms[:kept], labels[:kept], costs[:kept], two_words, forms[kept:], candidates[:kept]
    )
