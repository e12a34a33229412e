"""Opens a stream of analysed text, and tells from its content which format it has."""

import itertools
import re
from collections.abc import Iterator

from ...errors import FormatError
from ..text import StrPath, display_name, read_lines
from .apertium import APERTIUM_STREAM
from .cohort import Cohort, StreamFormat
from .vislcg import CG_STREAM

_APERTIUM_UNIT = re.compile(r"(?<!\\)\^[^$^/]*/[^$^]*\$")


def open_stream(path: StrPath) -> tuple[StreamFormat, Iterator[Cohort | str]]:
    name = display_name(path)
    lines = ((number, _with_newline(line)) for number, line in read_lines(path, keep_ends=True))
    passed = []
    for number, line in lines:
        passed.append((number, line))
        if line.startswith('"<') or _APERTIUM_UNIT.search(line):
            found = CG_STREAM if line.startswith('"<') else APERTIUM_STREAM
            return found, found.read(itertools.chain(passed, lines), name)
    if any(line.strip() for _, line in passed):
        cause = 'neither a CG stream ("<word>" lines) nor an Apertium stream (^word/reading$)'
        raise FormatError(name, None, cause)
    return CG_STREAM, CG_STREAM.read(passed, name)


def _with_newline(line: str) -> str:
    return line.rstrip("\r\n") + "\n" if "\r" in line else line
