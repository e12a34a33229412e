"""Parses lists of tags and set expressions, and remembers the names of sets."""

import difflib

from .grammar import Grammar
from .problems import Malformed, Unsupported
from .scanner import Scanner
from .sets import Element, SetKind

_UNION = ("OR", "|")
_LIST_OPERATORS = ("\\", "∩", "∆")
_OPERATORS = (*_UNION, "+", "-", "^", *_LIST_OPERATORS)
_MAGIC_SETS = {"_TARGET_", "_MARK_", "_ATTACHTO_", "_LEFT_", "_RIGHT_", "_ENCL_", "_PAREN_"}
_ANY_STRING = ('".*"r', '"<.*>"r', "<.*>r")


class SetParser:
    def __init__(self, scanner: Scanner, grammar: Grammar) -> None:
        self._scanner, self._symbols, self._sets = scanner, grammar.symbols, grammar.sets
        self._names: dict[str, int] = {}
        self._wildcards: set[int] = set()
        self.skipped_names = {*_MAGIC_SETS, "_SAME_BASIC_"}

    def define(self, name: str, number: int) -> None:
        nodes, earlier = self._sets.nodes, self._names.setdefault(name, number)
        reordered = nodes[number].elements and {*nodes[number].elements} == {
            *nodes[earlier].elements
        }
        if earlier != number and not reordered:
            raise Malformed(f"the set {name} is already defined otherwise")

    def tag_list(self) -> int:
        """Tags and (groups of tags), up to a semicolon."""
        elements = [self.element()]
        while self._scanner.char != ";":
            if self._scanner.peek() == "=" and self._scanner.line == self._scanner.last_line:
                raise Malformed("a ; is missing before this statement; write the tag = as \\=")
            elements.append(self.element())
        return self._sets.listing(elements)

    def element(self) -> Element:
        if not self._scanner.accept("("):
            return self._symbol(in_brackets=False)
        symbols = self._symbol(in_brackets=True)
        while not self._scanner.accept(")"):
            symbols += self._symbol(in_brackets=True)
        return symbols

    def expression(self) -> int:
        """OR binds loosest. What follows ^ is also barred from all later alternatives."""
        operands, operators = [self._operand()], []
        while (operator := self._scanner.peek().upper()) in _OPERATORS:
            self._scanner.word("an operator")
            operand = self._operand()
            if operator in _LIST_OPERATORS:
                operands[-1] = self._list_operation(operator, operands[-1], operand)
            else:
                operands.append(operand)
                operators.append(operator)
        terms: list[tuple[int, list[int]]] = []
        for operator, operand in zip(["OR", *operators], operands, strict=True):
            if operator in _UNION:
                terms.append((operand, []))
            elif operator == "^":
                terms[-1][1].append(operand)
            else:
                kind = SetKind.BOTH if operator == "+" else SetKind.EXCEPT
                terms[-1] = (self._sets.combine(kind, [terms[-1][0], operand]), terms[-1][1])
        later: list[int] = []
        for term, barred in reversed(terms):
            later.append(term)
            for operand in barred:
                union = self._sets.combine(SetKind.EITHER, later[::-1])
                later = [self._sets.combine(SetKind.EXCEPT, [union, operand])]
        return self._sets.combine(SetKind.EITHER, later[::-1])

    def _symbol(self, in_brackets: bool) -> Element:
        written = self._scanner.tag(in_brackets)
        if written == "*":
            return ()
        symbol = self._symbols.add(written, self._scanner.last_line)
        if written in _ANY_STRING:
            self._wildcards.add(symbol)
        return (symbol,)

    def _operand(self) -> int:
        if self._scanner.char == "(":
            return self._sets.listing([self.element()])
        name = self._scanner.word("a set")
        if name.startswith("T:"):
            raise Unsupported(f"a template ({name})")
        if name[:2] not in ("$$", "&&"):
            return self._named(name)
        if name[2:].partition(":")[0].isdigit():
            raise Unsupported(f"numbered unification ({name})")
        number = self._named(name[2:])
        if self._wildcards & self._sets.symbols([number]):
            raise Unsupported(f"unification of whole words or lemmas ({name})")
        return self._sets.same_tag(number) if name[0] == "$" else self._sets.same_set(number)

    def _named(self, name: str) -> int:
        if name in self.skipped_names:
            raise Unsupported(f"the set {name}")
        if name not in self._names:
            close = difflib.get_close_matches(name[:100], self._names, n=1)
            advice = f"did you mean {close[0]}?" if close else f"for a tag, write ({name})"
            raise Malformed(f"the set {name} is not defined above; {advice}")
        return self._names[name]

    def _list_operation(self, operator: str, left: int, right: int) -> int:
        first, second = (self._sets.elements(each, operator) for each in (left, right))
        shared = set(first) & set(second)
        pool = first + second if operator == "∆" else first
        return self._sets.listing(each for each in pool if (each in shared) == (operator == "∩"))
