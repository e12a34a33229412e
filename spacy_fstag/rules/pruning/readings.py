"""Prunes real readings, a stream's or an analyser's, which have lemmas, tags and subreadings."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...core.maps import Memo
from ...core.rows import starts_of
from ..classes import GrowingRows, ReadingClasses
from ..cohorts import Cohorts, number_strings
from ..syntax.grammar import ALL_SUBREADINGS, Grammar
from ..syntax.numeric import read_comparison
from ..syntax.set_parser import WORD
from .pruner import Pruner, ValueColumn

_MAX_REMEMBERED = 200_000

Subreading = tuple[str, Sequence[str]]  # a lemma and tags
AnyReading = TypeVar("AnyReading", bound=Hashable)


class ClassifiedReadings(NamedTuple):
    """It starts with the arguments of `Pruner.prune`. A word without readings has an empty one."""

    cohorts: Cohorts
    subreadings: np.ndarray
    values: np.ndarray
    token_starts: np.ndarray
    contents: np.ndarray  # the same number for readings that differ only in the order of tags


class ReadingPruner(Generic[AnyReading]):
    """`split` gives a reading's subreadings, the main one first. For one thread at a time.

    `matching` gives the symbols that a string satisfies.
    """

    def __init__(
        self,
        grammar: Grammar,
        numbers: Collection[int],
        split: Callable[[AnyReading], Sequence[Subreading]],
        matching: Callable[[str], list[int]],
        may_span: bool,
    ) -> None:
        self._grammar, self._split, self._matching = grammar, split, matching
        self.pruner = Pruner(grammar, numbers, grammar.empty_in_cg3, may_span)
        self._forget()

    def classify(
        self,
        words: list[str],
        readings: Sequence[Sequence[AnyReading]],
        sentence_starts: np.ndarray,
        static_tags: Mapping[int, Sequence[str]] | None = None,
        surroundings: Mapping[int, list[int]] | None = None,
    ) -> ClassifiedReadings:
        """By token, `surroundings` has the symbols that the stream around it satisfies."""
        if len(self._words) + len(self._readings) > _MAX_REMEMBERED:
            self._forget()
        classes, pruner = self._classes, self.pruner
        lengths = [len(each) or 1 for each in readings]
        word_kinds = number_strings(words, self._words, self._number_words)
        for token, symbols in (surroundings or {}).items():
            own = classes.kinds.symbols[word_kinds[token]]
            word_kinds[token] = classes.kinds.number([*own, *symbols])
        nothing: Sequence[AnyReading | None] = [None]
        flat = [reading for each in readings for reading in each or nothing]
        numbers = number_strings(flat, self._readings, self._number_readings)
        owners = np.repeat(word_kinds, lengths)
        views = np.ascontiguousarray(self._views.rows[numbers].T)
        main = classes.number(owners, views[0] >> 1)
        for view in views[1:]:
            present = view >= 0
            view[present] += 2 * (
                classes.number(owners[present], view[present] >> 1) - (view[present] >> 1)
            )
        values = np.ascontiguousarray(self._values.rows[numbers].transpose(1, 2, 0))
        if ValueColumn(WORD) in pruner.columns:
            identities = np.repeat(list(map(self._identity, words)), lengths)
            values[pruner.columns.index(ValueColumn(WORD))] = identities
        statics, tagged = np.full(len(words), -1, np.int32), list(static_tags or ())
        kinds = np.array([self._kind(tags) for tags in (static_tags or {}).values()], np.int32)
        statics[tagged] = classes.number(word_kinds[tagged], kinds)
        token_starts = starts_of(lengths)
        cohorts = classes.cohorts(sentence_starts, token_starts, main, statics)
        return ClassifiedReadings(
            cohorts, views[1:], values, token_starts, self._contents.rows[numbers]
        )

    def _number_words(self, words: list[str]) -> np.ndarray:
        return np.array([self._kind([f'"<{word}>"']) for word in words], np.int32)

    def _number_readings(self, readings: list[AnyReading | None]) -> np.ndarray:
        first, pruner = len(self._views.rows), self.pruner
        views = np.full((len(readings), len(pruner.views)), -1, np.int32)
        values = np.full((len(readings), len(pruner.columns), len(pruner.views)), np.nan)
        contents = np.zeros(len(readings), np.int64)
        for index, reading in enumerate(readings):
            parts = [] if reading is None else self._split(reading)
            contents[index] = self._identity(tuple((x, frozenset(tags)) for x, tags in parts))
            for view, wanted in enumerate(pruner.views):
                places = _places(wanted, len(parts) or 1)
                if places:
                    chosen = parts[places.start : places.stop]
                    strings = chain.from_iterable((f'"{lemma}"', *tags) for lemma, tags in chosen)
                    views[index, view] = 2 * self._kind(strings) + (places.start == 0)
                    if chosen:
                        for column, what in enumerate(pruner.columns):
                            values[index, column, view] = self._value(what, chosen)
        self._views.extend(views)
        self._values.extend(values)
        self._contents.extend(contents)
        return np.arange(first, first + len(readings), dtype=np.int32)

    def _value(self, column: ValueColumn, parts: Sequence[Subreading]) -> float:
        if not column.sign:
            return self._identity(parts[0][0])
        numeric = filter(None, (read_comparison(tag) for _, tags in parts for tag in tags))
        found = (column.sign * each.value for each in numeric if each.name == column.name)
        return min(found, default=math.nan)

    def _identity(self, value: Hashable) -> int:
        return self._identities.setdefault(value, len(self._identities))

    def _kind(self, strings: Iterable[str]) -> int:
        return self._classes.kinds.number(chain.from_iterable(self._strings.get_all(strings)))

    def _forget(self) -> None:
        self._classes = ReadingClasses(self._grammar)
        self._words: dict[str, int] = {}
        self._readings: dict[AnyReading | None, int] = {}
        self._identities: dict[Hashable, int] = {}
        # For each reading. `_views` is as in `Pruner.prune`, but with kinds for classes.
        self._views, self._values, self._contents = GrowingRows(), GrowingRows(), GrowingRows()
        self._strings = Memo(self._matching)


def _places(wanted: int, count: int) -> range:
    """The subreadings that a test sees. In vislcg3, a reading of one part has no last part."""
    if wanted == ALL_SUBREADINGS:
        return range(count)
    if wanted < 0:
        wanted = max(count + wanted, 0) if count > 1 else count
    return range(wanted, min(wanted + 1, count))
