"""The stream of Apertium: ^word/lemma<tag>/lemma<tag>$, with text and [blanks] between."""

import re
from collections.abc import Iterator

from ...errors import FormatError
from .cohort import Cohort, NumberedLines, StreamFormat

_MARK = re.compile(r"\\.|[\[\]^]", re.DOTALL)
_UNIT = re.compile(r"\^([^\\$^]*(?:\\.[^\\$^]*)*)\$")
_FIELD = re.compile(r"/((?:\\.|[^\\/])*)")
_PIECE = re.compile(r"<((?:\\.|[^\\<>])*)>|(\\.|.)")
_ESCAPE = re.compile(r"\\(.)")


def read_apertium(lines: NumberedLines, name: str) -> Iterator[Cohort | str]:
    cohort = None
    between: list[str] = []
    blank_line = 0  # where the open [blank] began
    for number, line in lines:
        copied = position = 0
        while mark := _MARK.search(line, position):
            position = mark.end()
            if mark[0] == "[":
                blank_line = blank_line or number
            elif mark[0] == "]":
                blank_line = 0
            elif mark[0] == "^" and not blank_line:
                unit = _UNIT.match(line, mark.start())
                if unit is None:
                    raise FormatError(name, number, "^ without its $; write a plain ^ as \\^")
                between.append(line[copied : mark.start()])
                yield _with_text(cohort, between)
                cohort = _read_unit(unit[1], number)
                copied = position = unit.end()
        between.append(line[copied:])
    if blank_line:
        raise FormatError(name, blank_line, "[ without its ]; write a plain [ as \\[")
    yield _with_text(cohort, between)


def _with_text(cohort: Cohort | None, between: list[str]) -> Cohort | str:
    text = "".join(between)
    between.clear()
    if cohort is None:
        return text
    cohort.after = text
    return cohort


def _read_unit(unit: str, line: int) -> Cohort:
    head, *readings = _FIELD.findall("/" + unit) if "\\" in unit else unit.split("/")
    word, tags = split_apertium(head, True) if "<" in head else (head, [])
    if "\\" in head and "<" not in head:
        word = _ESCAPE.sub(r"\1", head)
    return Cohort(line, word, tuple(tags), head, readings)


def split_apertium(reading: str, first_leads: bool) -> tuple[str, list[str]]:
    """A + after tags starts a new part; other text after tags belongs to the lemma."""
    parts: list[tuple[list[str], list[str]]] = [([], [])]
    for tag, character in _PIECE.findall(reading):
        lemma, tags = parts[-1]
        if not character:
            tags.append(_ESCAPE.sub(r"\1", tag) if "\\" in tag else tag)
        elif character == "+" and tags:
            parts.append(([], []))
        else:
            lemma.append(character[-1])
    lemma, tags = parts[0 if first_leads else -1]
    return "".join(lemma), tags


def write_apertium(cohort: Cohort) -> str:
    return f"^{'/'.join([cohort.head, *cohort.readings])}${cohort.after}"


APERTIUM_STREAM = StreamFormat(read_apertium, split_apertium, write_apertium)
