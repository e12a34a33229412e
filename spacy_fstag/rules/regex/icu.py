"""Translates a regular expression from ICU's syntax, which CG-3 uses, for the `regex` package.

Every piece is read and written anew, so the package's own extensions cannot be reached. Saved
grammars skip what is refused here: to accept more, a migration must keep it skipped in them.
"""

import re
import sys
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cache

from ...formats.cg.problems import Unsupported, Unusable

# The package copies what is repeated, and no time-out covers its compiling.
MAX_PARTS = 100_000
MAX_DEPTH = 50
MAX_CLASS_OPERATIONS = 50

LINE_ENDS = "\n\v\f\r\x85\u2028\u2029"
# The package's flag w makes all of those count as line ends.
START, END = "(?:^)", "(?w:$)"

_CHARACTERS_A_PART = 12  # a long translation of one atom counts as several parts
_LAST_CASED = 0x1E943
_CONTROLS = dict(zip("aefnrt", "\a\x1b\f\n\r\t", strict=True))
_HEXADECIMAL = r"x\{([\da-fA-F]{1,7})\}|x([\da-fA-F]{1,2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})"
_SHORTHANDS = {"d": r"\d", "h": r"\p{blank}", "s": r"\s", "v": LINE_ENDS, "w": r"\w"}
_COUNTS = {"*": ("0", ""), "+": ("1", ""), "?": ("0", "1")}
_ANCHORS = {"^": START, r"\A": START, r"\G": START, "$": END, r"\Z": END, r"\z": r"(?:\Z)"}
_LINE_ANCHORS = {"^": r"(?:^|(?mw:^)(?!\Z))", "$": "(?mw:$)"}
# A combining mark belongs to the character before it.
_MARK = r"[\p{Mn}\p{Me}\p{Cf}]"
_BOUNDARY = rf"(?!{_MARK})(?(?<=[\w--{_MARK}]{_MARK}*)(?!\w)|(?=\w))"
_OF_ONE_CASE = re.compile("l[ult]|(upper|lower|title)(case(letter)?)?")
_PROPERTY = re.compile(
    "l[ultmoc]?|m[nce]?|n[dlo]?|p[cdseifo]?|s[mcko]?|z[slp]?|c[cfson]?"
    "|((upper|lower|title)case|modifier|other|cased)?letter|(nonspacing|spacing|enclosing)?mark"
    "|(decimal|letter|other)?number|(connector|dash|open|close|initial|final|other)?punctuation"
    "|(math|currency|modifier|other)?symbol|(space|line|paragraph)?separator"
    "|other|control|format|surrogate|privateuse|unassigned|alpha(betic)?|(upper|lower)(case)?"
    "|(w|white)?space|x?digit|punct|cntrl|blank|alnum|graph|print|word|ascii|any"
    "|arab(ic)?|armn|armenian|beng(ali)?|cyrl|cyrillic|deva(nagari)?|geor(gian)?|gree?k|hani?"
    "|hebr(ew)?|hira(gana)?|(kata)?kana|lati?n|tami?l|thai"
)


class IcuPattern:
    """`pieces` are the translation's atoms, brackets, bars and quantifiers, in order.

    `parts` is its size with its repetitions. It `is_plain` if it has nothing but single characters,
    classes, START, END, ordinary groups, bars, *, + and ?.
    """

    def __init__(self, source: str, caseless: bool) -> None:
        self.pieces: list[str] = []
        self.parts, self.is_plain = 0, True
        self._source = re.sub(r"(?s)\\Q(.*?)(?:\\E|\Z)|\\.", _unquoted, source)
        self._flags = frozenset("i" if caseless else "")
        self._names: dict[str, int] = {}
        self._position = self._depth = self._groups = self._highest_reference = 0
        self._class_operations = self._unbounded_pieces = 0
        self._alternatives()
        if self._take(r"\)"):
            raise Unusable("a ) has no (")
        if self._highest_reference > self._groups:
            raise Unusable(f"it has no group {self._highest_reference}")

    def _take(self, pattern: str) -> re.Match[str] | None:
        """Pass what matches here, after any spaces and comments that (?x) allows."""
        for each in (r"(?:\s|#.*)*", pattern) if "x" in self._flags else (pattern,):
            found = re.compile(each).match(self._source, self._position)
            self._position = found.end() if found else self._position
        return found

    def _count(self, parts: int) -> None:
        self.parts += parts
        if self.parts > MAX_PARTS:
            raise Unusable(f"it has more than {MAX_PARTS:,} parts, with its repetitions")

    def _nest(self, change: int) -> None:
        self._depth += change
        if self._depth > MAX_DEPTH:
            raise Unusable(f"its brackets are more than {MAX_DEPTH} deep")

    def _alternatives(self) -> None:
        while not self._take(r"(?=\)|\Z)"):
            parts_before = self.parts
            self._count(1)
            if self._take(r"\|"):
                self.pieces.append("|")
                continue
            if self._take(r"\("):
                self._group()
            else:
                self.pieces.append(self._atom())
                self._count(len(self.pieces[-1]) // _CHARACTERS_A_PART)
            self._quantifier(self.parts - parts_before)

    def _quantifier(self, repeated_parts: int) -> None:
        found = self._take(r"(?:([*+?])|\{([0-9]{1,9})(,?)([0-9]{0,9})\})([?+]?)")
        if found is None:
            return
        least, most = _COUNTS.get(found[1]) or (found[2], found[4] if found[3] else found[2])
        if most and int(most) < int(least):
            raise Unusable(f"{found[0]} has its numbers the wrong way round")
        self._count(repeated_parts * max(int(least), int(most or 0) - 1))
        self._unbounded_pieces += not most
        self.is_plain &= found[1] is not None and found[5] != "+"
        self.pieces.append(found[0])

    def _atom(self) -> str:
        if members := self._class():
            return members
        if self._take(r"\."):
            return "(?s:.)" if "s" in self._flags else "(?w:.)"
        if found := self._take(r"[$^]|\\[AGZz]"):
            anchor = (_ANCHORS | _LINE_ANCHORS if "m" in self._flags else _ANCHORS)[found[0]]
            self.is_plain &= anchor in (START, END)
            return anchor
        if found := self._take(r"\\([bB])"):
            self.is_plain = False
            return f"(?:{_BOUNDARY})" if found[1] == "b" else f"(?!{_BOUNDARY})"
        if found := self._take(r"\\([1-9])|\\k<(\w+)>"):
            if found[2] and found[2] not in self._names:
                raise Unusable(f"it has no group {found[2]}")
            group = self._names[found[2]] if found[2] else int(found[1])
            self._highest_reference = max(self._highest_reference, group)
            self._unbounded_pieces += 1
            self.is_plain = False
            return rf"(?fi:\g<{group}>)" if "i" in self._flags else rf"\g<{group}>"
        if found := self._take(r"\\[RX]"):
            raise Unsupported(f"{found[0]} in a regular expression")
        if found := self._take("[*+?{}]"):
            raise Unusable(f"{found[0]} repeats nothing; write the character as \\\\{found[0]}")
        character = self._character()
        if "i" not in self._flags:
            return _escaped(character)
        if character in "iIıİ":  # the package would also pair these as Turkish does
            return f"[{self._range(character, character)}]"
        self.is_plain &= len(character.casefold()) == 1
        return f"(?fi:{_escaped(character)})"

    def _group(self) -> None:
        """After its (. A comment, or a change of flags alone, becomes an empty group."""
        outer_flags, unbounded_before, opening = self._flags, self._unbounded_pieces, "(?:"
        if self._take(r"\?#[^)]*\)"):
            return self.pieces.extend([opening, ")"])
        if found := self._take(r"\?([idmsuwx]*)-?([idmsuwx]*)([:)])"):
            if other := {"d", "w"} & set(found[1]):
                raise Unsupported(f"the flag (?{min(other)}) of a regular expression")
            self._flags = self._flags.union(found[1]).difference(found[2])
            if found[3] == ")":
                return self.pieces.extend([opening, ")"])
        elif found := self._take(r"\?(?:>|<?[=!])"):
            opening, self.is_plain = f"({found[0]}", False
        else:
            opening, self._groups = "(", self._groups + 1
            if found := self._take(r"\?<(\w+)>"):
                self._names[found[1]] = self._groups
        self.pieces.append(opening)
        self._nest(1)
        self._alternatives()
        if not self._take(r"\)"):
            raise Unusable("a ( is not closed")
        self._nest(-1)
        self.pieces.append(")")
        if opening.startswith("(?<") and self._unbounded_pieces > unbounded_before:
            raise Unusable("a look-behind must have a bounded length")
        if opening[-1] in "=!":
            self._unbounded_pieces = unbounded_before
        self._flags = outer_flags

    def _class(self) -> str | None:
        """The class of characters that starts here, if one does."""
        if found := self._take(r"\\([pP])\{([^}]*)\}|\[:(\^?)([\w =-]+):\]"):
            members = self._property(found[2] or found[4] or "")
            return _bracketed(members, found[1] == "P" or bool(found[3]))
        if found := self._take(r"\\([dhsvwDHSVW])"):
            return _bracketed(_SHORTHANDS[found[1].lower()], found[1].isupper())
        if found := self._take(r"\[(\^?)"):
            self._nest(1)
            members = self._union()
            while operator := self._take("&&|--"):
                members = self._combined(members, operator[0], self._union())
            self._take(r"\]")
            self._nest(-1)
            return _bracketed(members, bool(found[1]))
        return None

    def _union(self) -> str:
        """Up to ], && or --, which are plain characters at the start."""
        members: list[str] = []
        while not (members and self._take(r"(?=\]|&&|--)")):
            self._count(1)
            if inner := self._class():
                members.append(inner)
                while operator := self._take(r"[&-](?=\[)"):
                    operand = self._class() or ""
                    members = [self._combined("".join(members), operator[0] * 2, operand)]
                continue
            first = last = self._character()
            if self._take(r"-(?![-\]\[]|\\[dhsvwpDHSVWP])"):
                last = self._character()
            if last < first:
                raise Unusable(f"the range {first}-{last} runs backwards")
            members.append(self._range(first, last))
        return "".join(members)

    def _combined(self, left: str, operator: str, right: str) -> str:
        self._class_operations += 1
        if self._class_operations > MAX_CLASS_OPERATIONS:
            raise Unusable(f"it has more than {MAX_CLASS_OPERATIONS} operations on classes")
        return f"[[{left}]{operator}[{right}]]"

    def _range(self, first: str, last: str) -> str:
        """Under (?i), also the letters that have the same case folding as one of the range."""
        members = _escaped(first) if first == last else f"{_escaped(first)}-{_escaped(last)}"
        if "i" not in self._flags:
            return members
        letters, by_folding = _cased_letters()
        inside = letters[bisect_left(letters, first) : bisect_right(letters, last)]
        self._count(len(inside))
        others = {other for letter in inside for other in by_folding[letter.casefold()]}
        return members + _escaped("".join(sorted(others.difference(inside))))

    def _property(self, written: str) -> str:
        name = re.sub(r"[\s_-]", "", written).lower()
        name = re.sub("^(gc=|generalcategory=|sc=|script=|is)", "", name)
        if not _PROPERTY.fullmatch(name):
            raise Unsupported("a character property", written)
        if "i" in self._flags and _OF_ONE_CASE.fullmatch(name):
            return rf"\p{{{name}}}[\p{{ChangesWhenCasemapped}}--[ıİ]]"
        return rf"\p{{{name}}}"

    def _character(self) -> str:
        if found := self._take(rf"\\(?:{_HEXADECIMAL})"):
            point = int(found[found.lastindex or 0], 16)
            if point > sys.maxunicode:
                raise Unusable(f"{found[0]} is no character")
            return chr(point)
        if found := self._take(r"\\0([0-3]?[0-7]{1,2})"):
            return chr(int(found[1], 8))
        if found := self._take(r"\\c(.)"):
            return chr(ord(found[1]) & 31)
        if found := self._take(r"\\N\{([^}]*)\}"):
            try:
                return unicodedata.lookup(found[1])[0]
            except (KeyError, ValueError):
                raise Unusable(f"{found[0]} is no character") from None
        if found := self._take(r"(?s)\\([^0xuUNpP])|([^\\])"):
            return found[2] or _CONTROLS.get(found[1], found[1])
        rest = self._source[self._position : self._position + 2]
        raise Unusable(f"{rest} is not complete" if rest else "a [ is not closed")


@cache
def _cased_letters() -> tuple[list[str], dict[str, set[str]]]:
    """The letters that have another case, in order, and the same by their case folding."""
    by_folding: dict[str, set[str]] = defaultdict(set)
    for letter in map(chr, range(_LAST_CASED + 1)):
        if (folded := letter.casefold()) != letter:
            by_folding[folded] |= {letter, folded} if len(folded) == 1 else {letter}
    return sorted(set().union(*by_folding.values())), by_folding


def _bracketed(members: str, is_negated: bool) -> str:
    return f"[^{members}]" if is_negated else f"[{members}]"


def _escaped(text: str) -> str:
    return "".join(each if each.isalnum() else rf"\U{ord(each):08x}" for each in text)


def _unquoted(found: re.Match[str]) -> str:
    """What stands between \\Q and \\E means itself."""
    return found[0] if found[1] is None else "".join(rf"\U{ord(each):08x}" for each in found[1])
