"""The stream of CG-3: a "<word>" line, then an indented line for each reading.

Any other line is text.
"""

import re
from collections.abc import Iterator

from ...errors import FormatError
from .cohort import FLUSH, Cohort, LemmaAndTags, NumberedLines, StreamFormat, with_text

WORD_LINE = re.compile(r'"<(.*?)>"(?=\s|$)')

_READING = re.compile(r'(\s+)"(.*?)"(?=\s|$)')
_TAG = re.compile(r'"[^"]*"\S*|\S+')
_FLUSH, _IGNORE, _RESUME, _EXIT = (
    f"<STREAMCMD:{x}>" for x in ("FLUSH", "IGNORE", "RESUME", "EXIT")
)


def read_cg(lines: NumberedLines, name: str) -> Iterator[Cohort | str]:
    cohort = None
    after: list[str] = []
    depth, is_ignoring = 0, False
    for number, whole in lines:
        line = whole.removesuffix(FLUSH)
        flushes = len(line) < len(whole)
        if not is_ignoring and (word := WORD_LINE.match(line)):
            if cohort:
                yield with_text(cohort, after)
            rest = line[word.end() :]
            tags = tuple(_TAG.findall(rest)) if len(rest) > 1 else ()
            cohort = Cohort(number, word[1], tags, _ended(line), [])
        elif cohort and not is_ignoring and (reading := _READING.match(line)):
            if cohort.readings and reading.end(1) > depth:
                cohort.readings[-1] += _ended(line)
            else:
                cohort.readings.append(_ended(line))
                depth = reading.end(1)
        else:
            command = line.strip()
            if command == _EXIT:
                raise FormatError(name, number, f"{command} is not supported")
            is_ignoring = command == _IGNORE or (is_ignoring and command != _RESUME)
            flushes |= command == _FLUSH
            after.append(line)
        if len(line) < len(whole):
            after.append(FLUSH)
        if cohort is None:
            yield with_text(None, after)
        elif flushes:
            cohort.flushes = True
            yield with_text(cohort, after)
            cohort = None
    if cohort:
        yield with_text(cohort, after)


def _ended(line: str) -> str:
    return line if line[-1] == "\n" else line + "\n"


def split_cg(reading: str, first_leads: bool) -> list[LemmaAndTags]:
    """Of two subreadings at one depth, vislcg3 drops the second."""
    parts, depth = [], 0
    for line in reading.split("\n"):
        if (lemma := _READING.match(line)) and lemma.end(1) > depth:
            parts.append((lemma[2], _TAG.findall(line, lemma.end())))
            depth = lemma.end(1)
    return parts


def write_cg(cohort: Cohort) -> str:
    return cohort.head + "".join(cohort.readings) + cohort.after


CG_STREAM = StreamFormat(read_cg, split_cg, write_cg)
