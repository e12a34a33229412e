"""Reads a grammar's text piece by piece. Where a piece ends depends on where it stands."""

import bisect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .problems import Malformed, Remark

# The keywords of all the rules of CG-3, whether or not we run them.
RULE_KEYWORD = re.compile(
    "SELECT|REMOVE|IFF|ADD|MAP|UNMAP|REPLACE|SUBSTITUTE|APPEND|COPY|DELIMIT|MATCH|MOVE|SWITCH|JUMP"
    "|EXECUTE|WITH|(ADD|REM|SET)RELATIONS?|(ADD|REM|SPLIT|COPY)COHORT|MERGECOHORTS|RESTORE"
    "|(SET|REM)VARIABLE|(SET|REM|SWITCH)PARENT|SETCHILD|(UN)?PROTECT|EXTERNAL"
)

_BLANK = re.compile(r"(?:\s+|#[^\n\v\f\u2028\u2029]*)*")
_QUOTED = re.compile(r'"(?:\\.|[^"\\\n])*"')
_WORD = re.compile(r"(?:\\.|[^\s;()])*")
_TAG_IN_BRACKETS = re.compile(r"(?:\\.|[^\s;)])*")
_TAG_IN_LIST = re.compile(r"(?:\\.|[^\s;])*")


class Scanner:
    def __init__(self, path: str, text: str) -> None:
        self.path, self.text = path, text
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
        self.end = self.position = 0  # where the last piece ended, and where the next one starts
        self.move_to(0)

    @contextmanager
    def reading(self, path: str, text: str) -> Iterator[None]:
        """Read another file for a while. After an error, the place stays in that file."""
        outer = dict(vars(self))
        vars(self).update(vars(Scanner(path, text)))
        yield
        vars(self).update(outer)

    def remark(self, cause: str, kind: str = "") -> Remark:
        return Remark(self.path, self.last_line, cause, kind or cause)

    @property
    def line(self) -> int:
        """The line of the next piece."""
        return bisect.bisect(self._line_starts, self.position) if self.char else self.last_line

    @property
    def last_line(self) -> int:
        """The line of the piece that was read last."""
        return bisect.bisect(self._line_starts, self.end)

    @property
    def char(self) -> str:
        """The next character; empty at the end."""
        return self.text[self.position : self.position + 1]

    def move_to(self, position: int) -> None:
        self.end = position
        self.position = self._end_of(_BLANK, position)

    def peek(self) -> str:
        return self.text[self.position : self._end_of(_WORD, self.position)]

    def peek_name(self) -> str:
        """Up to where a set's name would end: it may hold a (, but not end in , or ]."""
        return self.text[self.position : self._end_of(_TAG_IN_BRACKETS, self.position)].rstrip(",]")

    def skip(self, piece: str) -> None:
        self.move_to(self.position + len(piece))

    def word(self, what: str) -> str:
        if not (word := self.peek()):
            raise self.expected(what)
        self.skip(word)
        return word

    def tag(self, in_brackets: bool) -> str:
        start = self.position
        if self.char == '"':
            start = self._end_of(_QUOTED, start)
            if start == self.position:
                self.move_to(start)
                raise Malformed('a quote is not closed; write the tag " as \\"')
        elif self.char in "();":
            raise self.expected("a tag or )" if in_brackets else "a tag or ;")
        end = self._end_of(_TAG_IN_BRACKETS if in_brackets else _TAG_IN_LIST, start)
        self.skip(tag := self.text[self.position : end])
        return tag

    def accept(self, wanted: str) -> bool:
        """Pass a keyword in any letter case, or a sign."""
        return (not wanted.isalpha() or self.peek().upper() == wanted) and self.accept_start(wanted)

    def accept_start(self, wanted: str) -> bool:
        """The same, even if more follows without a space, as in NOT*1."""
        found = self.text[self.position : self.position + len(wanted)].upper() == wanted
        if found:
            self.skip(wanted)
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.expected(sign)

    def expected(self, what: str) -> Malformed:
        found = self.peek()[:40] or self.char or "the end of the file"
        where = f" on line {self.line}" if self.line != self.last_line else ""
        return Malformed(f"expected {what}, but found {found}{where}")

    def ends_rule(self, is_keyword: Callable[[str], bool]) -> bool:
        """Pass the semicolon. CG-3 lets a rule do without if another statement follows."""
        if self.accept(";") or not self.char:
            return True
        return (self.char == '"' and self.line > self.last_line) or is_keyword(self.peek())

    def skip_statement(self, is_keyword: Callable[[str], bool], is_rule: bool) -> None:
        braces = brackets = 0
        while not self.accept(";") or braces > 0:
            if self.char in ("(", ")"):
                brackets += 1 if self.char == "(" else -1
                self.skip(self.char)
            elif self.char == '"':
                self.tag(in_brackets=True)
            elif self.char != ";":
                word = self.word(";")
                if is_rule and brackets <= 0:
                    braces += (word == "{") - (word == "}")
            starts_line = self.line > self.last_line or not self.char
            if is_rule and braces <= 0 >= brackets and starts_line and self.ends_rule(is_keyword):
                return

    def _end_of(self, pattern: re.Pattern[str], start: int) -> int:
        found = pattern.match(self.text, start)
        return found.end() if found else start
