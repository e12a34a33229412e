"""The smallest things that a grammar tests: tags, "lemmas", "<words>" and patterns."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import FormatError
from ...formats.cg.problems import Malformed, Unsupported, Unusable
from ..regex.icu import IcuPattern
from ..regex.matching import Search, compile_python, compile_search
from .numeric import Comparison, read_comparison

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
        self.patterns: dict[int, Search] = {}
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
        if "r" in modifiers:
            pattern = text[1:-1] if text.startswith("/") else f"^{text}$"
            symbol = Symbol(text, path, line, pattern, caseless)
            (self.text_patterns if is_meta else self.patterns)[number] = self._compile(symbol)
        elif is_meta:
            raise Unsupported("META without a regular expression", written)
        else:
            text = text[1:-1] if caseless and text.startswith("/") else text
            symbol = Symbol(text, path, line, None, caseless)
        self._numbers[key] = number
        self.symbols.append(Symbol(written, path, line) if is_meta else symbol)
        if is_meta:
            return number
        if written in (ANY_LEMMA, ANY_WORD):
            self.exact.setdefault(WINDOW_START, []).append(number)
        self._index(number)
        return number

    def matching(self, string: str) -> list[int]:
        """The symbols that one string of a reading satisfies, as it is written."""
        found = self.exact.get(string, []) + self.caseless.get(string.casefold(), [])
        if self._comparisons and (given := read_comparison(string)):
            found += [number for number, each in self._comparisons.items() if each.admits(given)]
        return found + [number for number, search in self.patterns.items() if search(string)]

    def is_plain(self, number: int) -> bool:
        return number in self.exact.get(self.symbols[number].text, ())

    def matching_text(self, text: str) -> list[int]:
        return [number for number, search in self.text_patterns.items() if text and search(text)]

    def matching_variables(self, values: Mapping[str, str]) -> list[int]:
        wanted = self.variables.items()
        return [n for n, (name, value) in wanted if name in values and value in ("", values[name])]

    def composed(self, named: Mapping[str, list[int]]) -> dict[str, list[int]]:
        """`exact` or `caseless`, also under the composed spellings that a model's words have."""
        both = {string: list(numbers) for string, numbers in named.items()}
        for string, numbers in named.items():
            if (plain := unicodedata.normalize("NFC", string)) != string:
                both.setdefault(plain, []).extend(numbers)
        return both

    def _compile(self, symbol: Symbol) -> Search:
        source, text, caseless = symbol.pattern or "", symbol.text[:100], symbol.caseless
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
                raise Unusable(f"{text} is not a regular expression: {problem}") from None
            raise
        cause = f"the regular expression {text} takes too long on this text; simplify it"
        return compile_search(pattern, FormatError(symbol.path, symbol.line, cause))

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
