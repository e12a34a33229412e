"""Parses lists of tags and set expressions, and remembers the names of sets."""

import difflib
import math
import re
from collections.abc import Iterable

from ...formats.cg.problems import Malformed, Unsupported
from ...formats.cg.scanner import Scanner
from .grammar import Grammar
from .numeric import read_comparison
from .sets import Element, SetKind
from .symbols import ANY_LEMMA, ANY_TAG, ANY_WORD, WINDOW_END, WINDOW_START, is_misquoted

LEMMA, WORD = "lemma", "word"  # the labels of SAME_STRING

_UNION = ("OR", "|")
_LIST_OPERATORS = ("\\", "∩", "∆")
_OPERATORS = (*_UNION, "+", "-", "^", *_LIST_OPERATORS)
_PLACES = {"_TARGET_": SetKind.AT_TARGET, "_MARK_": SetKind.AT_MARK}
_MAGIC_SET = re.compile(r"_(TARGET|MARK|ATTACHTO|LEFT|RIGHT|ENCL|PAREN|SAME_BASIC|C\d)_")
_ALWAYS_ALLOWED = re.compile(rf'["</*]|[A-Z]+:|_[A-Z]+_|{WINDOW_START}|{WINDOW_END}')

Written = tuple[str, ...]  # the tags of an element, as the grammar has them


class SetParser:
    def __init__(self, scanner: Scanner, grammar: Grammar) -> None:
        self._scanner, self._grammar = scanner, grammar
        self._symbols, self._sets = grammar.symbols, grammar.sets
        self._names: dict[str, int] = {}
        self._aliases: dict[str, int] = {}  # SET A = B, which CG-3 lets a grammar repeat otherwise
        self._wildcards: dict[int, str] = {}
        self.skipped_names: set[str] = set()
        self.strict_tags: set[str] = set()
        self.listed_tags: set[str] = set()  # each is also the name of a set
        self._operands = 0  # how many have been read
        self._top_level: dict[int, list[int]] = {}  # the operands of each expression

    def is_defined(self, name: str) -> bool:
        return any(
            name in each
            for each in (self._names, self._aliases, self.skipped_names, self.listed_tags)
        )

    def define(self, name: str, number: int) -> None:
        earlier = self._names.setdefault(name, number)
        if earlier != number and not (
            all(map(self._sets.is_listing, (earlier, number)))
            and set(self._sets.elements(earlier)) == set(self._sets.elements(number))
        ):
            raise Malformed(f"the set {name} is already defined otherwise")

    def define_expression(self, name: str) -> None:
        before, number = self._operands, self.expression()
        if self._operands == before + 1:
            self._aliases[name] = number
        else:
            self.define(name, number)

    def extend(self, name: str) -> None:
        """Rules above keep the set as it was."""
        old, new = self._named(name), self.tag_list()
        self.forget(name)
        if self._sets.nodes[old].kind == self._sets.nodes[new].kind == SetKind.LIST:
            self.define(
                name, self._sets.listing(self._sets.elements(old) + self._sets.elements(new))
            )
        else:
            self.define(name, self._sets.combine(SetKind.EITHER, [old, new]))

    def forget(self, name: str) -> None:
        self._names.pop(name, None)
        self._aliases.pop(name, None)
        self.skipped_names.discard(name)

    def tag_list(self) -> int:
        """Tags and (groups of tags), up to a semicolon."""
        return self.listing(self._written_list())

    def _written_list(self) -> Iterable[Written]:
        scanner = self._scanner
        yield self._element()
        while scanner.char != ";":
            if scanner.peek() == "=" and scanner.line == scanner.last_line:
                cause = "= is read as a tag; a ; may be missing before this statement"
                self._grammar.doubts.append(scanner.remark(cause))
            yield self._element()

    def _element(self) -> Written:
        if not self._scanner.accept("("):
            return (self._scanner.tag(in_brackets=False),)
        tags = [self._scanner.tag(in_brackets=True)]
        while not self._scanner.accept(")"):
            tags.append(self._scanner.tag(in_brackets=True))
        return tuple(tags)

    def listing(self, written: Iterable[Written]) -> int:
        """A ^tag keeps its readings out of the whole list. Among other tags it matches nothing."""
        sets = self._sets
        plain: list[Element] = []
        barred: list[Element] = []
        varying: list[int] = []
        for tags in written:
            if any(tag[0] == "^" and tag.strip("^") for tag in tags):
                barred += [self._symbol(tags[0].lstrip("^"))] if len(tags) == 1 else []
                continue
            element = tuple(symbol for tag in tags for symbol in self._symbol(tag))
            if variables := [each for each in map(self._variable_tag, tags) if each is not None]:
                varying.append(sets.listing([element]))
                for variable in variables:
                    varying[-1] = sets.combine(SetKind.BOTH, [varying[-1], variable])
            else:
                plain.append(element)
        whole = sets.combine(SetKind.EITHER, [sets.listing(plain), *varying])
        return sets.combine(SetKind.EXCEPT, [whole, sets.listing(barred)]) if barred else whole

    def expression(self) -> int:
        """OR binds loosest. What follows ^ is also barred from all later alternatives."""
        operands, operators = [self._operand()], []
        while operator := self._operator():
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
        number = self._sets.combine(SetKind.EITHER, later[::-1])
        if operators:
            self._top_level.setdefault(number, operands)
        return number

    def _operator(self) -> str:
        # Anywhere else, a backslash escapes the space after it.
        operator = "".join(self._scanner.peek().upper().split()[:1])
        if operator not in _OPERATORS:
            return ""
        self._scanner.skip(operator)
        return operator

    def _symbol(self, written: str) -> Element:
        scanner, grammar = self._scanner, self._grammar
        if written == "*" or written in _PLACES:
            return ()
        if is_misquoted(written):
            kind = "only r and i may follow the closing quote"
            grammar.doubts.append(scanner.remark(f"{written[:100]} is a plain tag: {kind}", kind))
        is_allowed = not self.strict_tags or written in self.strict_tags
        if not is_allowed and not _ALWAYS_ALLOWED.match(written):
            kind = "not among the STRICT-TAGS"
            grammar.doubts.append(scanner.remark(f"{written[:100]} is {kind}", kind))
        symbol = self._symbols.add(written, scanner.path, scanner.last_line)
        if written in (ANY_LEMMA, ANY_WORD, ANY_TAG):
            self._wildcards[symbol] = written
        return (symbol,)

    def _variable_tag(self, written: str) -> int | None:
        """The set for a tag that a reading alone does not decide."""
        comparison = read_comparison(written)
        if written in _PLACES:
            return self._sets.variable(_PLACES[written], [self._sets.listing([()])])
        if comparison is None or math.isfinite(comparison.value):
            return None
        return self._sets.variable(SetKind.EXTREME, [self._sets.listing([()])], written)

    def _operand(self) -> int:
        scanner = self._scanner
        self._operands += 1
        if scanner.char == "(":
            return self.listing([self._element()])
        name = scanner.peek_name()
        if not self.is_defined(name.lstrip("$&")):
            name = scanner.peek() if self.is_defined(scanner.peek()) else name.partition("(")[0]
        if not name:
            raise scanner.expected("a set")
        scanner.skip(name)
        if not (unified := re.fullmatch(r"(\$\$|&&)(?:(\d+):)?(.+)", name)):
            return self._named(name)
        variable = self._same_tag if unified[1] == "$$" else self._same_set
        return variable(self._named(unified[3]), unified[2] or "", name)

    def _same_tag(self, number: int, label: str, name: str) -> int:
        sets = self._sets
        if not sets.is_listing(number):
            raise Unsupported("$$ on a set that is not a LIST or an OR of them", name)
        elements = sets.elements(number)
        values = [sets.listing([element]) for element in elements]
        variable = sets.variable(SetKind.SAME_TAG, values, label)
        for symbol, written in self._wildcards.items():
            if having := sum(symbol in element for element in elements):
                if having < len(elements) or written == ANY_TAG:
                    raise Unsupported(f"$$ on a list with {written} among other things", name)
                string = LEMMA if written == ANY_LEMMA else WORD
                same = sets.variable(SetKind.SAME_STRING, [sets.listing([()])], string)
                variable = sets.combine(SetKind.BOTH, [variable, same])
        return variable

    def _same_set(self, number: int, label: str, name: str) -> int:
        """The operators of the set do not count."""
        sets = self._sets
        if sets.variables[number]:
            raise Unsupported("&& on a set that unifies", name)
        values = self._top_level.get(number, [])
        variable = sets.variable(SetKind.SAME_SET, values, label)
        if sets.is_one_list(number):
            self._grammar.empty_in_cg3[variable] = self._scanner.remark(
                f"{name} matches nothing, as in vislcg3: it is only a list of tags, so write $$",
                "&& on a list",
            )
        return variable

    def _named(self, name: str) -> int:
        if name in self.skipped_names:
            raise Unsupported("a set that was skipped", name)
        for table in (self._aliases, self._names):
            if name in table:
                return table[name]
        if name in self.listed_tags or _MAGIC_SET.fullmatch(name):
            return self.listing([(name,)])
        close = difflib.get_close_matches(name[:100], [*self._names, *self._aliases], n=1)
        advice = f"did you mean {close[0]}?" if close else f"for a tag, write ({name})"
        raise Malformed(f"the set {name} is not defined above; {advice}")

    def _list_operation(self, operator: str, left: int, right: int) -> int:
        if self._sets.variables[left] or self._sets.variables[right]:
            raise Unsupported(f"{operator} on a set that unifies")
        first, second = map(self._sets.elements, (left, right))
        shared = set(first) & set(second)
        pool = first + second if operator == "∆" else first
        return self._sets.listing(each for each in pool if (each in shared) == (operator == "∩"))
