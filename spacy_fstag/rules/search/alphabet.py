"""The letters that one rule's automaton reads, and its sets as bit vectors over them.

A letter is a tag together with the answers to the rule's questions about the word: whether the
reading is in each of those sets that its tag alone does not decide.
"""

from collections.abc import Iterable

import numpy as np

from ...formats.cg.problems import Malformed
from ..syntax.grammar import Grammar, Rule
from ..syntax.sets import SetKind, SymbolColumn
from ..syntax.symbols import WINDOW_END, WINDOW_START

MAX_QUESTIONS = 10
MAX_BINDINGS = 2000

LetterSet = int  # a bit for each letter
Bindings = frozenset[tuple[int, LetterSet]]  # variables and the letters that agree with each
BindingCases = list[tuple[LetterSet, Bindings]]


class TagSets:
    """What a model's tags decide about the sets of a grammar; not the symbols `of_analyser`."""

    def __init__(
        self, grammar: Grammar, by_tag: list[frozenset[int]], of_analyser: frozenset[int]
    ) -> None:
        self.sets, self.n_tags = grammar.sets, len(by_tag)
        start = frozenset(grammar.symbols.matching(WINDOW_START))
        self._flags = self.sets.membership(SymbolColumn.of([*by_tag, start]))
        symbols = grammar.symbols.symbols
        of_words = {i for i, each in enumerate(symbols) if each.text.startswith('"<')}
        of_words |= {i for i, each in enumerate(symbols) if each.text == WINDOW_END}
        of_tags = {i for i, each in enumerate(symbols) if each.is_tag} - of_words - of_analyser
        self.by_tag_alone, self.by_word_alone = self._made_of(of_tags), self._made_of(of_words)

    def tags_in(self, number: int) -> int:
        packed = np.packbits(self._flags[:-1, number], bitorder="little")
        return int.from_bytes(packed.tobytes(), "little")

    def has_window_start(self, number: int) -> bool:
        return bool(self._flags[-1, number])

    def _made_of(self, symbols: set[int]) -> list[bool]:
        flags: list[bool] = []
        for _, operands, elements, _ in self.sets.nodes:
            own = all(symbols.issuperset(element) for element in elements)
            flags.append(own and all(flags[operand] for operand in operands))
        return flags


class Alphabet:
    """Letter `answers * n_tags + tag`, then the reading before a window, then what is outside."""

    def __init__(self, rule: Rule, tag_sets: TagSets) -> None:
        self.tag_sets = tag_sets
        self.questions = self._find_questions(rule.sets)
        if len(self.questions) > MAX_QUESTIONS:
            raise Malformed(f"it tests more than {MAX_QUESTIONS} sets of words, lemmas or readings")
        self.size = tag_sets.n_tags << len(self.questions)
        self.readings: LetterSet = (1 << self.size) - 1
        self.window_start: LetterSet = 1 << self.size
        self.outside: LetterSet = 2 << self.size
        self.inside = self.readings | self.window_start
        self.everything = self.inside | self.outside
        self._cases: dict[tuple[int, Bindings], BindingCases] = {}

    def label(self, number: int, bindings: Bindings) -> LetterSet:
        found = 0
        for label, _ in self.cases(number, bindings):
            found |= label
        return found

    def cases(self, number: int, bindings: Bindings) -> BindingCases:
        """The letters of a set, in disjoint groups by what they would bind."""
        key = number, bindings
        if key not in self._cases:
            self._cases[key] = _limited(self._split(number, bindings))
        return self._cases[key]

    def _split(self, number: int, bindings: Bindings) -> Iterable[tuple[LetterSet, Bindings]]:
        kind, operands, _, _ = self.tag_sets.sets.nodes[number]
        if not self.tag_sets.sets.variables[number]:
            yield self._plain(number), bindings
        elif kind == SetKind.BOTH:
            for left, bound in self.cases(operands[0], bindings):
                yield from ((left & right, both) for right, both in self.cases(operands[1], bound))
        elif kind == SetKind.EXCEPT:
            for left, bound in self.cases(operands[0], bindings):
                yield left & ~self.label(operands[1], bound), bound
        elif kind == SetKind.EITHER:
            rest = self.inside
            for operand in operands:
                yield from ((label & rest, bound) for label, bound in self.cases(operand, bindings))
                rest &= ~self.label(operand, bindings)
        elif number in (values := dict(bindings)):
            yield values[number], bindings
        else:
            for label, value in self._values(operands, kind == SetKind.SAME_TAG):
                yield label, bindings | {(number, value)}

    def _values(
        self, operands: tuple[int, ...], takes_first: bool
    ) -> list[tuple[LetterSet, LetterSet]]:
        """Letters, and those that agree with them: $$ binds one value, && all that fit."""
        groups, rest = list[tuple[LetterSet, LetterSet]](), self.inside
        for value in map(self._plain, operands):
            if not takes_first and value & ~rest:
                shared = [(label & value, agreeing | value) for label, agreeing in groups]
                groups = _limited(shared + [(label & ~value, old) for label, old in groups])
            if value & rest:
                groups.append((value & rest, value))
            rest &= ~value
        return groups

    def _plain(self, number: int) -> LetterSet:
        if self.tag_sets.by_tag_alone[number]:
            label, width = self.tag_sets.tags_in(number), self.tag_sets.n_tags
        else:
            half = self.tag_sets.n_tags << self.questions.index(number)
            label, width = ((1 << half) - 1) << half, 2 * half
        while width < self.size:
            label, width = label | label << width, 2 * width
        return label | self.window_start * self.tag_sets.has_window_start(number)

    def _find_questions(self, numbers: list[int]) -> list[int]:
        sets, questions, seen = self.tag_sets.sets, [], set()
        while numbers:
            number = numbers.pop()
            if number not in seen and not self.tag_sets.by_tag_alone[number]:
                seen.add(number)
                if sets.variables[number]:
                    numbers += sets.nodes[number].operands
                else:
                    questions.append(number)
        return questions


def _limited(cases: Iterable[tuple[LetterSet, object]]) -> list:
    kept = []
    for case in cases:
        if case[0]:
            kept.append(case)
            if len(kept) > MAX_BINDINGS:
                raise Malformed(f"its variables take more than {MAX_BINDINGS:,} sets of values")
    return kept
