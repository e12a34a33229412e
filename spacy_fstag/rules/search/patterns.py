"""Compiles a rule to the stretches of a path that break it.

The rule is run on an unknown path. Each test splits the possibilities, and those that end in a
breach are kept: chains of cells, which together are the rule's automaton.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...formats.cg.problems import Malformed, Unsupported
from ..pruning.pruner import needs_readings
from ..syntax.grammar import Context, Grammar, Modifier, Rule, Scan
from ..syntax.sets import SetKind
from .alphabet import Alphabet, LetterSet
from .partial_path import TARGET, Gate, PartialPath, PatternCell

MAX_RULE_TESTS = 32
MAX_RULE_WORK = 150_000
_LETTERS_A_STEP = 8192
_CELLS_A_STEP = 8


class Pattern(NamedTuple):
    labels: tuple[LetterSet, ...]
    loops: tuple[bool, ...]
    target: int
    gates: frozenset[Gate]


def check_searchable(grammar: Grammar, rule: Rule) -> None:
    """Refuse what has a meaning only while readings are removed one by one."""
    tests, sets = rule.tests, grammar.sets
    if feature := needs_readings(grammar, rule):
        raise Unsupported(feature)
    if rule.keyword == "IFF":
        raise Unsupported("IFF")
    if any(test.modifiers & ~Modifier.ENDS_GROUP for test in tests):
        raise Unsupported("a position with W, <, >, @, S, O, X, x or D, or before a template,")
    if any(test.inverted and (test.modifiers or test.alternatives) for test in tests):
        raise Unsupported("NOT before a group, or at the end of one that has a LINK,")
    if any(sets.nodes[v].kind >= SetKind.AT_TARGET for s in rule.sets for v in sets.variables[s]):
        raise Unsupported("_TARGET_ or _MARK_")
    # One test for the word before the keyword is free.
    if len(tests) > MAX_RULE_TESTS + 1:
        raise Malformed(f"it has more than {MAX_RULE_TESTS} tests")


class PatternFinder:
    """Each method yields the refinements of a path in which something comes out as `wanted`."""

    def __init__(self, grammar: Grammar, rule: Rule, alphabet: Alphabet) -> None:
        self._rule, self._letters = rule, alphabet
        self._sets, self._unifies = grammar.sets, grammar.unifies
        self.work = 0
        self.overlaps = False  # whether one breach may match in several ways

    def patterns(self) -> list[Pattern]:
        start = PartialPath((PatternCell(self._letters.readings, TARGET),))
        breaches = self._passed_over(start) if self._rule.selects else self._hit(start)
        return _merged(self._pattern(path) for path in breaches)

    def _hit(self, start: PartialPath) -> Iterator[PartialPath]:
        for path in self._matches(start, TARGET, self._rule.target):
            yield from self._all(self._rule.contexts, path, True)

    def _passed_over(self, start: PartialPath) -> Iterator[PartialPath]:
        """The token offers the target and the contexts hold, but the path takes something else."""
        target, contexts, unbound = self._rule.target, self._rule.contexts, start.bindings
        start = start._replace(gates=frozenset([Gate(target, True, True)]))
        self.overlaps = bool(self._sets.variables[target])
        others = ~self._letters.label(target, unbound)
        for bindings in dict.fromkeys(each for _, each in self._letters.cases(target, unbound)):
            for due in self._all(contexts, start.bound(bindings), True):
                yield from self._narrow(due, TARGET, others)
                if self._sets.variables[target]:
                    for path in self._matches(due.bound(unbound), TARGET, target):
                        yield from self._all(contexts, path, False)

    def _all(
        self, tests: Sequence[Context], path: PartialPath, wanted: bool
    ) -> Iterator[PartialPath]:
        if not tests:
            yield from [path] if wanted else []
            return
        if not wanted:
            yield from self._test(tests[0], path, TARGET, False)
        if wanted or tests[1:]:
            for passed in self._test(tests[0], path, TARGET, True):
                yield from self._all(tests[1:], passed, wanted)

    def _test(
        self, test: Context | None, path: PartialPath, origin: int, wanted: bool
    ) -> Iterator[PartialPath]:
        if test is None:
            yield from [path] if wanted else []
            return
        for result in self._reach(test, path, origin, wanted != test.negated):
            yield result if wanted and not test.negated else result.bound(path.bindings)

    def _any(
        self, tests: Sequence[Context], path: PartialPath, origin: int, wanted: bool
    ) -> Iterator[PartialPath]:
        waiting = [path]
        self.overlaps |= wanted
        for index, test in enumerate(tests, 1):
            if wanted:
                for each in waiting:
                    yield from self._test(test, each, origin, True)
            # The first that holds decides what is bound; otherwise the order does not matter.
            if not wanted or (index < len(tests) and any(map(self._unifies, tests))):
                waiting = [new for old in waiting for new in self._test(test, old, origin, False)]
        if not wanted:
            yield from waiting

    def _reach(
        self, test: Context, path: PartialPath, origin: int, wanted: bool
    ) -> Iterator[PartialPath]:
        if test.alternatives:
            yield from self._any(test.alternatives, path, origin, wanted)
        elif test.scan and test.inverted and (test.link or not test.offset or test.scan > 1):
            raise Unsupported("NOT with **, with 0* or with a linked scan (write NEGATE)")
        elif test.scan and not test.offset:
            if self._unifies(test):
                raise Unsupported("unification in a 0* scan")
            sides = [replace(test, offset=step, negated=False) for step in (-1, 1)]
            yield from self._any(sides, path, origin, wanted)
        elif origin == TARGET and not test.offset and self._asks_candidates(test.wanted):
            yield from self._visit_candidates(test, path, wanted)
        else:
            step, places = 1 if test.offset > 0 else -1, [(path, origin)]
            for _ in range(abs(test.offset)):
                places = [new for place in places for new in self._neighbours(*place, step)]
            visit = self._scan if test.scan else self._visit
            for each, name in places:
                yield from visit(test, each, name, wanted)

    def _scan(
        self, test: Context, path: PartialPath, first: int, wanted: bool
    ) -> Iterator[PartialPath]:
        letters, goes_on = self._letters, test.scan == Scan.ALL and test.link is not None
        if goes_on and not wanted:
            raise Unsupported("** with LINK under NEGATE, or in a SELECT that unifies its target,")
        self.overlaps |= goes_on
        passed = letters.inside
        for barrier in (test.barrier, test.careful_barrier):
            if barrier >= 0:
                label = letters.label(barrier, path.bindings)
                passed &= label if test.inverted else ~label  # as in vislcg3
        if not goes_on:
            passed &= ~letters.label(test.wanted, path.bindings)
        step = 1 if test.offset > 0 else -1
        for reached, name in path.scan(first, step, passed, letters.everything):
            for stopped in self._narrow(reached, name, letters.inside if goes_on else ~passed):
                yield from self._visit(test, stopped, name, wanted)

    def _visit(
        self, test: Context, path: PartialPath, name: int, wanted: bool
    ) -> Iterator[PartialPath]:
        passing = self._letters.label(test.wanted, path.bindings)
        if test.inverted:
            passing = ~passing & (self._letters.inside if test.link else self._letters.everything)
        if not wanted:
            yield from self._narrow(path, name, ~passing)
        if wanted or test.link:
            if test.inverted:
                found = self._narrow(path, name, passing)
            else:
                found = self._matches(path, name, test.wanted)
            for each in found:
                yield from self._test(test.link, each, name, wanted)

    def _visit_candidates(
        self, test: Context, path: PartialPath, wanted: bool
    ) -> Iterator[PartialPath]:
        """Position 0 is about what the target could be, as it is when rules prune."""
        gate = Gate(test.wanted, not test.careful, test.careful == test.inverted)
        if not wanted and (failed := path.gated(gate._replace(has=not gate.has))):
            yield failed
        if passed := path.gated(gate):
            yield from self._test(test.link, passed, TARGET, wanted)

    def _matches(self, path: PartialPath, name: int, number: int) -> Iterator[PartialPath]:
        for label, bindings in self._letters.cases(number, path.bindings):
            yield from self._narrow(path.bound(bindings), name, label)

    def _narrow(self, path: PartialPath, name: int, label: LetterSet) -> Iterator[PartialPath]:
        self._spend(path)
        if narrowed := path.narrowed(name, label):
            yield narrowed

    def _neighbours(self, path: PartialPath, name: int, step: int) -> list[tuple[PartialPath, int]]:
        self._spend(path)
        return path.neighbours(name, step, self._letters.everything)

    def _spend(self, path: PartialPath) -> None:
        self.work += 1 + self._letters.size // _LETTERS_A_STEP + len(path.cells) // _CELLS_A_STEP
        if self.work > MAX_RULE_WORK:
            raise Malformed(f"it takes more than {MAX_RULE_WORK:,} steps to compile")

    def _asks_candidates(self, number: int) -> bool:
        return not (self._sets.variables[number] or self._letters.tag_sets.by_word_alone[number])

    def _pattern(self, path: PartialPath) -> Pattern:
        self._spend(path)
        cells = path.cells
        target = [cell.name for cell in cells].index(TARGET)
        labels, loops = tuple(cell.label for cell in cells), tuple(cell.loops for cell in cells)
        return Pattern(labels, loops, target, path.gates)


def _merged(found: Iterable[Pattern]) -> list[Pattern]:
    """Join patterns that differ in the label of one token."""
    shapes: dict[tuple, dict[tuple[LetterSet, ...], None]] = {}
    for pattern in found:
        shapes.setdefault(pattern[1:], {})[pattern.labels] = None
    patterns = []
    for (loops, target, gates), chains in shapes.items():
        rows = list(chains)
        varying = [i for i, column in enumerate(zip(*rows, strict=True)) if len(set(column)) > 1]
        for index in sorted(varying, key=lambda index: index != target):
            if not loops[index]:
                joined: dict[tuple[LetterSet, ...], LetterSet] = {}
                for row in rows:
                    rest = row[:index] + row[index + 1 :]
                    joined[rest] = joined.get(rest, 0) | row[index]
                rows = [(*rest[:index], label, *rest[index:]) for rest, label in joined.items()]
        patterns += [Pattern(row, loops, target, gates) for row in rows]
    return patterns
