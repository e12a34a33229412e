"""What Apertium's `lt-expand` prints: `form:analysis`, with `:>:` or `:<:` for one direction."""

import re
from collections.abc import Iterator
from itertools import islice

from ...errors import FormatError
from ..text import StrPath, display_name, read_lines

# A form may start with a colon that is not escaped.
_LINE = re.compile(r"((?:\\.|[^\\\t])(?:\\.|[^\\\t:])*)?:(?:([<>]):)?([^\t]*)")
_ESCAPE = re.compile(r"\\(.)")
_TAG = re.compile(r"<[^<>\s]+>")
_PATTERN_MARK = "__REGEXP__"
_SAMPLE_LINES = 200


def looks_like_lt_expand(path: StrPath) -> bool:
    sample = list(islice((line for _, line in read_lines(path) if line.strip()), _SAMPLE_LINES))
    matches = filter(None, map(_LINE.fullmatch, sample))
    fitting = sum(bool(_TAG.search(match[3])) and "<" not in (match[1] or "") for match in matches)
    return 2 * fitting >= len(sample) > 0


def read_lt_expand(path: StrPath) -> Iterator[tuple[str, str]]:
    """Each form with its analysis. Patterns, and forms that are only generated, are left out."""
    has_started = False
    for number, line in read_lines(path):
        if match := _LINE.fullmatch(line.strip(" \t")):
            has_started = True
            form, direction, analysis = match.groups()
            if form and direction != "<" and _PATTERN_MARK not in form:
                if "\\" in line:
                    form, analysis = _ESCAPE.sub(r"\1", form), _ESCAPE.sub(r"\1", analysis)
                yield form, analysis
        elif line.strip() and has_started:
            cause = f"expected `form:analysis`, as lt-expand prints; found {line[:60]!r}"
            raise FormatError(display_name(path), number, cause)
