"""Lays a grammar out as the flat tables that the pruning kernel runs."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import FormatError
from ..cohorts import Cohorts
from ..syntax.grammar import (
    AFTER_SECTIONS,
    ALL_SUBREADINGS,
    BEFORE_SECTIONS,
    NULL_SECTION,
    Context,
    Grammar,
    Modifier,
    Rule,
    Scan,
)
from ..syntax.numeric import ABOVE, BELOW, EQUAL, read_comparison
from ..syntax.sets import SetKind, SetNode
from .kernel import MAX_VARIABLES, PruningPass, TooManyVisits

MAX_VIEWS = 256  # times the columns of values

_SPANS = Modifier.SPANS_LEFT | Modifier.SPANS_RIGHT
_MARKS = Modifier.SETS_MARK | Modifier.FROM_MARK


class ValueColumn(NamedTuple):
    """The lemma or the word as a number or, with a `sign`, a numeric tag's value times that."""

    name: str
    sign: int = 0


class Pruner:
    """The rules of `grammar` that have the given numbers, run the classic way.

    `views` has the subreadings that they test, and `columns` the values. The sets in `empty`
    hold nothing. Unless tests `may_span`, each window is seen as if it stood alone.
    """

    def __init__(
        self,
        grammar: Grammar,
        numbers: Collection[int],
        empty: Collection[int] = (),
        may_span: bool = False,
    ) -> None:
        self._grammar, self._variables = grammar, grammar.sets.variables
        self._operands: list[int] = []
        self._tests: list[tuple[int, ...]] = []
        self._placed: dict[Context, int] = {}
        self.views: list[int] = [0]
        self.columns: list[ValueColumn] = []
        self.memos, self.spans, self._may_span = 0, False, may_span
        used = grammar.sets.reachable(each for n in numbers for each in grammar.rules[n].sets)
        nothing = SetNode(SetKind.EITHER)
        sets = [
            self._place_set(number, node if number in used and number not in empty else nothing)
            for number, node in enumerate(grammar.sets.nodes)
        ]
        sections = {number: grammar.rules[number].section for number in numbers}
        order = sorted(
            (number for number in numbers if sections[number] != NULL_SECTION),
            key=lambda number: (sections[number] == AFTER_SECTIONS, sections[number], number),
        )
        self.rules = _table([self._place_rule(number) for number in order], 11)
        self.stages = _table(_stages([sections[number] for number in order]), 3)
        self.sets, self.tests = _table(sets, 7), _table(self._tests, 14)
        self.sets[self._plain_sets_of_subreadings(numbers), -1] = 1
        self.operands = np.array(self._operands, np.int32)
        self.parentheses = _table(grammar.parentheses, 2)
        if len(self.views) * (len(self.columns) + 1) > MAX_VIEWS:
            cause = "the rules test too many different subreadings and numeric tags"
            raise FormatError(grammar.path, None, cause)
        self.merged_view = [*self.views, ALL_SUBREADINGS].index(ALL_SUBREADINGS)

    def prune(
        self,
        cohorts: Cohorts,
        subreadings: np.ndarray | None = None,
        values: np.ndarray | None = None,
        windows: range | None = None,
        without: int | None = None,
    ) -> np.ndarray:
        """For each reading, the number of the rule that removed it, or -1.

        `subreadings` [view - 1, reading] has twice the class, plus 1 if the view takes in the main
        reading; or -1 for none. `values` is [column, view, reading], with NaN for none.
        """
        if subreadings is None or values is None:
            subreadings = np.zeros((0, cohorts.size), np.int32)
            values = np.zeros((0, 1, cohorts.size))
        windows = range(len(cohorts.window_starts)) if windows is None else windows
        try:
            kernel = PruningPass(self, cohorts, subreadings, values)
            return kernel.run(windows.start, windows.stop, -1 if without is None else without)
        except TooManyVisits as error:
            cause = "its linked scans take too many steps on this text; write * for **"
            raise self._grammar.rules[error.args[0]].error(cause) from None

    def _plain_sets_of_subreadings(self, numbers: Collection[int]) -> list[int]:
        """Those that subreadings are tested for, and that CG-3 finds by the names of tags."""
        sets, symbols = self._grammar.sets, self._grammar.symbols
        tests = (test for number in numbers for test in self._grammar.rules[number].tests)
        plain = []
        for number in {test.wanted for test in tests if test.subreading and test.wanted >= 0}:
            elements = (e for each in sets.reachable([number]) for e in sets.nodes[each].elements)
            if not sets.variables[number] and all(
                e and all(map(symbols.is_plain, e)) for e in elements
            ):
                plain.append(number)
        return plain

    def _place_set(self, number: int, node: SetNode) -> tuple[int, ...]:
        column = sides = 0
        if node.kind == SetKind.SAME_STRING:
            column = _number(self.columns, ValueColumn(node.label))
        elif node.kind == SetKind.EXTREME and (comparison := read_comparison(node.label)):
            name, sides, extreme = comparison
            column = _number(self.columns, ValueColumn(name, 1 if extreme < 0 else -1))
            if extreme > 0:
                sides = sides & EQUAL | BELOW * bool(sides & ABOVE) | ABOVE * bool(sides & BELOW)
        unifies = bool(self._variables[number])
        return (node.kind, unifies, *self._span(node.operands if unifies else ()), column, sides, 0)

    def _place_rule(self, number: int) -> tuple[int, ...]:
        rule = self._grammar.rules[number]
        if len(frozenset().union(*(self._variables[each] for each in rule.sets))) > MAX_VARIABLES:
            raise rule.error(f"a rule unifies at most {MAX_VARIABLES} sets")
        # What a template with a position has touched is not kept either.
        may_keep = not any(Modifier.EDGE in test.modifiers for test in rule.tests)
        contexts = self._span([self._place(context, False, may_keep) for context in rule.contexts])
        return (
            *(number, rule.selects, rule.target, *contexts, bool(self._variables[rule.target])),
            *(rule.keyword == "IFF", _number(self.views, rule.subreading)),
            *("NOITERATE" not in rule.flags, "REPEAT" in rule.flags, "REMEMBERX" in rule.flags),
        )

    def _place(self, test: Context, is_retried: bool, may_keep: bool) -> int:
        if test not in self._placed:
            retries = is_retried or test.scan != Scan.NONE or bool(test.alternatives)
            followers = [self._place(follower, retries, may_keep) for follower in test.followers]
            # Scans within scans would take polynomial time if their results were not kept.
            memo = -1
            if may_keep and is_retried and (test.scan or followers) and self._is_fixed(test):
                memo, self.memos = self.memos, self.memos + 1
            self.spans |= self._may_span and bool(test.modifiers & _SPANS)
            self._placed[test] = len(self._tests)
            self._tests.append(
                (test.offset, test.scan, test.careful, test.inverted, test.negated)
                + (test.wanted, test.barrier, test.careful_barrier)
                + (followers[0] if test.link else -1, *self._span(followers), memo)
                + (_number(self.views, test.subreading), test.modifiers)
            )
        return self._placed[test]

    def _is_fixed(self, test: Context) -> bool:
        """Whether its result depends on nothing but where it starts and what it may not pass."""
        uses_marks = any(each.modifiers & _MARKS for each in test.walk())
        return not (uses_marks or self._grammar.unifies(test))

    def _span(self, numbers: Sequence[int]) -> tuple[int, int]:
        self._operands += numbers
        return len(self._operands) - len(numbers), len(self._operands)


def needs_readings(grammar: Grammar, rule: Rule) -> str:
    """The feature of a rule, if any, that only a stream or an analyser's readings can serve."""
    if rule.subreading or any(test.subreading for test in rule.tests):
        return "a subreading"
    variables = frozenset().union(*(grammar.sets.variables[each] for each in rule.sets))
    kinds = {grammar.sets.nodes[variable].kind for variable in variables}
    if SetKind.SAME_STRING in kinds:
        return "unification of whole words or lemmas"
    return "MIN or MAX" if SetKind.EXTREME in kinds else ""


def _number(items: list, item: object) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)


def _stages(sections: list[int]) -> list[tuple[int, ...]]:
    """(first rule, end, whether to repeat): each section runs together with those before it."""
    first, last = sections.count(BEFORE_SECTIONS), len(sections) - sections.count(AFTER_SECTIONS)
    ends = {sections[index]: index + 1 for index in range(first, last)}.values()
    return [(0, first, 0), *((first, end, 1) for end in ends), (last, len(sections), 0)]


def _table(rows: Sequence[tuple[int, ...]], columns: int) -> np.ndarray:
    return np.array(rows, np.int32).reshape(len(rows), columns)
