"""Lays the patterns of all rules end to end, as one automaton with a bit for each state."""

from collections.abc import Iterable

import numpy as np

from ...core.rows import starts_of
from ...errors import FormatError
from ...formats.cg.problems import Malformed, Remark, Unsupported
from ..syntax.grammar import Grammar
from ..syntax.sets import pack_flags
from .alphabet import Alphabet, TagSets
from .matching import copy_states
from .patterns import Pattern, PatternFinder, check_searchable

MAX_RULE_STATES = 8192
MAX_STATES = 131_072
MAX_TABLE_BYTES = 32_000_000
MAX_WORK = 3_000_000

NFA_STATE = np.dtype(
    [("rule", "i4"), ("loops", "?"), ("target", "?"), ("overlaps", "?")], align=True
)


class RuleNfa:
    """A state is a cell of a pattern.

    The rows of `masks` mark the states that loop, that end a pattern, that come no earlier than
    its target, that start one, that may read the first token of a window, and from which the end
    of a window completes the pattern.
    """

    def __init__(
        self,
        grammar: Grammar,
        numbers: Iterable[int],
        by_tag: list[frozenset[int]],
        skip_unsupported: bool = False,
        of_analyser: frozenset[int] = frozenset(),
    ) -> None:
        self._tag_sets = TagSets(grammar, by_tag, of_analyser)
        self._states: list[tuple[int, ...]] = []  # an NFA_STATE, then its bit in each further mask
        self._gates: dict[tuple[int, bool], dict[tuple[bool, int], int]] = {}
        self._tables: list[np.ndarray] = []
        self._questions: list[list[int]] = []
        self._state_starts = [0]
        self._table_bytes = self._work = 0
        for number in numbers:
            rule = grammar.rules[number]
            try:
                self._add_rule(grammar, number)
            except Unsupported as feature:
                cause = f"{feature} is not supported inside the search"
                advice = "rewrite it, make it a hard rule and prune, or ask to skip it"
                grammar.reject(rule, cause, advice, skip_unsupported)
            except Malformed as problem:
                cause = f"{rule.title} is too large for the search: {problem}"
                if not skip_unsupported:
                    raise FormatError(rule.path, rule.line, cause) from None
                grammar.skipped.append(
                    Remark(rule.path, rule.line, cause, "a rule that is too large for the search")
                )
        self._finish()

    def rows(self, flags: np.ndarray, tags: np.ndarray) -> np.ndarray:
        """For readings given by their flags [reading, set]: the states that accept each one.

        Further words follow, with a bit for each condition that a gate reads.
        """
        states = np.zeros((len(tags), 8 * (self.masks.shape[1] + 1)), np.uint8)
        tables = (
            self._table,
            np.array(self._state_starts, np.int32),
            self._question_starts,
            self._asked,
        )
        copy_states(states, flags.view(np.uint8), tags, self._tag_sets.n_tags, *tables)
        conditions = pack_flags(flags[:, self._gate_sets] == self._gate_sides)
        return np.hstack([states.view("<u8")[:, :-1].astype(np.uint64, copy=False), conditions])

    def _add_rule(self, grammar: Grammar, number: int) -> None:
        self._spend(0, 0, 0)
        check_searchable(grammar, grammar.rules[number])
        letters = Alphabet(grammar.rules[number], self._tag_sets)
        finder = PatternFinder(grammar, grammar.rules[number], letters)
        try:
            patterns = finder.patterns()
        finally:
            self._spend(finder.work, 0, 0)
        labels = [label & letters.readings for pattern in patterns for label in pattern.labels]
        if len(labels) > MAX_RULE_STATES:
            raise Malformed(f"it has {len(labels):,} states; the limit is {MAX_RULE_STATES:,}")
        if not labels:
            return
        self._spend(0, len(labels), letters.size * -(-len(labels) // 8))
        for pattern in patterns:
            self._add_pattern(number, pattern, letters, finder.overlaps)
        self._state_starts.append(len(self._states))
        width = letters.size // 8 + 1
        packed = np.frombuffer(b"".join(each.to_bytes(width, "little") for each in labels), "u1")
        flags = np.unpackbits(packed.reshape(-1, width), 1, letters.size, bitorder="little")
        self._tables.append(np.packbits(flags.T, axis=1, bitorder="little"))
        self._questions.append(letters.questions)

    def _spend(self, work: int, states: int, table_bytes: int) -> None:
        self._work += work
        self._table_bytes += table_bytes
        for used, limit, unit in (
            (self._work, MAX_WORK, "steps to compile"),
            (len(self._states) + states, MAX_STATES, "states"),
            (self._table_bytes, MAX_TABLE_BYTES, "bytes of tables"),
        ):
            if used > limit:
                raise Malformed(f"with the rules before it, it takes more than {limit:,} {unit}")

    def _add_pattern(
        self, number: int, pattern: Pattern, letters: Alphabet, overlaps: bool
    ) -> None:
        labels, loops, target, gates = pattern
        for gate in gates:
            word, bit = divmod(len(self._states) + target, 64)
            masks = self._gates.setdefault((gate.number, gate.inside), {})
            masks[gate.has, word] = masks.get((gate.has, word), 0) | 1 << bit

        def after(states: set[int], letter: int) -> set[int]:
            reached = {state + (not loops[state]) for state in states if labels[state] & letter}
            return {0} | reached | {state + 1 for state in reached if loops[state]}

        opening = {0}
        while (later := after(opening, letters.outside)) != opening:
            opening = later
        opening = after(opening, letters.window_start)
        closing = len(labels)
        while loops[closing - 1] or labels[closing - 1] & letters.outside:
            closing -= 1
        last = len(labels) - 1
        self._states += [
            (number, loops[i], i == target, overlaps and i >= target)
            + (i == last, i >= target, i == 0, i in opening, i >= closing)
            for i in range(len(labels))
        ]

    def _finish(self) -> None:
        states = np.array(self._states, np.int32).reshape(-1, 9)
        self.masks = pack_flags(states[:, [1, 4, 5, 6, 7, 8]].T.astype(bool))
        self.cells = np.zeros(64 * self.masks.shape[1], NFA_STATE)
        self.cells[: len(states)] = [state[:4] for state in self._states]
        self.numbers = {state[0] for state in self._states}  # of the rules that a path can break
        self._gate_sets = np.array([number for number, _ in self._gates], np.intp)
        self._gate_sides = np.array([inside for _, inside in self._gates], bool)
        entries = [
            (condition, has, word, mask)
            for condition, masks in enumerate(self._gates.values())
            for (has, word), mask in masks.items()
        ]
        self.gates = np.array(entries, np.uint64).reshape(-1, 4)
        self._question_starts = starts_of([len(questions) for questions in self._questions])
        self._asked = np.array([each for asked in self._questions for each in asked], np.int32)
        self._table = np.concatenate([np.zeros(0, np.uint8), *(t.ravel() for t in self._tables)])
        self._tables.clear()
