"""What a rule means inside the search, said directly: is it broken at a token of a path?

A reading is the set of symbols that it satisfies. Position 0 is the reading before the window.
"""

import itertools

from spacy_fstag.rules.syntax.grammar import Scan
from spacy_fstag.rules.syntax.sets import SetKind, SymbolColumn


class Oracle:
    def __init__(self, grammar, path, cohorts, conceivable):
        self.conceivable = conceivable  # readings that give the variables all their values
        self.sets, self.path, self.cohorts = grammar.sets, path, cohorts

    def is_broken(self, rule, target):
        self.target = target
        bound = self.match(rule.target, self.path[target], {})
        applies = bound is not None and self.all_hold(rule.contexts, bound)
        if not rule.selects:
            return applies
        offered = self.sets.membership(SymbolColumn.of(self.cohorts[target]))
        if applies or not offered[:, rule.target].any():
            return False
        if not self.sets.variables[rule.target]:
            return self.all_hold(rule.contexts, {})
        choices = (self.match(rule.target, reading, {}) for reading in self.conceivable)
        return any(self.all_hold(rule.contexts, bound) for bound in choices if bound is not None)

    def all_hold(self, contexts, bound):
        for test in contexts:
            if (bound := self.holds(test, self.target, bound)) is None:
                break
        return bound is not None

    def holds(self, test, origin, bound):
        """The bindings after a test, or None if it fails."""
        if test is None:
            return bound
        result = self.reaches(test, origin, bound)
        return (bound if result is None else None) if test.negated else result

    def reaches(self, test, origin, bound):
        if test.alternatives:
            return first(self.holds(each, origin, bound) for each in test.alternatives)
        if test.scan:
            starts = [test.offset] if test.offset else [-1, 1]
            return first(self.scan(test, origin, offset, bound) for offset in starts)
        if origin == self.target and not test.offset and not self.sets.variables[test.wanted]:
            found = [self.match(test.wanted, each, {}) is not None for each in self.cohorts[origin]]
            passes = (all(found) if test.careful else any(found)) != test.inverted
            return self.holds(test.link, origin, bound) if passes else None
        return self.visit(test, origin + test.offset, bound)

    def scan(self, test, origin, offset, bound):
        for position in itertools.count(origin + offset, 1 if offset > 0 else -1):
            result = self.visit(test, position, bound)
            if not 0 <= position < len(self.path):
                return result
            reading = self.path[position]
            barriers = [each for each in (test.barrier, test.careful_barrier) if each >= 0]
            if any((self.match(b, reading, bound) is None) == test.inverted for b in barriers):
                return result
            found = self.match(test.wanted, reading, bound) is not None
            if found and (test.scan == Scan.FIRST or result is not None):
                return result

    def visit(self, test, position, bound):
        if not 0 <= position < len(self.path):
            return bound if test.inverted and test.link is None else None
        found = self.match(test.wanted, self.path[position], bound)
        if test.inverted:
            found = bound if found is None else None
        return None if found is None else self.holds(test.link, position, found)

    def match(self, number, reading, bound):
        kind, operands, elements, _ = self.sets.nodes[number]
        if kind == SetKind.LIST:
            return bound if any(map(reading.issuperset, elements)) else None
        if kind == SetKind.EITHER:
            return first(self.match(each, reading, bound) for each in operands)
        if kind in (SetKind.BOTH, SetKind.EXCEPT):
            left = self.match(operands[0], reading, bound)
            right = None if left is None else self.match(operands[1], reading, left)
            return right if kind == SetKind.BOTH else left if right is None else None
        choices = bound.get(number, operands)
        values = [each for each in choices if self.match(each, reading, {}) is not None]
        if not values:
            return None
        return {number: values[:1] if kind == SetKind.SAME_TAG else values} | bound


def first(results):
    return next((result for result in results if result is not None), None)
