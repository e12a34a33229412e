"""The candidates for one misspelt word, before its sentence is read."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import mul
from typing import NamedTuple

import numpy as np

from ..analysers.hunspell.analyser import HunspellAnalyser
from ..analysers.reading import Reading
from ..core.maps import Memo
from ..fst.transducer import Transducer
from .casing import fold
from .dictionary import UNKNOWN, Dictionary
from .error_model import ErrorModel
from .scales import EvidenceScales
from .search.acceptor import AcceptorSearch
from .search.alignment import EditCosts
from .search.ngrams import ONE_WORD
from .search.word_tries import MAX_WORD_LENGTH
from .words.hunspell import suggested_form
from .words.letters import consonants, replaced, without_accents

NEAR_DISTANCE = 2
_MIN_FAR_LENGTH = 3
_FAR_BEAM = 5.0  # nats beyond the best near word

_EDIT_COUNTER = EditCosts("", np.ones((4, 2, 2), np.float32), 0.0)
_STRETCHED = re.compile(r"(.)\1{2,}")
_STRETCH_COST = 2.0  # "sooooo", however long
_STRETCH_AND_EDIT_COST = 5.0
_CAPITAL_COST = 3.0
_REPLACEMENT_COST = 6.0
_CLITIC_GAIN = 5.0  # for a missing apostrophe that leaves a piece such as "'ve" or "qu'"
_ACCENT_COST = 1.0
SPACE_COST = 4.5  # of a space that is missing or extra

_ANALYSER_BEAM = 6.5  # nats beyond the best candidate
_HUNSPELL_BEAM = 8.0
_FREE_EDITS = 1.5
_USUAL_EDIT_COST = 6.0
_LETTER_CAP = 2.75  # nats; see AcceptorSearch.nearest
_FAR_COST = 4.0
# A function or Hunspell can only be asked about strings one by one, so it gets the likeliest.
_MAX_QUESTIONS = 150
_MAX_TRIED_LETTERS = 40
# By distance: how many nats a string for Hunspell may cost beyond the likeliest one.
_STRING_BEAMS = {1: 16.0, 2: 7.0}
_HUNSPELL_LETTER_CAP = 2.5
_MAX_HUNSPELL_LETTERS = 60


class Correction(NamedTuple):
    cost: float
    form: str
    label: int
    second_label: int  # ONE_WORD, unless the typed word is two run together
    evidence: tuple[float, ...]  # the unscaled parts of `cost`, in the order of `EvidenceScales`


class Suggester:
    def __init__(
        self,
        dictionary: Dictionary,
        errors: ErrorModel,
        scales: EvidenceScales,
        max_distance: int,
        limit: int,
        splits: bool = False,
        far_cost: float | None = None,
    ) -> None:
        """If no word within two edits costs less than `far_cost`, three are tried."""
        self.far_cost = far_cost if max_distance == NEAR_DISTANCE else None
        self.dictionary, self.errors, self.scales = dictionary, errors, scales
        self.max_distance, self.limit, self.splits = max_distance, limit, splits
        self._costs = dictionary.tries.costs.data
        self._consonants = Memo(consonants)

    def suggest(self, typed: str) -> list[Correction]:
        """The cheapest corrections of a folded word, cheapest first."""
        if len(typed) > MAX_WORD_LENGTH:
            return []
        found = self.listed(typed, self.max_distance)
        others = list(self._unstretched(typed)) if _STRETCHED.search(typed) else []
        if self.dictionary.listed_label(typed) >= 0:
            # It is doubted for lacking its capital.
            others.append(self._correct(typed, _CAPITAL_COST, 1))
        if self.splits:
            others += self._split(typed)
        if "-" in typed:
            others += self._hyphenated(typed)
        if self.dictionary.acceptor is not None:
            others += self._from_acceptor(typed, min([*found[:1], *others], default=None))
        elif not isinstance(analyser := self.dictionary.analyser, HunspellAnalyser):
            others += self._from_function(typed) if analyser is not None else ()
        elif not self.dictionary.lists_all:
            others += self._from_hunspell(typed, analyser, min([*found[:1], *others], default=None))
        if self.errors.replacements:
            others += self._replaced(typed)
        if self.errors.consonant_gain:
            others += self._with_apostrophe(typed)
            others += self._with_accents(typed)
            others += self._same_consonants(typed) if self.far_cost is not None else ()
        if self.dictionary.personal:
            others += self._personal(typed, self.max_distance)
        found = self._merged(found + others) if others else found
        best = found[0].cost if found else math.inf
        if self.far_cost is not None and best > self.far_cost and len(typed) >= _MIN_FAR_LENGTH:
            far = self.listed(typed, NEAR_DISTANCE + 1, min(best + _FAR_BEAM, 1e20))
            return self._merged(found + far + list(self._personal(typed, NEAR_DISTANCE + 1)))
        return found

    def listed(self, typed: str, max_distance: int, ceiling: float = 1e20) -> list[Correction]:
        """The cheapest corrections among the listed words; those over `ceiling` may be left out."""
        scales, form, costs = self.scales, self.dictionary.form, self._costs
        forms, words, make = self.dictionary.forms.get, self.dictionary.tries.words, tuple.__new__
        nearest = self.dictionary.tries.nearest(
            typed, max_distance, self.errors.edits, self.limit, *scales[:3], ceiling
        )
        # The same as Correction(...), in a third of the time.
        found = [
            make(Correction, (cost, forms(i) or words[i], i, ONE_WORD, (edit, distance, costs[i])))
            for cost, i, distance, edit in nearest
        ]
        if self.errors.consonant_gain:
            found = self._with_consonants(typed, found)
        if seen := self.errors.seen.get(typed):
            found += [self._candidate(form(i), i, cost, 1, costs[i]) for i, cost in seen.items()]
            return self._merged(found)
        return found

    def _with_consonants(self, typed: str, found: list[Correction]) -> list[Correction]:
        own, words = self._consonants[typed], self.dictionary.tries.words
        for place, (_, form, label, _, (edit_cost, distance, cost)) in enumerate(found):
            if self._consonants[words[label]] == own:
                edit_cost = self._eased(typed, words[label], edit_cost, distance)
                found[place] = self._candidate(form, label, edit_cost, distance, cost)
        return sorted(found)

    def _eased(self, typed: str, word: str, edit_cost: float, distance: float) -> float:
        """The cost of edits, less if they change only vowels and doubling, or only accents."""
        if not self.errors.consonant_gain or self._consonants[word] != self._consonants[typed]:
            return edit_cost
        if without_accents(word) == without_accents(typed):
            return min(edit_cost, _ACCENT_COST)
        return edit_cost - self.errors.consonant_gain * distance

    def _with_accents(self, typed: str) -> Iterator[Correction]:
        """A keyboard without accents loses all of a word's at once."""
        for word in self.dictionary.with_other_accents(typed):
            yield self._correct(word, _ACCENT_COST, 1)

    def _same_consonants(self, typed: str) -> Iterator[Correction]:
        """Common words that are three edits away, but only by their vowels: "ppl" for "people"."""
        dictionary, errors = self.dictionary, self.errors
        for label in dictionary.by_consonants.get(consonants(typed), ()):
            word = dictionary.tries.words[label]
            if (distance := round(_EDIT_COUNTER.cost(word, typed))) == NEAR_DISTANCE + 1:
                edit_cost = self._eased(typed, word, errors.edits.cost(word, typed), distance)
                form, cost = dictionary.form(label), self._costs[label]
                yield self._candidate(form, label, edit_cost, distance, cost)

    def _candidate(
        self, form: str, label: int, *evidence: float, second_label: int = ONE_WORD
    ) -> Correction:
        return Correction(sum(map(mul, self.scales, evidence)), form, label, second_label, evidence)

    def _merged(self, candidates: list[Correction]) -> list[Correction]:
        best: dict[str, Correction] = {}
        for candidate in sorted(candidates):
            best.setdefault(candidate.form, candidate)
        return list(best.values())[: self.limit]

    def _correct(self, word: str, edit_cost: float, distance: int) -> Correction:
        """The candidate of a folded word that the dictionary accepts."""
        label = self.dictionary.listed_label(word)
        form = word if label < 0 else self.dictionary.form(label)
        cost = self.dictionary.cost(word)
        return self._candidate(form, label, edit_cost, distance, cost, label < 0)

    def _with_apostrophe(self, typed: str) -> Iterator[Correction]:
        """Writers leave it out on purpose. A word and one more letter is likelier a plural."""
        dictionary = self.dictionary
        is_plural = dictionary.listed_label(typed[:-1]) >= 0
        for place in range(1, len(typed) - is_plural):
            if form := dictionary.suggested_form(word := f"{typed[:place]}'{typed[place:]}"):
                parts = word[: place + 1], word[place:], word[place - 1 :]
                gain = _CLITIC_GAIN * any(len(x) > 2 and dictionary.is_clitic(x) for x in parts)
                yield self._correct(word, -gain, 1)._replace(form=form)

    def _personal(self, typed: str, max_distance: int) -> Iterator[Correction]:
        personal, edits = self.dictionary.personal, self.errors.edits
        nearest = personal.tries.nearest(typed, max_distance, edits, self.limit, *self.scales[:3])
        for _, index, distance, edit_cost in nearest:
            word = personal.tries.words[index]
            cost = min(float(personal.tries.costs[index]), self.dictionary.cost(word))
            label = self.dictionary.tries.find(word)
            yield self._candidate(personal.forms[word], label, edit_cost, distance, cost)

    def _unstretched(self, typed: str) -> Iterator[Correction]:
        for word in {_STRETCHED.sub(r"\1", typed), _STRETCHED.sub(r"\1\1", typed)}:
            if self.dictionary.accepts(word):
                yield self._correct(word, _STRETCH_COST, 1)
            for near in self.listed(word, self.max_distance - 1):
                edit_cost, distance, cost = near.evidence
                edit_cost += _STRETCH_AND_EDIT_COST
                yield self._candidate(near.form, near.label, edit_cost, distance + 1, cost)

    def _split(self, typed: str) -> Iterator[Correction]:
        accepts = self.dictionary.accepts
        for place in range(1, len(typed)):
            if "-" not in typed and accepts(typed[:place]) and accepts(typed[place:]):
                left, right = self._correct(typed[:place], 0, 0), self._correct(typed[place:], 0, 0)
                sums = (a + b for a, b in zip(left.evidence[2:], right.evidence[2:], strict=True))
                form = f"{left.form} {right.form}"
                yield self._candidate(
                    form, left.label, SPACE_COST, 1, *sums, second_label=right.label
                )

    def _hyphenated(self, typed: str) -> Iterator[Correction]:
        parts = typed.split("-")
        wrong = [i for i, part in enumerate(parts) if not self.dictionary.accepts(part)]
        if len(wrong) != 1:
            return
        before, after = parts[: wrong[0]], parts[wrong[0] + 1 :]
        rest = sum(map(self.dictionary.cost, before + after))
        for near in self.suggest(parts[wrong[0]]):
            edit_cost, distance, cost, *others = near.evidence
            form = "-".join([*before, near.form, *after])
            yield self._candidate(form, UNKNOWN, edit_cost, distance, cost + rest, *others)

    def _ceiling(self, typed: str, best: Correction | None, beam: float) -> float:
        """The most that the edits and the letters of a word that is not listed may cost."""
        dictionary, scales = self.dictionary, self.scales
        fixed = scales.frequency * dictionary.unlisted_cost + scales.unlisted
        ceiling = 1e9
        if scales.frequency:
            # A correction looks more like a word than what was typed, or else it is very near.
            ceiling = scales.frequency * dictionary.spelling.cost(typed)
            ceiling += _FREE_EDITS * (scales.edit * _USUAL_EDIT_COST + scales.distance)
        if best:
            ceiling = min(ceiling, best.cost + beam - fixed)
        return ceiling

    def _from_acceptor(self, typed: str, best: Correction | None) -> list[Correction]:
        dictionary, scales = self.dictionary, self.scales
        assert dictionary.acceptor is not None
        found = dictionary.acceptor.nearest(
            typed,
            self.max_distance,
            self.errors.edits,
            dictionary.spelling,
            *scales[:3],
            join_cost=scales.compound * dictionary.join_cost,
            ceiling=self._ceiling(typed, best, _ANALYSER_BEAM),
            beam=_ANALYSER_BEAM,
            letter_cap=_LETTER_CAP,
            far_cost=_FAR_COST if scales.frequency else 0.0,
        )
        candidates = []
        for _, word, form, distance, edit_cost, spelling_cost, joins in found:
            if dictionary.listed_label(word) < 0:
                candidates.append(self._unlisted(form, edit_cost, distance, spelling_cost, joins))
                if len(candidates) == self.limit:
                    break
        return candidates

    def _from_function(self, typed: str) -> Iterator[Correction]:
        dictionary, edits = self.dictionary, self.errors.edits
        assert dictionary.analyser is not None
        letters = dictionary.spelling.alphabet[:_MAX_TRIED_LETTERS]
        if not any(letter in letters for letter in typed):
            return
        costs = {word: dictionary.spelling.cost(word) for word in single_edits(typed, letters)}
        for word in sorted(costs, key=costs.__getitem__)[:_MAX_QUESTIONS]:
            if dictionary.listed_label(word) < 0 and (readings := dictionary.analyser(word)):
                edit_cost = edits.cost(word, typed)
                yield self._unlisted(word, edit_cost, 1, costs[word], _joins(readings))

    @cached_property
    def _all_strings(self) -> AcceptorSearch:
        """One state with a loop for each letter, so that only the letter model prunes a search."""
        letters = sorted(self.dictionary.spelling.alphabet[:_MAX_HUNSPELL_LETTERS])
        labels, zeros = np.arange(len(letters)), np.zeros(len(letters), np.int64)
        return AcceptorSearch(
            Transducer.from_arcs(letters, zeros, zeros, labels, labels, zeros + 0.0, np.zeros(1))
        )

    def _from_hunspell(
        self, typed: str, analyser: HunspellAnalyser, best: Correction | None
    ) -> list[Correction]:
        """Its affixes and compounds make too many words to list, so likely strings are tried."""
        dictionary, found = self.dictionary, list[Correction]()
        for distance in range(1, min(self.max_distance, NEAR_DISTANCE) + 1):
            known = [each for each in (best, *found) if each]
            # Strings at two edits are many, and a word among them seldom beats one at one edit.
            if distance > 1 and any(each.evidence[1] == 1 for each in known):
                break
            ceiling = self._ceiling(typed, min(known, default=None), _HUNSPELL_BEAM / distance**2)
            strings = self._all_strings.nearest(
                typed,
                distance,
                self.errors.edits,
                dictionary.spelling,
                *self.scales[:3],
                ceiling=ceiling,
                beam=_STRING_BEAMS[distance],
                letter_cap=_HUNSPELL_LETTER_CAP,
                min_distance=distance,
            )
            for _, word, _, _, edit_cost, cost, _ in strings[:_MAX_QUESTIONS]:
                if dictionary.listed_label(word) < 0 and (form := suggested_form(analyser, word)):
                    edit_cost = self._eased(typed, word, edit_cost, distance)
                    found.append(
                        self._unlisted(form, edit_cost, distance, cost, _joins(analyser(form)))
                    )
                    if len(found) >= self.limit * distance:
                        break
        return found

    def _replaced(self, typed: str) -> Iterator[Correction]:
        """The words that one of the dictionary's own replacements gives: "fone" for "phone"."""
        for word in replaced(typed, self.errors.replacements):
            if word != typed and (form := self.dictionary.suggested_form(word)):
                cost = min(_REPLACEMENT_COST, self.errors.edits.cost(word, typed))
                yield self._correct(word, cost, 1)._replace(form=form)

    def _unlisted(
        self, form: str, edit_cost: float, distance: int, spelling_cost: float, joins: int
    ) -> Correction:
        dictionary, weight = self.dictionary, 0.0
        if dictionary.is_weighted and dictionary.analyser is not None:
            weight = next((reading.weight for reading in dictionary.analyser(form)), 0.0)
        cost, penalty = dictionary.unlisted_cost + spelling_cost, joins * dictionary.join_cost
        label = dictionary.tries.find(fold(form))
        return self._candidate(form, label, edit_cost, distance, cost, 1, penalty, weight)


def _joins(readings: Sequence[Reading]) -> int:
    return max(min((len(reading.segments) for reading in readings), default=0) - 1, 0)


def single_edits(word: str, letters: str) -> Iterator[str]:
    """The other strings one edit from `word`, some of them more than once."""
    for place in range(len(word) + 1):
        head, tail = word[:place], word[place:]
        edited = [head + letter + rest for letter in letters for rest in (tail, tail[1:])]
        edited += [head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]]
        yield from (other for other in edited if other and other != word)
