"""Reads a grammar's text piece by piece. Where a piece ends depends on where it stands."""

import bisect
import re

from .problems import Malformed

_BLANK = re.compile(r"(?:\s+|#[^\n]*)*")
_QUOTED = re.compile(r'"(?:\\.|[^"\\\n])*"')
_WORD = re.compile(r"(?:\\.|[^\s;()])*")
_TAG_IN_BRACKETS = re.compile(r"(?:\\.|[^\s;)])*")
_TAG_IN_LIST = re.compile(r"(?:\\.|[^\s;])*")


class Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", text))]
        self._end = 0
        self.position = 0
        self.move_to(0)

    @property
    def line(self) -> int:
        """The line of the next piece."""
        return bisect.bisect(self._line_starts, self.position) if self.char else self.last_line

    @property
    def last_line(self) -> int:
        """The line of the piece that was read last."""
        return bisect.bisect(self._line_starts, self._end)

    @property
    def char(self) -> str:
        """The next character; empty at the end."""
        return self.text[self.position : self.position + 1]

    def move_to(self, position: int) -> None:
        self._end = position
        self.position = self._end_of(_BLANK, position)

    def since(self, start: int) -> str:
        return self.text[start : self._end]

    def peek(self) -> str:
        return self.text[self.position : self._end_of(_WORD, self.position)]

    def word(self, what: str) -> str:
        if not self.peek():
            raise self.expected(what)
        return self._take(self._end_of(_WORD, self.position))

    def tag(self, in_brackets: bool) -> str:
        start = self.position
        if self.char == '"':
            start = self._end_of(_QUOTED, start)
            if start == self.position:
                self.move_to(start)
                raise Malformed('a quote is not closed; write the tag " as \\"')
        elif self.char in "();":
            raise self.expected("a tag or )" if in_brackets else "a tag or ;")
        return self._take(self._end_of(_TAG_IN_BRACKETS if in_brackets else _TAG_IN_LIST, start))

    def accept(self, wanted: str) -> bool:
        """Pass a keyword in any letter case, or a sign."""
        found = self.peek().upper() == wanted if wanted.isalpha() else self.char == wanted
        if found:
            self.move_to(self.position + len(wanted))
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.expected(sign)

    def expected(self, what: str) -> Malformed:
        found = self.peek()[:40] or self.char or "the end of the file"
        where = f" on line {self.line}" if self.line != self.last_line else ""
        return Malformed(f"expected {what}, but found {found}{where}")

    def ends_rule(self, keywords: re.Pattern[str]) -> bool:
        """Pass the semicolon. CG-3 lets a rule do without if another statement follows."""
        if self.accept(";") or not self.char:
            return True
        keyword = self.peek().partition(":")[0].upper()
        starts_line = self.line > self.last_line
        return starts_line and (self.char == '"' or keywords.fullmatch(keyword) is not None)

    def skip_statement(self, keywords: re.Pattern[str], is_rule: bool) -> None:
        braces = brackets = 0
        while self.char:
            if self.char in "();{}":
                braces += (self.char == "{") - (self.char == "}")
                brackets += (self.char == "(") - (self.char == ")")
                self.move_to(self.position + 1)
            elif self.char == '"':
                self.tag(in_brackets=True)
            else:
                self.word("a word")
            may_end = self.char == ";" or (is_rule and brackets <= 0)
            if braces <= 0 and may_end and self.ends_rule(keywords):
                return
        raise self.expected(";")

    def _take(self, end: int) -> str:
        piece = self.text[self.position : end]
        self.move_to(end)
        return piece

    def _end_of(self, pattern: re.Pattern[str], start: int) -> int:
        found = pattern.match(self.text, start)
        return found.end() if found else start
