"""How the lines of CoNLL-U, or of another table of tokens, are cut into cells."""

import csv
import re
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

CONLLU_COLUMNS = 10
TOKEN_ID = re.compile(r"[0-9]{1,9}(?:[-.][0-9]{1,9})?")
MAX_TITLE_LINES = 3
SEPARATORS = ("\t", " ", ";", ",", "|")

_SPACES = re.compile(r"[ \t]+")
_WIDE_SPACES = re.compile(r"[ \t]{2,}|\t")
_SPREADSHEET_CELL = re.compile(r'(?<![^\t])"[^\t",]*(?:""|,)(?:[^\t"]|"")*"(?![^\t])')


class Quoting(Enum):
    NONE = "quotation marks are part of the words"
    SOME = "as spreadsheets do among tabs: the cells that hold a quotation mark or a comma"
    ANY = "as in CSV"


class Places(NamedTuple):
    """The columns of a table of tokens, counted from 0."""

    word: int = 0
    tag: int | None = None
    pos: int | None = None
    morph: int | None = None
    lemma: int | None = None
    number: int | None = None  # of the word in its sentence
    sentence: int | None = None  # its name or number

    @property
    def label(self) -> int | None:
        """A column of tags, of either kind."""
        return self.pos if self.tag is None else self.tag


@dataclass(frozen=True, slots=True)
class Layout:
    columns: int
    separator: str = "\t"
    quoting: Quoting = Quoting.NONE
    places: Places | None = None  # None is CoNLL-U
    titles: tuple[tuple[int, str], ...] = ()  # numbered lines
    header: int | None = None  # its line
    numbers_restart: bool = False  # then they, not blank lines, tell where a sentence ends
    is_certain: bool = True  # whether the cells beside the words cannot be running text

    @property
    def is_conllu(self) -> bool:
        return self.places is None

    def split(self, line: str) -> list[str]:
        """The fields of a line, without padding or empty fields at its end."""
        quoted = self.quoting is Quoting.ANY or (
            self.quoting is Quoting.SOME and _SPREADSHEET_CELL.search(line) is not None
        )
        fields = _split_quoted(line, self.separator) if quoted else line.split("\t")
        is_whole = len(fields) == self.columns
        fields = [field.strip(" \t") for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        if quoted or not fields or len(fields) == self.columns:
            return fields
        is_padded = is_whole or (self.columns == 2 and line.rstrip(" ").endswith("\t"))
        if self.separator == "\t" and not self.is_conllu and is_padded:
            return fields
        # Spaces for tabs. A word may hold one space, so wider gaps are tried first.
        for gaps in (_WIDE_SPACES, _SPACES):
            spaced = gaps.split(line.strip(" \t"), self.columns)
            if len(spaced) == self.columns:
                return spaced
        return fields if len(fields) > 1 else _SPACES.split(fields[0], 99)


def count_cells(line: str, separator: str) -> int:
    if separator == " ":
        return len(_SPACES.split(line.strip(" \t"), 99))
    return line.count("\t") + 1 if separator == "\t" else len(_split_quoted(line, separator))


def _split_quoted(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            pass  # A bare quotation mark is a word.
    return line.split(separator)
