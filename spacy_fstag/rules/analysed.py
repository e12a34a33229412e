"""Lets rules see the readings of a model's analyser, through the mapping that it learned."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..analysers.mapping import TagMapping
from ..analysers.notation import words_of
from ..analysers.reading import Analyser, Reading
from ..core.maps import Memo
from ..search.lattice import Lattice
from ..text.normalize import normalize
from .pruning.readings import ReadingPruner, Subreading
from .syntax.grammar import Grammar

# A reading stands for a tag if it gives it this share of what it gives its likeliest tag,
_OF_BEST_TAG = 0.02
# and this share of what any reading of the word gives that tag.
_OF_BEST_READING = 0.3
_CACHED_WORDS = 20_000


class AnalysedWord(NamedTuple):
    readings: tuple[Reading, ...]
    by_tag: dict[int, list[int]]  # the readings that stand for a tag, likeliest first


class ReadingRemovals(NamedTuple):
    removed_by: np.ndarray  # for each candidate, a rule or -1
    fired: np.ndarray  # rows of (token, rule): where a rule removed readings


class AnalyserView:
    """For one thread at a time. `hidden` has the symbols that only the model's tags satisfy."""

    def __init__(
        self,
        grammar: Grammar,
        numbers: Collection[int],
        hidden: frozenset[int],
        analyser: Analyser,
        mapping: TagMapping,
    ) -> None:
        self._grammar, self._hidden = grammar, hidden
        self.analyser, self.mapping = analyser, mapping
        self._words = Memo(self._analyse, _CACHED_WORDS)
        self._pruner = ReadingPruner(grammar, numbers, self._subreadings, self._matching, False)

    def prune(
        self, lattice: Lattice, words: Sequence[str], without: int | None = None
    ) -> ReadingRemovals:
        """Run the rules over the readings; a candidate goes with those that stand for it."""
        analysed = self._words.get_all(words)
        readings = [each.readings for each in analysed]
        cohorts, subreadings, values, starts, _ = self._pruner.classify(
            list(words), readings, lattice.sentence_starts
        )
        by_reading = self._pruner.pruner.prune(cohorts, subreadings, values, without=without)
        owners = np.repeat(np.arange(len(words)), np.diff(starts))
        fired = np.unique(np.c_[owners, by_reading][by_reading >= 0], axis=0)
        removed_by = np.full(len(lattice.tags), -1, np.int32)
        for token in np.unique(fired[:, 0]).tolist():
            span = slice(*lattice.token_starts[token : token + 2])
            rules = by_reading[starts[token] : starts[token + 1]].tolist()
            removed_by[span] = self._removals(analysed[token], rules, lattice.tags[span].tolist())
        return ReadingRemovals(removed_by, fired)

    def readings_of(self, lattice: Lattice, words: Sequence[str]) -> list[Reading | None]:
        """The likeliest reading that stands for each candidate."""
        analysed = self._words.get_all(words)
        found: list[Reading | None] = []
        for token, tag in zip(lattice.owners.tolist(), lattice.tags.tolist(), strict=True):
            readings, by_tag = analysed[token]
            found.append(readings[by_tag[tag][0]] if tag in by_tag else None)
        return found

    def symbols_of(self, reading: Reading) -> list[int]:
        lemma, tags = self._subreadings(reading)[0]
        return [symbol for each in (f'"{lemma}"', *tags) for symbol in self._matching(each)]

    def _removals(self, word: AnalysedWord, rules: list[int], tags: list[int]) -> list[int]:
        """A tag that no reading stands for yields only to a SELECT. The last candidate stays."""
        selecting = max((r for r in rules if r >= 0 and self._grammar.rules[r].selects), default=-1)
        removals = [
            min(rules[index] for index in word.by_tag[tag]) if tag in word.by_tag else selecting
            for tag in tags
        ]
        return removals if -1 in removals else [-1] * len(tags)

    def _analyse(self, word: str) -> AnalysedWord:
        readings = tuple(self.analyser(word))
        if not readings:
            return AnalysedWord((Reading(f"*{word}", ()),), {})  # as Apertium writes it
        joint = self.mapping.joint(word, readings)
        shares = joint / joint.sum(axis=1, keepdims=True).clip(1e-30)
        stands_for = shares > _OF_BEST_TAG * shares.max(axis=1, keepdims=True)
        stands_for &= shares >= _OF_BEST_READING * shares.max(axis=0)
        indices, tags = np.nonzero(stands_for)
        by_tag: dict[int, list[int]] = {}
        order = np.argsort(-joint[indices, tags], kind="stable")
        for index, tag in zip(indices[order].tolist(), tags[order].tolist(), strict=True):
            by_tag.setdefault(tag, []).append(index)
        return AnalysedWord(readings, by_tag)

    def _subreadings(self, reading: Reading) -> Sequence[Subreading]:
        return words_of(reading)[:: 1 if self._grammar.first_subreading_leads else -1]

    def _matching(self, string: str) -> list[int]:
        forms = dict.fromkeys([string, normalize(string)])
        found = (symbol for form in forms for symbol in self._grammar.symbols.matching(form))
        return [symbol for symbol in found if symbol not in self._hidden]
