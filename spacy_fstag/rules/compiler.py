"""Lays the patterns of all rules end to end, as one automaton with a bit for each state."""

from collections.abc import Iterable

import numpy as np

from ..errors import FormatError
from .alphabet import MAX_QUESTIONS, Alphabet, TagSets
from .grammar import Grammar
from .patterns import Pattern, PatternFinder
from .problems import Malformed, Unsupported
from .sets import pack_flags

MAX_RULE_STATES = 8192
MAX_STATES = 131_072
MAX_TABLE_BYTES = 32_000_000
MAX_WORK = 3_000_000

# The rows of `Machine.masks`.
LOOPS, FINAL, TARGET, STARTS, OPENS, CLOSES = range(6)


class Machine:
    """A state is a cell of a pattern, and each rule's states fill whole bytes.

    A path may enter a pattern at any token through a STARTS state, and at the first of a window
    through an OPENS state too. From a CLOSES state, the end of the window completes the pattern.
    """

    def __init__(
        self,
        grammar: Grammar,
        numbers: Iterable[int],
        by_tag: list[frozenset[int]],
        skip_unsupported: bool = False,
    ) -> None:
        self.skipped: list[tuple[int, str]] = []
        self._tag_sets = TagSets(grammar, by_tag)
        self._states: list[tuple[int, ...]] = []  # the rule, then a flag for each mask
        self._gates: dict[tuple[int, bool], dict[tuple[bool, int], int]] = {}
        self._tables: list[np.ndarray] = []
        self._questions: list[list[int]] = []
        self._table_bytes = self._work = 0
        for number in numbers:
            rule = grammar.rules[number]
            try:
                self._add_rule(grammar, number)
            except Unsupported as feature:
                cause = f"{rule.title}: {feature} is not supported inside the search"
                if not skip_unsupported:
                    advice = "rewrite it, make it a hard rule and prune, or ask to skip it"
                    raise FormatError(grammar.path, rule.line, f"{cause}; {advice}") from None
                self.skipped.append((rule.line, cause))
            except Malformed as problem:
                cause = f"{rule.title} is too large for the search: {problem}"
                raise FormatError(grammar.path, rule.line, cause) from None
        self._finish()

    def rows(self, flags: np.ndarray, tags: np.ndarray) -> np.ndarray:
        """For readings given by their flags [reading, set]: the states that accept each one.

        Further words follow, with a bit for each condition that a gate reads.
        """
        padded = np.pad(flags, ((0, 0), (0, 1)))
        answers = np.zeros((len(tags), len(self._widths)), np.int32)
        for place, questions in enumerate(self._asked):
            answers |= padded[:, questions].astype(np.int32) << place
        letters = answers * self._tag_sets.n_tags + np.maximum(tags, 0).astype(np.int32)[:, None]
        places = np.repeat(letters * self._widths, self._widths, axis=1) + self._byte_starts
        states = np.zeros((len(tags), 8 * self.masks.shape[1]), np.uint8)
        states[:, : places.shape[1]] = self._table.take(places)
        conditions = pack_flags(flags[:, self._gate_sets] == self._gate_sides)
        return np.hstack([states.view("<u8").astype(np.uint64, copy=False), conditions])

    def _add_rule(self, grammar: Grammar, number: int) -> None:
        letters = Alphabet(grammar.rules[number], self._tag_sets)
        finder = PatternFinder(grammar.rules[number], letters)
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
            self._add_pattern(number, pattern, letters)
        self._states += [(number, *[0] * 6)] * (-len(labels) % 8)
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

    def _add_pattern(self, number: int, pattern: Pattern, letters: Alphabet) -> None:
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
            (number, loops[i], i == last, i == target, i == 0, i in opening, i >= closing)
            for i in range(len(labels))
        ]

    def _finish(self) -> None:
        states = np.array(self._states, np.int32).reshape(-1, 7)
        self.masks = pack_flags(states[:, 1:].T.astype(bool))
        self.rules = np.pad(states[:, 0], (0, 64 * self.masks.shape[1] - len(states)))
        self.is_empty = not self._states
        self._gate_sets = np.array([number for number, _ in self._gates], np.intp)
        self._gate_sides = np.array([inside for _, inside in self._gates], bool)
        entries = [
            (condition, has, word, mask)
            for condition, masks in enumerate(self._gates.values())
            for (has, word), mask in masks.items()
        ]
        self.gates = np.array(entries, np.uint64).reshape(-1, 4)
        asked = np.full((MAX_QUESTIONS, len(self._tables)), -1)
        for index, questions in enumerate(self._questions):
            asked[: len(questions), index] = questions
        self._asked = asked[(asked >= 0).any(axis=1)]
        self._widths = np.array([table.shape[1] for table in self._tables], np.int32)
        starts = np.cumsum([0, *(table.size for table in self._tables)])
        spans = [
            start + np.arange(width) for start, width in zip(starts, self._widths, strict=False)
        ]
        self._byte_starts = np.concatenate([np.zeros(0, np.int32), *spans]).astype(np.int32)
        self._table = np.concatenate([np.zeros(0, np.uint8), *(t.ravel() for t in self._tables)])
        self._tables.clear()
