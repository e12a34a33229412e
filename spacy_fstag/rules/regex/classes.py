"""Reads the parts of a pattern that stand for one character: escapes and [classes]."""

import re
import sys
import unicodedata

from ...core.maps import Memo
from ..syntax.problems import Unusable
from . import characters
from .characters import CharacterTest, any_of, between, in_any_case, none_of

MAX_DEPTH = 50

_CONTROLS = dict(zip("aefnrt", "\a\x1b\f\n\r\t", strict=True))
_SHORTHANDS: dict[str, CharacterTest] = {
    "d": characters.is_digit,
    "h": characters.is_blank,
    "s": characters.is_space,
    "v": characters.LINE_ENDS.__contains__,
    "w": characters.is_word,
}
_HEXADECIMAL = r"x\{([\da-fA-F]{1,7})\}|x([\da-fA-F]{1,2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})"
_MAX_OPERANDS = 50


class ClassReader:
    """`flags` has the letters of `(?ix)` that are on."""

    def __init__(self, source: str, flags: str) -> None:
        quoted = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\.", re.DOTALL)
        self.source = quoted.sub(_spelt_out, source)
        self.position, self.flags, self._depth, self._operands = 0, frozenset(flags), 0, 0

    def take(self, pattern: str) -> re.Match[str] | None:
        """Pass what matches here."""
        if "x" in self.flags:
            self._take(r"(?:\s|#.*)*")
        return self._take(pattern)

    def _take(self, pattern: str) -> re.Match[str] | None:
        found = re.compile(pattern).match(self.source, self.position)
        self.position = found.end() if found else self.position
        return found

    def nest(self, change: int) -> None:
        self._depth += change
        if self._depth > MAX_DEPTH:
            raise Unusable(f"its brackets are more than {MAX_DEPTH} deep")

    def character_class(self) -> CharacterTest | None:
        """The class that starts here, if one does."""
        if found := self.take(r"\\([pP])\{([^}]*)\}|\[:(\^?)([\w =-]+):\]"):
            test = self._cased(characters.with_property(found[2] or found[4] or ""))
            return none_of(test) if found[1] == "P" or found[3] else test
        if found := self.take(r"\\([dhsvwDHSVW])"):
            test = _SHORTHANDS[found[1].lower()]
            return none_of(test) if found[1].isupper() else test
        if found := self.take(r"\[(\^?)"):
            self.nest(1)
            test = self._union()
            while operator := self.take("&&|--"):
                test = self._combined(test, operator[0], self._union())
            self.take(r"\]")
            self.nest(-1)
            return none_of(self._cased(test)) if found[1] else self._cased(test)
        return None

    def character(self) -> str:
        if found := self.take(rf"\\(?:{_HEXADECIMAL})"):
            point = int(found[found.lastindex or 0], 16)
            if point > sys.maxunicode:
                raise Unusable(f"{found[0]} is no character")
            return chr(point)
        if found := self.take(r"\\0([0-3]?[0-7]{1,2})"):
            return chr(int(found[1], 8))
        if found := self.take(r"\\c(.)"):
            return chr(ord(found[1]) & 31)
        if found := self.take(r"\\N\{([^}]*)\}"):
            try:
                return unicodedata.lookup(found[1])[0]
            except (KeyError, ValueError):
                raise Unusable(f"{found[0]} is no character") from None
        if found := self.take(r"(?s)\\([^0xuUNpP])|([^\\])"):
            return found[2] or _CONTROLS.get(found[1], found[1])
        rest = self.source[self.position : self.position + 2]
        raise Unusable(f"{rest} is not complete" if rest else "a [ is not closed")

    def _union(self) -> CharacterTest:
        """Up to ], && or --, which are plain characters at the start."""
        singles: set[str] = set()
        members: list[CharacterTest] = []
        while not (members and self.take(r"(?=\]|&&|--)")):
            if test := self.character_class():
                members.append(test)
                while operator := self.take(r"[&-](?=\[)"):
                    operand = self.character_class() or none_of()
                    members = [self._combined(any_of(*members), operator[0], operand)]
                    singles = set()
                continue
            first = last = self.character()
            if self.take(r"-(?![-\]\[]|\\[dhsvwpDHSVWP])"):
                last = self.character()
            if last < first:
                raise Unusable(f"the range {first}-{last} runs backwards")
            if first < last:
                members.append(between(first, last))
                continue
            if not singles:
                members.append(singles.__contains__)
            singles.add(first)
        return any_of(*members)

    def _combined(self, left: CharacterTest, operator: str, right: CharacterTest) -> CharacterTest:
        self._operands += 1
        if self._operands > _MAX_OPERANDS:
            raise Unusable(f"it has more than {_MAX_OPERANDS} operations on classes")
        is_intersection = operator[0] == "&"
        return lambda character: left(character) and right(character) == is_intersection

    def _cased(self, test: CharacterTest) -> CharacterTest:
        # Nested closures would multiply the work, if each did not remember its answers.
        return remembered(in_any_case(test)).__getitem__ if "i" in self.flags else test


def remembered(test: CharacterTest) -> Memo[str, bool]:
    return Memo(test, 5000)


def _spelt_out(found: re.Match[str]) -> str:
    if found[1] is None:
        return found[0]
    return "".join(f"\\x{{{ord(character):x}}}" for character in found[1])
