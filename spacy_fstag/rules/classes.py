"""Groups readings that satisfy the same symbols, and knows which sets hold each group."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..core.maps import HashTable
from .cohorts import Cohorts
from .syntax.grammar import Grammar
from .syntax.sets import SymbolColumn, pack_flags
from .syntax.symbols import WINDOW_END, WINDOW_START

_MAX_FLAGS = 1 << 21  # readings times sets, at once
_MIN_BATCH = 1024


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


class Kinds:
    """Numbers groups of symbols. Kind 0 has none, like most strings."""

    def __init__(self) -> None:
        self.symbols: list[frozenset[int]] = [frozenset()]
        self._numbers = {self.symbols[0]: 0}
        self._pairs = HashTable()
        self._unions = np.zeros(0, np.int32)

    def number(self, symbols: Iterable[int]) -> int:
        group = frozenset(symbols)
        if group not in self._numbers:
            self._numbers[group] = len(self.symbols)
            self.symbols.append(group)
        return self._numbers[group]

    def unions(self, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        pairs, new = self._pairs.number_pairs(firsts, seconds)
        if len(new):
            halves = zip(firsts[new].tolist(), seconds[new].tolist(), strict=True)
            kinds = [self.number(self.symbols[a] | self.symbols[b]) for a, b in halves]
            self._unions = np.append(self._unions, np.array(kinds, np.int32))
        return self._unions[pairs]


class ReadingClasses:
    """A class is a kind and a tag, numbered as it is met. `Cohorts` describes `members`.

    `by_tag` has the symbols of each tag; by default the tags are kinds too.
    """

    def __init__(self, grammar: Grammar, by_tag: Sequence[frozenset[int]] | None = None) -> None:
        self.grammar, self.kinds, self.members = grammar, Kinds(), GrowingRows()
        self._by_tag = self.kinds.symbols if by_tag is None else by_tag
        self._pairs = HashTable()
        self._at_end = [[], grammar.symbols.matching(WINDOW_END)]
        start = grammar.sets.membership(
            SymbolColumn.of([grammar.symbols.matching(WINDOW_START)] * 2)
        )
        self._describe(start, np.full(2, -1, np.int32), 1)

    def number(self, kinds: np.ndarray, tags: np.ndarray) -> np.ndarray:
        pairs, new = self._pairs.number_pairs(kinds, tags)
        # In a grammar without <<<, the two rows of a class are the same.
        ways = 2 if self._at_end[1] else 1
        size = max(_MAX_FLAGS // max(len(self.grammar.sets.nodes), 1), _MIN_BATCH)
        for first in range(0, len(new), size):
            rows = np.repeat(new[first : first + size], ways)
            flags = self.grammar.sets.membership(
                SymbolColumn(self.kinds.symbols, kinds[rows]),
                SymbolColumn(self._by_tag, tags[rows]),
                SymbolColumn(self._at_end, np.arange(len(rows)) % ways),
            )
            self._describe(flags, tags[rows], 2 // ways)
        return pairs + 1

    def cohorts(
        self,
        sentence_starts: np.ndarray,
        token_starts: np.ndarray,
        classes: np.ndarray,
        static_classes: np.ndarray | None = None,
    ) -> Cohorts:
        delimiters = self.grammar.delimiters, self.grammar.soft_delimiters
        members = self.members.rows
        return Cohorts(sentence_starts, token_starts, classes, members, *delimiters, static_classes)

    def _describe(self, flags: np.ndarray, tags: np.ndarray, repeats: int) -> None:
        """Take in new rows, so many times each: their flags [row, set], and the tag of each."""
        self.members.extend(np.repeat(pack_flags(flags), repeats, axis=0))
