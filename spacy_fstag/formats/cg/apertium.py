"""The stream of Apertium: ^word/lemma<tag>/lemma<tag>$, with text and [blanks] between."""

import re
from collections.abc import Iterator
from itertools import islice

from ...errors import FormatError
from .cohort import FLUSH, Cohort, LemmaAndTags, NumberedLines, StreamFormat, with_text

MAX_UNIT_LINES = 20

_MARK = re.compile(r"\\.|[\[\]^]", re.DOTALL)
_UNIT = re.compile(r"\^([^\\$^]*(?:\\.[^\\$^]*)*)\$")
_FIELD = re.compile(r"/((?:\\.|[^\\/])*)")
_PIECE = re.compile(r"<((?:\\.|[^\\<>])*)>|(\\.|.)", re.DOTALL)
_ESCAPE = re.compile(r"\\(.)")


def read_apertium(lines: NumberedLines, name: str) -> Iterator[Cohort | str]:
    cohort = None
    between: list[str] = []
    blank_line = 0  # where the open [blank] began
    lines = iter(lines)
    for number, line in lines:
        copied = position = 0
        while mark := _MARK.search(line, position):
            position = mark.end()
            if mark[0] == "[":
                blank_line = blank_line or number
            elif mark[0] == "]":
                blank_line = 0
            elif mark[0] == "^" and not blank_line:
                between.append(line[copied : mark.start()])
                yield with_text(cohort, between)
                first = number
                if (unit := _UNIT.match(line, mark.start())) is None:
                    number, line, unit = _joined(number, line[mark.start() :], lines, name)
                cohort = _read_unit(unit[1], first)
                copied = position = unit.end()
        between.append(line[copied:])
        if line.endswith(FLUSH):
            if cohort is not None:
                cohort.flushes = True
            yield with_text(cohort, between)
            cohort, blank_line = None, 0
    if blank_line:
        raise FormatError(name, blank_line, "[ without its ]; write a plain [ as \\[")
    yield with_text(cohort, between)


def _joined(
    first: int, text: str, lines: Iterator[tuple[int, str]], name: str
) -> tuple[int, str, re.Match[str]]:
    """A multiword may run over the end of a line. Takes the lines up to its $."""
    if not text.endswith(FLUSH):
        for number, line in islice(lines, MAX_UNIT_LINES):
            text += line
            if unit := _UNIT.match(text):
                return number, text, unit
            if line.endswith(FLUSH):
                break
    raise FormatError(name, first, "^ without its $; write a plain ^ as \\^")


def _read_unit(unit: str, line: int) -> Cohort:
    head, *readings = _FIELD.findall("/" + unit) if "\\" in unit else unit.split("/")
    word, tags = split_apertium(head, True)[0] if "<" in head else (unescape(head), [])
    return Cohort(line, word, tuple(tags), head, readings)


def split_apertium(reading: str, first_leads: bool) -> list[LemmaAndTags]:
    """A + after tags starts a new part; other text after tags belongs to the lemma."""
    parts: list[tuple[list[str], list[str]]] = [([], [])]
    for tag, character in _PIECE.findall(reading):
        lemma, tags = parts[-1]
        if not character:
            tags.append(unescape(tag))
        elif character == "+" and tags:
            parts.append(([], []))
        else:
            lemma.append(character[-1])
    return [("".join(lemma), tags) for lemma, tags in parts[:: 1 if first_leads else -1]]


def unescape(text: str) -> str:
    return _ESCAPE.sub(r"\1", text) if "\\" in text else text


def write_apertium(cohort: Cohort) -> str:
    return f"^{'/'.join([cohort.head, *cohort.readings])}${cohort.after}"


APERTIUM_STREAM = StreamFormat(read_apertium, split_apertium, write_apertium)
