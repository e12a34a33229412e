"""The smallest things that a grammar tests: tags, "lemmas", "<words>" and patterns."""

import functools
import re
import sys
import unicodedata
import warnings
from dataclasses import dataclass

from .problems import Malformed, Unsupported

WINDOW_START = ">>>"
WINDOW_END = "<<<"

_MODIFIED = re.compile(r'(".*"|<.*>|/.*/)([rivl]{1,4})', re.DOTALL)
_UNSUPPORTED = {
    r"\^.+": "a fail-fast tag",
    r"(META|L?VAR|SET|VSTR):.+": "a variable or meta tag",
    r"_(LEFT|RIGHT|ENCL|TARGET|MARK|ATTACHTO|SAME_BASIC|C\d)_": "a magic tag",
    r"<[^<>=:!]+[<>=:!]{1,2}(MIN|MAX|-?[\d.]+)>": "a numeric tag",
}
_STARTS_UNQUOTED = re.compile(r"\^(?:[\w<]|\[\w+\])(?![?*{])[^|]*")
_PATTERN_PIECE = re.compile(r"\\[pP]\{[^}]*\}|\\.|\[\^?\]?|.", re.DOTALL)


@dataclass(frozen=True)
class Symbol:
    """`text` keeps its quotes, as the strings of a reading do."""

    text: str
    line: int
    pattern: re.Pattern[str] | None = None
    caseless: bool = False

    @property
    def is_tag(self) -> bool:
        """Whether no word and no lemma can match it."""
        if self.pattern is None:
            return not self.text.startswith('"') or len(self.text) == 1
        return _STARTS_UNQUOTED.fullmatch(self.pattern.pattern) is not None

    @property
    def tests_lemmas(self) -> bool:
        return not self.is_tag and not self.text.startswith('"<')


class SymbolTable:
    def __init__(self) -> None:
        self.symbols: list[Symbol] = []
        self._numbers: dict[str, int] = {}
        self.exact: dict[str, list[int]] = {}
        self.caseless: dict[str, list[int]] = {}
        self._patterns: list[tuple[int, re.Pattern[str]]] = []
        self.quoted_patterns: list[tuple[int, re.Pattern[str]]] = []  # may match words, lemmas

    def add(self, written: str, line: int) -> int:
        """The number of a symbol as it is written in a grammar."""
        text, modifiers = _read(written)
        key = f"{modifiers} {text}"
        if key not in self._numbers:
            pattern = _compile(text, "i" in modifiers) if "r" in modifiers else None
            if modifiers == "i" and text.startswith("/"):
                text = text[1:-1]
            self._numbers[key] = len(self.symbols)
            self._index(Symbol(text, line, pattern, "i" in modifiers))
        return self._numbers[key]

    def matching(self, string: str) -> list[int]:
        """The symbols that one string of a reading satisfies."""
        named = self.exact.get(string, []) + self.caseless.get(string.casefold(), [])
        return named + [number for number, pattern in self._patterns if pattern.search(string)]

    def _index(self, symbol: Symbol) -> None:
        number = len(self.symbols)
        self.symbols.append(symbol)
        if symbol.pattern is not None:
            self._patterns.append((number, symbol.pattern))
            if not symbol.is_tag:
                self.quoted_patterns.append((number, symbol.pattern))
            return
        table = self.caseless if symbol.caseless else self.exact
        text = symbol.text.casefold() if symbol.caseless else symbol.text
        for form in {text, unicodedata.normalize("NFC", text)}:
            table.setdefault(form, []).append(number)


def _read(written: str) -> tuple[str, str]:
    for form, feature in _UNSUPPORTED.items():
        if re.fullmatch(form, written):
            raise Unsupported(f"{feature} ({written})")
    modifiers = ""
    if modified := _MODIFIED.fullmatch(written):
        if {"v", "l"} & set(modified[2]):
            raise Unsupported(f"a variable string or line pattern ({written})")
        written, modifiers = modified[1], "".join(sorted(set(modified[2])))
    elif written.startswith('"') and not written.endswith('"'):
        raise Malformed(f"{written}: only r and i may follow the closing quote")
    return re.sub(r"\\(.)", r"\1", written), modifiers


def _compile(text: str, caseless: bool) -> re.Pattern[str]:
    source = text[1:-1] if text.startswith("/") else f"^{text}$"
    try:
        with warnings.catch_warnings():
            # Python warns of just those classes that ICU, which CG-3 uses, reads otherwise.
            warnings.simplefilter("error", FutureWarning)
            return re.compile(_spell_out_categories(source), re.IGNORECASE if caseless else 0)
    except FutureWarning:
        raise Unsupported(f"a nested or POSIX character class ({text})") from None
    except (re.error, RecursionError, OverflowError) as error:
        raise Malformed(f"{text} is not a regular expression: {error}") from None


def _spell_out_categories(source: str) -> str:
    """Python's patterns lack \\p{Lu} and its kind."""
    pieces, in_class = [], False
    for piece in _PATTERN_PIECE.findall(source):
        if piece[:3] in (r"\p{", r"\P{"):
            ranges = _category_ranges(piece[3:-1], piece[1] == "p")
            piece = ranges if in_class else f"[{ranges}]"
        elif piece.startswith("["):
            if in_class or re.search(r"\[:\w+:\]", source):
                raise FutureWarning
            in_class = True
        elif piece == "]":
            in_class = False
        pieces.append(piece)
    return "".join(pieces)


@functools.lru_cache(maxsize=64)
def _category_ranges(category: str, inside: bool) -> str:
    if not re.fullmatch("[LMNPSZC]|L[ultmo]|M[nce]|N[dlo]|P[cdseifo]|S[mcko]|Z[slp]", category):
        raise Unsupported(f"the character property {category}")
    flags = bytes(
        unicodedata.category(chr(point)).startswith(category) == inside
        for point in range(sys.maxunicode + 1)
    )
    runs = re.finditer(b"\x01+", flags)
    return "".join(f"\\U{run.start():08x}-\\U{run.end() - 1:08x}" for run in runs)
