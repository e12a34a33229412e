"""The candidates for one misspelt word, before its sentence is read."""

import re
from collections.abc import Iterator
from operator import mul
from typing import NamedTuple

from .casing import fold
from .dictionary import UNKNOWN, Dictionary
from .error_model import ErrorModel
from .scales import EvidenceScales
from .search.ngrams import ONE_WORD
from .search.word_tries import MAX_WORD_LENGTH

_STRETCHED = re.compile(r"(.)\1{2,}")
_STRETCH_COST = 2.0  # "sooooo", however long
_STRETCH_AND_EDIT_COST = 5.0
SPACE_COST = 4.5  # of a space that is missing or extra

_ANALYSER_BEAM = 6.5  # nats beyond the best candidate
_FREE_EDITS = 1.5
_USUAL_EDIT_COST = 6.0
_LETTER_CAP = 2.75  # nats; see AcceptorSearch.nearest
_FAR_COST = 4.0
# A function can only be asked about strings one by one, so it gets the likeliest.
_MAX_QUESTIONS = 150
_MAX_TRIED_LETTERS = 40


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
    ) -> None:
        self.dictionary, self.errors, self.scales = dictionary, errors, scales
        self.max_distance, self.limit, self.splits = max_distance, limit, splits
        self._costs = dictionary.tries.costs.data

    def suggest(self, typed: str) -> list[Correction]:
        """The cheapest corrections of a folded word, cheapest first."""
        if len(typed) > MAX_WORD_LENGTH:
            return []
        found = self.listed(typed, self.max_distance)
        others = list(self._unstretched(typed)) if _STRETCHED.search(typed) else []
        if self.splits:
            others += self._split(typed)
        if "-" in typed:
            others += self._hyphenated(typed)
        if self.dictionary.acceptor is not None:
            others += self._from_acceptor(typed, min([*found[:1], *others], default=None))
        elif self.dictionary.analyser is not None:
            others += self._from_function(typed)
        return self._merged(found + others) if others else found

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
        if seen := self.errors.seen.get(typed):
            found += [self._candidate(form(i), i, cost, 1, costs[i]) for i, cost in seen.items()]
            return self._merged(found)
        return found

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

    def _from_acceptor(self, typed: str, best: Correction | None) -> list[Correction]:
        dictionary, scales = self.dictionary, self.scales
        assert dictionary.acceptor is not None
        fixed = scales.frequency * dictionary.unlisted_cost + scales.unlisted
        ceiling = 1e9
        if scales.frequency:
            # A correction looks more like a word than what was typed, or else it is very near.
            ceiling = scales.frequency * dictionary.spelling.cost(typed)
            ceiling += _FREE_EDITS * (scales.edit * _USUAL_EDIT_COST + scales.distance)
        if best:
            ceiling = min(ceiling, best.cost + _ANALYSER_BEAM - fixed)
        found = dictionary.acceptor.nearest(
            typed,
            self.max_distance,
            self.errors.edits,
            dictionary.spelling,
            edit_scale=scales.edit,
            distance_scale=scales.distance,
            spelling_scale=scales.frequency,
            join_cost=scales.compound * dictionary.join_cost,
            ceiling=ceiling,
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
                joins = max(min(len(reading.segments) for reading in readings) - 1, 0)
                yield self._unlisted(word, edits.cost(word, typed), 1, costs[word], joins)

    def _unlisted(
        self, form: str, edit_cost: float, distance: int, spelling_cost: float, joins: int
    ) -> Correction:
        dictionary, weight = self.dictionary, 0.0
        if dictionary.is_weighted and dictionary.analyser is not None:
            weight = next((reading.weight for reading in dictionary.analyser(form)), 0.0)
        cost, penalty = dictionary.unlisted_cost + spelling_cost, joins * dictionary.join_cost
        label = dictionary.tries.find(fold(form))
        return self._candidate(form, label, edit_cost, distance, cost, 1, penalty, weight)


def single_edits(word: str, letters: str) -> Iterator[str]:
    """The other strings one edit from `word`, some of them more than once."""
    for place in range(len(word) + 1):
        head, tail = word[:place], word[place:]
        edited = [head + letter + rest for letter in letters for rest in (tail, tail[1:])]
        edited += [head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]]
        yield from (other for other in edited if other and other != word)
