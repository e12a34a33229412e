"""A lattice as a grammar sees it: each candidate is a reading with a word, a lemma and a tag."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..lexicon.lemmatizer import Lemmatizer
from ..lexicon.normalize import normalize
from ..search.lattice import Lattice
from .classes import GrowingRows, ReadingClasses
from .cohorts import Cohorts
from .compiler import Machine
from .grammar import Grammar
from .numbering import PairTable, number_strings

_MAX_STRINGS = 300_000
_MAX_ROW_BYTES = 64 << 20


class CandidateClasses(ReadingClasses):
    """`states` has the machine's row beside each row of `members`. For one thread at a time.

    A string's *kind* numbers the symbols that it satisfies; most strings satisfy none.
    """

    def __init__(self, grammar: Grammar, by_tag: list[frozenset[int]], machine: Machine) -> None:
        super().__init__(grammar)
        self.states = GrowingRows()
        self._by_tag, self._machine = by_tag, machine
        symbols = grammar.symbols.symbols
        self._tests_words = not all(symbol.is_tag for symbol in symbols)
        self._tests_lemmas = any(symbol.tests_lemmas for symbol in symbols)
        self._kinds: list[frozenset[int]] = []
        self._kind_numbers: dict[frozenset[int], int] = {}
        self._kind(frozenset())
        self._words: dict[str, int] = {}
        self._lemmas: dict[str, int] = {}
        self._joint_kinds, self._classes = PairTable(), PairTable()
        for tag, symbols_of_tag in enumerate(by_tag):
            self.number(frozenset(), symbols_of_tag, tag=tag)
        self.describe_new()
        self._first_bytes = self._row_bytes

    @property
    def is_full(self) -> bool:
        strings = len(self._words) + len(self._lemmas)
        return strings > _MAX_STRINGS or self._row_bytes - self._first_bytes > _MAX_ROW_BYTES

    @property
    def _row_bytes(self) -> int:
        return self.members.rows.nbytes + self.states.rows.nbytes

    def classify(
        self, lattice: Lattice, words: Sequence[str], lemmatizer: Lemmatizer | None
    ) -> np.ndarray:
        """The class of each candidate."""
        kinds = np.zeros(len(lattice.tags), np.int32)
        if self._tests_words:
            of_words = number_strings(list(words), self._words, partial(self._meet, '"<{}>"'))
            kinds = np.repeat(of_words, np.diff(lattice.token_starts))
        if self._tests_lemmas and lemmatizer is not None:
            repeated = np.array(words, object)[lattice.owners].tolist()
            lemmas = lemmatizer.lemmatize(repeated, lattice.tags)
            of_lemmas = number_strings(lemmas, self._lemmas, partial(self._meet, '"{}"'))
            kinds = self._joint_kinds.number(kinds, of_lemmas, self._join)
        return self._classes.number(kinds, lattice.tags, self._meet_reading)

    def of_lattice(self, lattice: Lattice, classes: np.ndarray) -> Cohorts:
        return self.cohorts(lattice.sentence_starts, lattice.token_starts, classes)

    def _describe(self, flags: np.ndarray, tags: np.ndarray) -> None:
        super()._describe(flags, tags)
        self.states.extend(self._machine.rows(flags, tags))

    def _meet(self, form: str, texts: list[str]) -> np.ndarray:
        """A text matches as it is written, and in the plain form that the lexicon has."""
        kinds = self._kinds_as_written(list(map(form.format, texts)))
        plain = list(map(normalize, texts))
        if odd := [index for index, text in enumerate(texts) if text != plain[index]]:
            others = self._kinds_as_written([form.format(plain[index]) for index in odd])
            kinds[odd] = self._joint_kinds.number(kinds[odd], others, self._join)
        return kinds

    def _kinds_as_written(self, strings: list[str]) -> np.ndarray:
        table = self.grammar.symbols
        found = (self._kind(frozenset(each)) if each else 0 for each in map(table.named, strings))
        kinds = np.fromiter(found, np.int32, len(strings))
        for symbol, pattern in table.quoted_patterns:
            hits = np.frombuffer(bytes(map(bool, map(pattern.search, strings))), np.uint8)
            of_pattern = hits * np.int32(self._kind(frozenset([symbol])))
            kinds = self._joint_kinds.number(kinds, of_pattern.astype(np.int32), self._join)
        return kinds

    def _join(self, first: int, second: int) -> int:
        return self._kind(self._kinds[first] | self._kinds[second])

    def _kind(self, symbols: frozenset[int]) -> int:
        if symbols not in self._kind_numbers:
            self._kind_numbers[symbols] = len(self._kinds)
            self._kinds.append(symbols)
        return self._kind_numbers[symbols]

    def _meet_reading(self, kind: int, tag: int) -> int:
        return self.number(self._kinds[kind], self._by_tag[tag], tag=tag)
