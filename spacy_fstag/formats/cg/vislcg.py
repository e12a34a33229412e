"""The stream of CG-3: a "<word>" line, then an indented line for each reading."""

import re
from collections.abc import Iterator

from ...errors import FormatError
from .cohort import Cohort, NumberedLines, StreamFormat

_WORD = re.compile(r'"<(.*?)>"(?=\s|$)')
_READING = re.compile(r'(\s+)"(.*?)"(?=\s|$)')
_TAG = re.compile(r'"[^"]*"\S*|\S+')
_FLUSH = "<STREAMCMD:FLUSH>"
_OTHER_COMMANDS = ("<STREAMCMD:IGNORE>", "<STREAMCMD:EXIT>")


def read_cg(lines: NumberedLines, name: str) -> Iterator[Cohort | str]:
    cohort = None
    after: list[str] = []
    depth = 0
    for number, line in lines:
        if line.startswith('"<'):
            if cohort:
                yield _closed(cohort, after)
            word = _WORD.match(line)
            if word is None:
                raise FormatError(name, number, 'a word must end with >"')
            rest = line[word.end() :]
            tags = tuple(_TAG.findall(rest)) if len(rest) > 1 else ()
            cohort = Cohort(number, word[1], tags, line if line[-1] == "\n" else line + "\n", [])
        elif reading := _READING.match(line):
            if cohort is None:
                raise FormatError(name, number, 'a reading without a "<word>" line above it')
            line = line if line[-1] == "\n" else line + "\n"
            if cohort.readings and reading.end(1) > depth:
                cohort.readings[-1] += line
            else:
                cohort.readings.append(line)
                depth = reading.end(1)
        elif line.strip() in _OTHER_COMMANDS:
            raise FormatError(name, number, f"{line.strip()} is not supported")
        elif line[0] in " \t" and line.lstrip().startswith('"'):
            raise FormatError(name, number, 'a lemma must end with " and a space')
        elif cohort is None:
            yield line
        else:
            after.append(line)
            if line.strip() == _FLUSH:
                cohort.flushes = True
                yield _closed(cohort, after)
                cohort = None
    if cohort:
        yield _closed(cohort, after)


def _closed(cohort: Cohort, after: list[str]) -> Cohort:
    if after:
        cohort.after = "".join(after)
        after.clear()
    return cohort


def split_cg(reading: str, first_leads: bool) -> tuple[str, list[str]]:
    line = reading.partition("\n")[0]
    lemma = _READING.match(line)
    assert lemma is not None
    return lemma[2], _TAG.findall(line, lemma.end())


def write_cg(cohort: Cohort) -> str:
    return cohort.head + "".join(cohort.readings) + cohort.after


CG_STREAM = StreamFormat(read_cg, split_cg, write_cg)
