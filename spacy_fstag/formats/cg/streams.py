"""Opens a stream of analysed text, and tells from its content which format it has."""

import itertools
import re
from collections.abc import Callable, Iterator

from ...errors import FormatError
from ..text import StrPath, TextFile, display_name
from .apertium import APERTIUM_STREAM, MAX_UNIT_LINES
from .cohort import FLUSH, Cohort, StreamFormat
from .vislcg import CG_STREAM, WORD_LINE

_APERTIUM_UNIT = re.compile(r"(?<!\\)\^(?:\\.|[^\\$^/])*/(?:\\.|[^\\$^])*\$")


def open_stream(
    path: StrPath, encoding: str | None = None, answer: Callable[[str], object] | None = None
) -> tuple[StreamFormat, Iterator[Cohort | str]]:
    """Reads up to the first cohort. `answer` takes the text up to each NUL before that."""
    name = display_name(path)
    written = TextFile(path, encoding, nul_ends_line=True).lines(keep_marks=False)
    lines = ((number, _with_newline(line)) for number, line in written)
    passed: list[tuple[int, str]] = []
    for number, line in lines:
        passed.append((number, line))
        recent = "".join(each for _, each in passed[-MAX_UNIT_LINES:]) if "$" in line else line
        if found := format_of(line.removesuffix(FLUSH), recent):
            return found, found.read(itertools.chain(passed, lines), name)
        if answer is not None and line.endswith(FLUSH):
            answer("".join(each for _, each in passed))
            passed.clear()
    if any(line.strip(f" \t\n{FLUSH}") for _, line in passed):
        cause = 'neither a CG stream ("<word>" lines) nor an Apertium stream (^word/reading$)'
        raise FormatError(name, None, cause)
    return CG_STREAM, CG_STREAM.read(passed, name)


def format_of(line: str, recent: str) -> StreamFormat | None:
    """That of the cohort which a line holds or ends; `recent` has it after the lines before."""
    if WORD_LINE.match(line):
        return CG_STREAM
    return APERTIUM_STREAM if _APERTIUM_UNIT.search(recent) else None


def _with_newline(line: str) -> str:
    return line.rstrip("\r\n") + "\n" if "\r" in line else line
