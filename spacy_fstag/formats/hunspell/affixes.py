"""The .aff file: affix rules, and the directives that say what flags mean."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

from ...errors import FormatError
from .files import EncodedFile
from .flags import STYLES, FlagNames, FlagSet, leading_number

# Directives that name a flag. Saved models depend on the order.
FLAG_DIRECTIVES = (
    *("FORBIDDENWORD", "NEEDAFFIX", "ONLYINCOMPOUND", "CIRCUMFIX", "KEEPCASE", "NOSUGGEST"),
    *("SUBSTANDARD", "WARN", "FORCEUCASE", "COMPOUNDFLAG", "COMPOUNDBEGIN", "COMPOUNDMIDDLE"),
    *("COMPOUNDEND", "COMPOUNDPERMITFLAG", "COMPOUNDFORBIDFLAG", "COMPOUNDROOT"),
)
_SWITCHES = {
    *("COMPLEXPREFIXES", "FULLSTRIP", "CHECKSHARPS", "FORBIDWARN", "COMPOUNDMORESUFFIXES"),
    *("CHECKCOMPOUNDDUP", "CHECKCOMPOUNDREP", "CHECKCOMPOUNDCASE", "CHECKCOMPOUNDTRIPLE"),
    *("SIMPLIFIEDTRIPLE", "SYLLABLENUM"),
}
_NUMBERS = {"COMPOUNDMIN", "COMPOUNDWORDMAX", "COMPOUNDSYLLABLE"}
_TEXTS = {"LANG", "IGNORE", "TRY", "KEY"}
# By the number of values in a row.
_TEXT_TABLES = {"BREAK": 1, "MAP": 1, "REP": 2, "ICONV": 2, "OCONV": 2}
_TABLES = {*_TEXT_TABLES, "AF", "AM", "COMPOUNDRULE", "CHECKCOMPOUNDPATTERN", "PHONE"}
# These say nothing of words, or are read before the rest.
_PASSED_BY = {"SET", "FLAG", "NAME", "HOME", "VERSION", "AUTHOR", "LANGCODE", "WORDCHARS"}
# These only tune Hunspell's own suggestions.
_PASSED_BY |= {"MAXDIFF", "ONLYMAXDIFF", "MAXNGRAMSUGS", "MAXCPDSUGS", "NOSPLITSUGS"}
_PASSED_BY |= {"SUGSWITHDOTS", "NONGRAMSUGGEST"}
_OLD_NAMES = {"PSEUDOROOT": "NEEDAFFIX"}

# Other control characters may be flags.
_CELL = re.compile(rb"[^ \t]+")
_DIRECTIVE = re.compile(r"[A-Z][A-Z_0-9]+|(?i:[ps]fx)")


class Affix(NamedTuple):
    is_suffix: bool
    added: str
    stripped: str
    flag: int
    combines: bool  # with an affix on the other side
    condition: str
    continuation: FlagSet
    fields: str


class JointPattern(NamedTuple):
    """Where two parts of a compound may not meet, or only as `replacement`. No flag is -1."""

    end: str
    end_flag: int
    start: str
    start_flag: int
    replacement: str


class AffixFile:
    def __init__(self, path: Path) -> None:
        self.file = EncodedFile(path)
        self.flag_names = FlagNames(self._flag_style())
        self.flags: dict[str, int] = {}
        self.switches: set[str] = set()
        self.numbers: dict[str, int] = {}
        self.texts: dict[str, str] = {}
        self.tables: dict[str, list[list[str]]] = {}
        self.field_aliases: list[str] = []
        self.affixes: list[Affix] = []
        # A rule is a row of flags, each with "", "?" or "*".
        self.compound_rules: list[list[tuple[int, str]]] = []
        self.patterns: list[JointPattern] = []
        self._combines: dict[tuple[str, int], bool] = {}
        # By table or affix class: the line of its header, and the rows that it still lacks.
        self._lacking: dict[object, list[int]] = {}
        self._last_table: object = None
        self._unknown: dict[str, int] = {}
        self._read()

    def fields(self, text: bytes) -> str:
        """Morphological fields, which are the number of an AM line if there are any."""
        if self.field_aliases and (number := leading_number(text)) is not None:
            if not 0 < number <= len(self.field_aliases):
                raise ValueError(f"{number} is none of the {len(self.field_aliases):,} AM aliases")
            return self.field_aliases[number - 1]
        return " ".join(self.file.decode(text.partition(b"#")[0]).split())

    def defined_flags(self) -> set[int]:
        return {
            *self.flags.values(),
            *(flag for _, flag in self._combines),
            *(flag for rule in self.compound_rules for flag, _ in rule),
            *(flag for each in self.patterns for flag in (each.end_flag, each.start_flag)),
        }

    def _flag_style(self) -> str:
        for number, line in enumerate(self.file.lines, 1):
            if b"FLAG" in line and (cells := line.split())[0] == b"FLAG":
                style = b"".join(cells[1:2]).decode("latin-1").lower()
                if style not in STYLES:
                    raise FormatError(self.file.path, number, "FLAG must be long, num or UTF-8")
                return style
        return "char"

    def _read(self) -> None:
        for number, line in enumerate(self.file.lines, 1):
            cells = _CELL.findall(line)
            if cells and not cells[0].startswith(b"#"):
                try:
                    self._read_line(number, cells[0].decode("latin-1"), cells[1:])
                except ValueError as error:
                    self.file.note(number, str(error))
        self.file.report()
        path = self.file.path
        short = {
            table: (header, f"{rows:,} of the rows that this line announces are missing")
            for table, (header, rows) in self._lacking.items()
            if rows > 0
        }
        if self._last_table in short:
            number, cause = short[self._last_table]
            advice = "copy it again, or correct the number"
            raise FormatError(path, number, f"{cause}, so the file is cut off; {advice}")
        if short:
            warnings.warn(str(FormatError(path, *min(short.values()))), stacklevel=4)
        if self._unknown:
            names = ", ".join(f"{name} (line {at})" for name, at in self._unknown.items())
            warnings.warn(f"{path}: directives that are not followed: {names:.1000}", stacklevel=4)

    def _read_line(self, number: int, name: str, values: list[bytes]) -> None:
        name = _OLD_NAMES.get(name, name)
        if name in ("PFX", "SFX"):
            self._read_affix(number, name, values)
        elif name in _SWITCHES:
            self.switches.add(name)
        elif name in _TABLES or name in FLAG_DIRECTIVES or name in _NUMBERS:
            if not values and name not in ("AF", "AM"):
                raise ValueError(f"{name} lacks its value")
            if name in _TABLES:
                self._read_row(number, name, values)
            elif name in _NUMBERS:
                self._read_number(name, values)
            else:
                self.flags.setdefault(name, self.flag_names.one(values[0]))
        elif name in _TEXTS:
            self.texts.setdefault(name, self.file.decode(b"".join(values[:1])))
        elif name not in _PASSED_BY and _DIRECTIVE.fullmatch(name):
            # Any other line is a comment to Hunspell, such as a title.
            self._unknown.setdefault(name, number)

    def _read_number(self, name: str, values: list[bytes]) -> None:
        if (value := leading_number(values[0])) is None:
            raise ValueError(f"{name} needs a number")
        self.numbers[name] = value
        if name == "COMPOUNDSYLLABLE":
            self.texts[name] = self.file.decode(values[1]) if values[1:] else "AEIOUaeiou"

    def _read_row(self, number: int, name: str, values: list[bytes]) -> None:
        self._last_table = name
        if name not in self._lacking:
            if not values or not values[0].isdigit():
                raise ValueError(f"the first {name} line must give the number of rows")
            self._lacking[name] = [number, leading_number(values[0]) or 0]
            self.tables[name] = []
            return
        self._lacking[name][1] -= 1
        if name == "AF":
            flags = self.flag_names.in_order(b"".join(values[:1]))
            self.flag_names.aliases.append(tuple(sorted(set(flags))))
        elif name == "AM":
            # Rows are known by their place, so a faulty one cannot be skipped.
            self.field_aliases.append(b" ".join(values).decode(self.file.encoding, "replace"))
        elif name == "COMPOUNDRULE":
            self.compound_rules.append(self._compound_rule(values[0]))
        elif name == "CHECKCOMPOUNDPATTERN":
            self.patterns.append(self._pattern(values))
        elif name == "PHONE":
            pass  # only for Hunspell's own suggestions
        elif len(values) < _TEXT_TABLES[name]:
            raise ValueError(f"{name} needs two values")
        else:
            self.tables[name].append(list(map(self.file.decode, values[: _TEXT_TABLES[name]])))

    def _compound_rule(self, text: bytes) -> list[tuple[int, str]]:
        is_bracketed = self.flag_names.style in ("long", "num") or text.startswith(b"(")
        rule: list[tuple[int, str]] = []
        for piece in re.findall(rb"[*?]|[^*?()]+" if is_bracketed else rb"[*?]|[^*?]+", text):
            if piece not in (b"*", b"?"):
                rule += [(flag, "") for flag in self.flag_names.in_order(piece)]
            elif rule:
                rule[-1] = rule[-1][0], piece.decode()
        return rule

    def _pattern(self, values: list[bytes]) -> JointPattern:
        if len(values) < 2:
            raise ValueError("CHECKCOMPOUNDPATTERN needs two values")
        (end, _, end_flag), (start, _, start_flag) = (v.partition(b"/") for v in values[:2])
        flags = [self.flag_names.one(flag) if flag else -1 for flag in (end_flag, start_flag)]
        replacement = b"".join(values[2:3]).partition(b"#")[0]
        decode = self.file.decode
        return JointPattern(decode(end), flags[0], decode(start), flags[1], decode(replacement))

    def _read_affix(self, number: int, name: str, values: list[bytes]) -> None:
        if len(values) < 3:
            raise ValueError(f"{name} needs a flag and at least two more values")
        key = self._last_table = name, self.flag_names.one(values[0])
        lacking = self._lacking.get(key)
        if lacking is None or lacking[1] <= 0:
            count = leading_number(values[2])
            if count is not None and (lacking is None or values[1] in (b"Y", b"N")):
                self._lacking[key], self._combines[key] = [number, count], values[1] == b"Y"
                return
            if lacking is None:
                raise ValueError(f"this rule comes before its header, such as `{name} A Y 1`")
        lacking[1] -= 1
        added, _, continuation = values[2].partition(b"/")
        decode = self.file.decode
        self.affixes.append(
            Affix(
                name == "SFX",
                "" if added == b"0" else decode(added),
                "" if values[1] == b"0" else decode(values[1]),
                key[1],
                self._combines[key],
                decode(values[3]) if values[3:] and values[3] != b"." else "",
                self.flag_names.after_slash(continuation),
                self.fields(b" ".join(values[4:])) if values[4:] else "",
            )
        )
