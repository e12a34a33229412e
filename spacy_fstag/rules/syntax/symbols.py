"""The smallest things that a grammar tests: tags, "lemmas", "<words>" and patterns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ...errors import FormatError
from ..regex.icu import IcuPattern
from ..regex.matching import Search, compile_python, compile_search
from .numeric import Comparison, read_comparison
from .problems import Malformed, Unsupported, Unusable

WINDOW_START = ">>>"
WINDOW_END = "<<<"
ANY_LEMMA, ANY_WORD, ANY_TAG = '".*"r', '"<.*>"r', "<.*>r"
MAX_PATTERN_PARTS = 200_000  # of all the regular expressions of a grammar

_MODIFIED = re.compile(r'(".*"|<.*>|/.*/)(?!.*(.).*\2)([rivl]{1,4})', re.DOTALL)
_UNSUPPORTED = {
    r'VSTR:.+|(".*"|<.*>|/.*/)[ri]*v[ri]*': "a variable string",
    r"/.*/[ri]*l[ri]*": "a pattern over a whole reading",
    r"LVAR:.+|VAR:.*/[ri]+(=.*)?": "a local variable, or a pattern for a variable",
    r"SET:.+": "a set as a tag",
    r"_(LEFT|RIGHT|ENCL|PAREN|ATTACHTO|SAME_BASIC|C\d)_": "a magic tag",
}
_STARTS_UNQUOTED = re.compile(r"\^(?:[\w<]|\[\w+\])(?![?*{])[^|]*")


@dataclass(frozen=True)
class Symbol:
    """`text` keeps its quotes, as the strings of a reading do."""

    text: str
    path: str
    line: int
    pattern: str | None = None
    caseless: bool = False

    @property
    def is_tag(self) -> bool:
        """Whether no word and no lemma can match it."""
        if self.pattern is None:
            return not self.text.startswith('"') or len(self.text) == 1
        return _STARTS_UNQUOTED.fullmatch(self.pattern) is not None

    @property
    def tests_lemmas(self) -> bool:
        return not self.is_tag and not self.text.startswith('"<')


class SymbolTable:
    """With `python_patterns`, as in models of formats 1 to 3, Python reads what ICU refuses."""

    def __init__(self, python_patterns: bool = False) -> None:
        self.python_patterns = python_patterns
        self.symbols: list[Symbol] = []
        self._numbers: dict[str, int] = {}
        self.exact: dict[str, list[int]] = {}
        self.caseless: dict[str, list[int]] = {}
        self._patterns: dict[int, Search] = {}
        self.quoted_patterns: list[int] = []  # may match words and lemmas
        self._comparisons: dict[int, Comparison] = {}
        self.text_patterns: dict[int, Search] = {}  # META: about the text after a cohort
        self.variables: dict[int, tuple[str, str]] = {}  # VAR: a name and any value
        self._pattern_parts = 0

    def add(self, written: str, path: str, line: int) -> int:
        """The number of a symbol as it is written in a grammar."""
        for form, feature in _UNSUPPORTED.items():
            if re.fullmatch(form, written):
                raise Unsupported(feature, written)
        is_meta = written.startswith("META:")
        text, modifiers = _read(written.removeprefix("META:"))
        key = f"{modifiers}{is_meta} {text}"
        if key in self._numbers:
            return self._numbers[key]
        number, caseless = len(self.symbols), "i" in modifiers
        pattern = None
        if is_meta and "r" not in modifiers:
            raise Unsupported("META without a regular expression", written)
        if "r" in modifiers:
            pattern = text[1:-1] if text.startswith("/") else f"^{text}$"
            search = self._compile(pattern, text, caseless)
            (self.text_patterns if is_meta else self._patterns)[number] = search
        elif caseless and text.startswith("/"):
            text = text[1:-1]
        self._numbers[key] = number
        if is_meta:
            self.symbols.append(Symbol(written, path, line))
            return number
        self.symbols.append(Symbol(text, path, line, pattern, caseless))
        if written in (ANY_LEMMA, ANY_WORD):
            self.exact.setdefault(WINDOW_START, []).append(number)
        self._index(number)
        return number

    def matching(self, string: str) -> list[int]:
        """The symbols that one string of a reading satisfies, as it is written."""
        found = self.exact.get(string, []) + self.caseless.get(string.casefold(), [])
        if self._comparisons and (given := read_comparison(string)):
            found += [number for number, each in self._comparisons.items() if each.admits(given)]
        return found + self._found_in(string, self._patterns)

    def is_plain(self, number: int) -> bool:
        return number in self.exact.get(self.symbols[number].text, ())

    def matching_text(self, text: str) -> list[int]:
        return self._found_in(text, self.text_patterns) if text else []

    def matching_variables(self, values: Mapping[str, str]) -> list[int]:
        wanted = self.variables.items()
        return [n for n, (name, value) in wanted if name in values and value in ("", values[name])]

    def search_all(self, number: int, strings: Iterable[str]) -> bytes:
        """A flag for each string: whether a pattern is found in it."""
        try:
            return bytes(map(self._patterns[number], strings))
        except (TimeoutError, MemoryError):
            raise self._too_slow(number) from None

    def composed(self, named: Mapping[str, list[int]]) -> dict[str, list[int]]:
        """`exact` or `caseless`, also under the composed spellings that a model's words have."""
        both = {string: list(numbers) for string, numbers in named.items()}
        for string, numbers in named.items():
            if (plain := unicodedata.normalize("NFC", string)) != string:
                both.setdefault(plain, []).extend(numbers)
        return both

    def _found_in(self, string: str, patterns: Mapping[int, Search]) -> list[int]:
        found = []
        for number, search in patterns.items():
            try:
                if search(string):
                    found.append(number)
            except (TimeoutError, MemoryError):
                raise self._too_slow(number) from None
        return found

    def _too_slow(self, number: int) -> FormatError:
        symbol = self.symbols[number]
        cause = f"the regular expression {symbol.text[:100]} takes too long on this text"
        return FormatError(symbol.path, symbol.line, f"{cause}; simplify it")

    def _compile(self, source: str, text: str, caseless: bool) -> Search:
        try:
            pattern = IcuPattern(source, caseless)
            self._pattern_parts += pattern.parts
            if self._pattern_parts > MAX_PATTERN_PARTS:
                limit = f"{MAX_PATTERN_PARTS:,} parts in all"
                raise Malformed(f"the regular expressions have over {limit}")
        except (Malformed, Unsupported) as problem:
            if self.python_patterns and (search := compile_python(source, caseless)):
                return search
            if isinstance(problem, Unusable):
                raise Unusable(f"{text[:100]} is not a regular expression: {problem}") from None
            raise
        return compile_search(pattern)

    def _index(self, number: int) -> None:
        symbol = self.symbols[number]
        if symbol.pattern is not None:
            if not symbol.is_tag:
                self.quoted_patterns.append(number)
        elif symbol.caseless:
            self.caseless.setdefault(symbol.text.casefold(), []).append(number)
        elif symbol.text.startswith("VAR:"):
            name, _, value = symbol.text.removeprefix("VAR:").partition("=")
            self.variables[number] = name, value
        elif comparison := read_comparison(symbol.text):
            self._comparisons[number] = comparison
        else:
            self.exact.setdefault(symbol.text, []).append(number)


def is_misquoted(written: str) -> bool:
    """Whether more than r and i follows the closing quote, which makes it a plain tag."""
    return written[0] == '"' != written[-1] and not _MODIFIED.fullmatch(written)


def _read(written: str) -> tuple[str, str]:
    modified = _MODIFIED.fullmatch(written)
    text, modifiers = (modified[1], "".join(sorted(modified[3]))) if modified else (written, "")
    return re.sub(r"\\(.)", r"\1", text), modifiers
