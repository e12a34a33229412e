"""Rewrites the grammar in a model of formats 1 to 3, so that it means today what it meant then.

Those releases read a smaller language, and could skip the rest. The model's costs are for the rules
that they kept, so each statement that they skipped becomes a comment. Every line keeps its number.
"""

import re
from typing import NamedTuple

from ...core.validation import require

_MAX_DEPTH = 40  # a rule had at most 32 tests
_BLANK = re.compile(r"(?:\s+|#[^\n]*)*")
_QUOTED = r'"(?:\\.|[^"\\\n])*"'
_WORD = r"(?:\\.|[^\s;()])+"
_TAG_IN_BRACKETS = rf"(?:{_QUOTED})?(?:\\.|[^\s;)])*"
_TAG_IN_LIST = rf"(?:{_QUOTED})?(?:\\.|[^\s;])*"
_HEADINGS = "SECTION|MAPPINGS|CORRECTIONS|(BEFORE|AFTER)-SECTIONS|NULL-SECTION"
_RULES = (
    "SELECT|REMOVE|ADD|MAP|UNMAP|REPLACE|SUBSTITUTE|APPEND|COPY|IFF|DELIMIT|MATCH|MOVE|SWITCH|JUMP"
    "|EXECUTE|WITH|(ADD|REM|SET)RELATIONS?|(ADD|REM|SPLIT|COPY)COHORT|MERGECOHORTS|RESTORE"
    "|(SET|REM)VARIABLE|(SET|REM|SWITCH)PARENT|SETCHILD|(UN)?PROTECT|EXTERNAL"
)
# What could end a rule that lacks its semicolon.
_NEXT_STATEMENT = re.compile(
    f'"|(?:{_RULES}|{_HEADINGS}|LIST|SET|END|TEMPLATE|INCLUDE|ANCHOR|OPTIONS|OLIST|PARENTHESES'
    "|PREFERRED-TARGETS|REOPEN-MAPPINGS|(STATIC|UNDEF)-SETS|(STRICT|LIST)-TAGS|TEXT-DELIMITERS"
    r"|CMDARGS(-OVERRIDE)?)(?![^\s;():])",
    re.IGNORECASE,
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
    pieces, done = [], 0
    for start, end, text in sorted(_OldReader(code).edits()):
        pieces += [code[done:start], text, "\n" * code.count("\n", start, end)]
        done = end
    new_lines = ("".join(pieces) + code[done:]).split("\n")
    lines = zip(new_lines, code.split("\n"), strict=True)
    return "\n".join(new if new == old else f"{new} # {old}" for new, old in lines)


class _OldReader:
    def __init__(self, source: str) -> None:
        self._source = source
        self._sets: dict[str, _OldSet | None] = {}  # None once a definition has been skipped
        self._edits: list[_Edit] = []  # of the statement that is being read
        self._union_edits: dict[int, list[_Edit]] = {}  # needed only if && takes the union
        self._unified: set[int] = set()
        self._move_to(0)

    def edits(self) -> list[_Edit]:
        edits = []
        while self._position < len(self._source) and not self._keyword("END"):
            start, self._edits = self._position, []
            try:
                if not self._take(";"):
                    self._statement()
            except _Skipped:
                self._move_to(start)
                self._skip_statement()
                self._edits = [(start, self._end, "")]
            edits += self._edits
        return edits + [x for union in self._unified for x in self._union_edits.get(union, ())]

    def _move_to(self, position: int) -> None:
        blank = _BLANK.match(self._source, position)
        self._end, self._position = position, blank.end() if blank else position

    def _take(self, pattern: str) -> str:
        """Pass what matches here; empty if nothing does."""
        found = re.compile(pattern).match(self._source, self._position)
        if found is None or not found[0]:
            return ""
        self._move_to(found.end())
        return found[0]

    def _expect(self, pattern: str) -> str:
        text = self._take(pattern)
        require(text, "the rules cannot be read")
        return text

    def _keyword(self, choices: str) -> str:
        return self._take(rf"(?i:{choices})(?![^\s;()])").upper()

    def _is_before(self, text: str) -> bool:
        return self._source.startswith(text, self._position)

    def _starts_line(self) -> bool:
        return "\n" in self._source[self._end : self._position]

    def _skip_statement(self) -> None:
        is_rule = re.compile(rf'"|(?i:{_RULES})(?![^\s;():])').match(self._source, self._position)
        braces = brackets = 0
        while self._position < len(self._source):
            piece = self._expect(rf'[();{{}}]|(?="){_TAG_IN_BRACKETS}|{_WORD}')
            braces += (piece == "{") - (piece == "}")
            brackets += (piece == "(") - (piece == ")")
            may_end = is_rule and brackets <= 0 and self._starts_line()
            is_followed = may_end and _NEXT_STATEMENT.match(self._source, self._position)
            if braces <= 0 and (self._take(";") or is_followed):
                return

    def _statement(self) -> None:
        start = self._position
        word_form = self._tag(_TAG_IN_LIST) if self._is_before('"') else ""
        form_end, is_apart = self._end, self._starts_line()
        keyword = self._expect(_WORD).partition(":")[0].upper()
        if keyword in ("SELECT", "REMOVE"):
            self._rule()
            # Today only a "<word>" on the keyword's line counts, so another becomes a context.
            if word_form and (is_apart or not word_form.startswith('"<')):
                context = f" (0 ({_rewritten_tag(word_form)}))"
                self._edits = [edit for edit in self._edits if edit[0] != start]
                self._edits += [(start, form_end, ""), (self._end, self._end, context)]
        elif keyword in ("LIST", "SET"):
            self._definition(start, keyword, self._expect(_WORD))
        elif keyword in ("DELIMITERS", "SOFT-DELIMITERS"):
            self._definition(start, "LIST", f"_S_{keyword.replace('-', '_')}_")
        elif keyword in ("SUBREADINGS", "MAPPING-PREFIX"):
            self._expect("=")
            self._expect(_WORD)
        elif re.fullmatch(f"{_HEADINGS}|CONSTRAINTS", keyword):
            if not self._starts_line():
                self._take(_WORD)
        elif keyword != "SETS":
            raise _Skipped

    def _definition(self, start: int, keyword: str, name: str) -> None:
        is_repeated, name_end = name in self._sets, self._end
        try:
            if not self._take("="):
                raise _Skipped
            defined, bars = (self._list(), []) if keyword == "LIST" else self._expression()
        except _Skipped:
            self._sets[name] = None
            raise
        self._sets.setdefault(name, defined)
        end = self._end
        self._expect(";")
        if is_repeated and keyword == "SET":
            # It says the same as the first definition, which may be rewritten.
            self._edits = [(start, self._end, "")]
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
        while self._is_before("("):
            self._bracketed_context()

    def _bracketed_context(self, depth: int = 0) -> tuple[bool, bool]:
        """Whether any of its tests has NOT, and whether any unifies."""
        require(depth < _MAX_DEPTH, "the rules cannot be read")
        self._expect(r"\(")
        found = [self._test(depth)]
        while self._keyword("LINK"):
            if found[-1][0] and any(found[-1][1:]):
                raise _Skipped
            found.append(self._test(depth))
        self._expect(r"\)")
        return any(test[1] for test in found), any(test[2] for test in found)

    def _test(self, depth: int) -> tuple[bool, bool, bool]:
        """Whether it is a group, whether it has NOT, and whether it unifies."""
        self._keyword("NEGATE")
        is_inverted = bool(self._keyword("NOT"))
        if self._is_before("(") and not is_inverted:
            found = [self._bracketed_context(depth + 1)]
            while self._keyword("OR"):
                found.append(self._bracketed_context(depth + 1))
            return True, any(each[0] for each in found), any(each[1] for each in found)
        position = self._take(r"[*C-]*(?:\d+[*C-]*)?(?![^\s;()])")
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
        start, operands, operators, bars = self._position, [self._operand()], set(), []
        while operator := self._keyword(r"OR|[-+^|∩∆]|\\(?=\n)"):
            # What follows ^ is barred from all later alternatives, which makes them one term.
            if operator in ("OR", "|") and "^" not in operators:
                bars.append((self._end - len(operator), self._end))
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
        if self._is_before("("):
            return _OldSet(has_wildcard=self._element())
        sign = self._take(r"\$\$|&&")
        named = self._sets.get(self._expect(_WORD))
        if named is None or (sign and (named.has_wildcard or named.unifies)):
            raise _Skipped
        if sign == "&&" and named.union is not None:
            self._unified.add(named.union)
        elif sign == "&&" or (sign and not named.is_listing):
            raise _Skipped
        return _OldSet(False, True) if sign else named

    def _list(self) -> _OldSet:
        has_wildcard = self._element()
        while not self._is_before(";"):
            has_wildcard |= self._element()
        return _OldSet(has_wildcard=has_wildcard)

    def _element(self) -> bool:
        """Whether it has a wildcard."""
        if not self._take(r"\("):
            return self._tag(_TAG_IN_LIST) in _WILDCARDS
        tags = [self._tag(_TAG_IN_BRACKETS)]
        while not self._take(r"\)"):
            tags.append(self._tag(_TAG_IN_BRACKETS))
        return not _WILDCARDS.keys().isdisjoint(tags)

    def _tag(self, pattern: str) -> str:
        start, written = self._position, self._expect(pattern)
        if (rewritten := _rewritten_tag(written)) != written:
            self._edits.append((start, self._end, rewritten))
        return written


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
