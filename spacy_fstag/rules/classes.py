"""Groups readings that satisfy the same symbols, and knows which sets hold each group."""

from collections.abc import Hashable, Iterable

import numpy as np

from .cohorts import Cohorts
from .grammar import Grammar
from .sets import pack_flags
from .symbols import WINDOW_END, WINDOW_START

NO_TAG = -1
_BATCH = 512


class GrowingRows:
    """An array that gains rows in amortized constant time. Rows handed out never change."""

    def __init__(self) -> None:
        self._store = self.rows = np.empty(0)

    def extend(self, new: np.ndarray) -> None:
        old, size = len(self.rows), len(self.rows) + len(new)
        if size > len(self._store):
            self._store = np.empty((2 * size, *new.shape[1:]), new.dtype)
            if old:
                self._store[:old] = self.rows
        self._store[old:size] = new
        self.rows = self._store[:size]


class ReadingClasses:
    """Classes are numbered as they are met; `Cohorts` describes the rows of `members`."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.members = GrowingRows()
        self._numbers: dict[Hashable, int] = {}
        self._waiting: list[tuple[tuple[frozenset[int], ...], int]] = []
        self._at_end = self.symbols_of([WINDOW_END])
        self.number(self.symbols_of([WINDOW_START]))

    def __len__(self) -> int:
        return len(self._numbers)

    def symbols_of(self, strings: Iterable[str]) -> frozenset[int]:
        matching = self.grammar.symbols.matching
        return frozenset([symbol for string in strings for symbol in matching(string)])

    def number(self, *symbols: frozenset[int], tag: int = NO_TAG) -> int:
        """The class of a reading that satisfies these groups of symbols."""
        key = (symbols, tag)
        if key not in self._numbers:
            self._numbers[key] = len(self._numbers)
            self._waiting.append(key)
        return self._numbers[key]

    def cohorts(
        self,
        sentence_starts: np.ndarray,
        token_starts: np.ndarray,
        classes: np.ndarray,
        static_classes: np.ndarray | None = None,
    ) -> Cohorts:
        self.describe_new()
        delimiters = self.grammar.delimiters, self.grammar.soft_delimiters
        members = self.members.rows
        return Cohorts(sentence_starts, token_starts, classes, members, *delimiters, static_classes)

    def describe_new(self) -> None:
        for first in range(0, len(self._waiting), _BATCH):
            batch = self._waiting[first : first + _BATCH]
            rows = [row for symbols, _ in batch for row in (symbols, (*symbols, self._at_end))]
            tags = np.repeat(np.array([tag for _, tag in batch], np.int32), 2)
            self._describe(self.grammar.sets.membership(rows), tags)
        self._waiting = []

    def _describe(self, flags: np.ndarray, tags: np.ndarray) -> None:
        """Take in new rows: their flags [row, set], and the model's tag of each."""
        self.members.extend(pack_flags(flags))
