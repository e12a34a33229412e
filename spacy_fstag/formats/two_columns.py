"""Reading a word and its tag on each line, with a blank line after each sentence."""

import re
from collections.abc import Iterator

from ..errors import FormatError
from .layout import MAX_TITLE_LINES, Layout, Lines
from .sentence import Sentence

_HEADER = re.compile(r"(word|token|form)s?\t(tag|pos|xpos|upos|label|pos.?tag)s?", re.IGNORECASE)
_COMMENT = re.compile(r"#\s*(newpar|newdoc)\b|# \S.* \S", re.IGNORECASE)


def read_two_columns(lines: Lines, name: str, layout: Layout) -> Iterator[Sentence]:
    words: list[str] = []
    tags: list[str] = []
    titles_left = MAX_TITLE_LINES + 1
    for number, line in lines:
        row = line.split("\t")
        if len(row) != 2 or " " in line or "" in row or layout.quoted or titles_left:
            row = layout.split(line)
            if not row:
                if words:
                    yield Sentence.from_words(words, tags)
                    words, tags = [], []
                continue
            # "#" is a word and a Penn tag too, so a comment is a line that is no row.
            if line[0] == "#" and "\t" not in line and (len(row) != 2 or _COMMENT.match(line)):
                continue
            if titles_left and _is_title(line, row, layout):
                titles_left -= 1
                continue
            titles_left = 0
            if len(row) == 1 and layout.separator != " " and layout.separator in line:
                row.append("")
            if len(row) != 2 or not row[0]:
                found = "no word" if not row[0] else f"{len(row)} column{'s' * (len(row) > 1)}"
                cause = f"expected a word, a tab and a tag, but found {found} in {line[:60]!r}"
                raise FormatError(name, number, cause)
        words.append(row[0])
        tags.append("" if row[1] == "_" else row[1])
    if words:
        yield Sentence.from_words(words, tags)


def _is_title(line: str, row: list[str], layout: Layout) -> bool:
    if _HEADER.fullmatch("\t".join(row)):
        return True
    if layout.separator == " ":
        return len(row) > 2
    # A lone word could be a token that has lost its tag.
    return " " in line.strip() and layout.separator not in line.rstrip(layout.separator)
