"""Lays a grammar out as the flat tables that the pruning kernel runs."""

from collections.abc import Collection, Sequence

import numpy as np

from ...errors import FormatError
from ..cohorts import Cohorts
from ..syntax.grammar import AFTER_SECTIONS, BEFORE_SECTIONS, NULL_SECTION, Context, Grammar, Scan
from .kernel import MAX_VARIABLES, PruningPass


class Pruner:
    """The rules of `grammar` that have the given numbers, run the classic way."""

    def __init__(self, grammar: Grammar, numbers: Collection[int]) -> None:
        self._variables, self._unifies = grammar.sets.variables, grammar.unifies
        self._operands: list[int] = []
        self._tests: list[tuple[int, ...]] = []
        self._placed: dict[Context, int] = {}
        self.memos = 0
        sets = [
            (node.kind, bool(variables), *self._span(node.operands))
            for node, variables in zip(grammar.sets.nodes, self._variables, strict=True)
        ]
        sections = {number: grammar.rules[number].section for number in numbers}
        order = sorted(
            (number for number in numbers if sections[number] != NULL_SECTION),
            key=lambda number: (sections[number] == AFTER_SECTIONS, sections[number], number),
        )
        self.rules = _table([self._place_rule(grammar, number) for number in order], 6)
        self.stages = _table(_stages([sections[number] for number in order]), 3)
        self.sets, self.tests = _table(sets, 4), _table(self._tests, 12)
        self.operands = np.array(self._operands, np.int32)

    def prune(self, cohorts: Cohorts) -> np.ndarray:
        """For each reading, the number of the rule that removed it, or -1."""
        return PruningPass(self, cohorts).run()

    def _place_rule(self, grammar: Grammar, number: int) -> tuple[int, ...]:
        rule = grammar.rules[number]
        if len(frozenset().union(*(self._variables[each] for each in rule.sets))) > MAX_VARIABLES:
            cause = f"{rule.title}: a rule unifies at most {MAX_VARIABLES} sets"
            raise FormatError(grammar.path, rule.line, cause)
        contexts = self._span([self._place(context, False) for context in rule.contexts])
        return (number, rule.selects, rule.target, *contexts, bool(self._variables[rule.target]))

    def _place(self, test: Context, is_retried: bool) -> int:
        if test not in self._placed:
            retries = is_retried or test.scan != Scan.NONE or bool(test.alternatives)
            followers = [self._place(follower, retries) for follower in test.followers]
            # Scans within scans would take polynomial time if their results were not kept.
            memo = -1
            if is_retried and (test.scan or followers) and not self._unifies(test):
                memo, self.memos = self.memos, self.memos + 1
            self._placed[test] = len(self._tests)
            self._tests.append(
                (test.offset, test.scan, test.careful, test.inverted, test.negated)
                + (test.wanted, test.barrier, test.careful_barrier)
                + (followers[0] if test.link else -1, *self._span(followers), memo)
            )
        return self._placed[test]

    def _span(self, numbers: Sequence[int]) -> tuple[int, int]:
        self._operands += numbers
        return len(self._operands) - len(numbers), len(self._operands)


def _stages(sections: list[int]) -> list[tuple[int, ...]]:
    """(first rule, end, whether to repeat): each section runs together with those before it."""
    first, last = sections.count(BEFORE_SECTIONS), len(sections) - sections.count(AFTER_SECTIONS)
    ends = {sections[index]: index + 1 for index in range(first, last)}.values()
    return [(0, first, 0), *((first, end, 1) for end in ends), (last, len(sections), 0)]


def _table(rows: Sequence[tuple[int, ...]], columns: int) -> np.ndarray:
    return np.array(rows, np.int32).reshape(len(rows), columns)
