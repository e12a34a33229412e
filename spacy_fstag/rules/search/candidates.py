"""A lattice as a grammar sees it: each candidate is a reading with a word, a lemma and a tag."""

from collections.abc import Sequence
from functools import partial
from itertools import repeat

import numpy as np

from ...analysers.reading import Reading
from ...lemmatizer.lemmatizer import Lemmatizer
from ...search.lattice import Lattice
from ...text.normalize import normalize
from ..analysed import AnalyserView
from ..classes import GrowingRows, ReadingClasses
from ..cohorts import number_strings
from ..syntax.grammar import Grammar
from .compiler import RuleNfa

_MAX_STRINGS = 300_000
_MAX_ROW_BYTES = 64 << 20


class CandidateClasses(ReadingClasses):
    """`states` has the automaton's row beside each row of `members`. For one thread at a time."""

    def __init__(self, grammar: Grammar, by_tag: list[frozenset[int]], nfa: RuleNfa) -> None:
        self.states, self._nfa = GrowingRows(), nfa
        super().__init__(grammar, by_tag)
        table = grammar.symbols
        self._tests_words = not all(symbol.is_tag for symbol in table.symbols)
        self._tests_lemmas = any(symbol.tests_lemmas for symbol in table.symbols)
        self._exact, self._caseless = (
            {string: self.kinds.number(each) for string, each in table.composed(named).items()}
            for named in (table.exact, table.caseless)
        )
        self._words: dict[str, int] = {}
        self._lemmas: dict[str, int] = {}
        self._readings: dict[Reading | None, int] = {}

    @property
    def is_full(self) -> bool:
        row_bytes = self.members.rows.nbytes + self.states.rows.nbytes
        strings = len(self._words) + len(self._lemmas) + len(self._readings)
        return strings > _MAX_STRINGS or row_bytes > _MAX_ROW_BYTES

    def classify(
        self,
        lattice: Lattice,
        words: Sequence[str],
        lemmatizer: Lemmatizer | None,
        view: AnalyserView | None,
    ) -> np.ndarray:
        """The class of each candidate. With a `view`, it also has a reading that stands for it."""
        kinds = np.zeros(len(lattice.tags), np.int32)
        if self._tests_words:
            of_words = number_strings(
                list(words), self._words, partial(self._number_new, '"<', '>"')
            )
            kinds = np.repeat(of_words, np.diff(lattice.token_starts))
        if self._tests_lemmas and lemmatizer is not None:
            repeated = np.array(words, object)[lattice.owners].tolist()
            lemmas = lemmatizer.lemmatize(repeated, lattice.tags)
            of_lemmas = number_strings(lemmas, self._lemmas, partial(self._number_new, '"', '"'))
            kinds = self.kinds.unions(kinds, of_lemmas)
        if view is not None:
            readings = view.readings_of(lattice, words)
            of_readings = number_strings(readings, self._readings, partial(self._of_readings, view))
            kinds = self.kinds.unions(kinds, of_readings)
        return self.number(kinds, lattice.tags)

    def _of_readings(self, view: AnalyserView, readings: list[Reading | None]) -> np.ndarray:
        groups = (view.symbols_of(reading) if reading else () for reading in readings)
        return np.fromiter(map(self.kinds.number, groups), np.int32)

    def _describe(self, flags: np.ndarray, tags: np.ndarray, repeats: int) -> None:
        super()._describe(flags, tags, repeats)
        self.states.extend(np.repeat(self._nfa.rows(flags, tags), repeats, axis=0))

    def _number_new(self, opening: str, closing: str, texts: list[str]) -> np.ndarray:
        """A text matches as it is written, and in the plain form that the lexicon has."""
        plain = list(map(normalize, texts))
        odd = [index for index, text in enumerate(texts) if text != plain[index]]
        forms = texts + [plain[index] for index in odd]
        kinds = self._kinds_of([f"{opening}{form}{closing}" for form in forms])
        kinds[odd] = self.kinds.unions(kinds[odd], kinds[len(texts) :])
        return kinds[: len(texts)]

    def _kinds_of(self, strings: list[str]) -> np.ndarray:
        kinds = np.fromiter(map(self._exact.get, strings, repeat(0)), np.int32)
        if self._caseless:
            caseless = map(self._caseless.get, map(str.casefold, strings), repeat(0))
            kinds = self.kinds.unions(kinds, np.fromiter(caseless, np.int32))
        for symbol in self.grammar.symbols.quoted_patterns:
            hits = np.frombuffer(bytes(map(self.grammar.symbols.patterns[symbol], strings)), "u1")
            kinds = self.kinds.unions(kinds, hits.astype(np.int32) * self.kinds.number([symbol]))
        return kinds
