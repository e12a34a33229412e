"""Rewrites the grammar in a model of formats 1 to 3, so that it means today what it meant then.

Those releases read a smaller language, and could skip the rest. The model's costs are for the rules
that they kept, so each statement that they skipped becomes a comment. Every line keeps its number.
"""

import re
from typing import NamedTuple

from ...core.validation import InvalidValueError
from .problems import Malformed
from .scanner import RULE_KEYWORD, Scanner

_MAX_DEPTH = 40  # a rule had at most 32 tests
_HEADINGS = "SECTION|MAPPINGS|CORRECTIONS|(BEFORE|AFTER)-SECTIONS|NULL-SECTION"
# Beside a rule's keyword, these end a rule that lacks its semicolon.
_STATEMENTS = (
    f"{_HEADINGS}|LIST|SET|END|TEMPLATE|INCLUDE|ANCHOR|OPTIONS|OLIST|PARENTHESES|PREFERRED-TARGETS"
    "|REOPEN-MAPPINGS|(STATIC|UNDEF)-SETS|(STRICT|LIST)-TAGS|TEXT-DELIMITERS|CMDARGS(-OVERRIDE)?"
)
_SKIPPED_FLAGS = (
    "NEAREST|ALLOW(LOOP|CROSS)|DELAYED|IGNORED|LOOK(DELETED|DELAYED|IGNORED)|UNSAFE|REMEMBERX"
    "|RESETX|VARYORDER|ENCL_(INNER|OUTER|FINAL|ANY)|(WITH|NO)CHILD|NOITERATE|UNMAPLAST|REVERSE"
    r"|SUB:[^\s;()]*|OUTPUT|CAPTURE_UNIF|REPEAT|NOMAPPED|NOPARENT"
)
_SKIPPED_TAGS = re.compile(
    r"\^.+|(META|L?VAR|SET|VSTR):.+|_(LEFT|RIGHT|ENCL|TARGET|MARK|ATTACHTO|SAME_BASIC|C\d)_"
    r"|<[^<>=:!]+[<>=:!]{1,2}(MIN|MAX|-?[\d.]+)>"
)
_CATEGORY = r"\\[pP]\{([LMNPSZC]|L[ultmo]|M[nce]|N[dlo]|P[cdseifo]|S[mcko]|Z[slp])\}"
_PATTERN_PIECE = re.compile(
    rf"(?:{_CATEGORY}|\\N\{{[^{{}}]*\}}|\\[0-3][0-7][0-7]|\\.)"
    r"|(?P<members>\[\^?\]?(?:\\.|[^\]\\])*\]?)",
    re.DOTALL,
)
# Today the first two also match the start of a window, if they are written just so.
_WILDCARDS = {'".*"r': '"(.*)"r', '"<.*>"r': '"<(.*)>"r', "<.*>r": "<.*>r"}

_Edit = tuple[int, int, str]  # a span of the source, and the text that replaces it


class _Skipped(Exception):
    """The statement has something that those releases did not support."""


class _OldSet(NamedTuple):
    is_listing: bool = True  # a LIST, or a union of them
    unifies: bool = False
    has_wildcard: bool = False
    union: int | None = None  # where its expression starts, if that has the form A OR B


def rewrite_old_grammar(source: str) -> str:
    """A line that changes is followed by its old text, as a comment."""
    # These spaces now end a comment.
    code = re.sub("[\v\f\u2028\u2029]", " ", source)
    try:
        edits = _OldReader(code).edits()
    except Malformed:
        raise InvalidValueError("the rules cannot be read") from None
    pieces, done = [], 0
    for start, end, text in sorted(edits):
        pieces += [code[done:start], text, "\n" * code.count("\n", start, end)]
        done = end
    new_lines = ("".join(pieces) + code[done:]).split("\n")
    lines = zip(new_lines, code.split("\n"), strict=True)
    return "\n".join(new if new == old else f"{new} # {old}" for new, old in lines)


class _OldReader:
    def __init__(self, source: str) -> None:
        self._scanner = Scanner("", source)
        self._sets: dict[str, _OldSet | None] = {}  # None once a definition has been skipped
        self._edits: list[_Edit] = []  # of the statement that is being read
        self._union_edits: dict[int, list[_Edit]] = {}  # needed only if && takes the union
        self._unified: set[int] = set()

    def edits(self) -> list[_Edit]:
        scanner, edits = self._scanner, []
        while scanner.char and not scanner.accept("END"):
            start, self._edits = scanner.position, []
            is_rule = scanner.char == '"' or _is_keyword(scanner.peek(), RULE_KEYWORD.pattern)
            try:
                if not scanner.accept(";"):
                    self._statement()
            except _Skipped:
                scanner.move_to(start)
                scanner.skip_statement(_is_keyword, is_rule)
                self._edits = [(start, scanner.end, "")]
            edits += self._edits
        return edits + [x for union in self._unified for x in self._union_edits.get(union, ())]

    def _keyword(self, pattern: str) -> str:
        """Pass the next word if it matches in any letter case, and return it in capitals."""
        if re.fullmatch(pattern, self._scanner.peek() or " ", re.IGNORECASE):
            return self._scanner.word("a keyword").upper()
        return ""

    def _statement(self) -> None:
        scanner, start = self._scanner, self._scanner.position
        word_form = self._tag(in_brackets=False) if scanner.char == '"' else ""
        form_end, is_apart = scanner.end, scanner.line > scanner.last_line
        keyword = scanner.word("a statement").partition(":")[0].upper()
        if keyword in ("SELECT", "REMOVE"):
            self._rule()
            # Today only a "<word>" on the keyword's line counts, so another becomes a context.
            if word_form and (is_apart or not word_form.startswith('"<')):
                context = f" (0 ({_rewritten_tag(word_form)}))"
                self._edits = [edit for edit in self._edits if edit[0] != start]
                self._edits += [(start, form_end, ""), (scanner.end, scanner.end, context)]
        elif keyword in ("LIST", "SET"):
            self._definition(start, keyword, scanner.word("a name"))
        elif keyword in ("DELIMITERS", "SOFT-DELIMITERS"):
            self._definition(start, "LIST", f"_S_{keyword.replace('-', '_')}_")
        elif keyword in ("SUBREADINGS", "MAPPING-PREFIX"):
            scanner.expect("=")
            scanner.word("a value")
        elif re.fullmatch(f"{_HEADINGS}|CONSTRAINTS", keyword):
            if scanner.line == scanner.last_line:
                scanner.skip(scanner.peek())  # the name of the section
        elif keyword != "SETS":
            raise _Skipped

    def _definition(self, start: int, keyword: str, name: str) -> None:
        is_repeated, name_end = name in self._sets, self._scanner.end
        try:
            if not self._scanner.accept("="):
                raise _Skipped
            defined, bars = (self._list(), []) if keyword == "LIST" else self._expression()
        except _Skipped:
            self._sets[name] = None
            raise
        self._sets.setdefault(name, defined)
        end = self._scanner.end
        self._scanner.expect(";")
        if is_repeated and keyword == "SET":
            # It says the same as the first definition, which may be rewritten.
            self._edits = [(start, self._scanner.end, "")]
        elif defined.union is not None and bars and not defined.is_listing:
            # && took what OR joins, and now takes every operand. So each term gets a name.
            terms = [f"term~{start}~{number}" for number in range(len(bars) + 1)]
            self._union_edits[defined.union] = [
                (start, name_end, f"SET {terms[0]}"),
                *((*bar, f"+ (*) ; SET {x} =") for bar, x in zip(bars, terms[1:], strict=True)),
                (end, end, f" + (*) ; SET {name} = {' OR '.join(terms)}"),
            ]

    def _rule(self) -> None:
        while self._keyword("KEEPORDER|SAFE|IMMEDIATE|ITERATE"):
            pass
        if self._keyword(f"(?-i:{_SKIPPED_FLAGS})"):
            raise _Skipped
        self._keyword("TARGET")
        self._expression()
        self._keyword("IF")
        while self._scanner.char == "(":
            self._bracketed_context()

    def _bracketed_context(self, depth: int = 0) -> tuple[bool, bool]:
        """Whether any of its tests has NOT, and whether any unifies."""
        if depth >= _MAX_DEPTH:
            raise Malformed("the contexts are too deep")
        self._scanner.expect("(")
        found = [self._test(depth)]
        while self._keyword("LINK"):
            if found[-1][0] and any(found[-1][1:]):
                raise _Skipped
            found.append(self._test(depth))
        self._scanner.expect(")")
        return any(test[1] for test in found), any(test[2] for test in found)

    def _test(self, depth: int) -> tuple[bool, bool, bool]:
        """Whether it is a group, whether it has NOT, and whether it unifies."""
        self._keyword("NEGATE")
        is_inverted = bool(self._keyword("NOT"))
        if self._scanner.char == "(" and not is_inverted:
            found = [self._bracketed_context(depth + 1)]
            while self._keyword("OR"):
                found.append(self._bracketed_context(depth + 1))
            return True, any(each[0] for each in found), any(each[1] for each in found)
        position = self._keyword(r"(?-i:[*C-]*(?:\d+[*C-]*)?)")
        if not position:
            raise _Skipped
        unifies = self._expression()[0].unifies
        while self._keyword("C?BARRIER"):
            unifies |= self._expression()[0].unifies and "*" in position
        scans_both_ways = "*" in position and not position.strip("*C-0")
        if scans_both_ways and unifies and (is_inverted or "C" in position):
            raise _Skipped
        return False, is_inverted, unifies

    def _expression(self) -> tuple[_OldSet, list[tuple[int, int]]]:
        """The set, and the span of each OR between its terms."""
        start, operands, operators, bars = self._scanner.position, [self._operand()], set(), []
        while operator := self._keyword(r"OR|[-+^|∩∆]|\\"):
            # What follows ^ is barred from all later alternatives, which makes them one term.
            if operator in ("OR", "|") and "^" not in operators:
                bars.append((self._scanner.end - len(operator), self._scanner.end))
            operators.add(operator)
            operands.append(self._operand())
            if operator in "\\∩∆":
                operands[-2:] = [_list_operation(operator, *operands[-2:])]
        if len(operands) == 1:
            return operands[0], bars
        return _OldSet(
            operators.isdisjoint("+-^") and all(each.is_listing for each in operands),
            any(each.unifies for each in operands),
            any(each.has_wildcard for each in operands),
            start if bars else None,
        ), bars

    def _operand(self) -> _OldSet:
        if self._scanner.char == "(":
            return _OldSet(has_wildcard=self._element())
        sign = next(filter(self._scanner.accept, ("$$", "&&")), "")
        named = self._sets.get(self._scanner.word("a set"))
        if named is None or (sign and (named.has_wildcard or named.unifies)):
            raise _Skipped
        if sign == "&&" and named.union is not None:
            self._unified.add(named.union)
        elif sign == "&&" or (sign and not named.is_listing):
            raise _Skipped
        return _OldSet(False, True) if sign else named

    def _list(self) -> _OldSet:
        has_wildcard = self._element()
        while self._scanner.char != ";":
            has_wildcard |= self._element()
        return _OldSet(has_wildcard=has_wildcard)

    def _element(self) -> bool:
        """Whether it has a wildcard."""
        if not self._scanner.accept("("):
            return self._tag(in_brackets=False) in _WILDCARDS
        tags = [self._tag(in_brackets=True)]
        while not self._scanner.accept(")"):
            tags.append(self._tag(in_brackets=True))
        return not _WILDCARDS.keys().isdisjoint(tags)

    def _tag(self, in_brackets: bool) -> str:
        start, written = self._scanner.position, self._scanner.tag(in_brackets)
        if (rewritten := _rewritten_tag(written)) != written:
            self._edits.append((start, self._scanner.end, rewritten))
        return written


def _is_keyword(word: str, pattern: str = f"{RULE_KEYWORD.pattern}|{_STATEMENTS}") -> bool:
    return re.fullmatch(pattern, word.partition(":")[0].upper()) is not None


def _list_operation(operator: str, left: _OldSet, right: _OldSet) -> _OldSet:
    if not (left.is_listing and right.is_listing):
        raise _Skipped
    first, second = left.has_wildcard, right.has_wildcard
    kept = {"\\": first and not second, "∩": first and second, "∆": first != second}
    return _OldSet(has_wildcard=kept[operator])


def _rewritten_tag(written: str) -> str:
    modified = re.fullmatch(r'(".*"|<.*>|/.*/)([rivl]{1,4})', written)
    if _SKIPPED_TAGS.fullmatch(written) or (modified and modified[2].strip("ri")):
        raise _Skipped
    if modified is None or written in _WILDCARDS:
        return _WILDCARDS.get(written, written)
    text, modifiers = modified[1], "".join(dict.fromkeys(modified[2]))
    pattern = re.sub(r"\\(.)", r"\1", text[1:-1])
    if "r" in modifiers and (kept := _PATTERN_PIECE.sub(_unambiguous, pattern)) != pattern:
        text = text[0] + re.sub(r'[\\\s;()"]', r"\\\g<0>", kept) + text[-1]
    return text + modifiers


def _unambiguous(piece: re.Match[str]) -> str:
    """Patterns were in Python's syntax, with \\p{Lu}. ICU would take \\142 for a reference."""
    text = piece[0]
    if piece["members"]:
        members = re.sub(rf"{_CATEGORY}|\\[^pP]", "x", text[1:].removeprefix("^"))
        if re.search(r"\[|\\|.(--|&&|~~|\|\|)|^:\w+:\]", members):
            raise _Skipped
    elif text in (r"\p", r"\P"):
        raise _Skipped
    elif re.fullmatch(r"\\[0-7]{3}", text):
        return rf"\x{int(text[1:], 8):02x}"
    return text
